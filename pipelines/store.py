"""Each stage's tables as Parquet, with a manifest of what they were made from."""

import io
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

import polars as pl

from pipelines import fingerprints
from raw_data.notices import Notice


@dataclass
class Manifest:
    """What a stage left behind."""

    #: The hash of its code, settings and inputs.
    key: str
    #: By table: its file's hash, and what Dagster shows of it.
    hashes: dict[str, str | None] = field(default_factory=dict)
    metadata: dict[str, dict[str, int | float | str]] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    #: By table and check: what each region that was left out for failing it had wrong.
    findings: dict[str, dict[str, list[str]]] = field(default_factory=dict)


class Store:
    """Nothing in it is trusted without its hash, so a damaged file is only made again."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)

    def path(self, table: str) -> Path:
        return self.folder / f"{table}.parquet"

    def read(self, table: str) -> pl.DataFrame:
        return pl.read_parquet(self.path(table).read_bytes())

    def write(self, table: str, frame: pl.DataFrame) -> str | None:
        # Through memory, so that a full disk is Python's own OSError.
        buffer = io.BytesIO()
        frame.rechunk().write_parquet(buffer, compression="lz4", row_group_size=250_000)
        self.path(table).write_bytes(buffer.getvalue())
        return fingerprints.of_file(self.path(table))

    def save(self, stage: str, manifest: Manifest) -> None:
        body = asdict(manifest)
        (self.folder / f"{stage}.json").write_text(json.dumps([fingerprints.of_values(body), body]))

    def forget(self, stage: str) -> None:
        (self.folder / f"{stage}.json").unlink(missing_ok=True)

    def load(self, stage: str, key: str) -> Manifest | None:
        """The stage's manifest, if it has this key and all its files are whole."""
        try:
            digest, body = json.loads((self.folder / f"{stage}.json").read_bytes())
        except (OSError, ValueError, TypeError):
            return None
        if digest != fingerprints.of_values(body) or body["key"] != key:
            return None
        manifest = Manifest(**body | {"notices": [Notice(*row) for row in body["notices"]]})
        whole = all(fingerprints.of_file(self.path(t)) == h for t, h in manifest.hashes.items())
        return manifest if whole else None
