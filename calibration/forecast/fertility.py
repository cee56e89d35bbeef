"""The rules that the fertility forecast combines: frozen rates, damped trends and the chain."""

import numpy as np

from calibration.cohort_chains import chains_by_cohort, cohort_chains, national_fits
from calibration.cohort_completion import completed_rates
from calibration.forecast import trends
from calibration.history import History
from calibration.result import Fit, FitError
from models.grid import Array

#: The window and the damping of each trend by age.
TRENDS = {"short_trend": (3, 0.6), "long_trend": (25, 0.9)}
RULES = ("frozen", *TRENDS, "chain")
#: The weights before any error is known.
PRIOR = np.array([2.0, 2.0, 1.0, 1.0])
#: No age's rate is carried on faster than this, a year.
_STEEPEST = 0.1


def _trend(history: History, window: int, damping: float, years: int) -> Array:
    rates = history.with_births().birth_rates[-window:]
    slope, _ = trends.lines(np.log(rates + 1e-4), trends.ordinary_years(np.log(rates.sum(axis=1))))
    slope = np.clip(trends.smooth(slope, rates[-1], 1.5), -_STEEPEST, _STEEPEST)
    return rates[-1] * np.exp(np.outer(trends.damped(damping, years), slope))


def _by_the_chain(history: History, fits: list[Fit] | None, years: int) -> Array:
    """A region's own rates move as its nation's do, since its own chains say little more."""
    if nation := history.lender:
        known = nation.until(history.origin)
        path = _by_the_chain(known, national_fits(nation, history.origin), years)
        return history.birth_rates[-1] * (path + 1e-4) / (known.birth_rates[-1] + 1e-4)
    try:
        chains = chains_by_cohort(cohort_chains(history, True) if fits is None else fits)
    except FitError:
        return np.tile(history.birth_rates[-1], (years, 1))
    return completed_rates(history, chains, years)


def rules(history: History, years: int, fits: list[Fit] | None = None) -> Array:
    """Births per woman [one of `RULES`, year, age].

    The chains are fitted unless `fits` has them. Where they cannot be, that rule is frozen rates.
    """
    frozen = np.tile(history.birth_rates[-1], (years, 1))
    trended = [_trend(history, window, damping, years) for window, damping in TRENDS.values()]
    return np.array([frozen, *trended, _by_the_chain(history, fits, years)])
