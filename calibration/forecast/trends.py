"""Trends that shocks do not set."""

import numpy as np
from scipy.stats import siegelslopes

from models.grid import Array, ratio, smoother


def ordinary_years(index: Array) -> Array:
    """Weights that fall to 0 for the years in which `index` is far off its repeated-median line."""
    if len(index) < 5:
        return np.ones(len(index))
    line = siegelslopes(index)
    off = index - line.intercept - line.slope * np.arange(len(index))
    # Tukey's biweight, at the usual 4.685 robust standard deviations.
    scaled = off / (4.685 * 1.4826 * np.median(np.abs(off)) + 1e-9)
    return np.maximum(1 - scaled**2, 0.0) ** 2


def lines(values: Array, weights: Array) -> tuple[Array, Array]:
    """The slope of `values` [year, ...] by weighted least squares, and the line's last value."""
    time = np.arange(len(values)) - np.average(np.arange(len(values)), weights=weights)
    slope = np.tensordot(ratio(weights * time, weights @ time**2), values, axes=1)
    return slope, np.average(values, axis=0, weights=weights) + slope * time[-1]


def smooth(values: Array, events: Array, width: float) -> Array:
    """`values` [..., age] averaged over nearby ages, each counting by the root of its events."""
    kernel, weights = smoother(values.shape[-1], width), np.sqrt(events + 1e-9)
    return (values * weights) @ kernel / (weights @ kernel)


def damped(damping: float, years: int) -> Array:
    """How many years of a trend have come about after 1, 2, … `years`."""
    return np.cumsum(damping ** np.arange(1, years + 1))
