"""The period tables as the arrays that `calibration` works on. Needs no Dagster."""

import hashlib
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

import numpy as np
import polars as pl

from calibration.history import BIRTH_ORDERS, History
from models.grid import AGES, FERTILE_AGES, SEXES, Array
from raw_data import bundled
from raw_data.errors import InputError
from raw_data.folder import read_one
from raw_data.harmonising import Period, harmonise
from raw_data.harmonising.mortality import NEW_TERRITORY
from raw_data.listing import data_files
from raw_data.observations import Hints
from raw_data.regions import JAPAN, PREFECTURES

Tables = Mapping[str, pl.DataFrame]
PERIOD_TABLES = ("period_mortality", "population", "period_fertility", "births")


def _dense(table: pl.DataFrame, column: str, **axes: Array | tuple[str, ...]) -> Array:
    """A column as an array over `axes`, NaN where the table has no row."""
    places = table.select(
        *(
            pl.col(name).replace_strict(list(labels), range(len(labels)), default=None)
            for name, labels in axes.items()
        ),
        pl.col(column).alias("value"),
    ).drop_nulls()
    result = np.full([len(labels) for labels in axes.values()], np.nan)
    result[tuple(places[name].to_numpy() for name in axes)] = places["value"].to_numpy()
    return result


def history_of(region: str, tables: Tables, nation: History | None = None) -> History:
    """From one region's `PERIOD_TABLES`."""
    mortality, fertility = tables["period_mortality"], tables["period_fertility"]
    years = mortality["year"].unique().sort().to_numpy().astype(int)
    rates = _dense(
        fertility, "rate", year=years, birth_order=("all", *BIRTH_ORDERS), age=FERTILE_AGES
    )
    return History(
        years,
        deaths=_dense(mortality, "deaths", year=years, sex=SEXES, age=AGES),
        exposure=np.nan_to_num(_dense(mortality, "exposure", year=years, sex=SEXES, age=AGES)),
        population=_dense(
            tables["population"],
            "population",
            year=np.append(years, years[-1] + 1),
            sex=SEXES,
            age=AGES,
        ),
        fertility=rates[:, 0],
        fertility_by_order=rates[:, 1:],
        births=_dense(tables["births"], "births", year=years, sex=SEXES),
        border_changes=(NEW_TERRITORY[region] - 1,) if region in NEW_TERRITORY else (),
        nation=nation,
    )


def cohort_births(births: pl.DataFrame) -> dict[int, float]:
    """Both sexes' births by year, from one region's `births`."""
    return dict(births.group_by("year").agg(pl.col("births").sum()).iter_rows())


class Nation:
    """Japan as a prefecture sees it in any year: from these observations, or else bundled."""

    def __init__(self, observations: pl.DataFrame) -> None:
        self.observations = observations
        self.digest = hashlib.sha256(observations.write_csv().encode()).digest()

    def __hash__(self) -> int:
        return hash(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Nation) and other.digest == self.digest

    def until(self, year: int | None) -> tuple[Period, History]:
        return _national(self, year)


@lru_cache(maxsize=16)
def _national(nation: Nation, until: int | None) -> tuple[Period, History]:
    period = harmonise(JAPAN, nation.observations, until=until)
    return period, history_of(JAPAN, period.tables())


def harmonised(
    region: str, observations: pl.DataFrame, nation: Nation, until: int | None = None
) -> tuple[Period, History | None]:
    """A region's period figures as known in the year `until`, and its nation's history then."""
    lender, history = nation.until(until) if region in PREFECTURES else (None, None)
    return harmonise(region, observations, lender, until), history


def load(folder: str | Path | None = None, region: str = JAPAN) -> History:
    """One region's history from a data folder, or from the bundled figures, for a notebook.

    A file that cannot be read raises its InputError. Unrelated files and projections are skipped.
    """
    tables = [bundled.observations().clear()]
    for name in data_files(Path(folder)) if folder else []:
        result = read_one(Path(folder or ""), name, Hints())
        if result.source["status"] == "unreadable":
            raise InputError(name, "", str(result.source["reason"]))
        if result.observations is not None:
            tables.append(result.observations)
    everything = pl.concat(tables)
    own, national = (everything.filter(region=code) for code in (region, JAPAN))
    if own.is_empty() and (folder or region != JAPAN):
        raise InputError(str(folder or ""), region, "there are no figures for this region")
    period, nation = harmonised(region, own, Nation(national))
    return history_of(region, period.tables(), nation)
