"""The period tables as the arrays that `calibration` works on. Needs no Dagster."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from calibration.history import BIRTH_ORDERS, History
from models.grid import AGES, FERTILE_AGES, SEXES, Array
from raw_data.harmonising.mortality import NEW_TERRITORY

Tables = Mapping[str, pl.DataFrame]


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
    """From one region's `period_mortality`, `population`, `period_fertility` and `births`."""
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
