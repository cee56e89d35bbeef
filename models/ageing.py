"""Kobayashi's ageing model (§4): women by single age, under fixed rates.

    y_0' = Σ ρ_j y_j − ξ_0 y_0 − (ageing out),    y_i' = (ageing in) − ξ_i y_i − (ageing out)

ρ is the rate of daughters and ξ the death rate. Ageing is either a first-order flow, which smears
the age structure, or a pulse at the end of each year, which keeps it.
"""

from typing import Literal

import numpy as np
from scipy.linalg import expm

from models.grid import Array

MOTHERS = slice(15, 46)


def eigenvalue(daughters: Array, death_rates: Array) -> float:
    """Σ ρ_j / Π_{i ≤ j} (1 + ξ_i) over ages 15–45: reproduction per generation, not per year."""
    return float((daughters / np.cumprod(1 + death_rates))[MOTHERS].sum())


def stationary(daughters: Array, death_rates: Array) -> Array:
    """The rates of daughters, scaled so that the eigenvalue is 1."""
    return daughters / eigenvalue(daughters, death_rates)


def project(
    women: Array, daughters: Array, death_rates: Array, years: int, ageing: Literal["flow", "pulse"]
) -> Array:
    """Women [year, age], from the start and for `years` more. The last age is open."""
    size = len(women)
    older = np.eye(size, k=-1)
    older[-1, -1] = 1.0
    within_year = -np.diag(death_rates)
    if ageing == "flow":
        within_year[0, MOTHERS] += daughters[MOTHERS]
        step = expm(within_year + older - np.eye(size))
    else:
        # The count is taken just before the pulse, so age 0 holds the girls born in the past year.
        # Mothers spend the year between two ages, and take the mean of their rates.
        rates = np.zeros(size)
        rates[MOTHERS] = daughters[MOTHERS]
        within_year[0] += 0.5 * (rates + np.roll(rates, 1))
        step = expm(within_year) @ older
    path = [women]
    for _ in range(years):
        path.append(step @ path[-1])
    return np.array(path)
