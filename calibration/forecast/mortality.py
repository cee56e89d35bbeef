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


def ordinary_years(history: History) -> Array:
    """A weight for each year, which is 0 for a shock such as an earthquake or an epidemic."""
    deaths = history.all_deaths.mean(axis=0).ravel()
    by_year = np.log(history.death_rates).reshape(len(history.years), -1)
    return trends.ordinary_years(np.average(by_year, 1, np.sqrt(deaths + 1e-9)))


def _line(window: History) -> tuple[Array, Array, Array]:
    """The slope and last value of the log rates [sex, age], and the weights of the years."""
    weights = ordinary_years(window)
    slope, end = trends.lines(np.log(window.death_rates), weights)
    return slope, end, weights


def _pace(window: History) -> Array:
    slope = _line(window)[0]
    smoothed = trends.smooth(slope, window.all_deaths.mean(axis=0), 3.0)
    smoothed[:, 0] = slope[:, 0]
    return smoothed


def _without_shocks(window: History) -> Array:
    """The death rates, with a shock's year put on the trend."""
    slope, end, weights = _line(window)
    line = end + np.multiply.outer(window.years - window.origin, slope)
    return np.exp(
        line + np.minimum(3 * weights, 1)[:, None, None] * (np.log(window.death_rates) - line)
    )


@lru_cache(maxsize=512)
def _order_quantiles(deaths: bytes) -> Array:
    weights = mixture_weights(np.frombuffer(deaths), _STAGE_RATE)
    return mixture_orders()[np.searchsorted(np.cumsum(weights), _LEVELS * weights.sum())]


def _mixture_pace(history: History) -> Array | None:
    """Move each quantile of the mixture's orders on by its median step over five years."""
    rates = _without_shocks(history.latest(16))[::-5][::-1]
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
    slopes = [_pace(history.latest(window)) for window in WINDOWS]
    mixture = _mixture_pace(history)
    slopes.append(slopes[0] if mixture is None else mixture)
    last = np.log(history.death_rates[-1])
    _, end, ordinary = _line(history.latest(WINDOWS[0]))
    passing = (1 - _FADING ** np.arange(1, years + 1)) * (1 - (1 - _PASSING) * ordinary[-1])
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
