"""The two-sex cohort-component engine that every single-age model runs on.

Each year, from 1 January: people survive by the ratios L(x+1) / L(x) of that year's life table,
migrants arrive at the end of the year, and births are the fertility rates times the mean of the
women at its start and end. Any leading axes, such as simulated paths, are carried along.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from models.grid import FERTILE, Array, by_band
from models.life_table import expectation_at_birth, yearly_survival

#: From the step (0 for the first year) to death rates [..., sex, age].
Mortality = Callable[[int], Array]
#: From the step to births per woman [..., mother's age].
Fertility = Callable[[int], Array]
#: From the step to net migration [..., sex, age]: a rate on the survivors, and people besides.
Migration = Callable[[int], tuple[Array, Array]]

MEASURES = (
    "population",
    "population_65_plus",
    "births",
    "deaths",
    "net_migration",
    "tfr",
    "e0_female",
    "e0_male",
    "share_0_14",
    "share_15_64",
    "share_65_plus",
)


@dataclass(frozen=True)
class Year:
    """One year's accounts: `end` sums to `start` + births − deaths + net migration."""

    start: Array
    end: Array
    births: Array
    deaths: Array
    net_migration: Array
    tfr: Array
    e0: Array

    def measures(self) -> dict[str, Array]:
        """The year's figure for each of `MEASURES`."""
        return band_measures(by_band(self.start)) | {
            "births": self.births,
            "deaths": self.deaths,
            "net_migration": self.net_migration,
            "tfr": self.tfr,
            "e0_female": self.e0[..., 0],
            "e0_male": self.e0[..., 1],
        }


def band_measures(bands: Array) -> dict[str, Array]:
    """The measures that follow from a population [..., band]."""
    total = bands.sum(axis=-1)
    return {
        "population": total,
        "population_65_plus": bands[..., 2],
        "share_0_14": bands[..., 0] / total,
        "share_15_64": bands[..., 1] / total,
        "share_65_plus": bands[..., 2] / total,
    }


def survive(population: Array, survival: Array, lived: Array) -> Array:
    """Those of `population` alive a year later, a year older. Age 0 is left empty."""
    onward = survival[..., :-1] * lived[..., 1:]
    aged = np.zeros(np.broadcast_shapes(population.shape, survival.shape))
    aged[..., 1:-1] = population[..., :-2] * onward[..., :-1] / lived[..., :-2]
    into_open = onward[..., -1] / (lived[..., -2] + onward[..., -1])
    aged[..., -1] = (population[..., -2] + population[..., -1]) * into_open
    return aged


def project(
    population: Array,
    years: int,
    mortality: Mortality,
    fertility: Fertility,
    migration: Migration | None = None,
    girls_share: float = 100 / 205,
) -> Iterator[Year]:
    """Yield `years` years from `population` [..., sex, age].

    No more can leave than are there, and `net_migration` counts those who did move.
    """
    sexes = np.array([girls_share, 1 - girls_share])
    nobody = np.zeros(population.shape[-2:])
    for step in range(years):
        survival, lived = yearly_survival(mortality(step))
        birth_rates = fertility(step)
        rate, people = migration(step) if migration else (nobody, nobody)
        stayed = survive(population, survival, lived)
        end = np.maximum(stayed * (1 + rate) + people, 0.0)
        women = 0.5 * (population[..., 0, FERTILE] + end[..., 0, FERTILE])
        births = np.sum(women * birth_rates, axis=-1)
        infants = births[..., None] * sexes * lived[..., 0]
        end = np.broadcast_to(end, (*births.shape, *end.shape[-2:])).copy()
        end[..., 0] = np.maximum(infants * (1 + rate[..., 0]) + people[..., 0], 0.0)
        survivors = stayed.sum(axis=(-2, -1)) + infants.sum(axis=-1)
        yield Year(
            start=population,
            end=end,
            births=births,
            deaths=population.sum(axis=(-2, -1)) + births - survivors,
            net_migration=end.sum(axis=(-2, -1)) - survivors,
            tfr=birth_rates.sum(axis=-1),
            e0=expectation_at_birth(survival, lived),
        )
        population = end
