"""Random departures from the central forecast, as wide as its own past errors."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import toeplitz
from scipy.special import ndtri

from calibration.forecast import trends
from calibration.forecast.record import Record
from models.grid import Array

_LONGEST = np.arange(400)


@dataclass(frozen=True)
class Process:
    """A sum of yearly normal shocks."""

    #: What is left of a shock after 0, 1, … years.
    response: Array
    #: The shocks' standard deviation where there is no record.
    usual: float

    def spread(self, horizons: Array) -> Array:
        """The standard deviation at each horizon, for shocks of size 1."""
        return np.sqrt(np.cumsum(self.response**2))[horizons - 1]

    def shock_size(self, record: Record, errors: Array) -> float:
        """The size whose 80% interval would have held 80% of the recent `errors`."""
        if not len(errors):
            return self.usual
        scaled = np.abs(errors) / self.spread(record.horizons)
        seen = np.quantile(scaled, 0.8, weights=record.relevance**2, method="inverted_cdf")
        own = len(errors) / (len(errors) + 30)
        return float(max(seen / ndtri(0.9), self.usual / 10) ** own * self.usual ** (1 - own))

    def paths(self, shocks: Array) -> Array:
        """The departures [path, year] that `shocks` [path, year] lead to."""
        years = shocks.shape[1]
        return np.einsum("ps,ys->py", shocks, toeplitz(self.response[:years], np.zeros(years)))


def _passing(first: float, rest: Array) -> Array:
    return np.append(first, rest[:-1])


PROCESSES = {
    # In log TFR. A change tends to go on for a few years, and fades over a generation or two.
    "fertility": Process(np.convolve(0.5**_LONGEST, 0.975**_LONGEST)[: len(_LONGEST)], 0.02),
    # In the log death rates of both sexes: a bad winter passes, and a change of pace lasts.
    "mortality": Process(_passing(1.5, 1 + 0.25 * trends.damped(0.93, len(_LONGEST))), 0.013),
    # In the log ratio of female to male rates, which returns to its path.
    "sex_gap": Process(0.95**_LONGEST, 0.01),
    # In net migration so far, as a share of the population.
    "migration": Process(np.cumsum(0.8**_LONGEST), 0.0005),
}
