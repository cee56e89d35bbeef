"""The Japanese Mortality Database's files, which need no login."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from raw_data.errors import InputError
from raw_data.fetching.client import Client, DownloadError, Reply, public_address
from raw_data.fetching.records import DownloadRecord
from raw_data.reading import read_file
from raw_data.regions import JAPAN, PREFECTURES, parse_region

DEFAULT_URL = "https://www.ipss.go.jp/p-toukei/JMD"
ITEMS = {
    "Deaths_1x1": "deaths",
    "Exposures_1x1": "exposure",
    "Population": "population",
    "Births": "births",
    "Mx_1x1": "death_rate",
}
# The JMD's folder for a region is its place here: 00 for Japan, then the JIS codes.
_REGIONS = (JAPAN, *PREFECTURES)


@dataclass(frozen=True)
class JmdFile:
    base: str
    region: str
    item: str

    @property
    def name(self) -> str:
        return f"jmd/{self.region}/{self.item}.txt"

    @property
    def url(self) -> str:
        return public_address(self._address)

    @property
    def by_hand(self) -> str:
        return self.url

    @property
    def _address(self) -> str:
        return f"{self.base}/{_REGIONS.index(self.region):02}/STATS/{self.item}.txt"

    def download(self, client: Client, held: DownloadRecord | None) -> Reply:
        conditions = (
            {"If-None-Match": held.etag, "If-Modified-Since": held.last_modified} if held else {}
        )
        return client.get(self._address, {key: value for key, value in conditions.items() if value})

    def check(self, new: Path, old: Path | None) -> None:
        """Refuse a file of another kind or place, or one that has lost its latest years."""
        table = read_file(new).observations
        found = set(table.select("measure", "region").unique().iter_rows())
        if found != {(ITEMS[self.item], self.region)}:
            holds = ", ".join(f"{measure} of {region}" for measure, region in sorted(found)[:3])
            raise DownloadError(f"it holds {holds}, not {ITEMS[self.item]} of {self.region}")
        last = max(table["year"].unique())
        if old and last < (before := max(read_file(old).observations["year"].unique())):
            raise DownloadError(
                f"it ends in {last}, while the present file runs to {before}; delete that file to "
                "take the shorter one"
            )


def jmd_files(regions: Sequence[str]) -> list[JmdFile]:
    codes: list[str] = []
    for name in regions:
        code = parse_region(name)
        if name.strip().lower() == "all":
            codes += _REGIONS
        elif code in _REGIONS:
            codes.append(code)
        else:
            raise InputError(
                "",
                f"region '{name}'",
                "the JMD has Japan and its 47 prefectures; give JP, all, or a prefecture as JP-13, "
                "13, Tokyo or 東京都. The HMD's and HFD's files are downloaded by hand",
            )
    base = (os.environ.get("JINKO_JMD_URL") or DEFAULT_URL).rstrip("/")
    return [JmdFile(base, code, item) for code in dict.fromkeys(codes) for item in ITEMS]
