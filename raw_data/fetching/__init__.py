"""Downloads of the official files. Importing this package loads no HTTP or table library."""

from collections.abc import Sequence
from pathlib import Path

from raw_data.fetching.records import DownloadRecord, Fetched, download_records

__all__ = ["DownloadRecord", "Fetched", "download_records", "fetch"]


def fetch(
    folder: Path,
    regions: Sequence[str] = ("JP",),
    estat_tables: Sequence[str] = (),
    progress: bool = False,
) -> list[Fetched]:
    """Bring the JMD's files for `regions` (names, codes or `all`) and e-Stat tables up to date.

    Every file that can be had is saved. If any cannot, an `InputError` then says why, and which
    files to download by hand from where.
    """
    from raw_data.fetching.updating import update_folder

    return update_folder(folder, regions, estat_tables, progress)
