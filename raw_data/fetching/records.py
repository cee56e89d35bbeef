"""Where each downloaded file came from, kept in a hidden file in the data folder."""

import json
from dataclasses import dataclass
from pathlib import Path

RECORD_FILE = ".jinko-downloads.json"
VERSION = 1


@dataclass(frozen=True)
class DownloadRecord:
    """One download. `url` never holds a key."""

    url: str
    #: ISO 8601, in UTC.
    fetched_at: str
    sha256: str
    etag: str | None = None
    last_modified: str | None = None


def download_records(folder: Path) -> dict[str, DownloadRecord]:
    """The records by the file's path within `folder`.

    A record file that is absent, damaged or of another version gives none: the files are then
    read like any that were saved by hand.
    """
    try:
        stored = json.loads((folder / RECORD_FILE).read_text(encoding="utf-8"))
        if stored["version"] != VERSION:
            return {}
        return {name: DownloadRecord(**fields) for name, fields in stored["files"].items()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}
