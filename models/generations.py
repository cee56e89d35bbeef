"""The durability-servitude model from 100 boys and 100 girls (Kobayashi §3.3).

It is a renewal equation: each generation's births are the last generation's daughters convolved
with net maternity, and its population is its births convolved with survival.
"""

import numpy as np

from models.grid import Array


def generations(
    birth_rates: Array,
    person_years: Array,
    years: int,
    girls_share: float = 0.5,
    founders: float = 100.0,
) -> tuple[Array, Array]:
    """Births in each year and population at its end, each as [generation, year].

    `birth_rates` is births per living woman by age from 0, and `person_years` the life table's L
    as [sex, age]. Generation 0 is the founders, born in year 0. The list ends when a generation
    has no one born within `years`.
    """
    maternity = birth_rates * person_years[0, : len(birth_rates)]
    born = np.zeros((2, years))
    born[:, 0] = founders
    births: list[Array] = []
    population = []
    while born.sum() > 1e-9 and len(births) < years:
        births.append(born.sum(axis=0))
        population.append(sum(np.convolve(born[s], person_years[s])[:years] for s in (0, 1)))
        born = np.outer([girls_share, 1 - girls_share], np.convolve(born[0], maternity)[:years])
    return np.array(births), np.array(population)
