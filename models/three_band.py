"""Nakagiri and Kurita's three bands in continuous time.

    y1' = b1 y2 − (b2 + d) y1      y3' = b3 y2 − D y3
    y2' = b2 y1 − (b3 + d) y2      y4' = d (y1 + y2) + D y3

y1, y2 and y3 are aged 0–14, 15–64 and 65+, and y4 is the cumulative dead.
"""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from models.grid import Array

PRINTED_AGEING = (1 / 15, 1 / 100)


@dataclass(frozen=True)
class Trend:
    """A rate in time: a straight line as in the paper, or log-linear, which stays positive."""

    level: float
    slope: float
    logarithmic: bool = False

    def __call__(self, years: Array | float) -> Array:
        if self.logarithmic:
            return self.level * np.exp(self.slope * np.asarray(years))
        return self.level + self.slope * np.asarray(years)


@dataclass(frozen=True)
class Path:
    """The solution at each whole year; births and deaths are cumulative."""

    bands: Array
    births: Array
    deaths: Array


def solve(
    start: Array,
    trends: tuple[Trend, Trend, Trend],
    years: int,
    ageing: tuple[float, float] = PRINTED_AGEING,
) -> Path:
    """Integrate from the three bands `start`, with trends for (b1, d, D) and ageing (b2, b3)."""
    b2, b3 = ageing

    def change(time: float, y: Array) -> list[Array]:
        b1, young, old = (trend(time) for trend in trends)
        return [
            b1 * y[1] - (b2 + young) * y[0],
            b2 * y[0] - (b3 + young) * y[1],
            b3 * y[1] - old * y[2],
            young * (y[0] + y[1]) + old * y[2],
            b1 * y[1],
        ]

    total = start.sum()
    solution = solve_ivp(
        change,
        (0, years),
        [*start / total, 0, 0],
        method="DOP853",
        t_eval=np.arange(years + 1),
        rtol=1e-10,
        atol=1e-12,
        # Longer steps make a year's births depend, in the ninth digit, on the year we stop at.
        max_step=2.0,
    )
    if not solution.success:
        raise ArithmeticError(f"the three-band equations could not be solved: {solution.message}")
    y = solution.y.T * total
    return Path(y[:, :3], births=y[:, 4], deaths=y[:, 3])
