"""What a single-age model assumes, and what comes of any model."""

from dataclasses import dataclass, field

import numpy as np

from calibration.history import History
from models import cohort_component
from models.grid import Array


@dataclass(frozen=True)
class Assumptions:
    """Rates for each year after the origin."""

    #: [year, sex, age].
    mortality: Array
    #: [year, mother's age].
    fertility: Array
    #: Net migration [year, sex, age], as a rate on the survivors and as people besides.
    migration_rate: Array
    arrivals: Array

    @staticmethod
    def closed(mortality: Array, fertility: Array, years: int) -> "Assumptions":
        """No migration. Rates without a year axis stay as they are."""
        mortality = np.broadcast_to(mortality, (years, *mortality.shape[-2:]))
        nobody = np.zeros(mortality.shape)
        fertility = np.broadcast_to(fertility, (years, fertility.shape[-1]))
        return Assumptions(mortality, fertility, nobody, nobody)


@dataclass(frozen=True)
class Projection:
    """Stocks are on 1 January of `years`, and flows during them."""

    years: Array
    #: By measure, [year]. A model leaves out what it cannot tell.
    summary: dict[str, Array]
    #: [year, sex, age], with one more year at the end. None for a model without single ages.
    population: Array | None = None
    #: By measure, [quantile, year].
    quantiles: dict[str, Array] = field(default_factory=dict)
    #: Shares of women [year, children, age 12–55], from the model that tracks them.
    children: Array | None = None
    notes: tuple[str, ...] = ()


def run(history: History, assumed: Assumptions) -> Projection:
    """The engine, from the population at the end of the history."""
    count = len(assumed.fertility)
    years = list(
        cohort_component.project(
            history.population[-1],
            count,
            lambda step: assumed.mortality[step],
            lambda step: assumed.fertility[step],
            lambda step: (assumed.migration_rate[step], assumed.arrivals[step]),
            history.girls_share,
        )
    )
    measures = [year.measures() for year in years]
    return Projection(
        history.origin + 1 + np.arange(count),
        {name: np.array([year[name] for year in measures]) for name in measures[0]},
        np.array([history.population[-1], *(year.end for year in years)]),
    )
