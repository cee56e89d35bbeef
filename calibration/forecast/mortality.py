"""The rules that the mortality forecast combines: a pace of decline by age, and its damping."""

from functools import lru_cache
from itertools import product

import numpy as np

from calibration.delay_fits import mixture_basis, mixture_orders, mixture_weights
from calibration.forecast import trends
from calibration.history import History
from models.grid import AGES, Array
from models.life_table import life_table, rates_from_deaths

WINDOWS = (10, 20, 30)
PACES = (*(f"{window}_years" for window in WINDOWS), "delay_mixture")
DAMPINGS = (0.995, 0.98, 0.95)
RULES = tuple(f"{pace}_damped_{damping:g}" for pace, damping in product(PACES, DAMPINGS))
#: The weights before any error is known: as much for the mixture as for the three windows.
PRIOR = np.repeat([1.0, 1.0, 1.0, 3.0], len(DAMPINGS))
#: What sets one sex's pace apart from the other's dies away at least this fast.
_SEX_DAMPING = 0.9
#: The part of an ordinary year's gap to the trend that is taken to pass, and how fast it does.
_PASSING, _FADING = 0.5, 0.6
_STAGE_RATE, _LEVELS = 6.0, (np.arange(400) + 0.5) / 400


def _line(history: History, window: int) -> tuple[Array, Array, float]:
    """The slope and last value of the log rates [sex, age], and how ordinary the last year was."""
    rates = history.death_rates[-window:]
    deaths = history.all_deaths[-window:].mean(axis=0)
    index = np.average(np.log(rates).reshape(len(rates), -1), 1, np.sqrt(deaths.ravel() + 1e-9))
    weights = trends.ordinary_years(index)
    slope, end = trends.lines(np.log(rates), weights)
    smoothed = trends.smooth(slope, deaths, 3.0)
    smoothed[:, 0] = slope[:, 0]
    return smoothed, end, float(weights[-1])


@lru_cache(maxsize=512)
def _order_quantiles(deaths: bytes) -> Array:
    weights = mixture_weights(np.frombuffer(deaths), _STAGE_RATE)
    return mixture_orders()[np.searchsorted(np.cumsum(weights), _LEVELS * weights.sum())]


def _mixture_pace(history: History) -> Array | None:
    """Move each quantile of the mixture's orders on by its median step over five years."""
    rates = history.death_rates[::-1][:16:5][::-1]
    if len(rates) < 2:
        return None
    deaths = life_table(rates).dx
    orders = np.array([[_order_quantiles(d.tobytes()) for d in sexes] for sexes in deaths])
    step = np.median(np.diff(orders, axis=0), axis=0)
    step = trends.smooth(step, np.ones(len(_LEVELS)), 8.0)
    now, later = (
        rates_from_deaths(np.array([_deaths_of(by_sex) for by_sex in quantiles]))
        for quantiles in (orders[-1], orders[-1] + step)
    )
    return trends.smooth(np.log(later / now) / 5, deaths[-1], 5.0)


def _deaths_of(orders: Array) -> Array:
    """Deaths by age from equal weights on `orders`, each shared between the two nearest in use."""
    grid = mixture_orders()
    place = np.interp(orders, grid, np.arange(len(grid)))
    weights = np.maximum(1 - np.abs(place[:, None] - np.arange(len(grid))), 0.0).mean(axis=0)
    return mixture_basis(_STAGE_RATE, len(AGES)) @ weights + 1e-5


def rules(history: History, years: int) -> Array:
    """Log death rates [one of `RULES`, year, sex, age]. No age's trend is upward."""
    fitted = [_line(history, window) for window in WINDOWS]
    mixture = _mixture_pace(history)
    slopes = [slope for slope, _, _ in fitted] + [fitted[0][0] if mixture is None else mixture]
    last = np.log(history.death_rates[-1])
    _, end, ordinary = fitted[0]
    passing = (1 - _FADING ** np.arange(1, years + 1)) * (1 - (1 - _PASSING) * ordinary)
    start = last + np.multiply.outer(passing, end - last)
    paths = []
    for slope, damping in product(np.minimum(slopes, 0.0), DAMPINGS):
        shared = slope.mean(axis=0, keepdims=True)
        paths.append(
            start
            + np.multiply.outer(trends.damped(damping, years), shared)
            + np.multiply.outer(trends.damped(min(damping, _SEX_DAMPING), years), slope - shared)
        )
    return np.array(paths)
