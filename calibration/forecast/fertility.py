"""The rules that the fertility forecast combines: frozen rates, damped trends and the chain."""

from collections.abc import Mapping

import numpy as np

from calibration.cohort_chains import chains_by_cohort, cohort_chains
from calibration.cohort_completion import completed_rates
from calibration.forecast import trends
from calibration.history import History
from calibration.result import FitError
from models.grid import Array
from models.parity_chain import Chain

#: The window and the damping of each trend by age.
TRENDS = {"short_trend": (3, 0.6), "long_trend": (25, 0.9)}
RULES = ("frozen", *TRENDS, "chain")
#: The weights before any error is known.
PRIOR = np.array([2.0, 2.0, 1.0, 1.0])
#: No age's rate is carried on faster than this, a year.
_STEEPEST = 0.1


def _trend(history: History, window: int, damping: float, years: int) -> Array:
    rates = history.birth_rates[-window:]
    slope, _ = trends.lines(np.log(rates + 1e-4), trends.ordinary_years(np.log(rates.sum(axis=1))))
    slope = np.clip(trends.smooth(slope, rates[-1], 1.5), -_STEEPEST, _STEEPEST)
    return rates[-1] * np.exp(np.outer(trends.damped(damping, years), slope))


def usable_chains(history: History) -> Mapping[int, Chain] | None:
    try:
        return chains_by_cohort(cohort_chains(history, only_fertile=True))
    except FitError:
        return None


def rules(history: History, chains: Mapping[int, Chain] | None, years: int) -> Array:
    """Births per woman [one of `RULES`, year, age]. With no chains, that rule is frozen rates."""
    frozen = np.tile(history.birth_rates[-1], (years, 1))
    trended = [_trend(history, window, damping, years) for window, damping in TRENDS.values()]
    return np.array(
        [frozen, *trended, completed_rates(history, chains, years) if chains else frozen]
    )
