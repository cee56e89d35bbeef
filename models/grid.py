"""The axes that the single-age models share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

SEXES = ("female", "male")
#: The last age is the open group.
AGES = np.arange(111)
#: Mothers' ages; the first and last stand for 12 and under, and 55 and over.
FERTILE = slice(12, 56)
FERTILE_AGES = AGES[FERTILE]
BANDS = (slice(0, 15), slice(15, 65), slice(65, None))


def by_band(by_age: Array) -> Array:
    """Sum [..., sex, age] into [..., band] for the ages 0–14, 15–64 and 65+."""
    return np.stack([by_age[..., band].sum(axis=(-2, -1)) for band in BANDS], axis=-1)


def ratio(numerator: Array, denominator: Array, otherwise: float = 0.0) -> Array:
    """Divide, giving `otherwise` where the denominator is not positive."""
    out = np.full(np.broadcast_shapes(np.shape(numerator), np.shape(denominator)), otherwise)
    return np.divide(numerator, denominator, out=out, where=denominator > 0)


def smoother(size: int, width: float) -> Array:
    """Gaussian weights [from, to] whose columns sum to 1: `values @ smoother(...)` smooths."""
    index = np.arange(size)
    kernel = np.exp(-0.5 * ((index[:, None] - index) / width) ** 2)
    return kernel / kernel.sum(axis=0)
