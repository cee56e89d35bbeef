"""The data folder as `observations`."""

from pathlib import Path

import polars as pl

from pipelines.errors import RunError
from pipelines.histories import Tables
from pipelines.stages.stage import EVERY_REGION, Stage, Work, frame
from raw_data import bundled
from raw_data.fetching import download_records
from raw_data.folder import FileResult, hints_for, read_one
from raw_data.listing import data_files
from raw_data.notices import Notice


def _compute(work: Work) -> dict[str, Tables]:
    if work.settings.data is None:
        sources = [source | {"status": "read"} for source in bundled.sources()]
        return _tables(sources, [bundled.observations()])
    folder, hints = Path(work.settings.data), work.settings.files
    names = data_files(folder, skip=Path(work.settings.out))
    downloads = download_records(folder)
    results: list[FileResult] = []
    for name in names:
        work.tell(f"{len(results) + 1} of {len(names)} files")
        results.append(read_one(folder, name, hints_for(name, hints), downloads.get(name)))
        work.notices += results[-1].notices
    for pattern, given in hints.items():
        if not any(hints_for(name, hints) is given for name in names):
            work.notices.append(Notice("warning", None, f"files.{pattern!r} matches no file."))
    read = [result.observations for result in results if result.observations is not None]
    if not read:
        sources = sorted((r.source for r in results), key=lambda s: s["status"] != "unreadable")
        why = "; ".join(f"{source['file']}: {source['reason']}" for source in sources[:3])
        raise RunError(f"{folder} holds no file that can be used" + f": {why}" * bool(why))
    return _tables([result.source for result in results], read)


def _tables(sources: list[dict[str, object]], read: list[pl.DataFrame]) -> dict[str, Tables]:
    observations = frame("observations", pl.concat(read))
    return {EVERY_REGION: {"input_files": frame("sources", sources), "observations": observations}}


STAGE = Stage("read", "ingest", (), ("input_files", "observations"), _compute, ("files",))
