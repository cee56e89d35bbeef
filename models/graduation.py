"""Rates for thin cells, by borrowing from a known age pattern (gamma-Poisson shrinkage).

    rate = (events + strength) / (exposure + strength / prior)

The prior is the pattern times the ratio of actual to expected events at nearby ages. A cell with
many events keeps its own rate; an empty one gets the prior.
"""

import numpy as np

from models.grid import AGES, Array, ratio, smoother

#: A generic force of mortality: falling in childhood, then rising logistically.
STANDARD_MORTALITY = 0.004 * np.exp(-1.8 * AGES) + 2e-4 + 0.8 / (1 + np.exp(-0.115 * (AGES - 99)))


def graduate(
    events: Array, exposure: Array, pattern: Array, strength: float, memory: float = 0.0
) -> Array:
    """Shrink the rates [year, ..., age] towards `pattern`; a NaN cell counts as unobserved.

    `strength` is what the prior is worth, in events. `memory` is the weight that the year before
    keeps in the ratio. No year draws on a later one.
    """
    known = np.isfinite(events) & np.isfinite(exposure) & (exposure > 0)
    events, exposure = np.where(known, events, 0.0), np.where(known, exposure, 0.0)
    actual, expected = events.copy(), exposure * pattern
    for year in range(1, len(actual)):
        actual[year] += memory * actual[year - 1]
        expected[year] += memory * expected[year - 1]
    level = (actual.sum(-1, keepdims=True) + 1) / (expected.sum(-1, keepdims=True) + 1)
    for width in (8.0, 2.0):
        kernel = smoother(events.shape[-1], width)
        kernel = kernel / kernel.diagonal()
        level = (actual @ kernel + strength) / (expected @ kernel + strength / level)
    prior = pattern * level
    return ratio((events + strength) * prior, exposure * prior + strength)
