"""How a set of rules would have done from earlier origins, and the weights that this earns them.

Every error here was known at the history's own origin.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from calibration.history import History
from models.grid import Array

HORIZON = 20
#: The earlier origins are multiples of `STEP`, back to `REACH` years, with `SHORTEST` of data.
STEP, REACH, SHORTEST = 5, 40, 10
#: An error counts half as much for every so many years since it became known.
HALF_LIFE = 15.0


@dataclass(frozen=True)
class Record:
    """One row for each earlier origin and horizon."""

    #: [row, rule, series].
    errors: Array
    horizons: Array
    #: How much each row counts; they sum to 1.
    relevance: Array
    #: The year of each outcome.
    years: Array

    def weights(self, prior: Array, trust: Array | float = 1.0) -> Array:
        """prior / error², summing to 1. A short record moves them less from the prior.

        `trust` discounts the rows whose outcome no rule should have foreseen.
        """
        if not len(self.horizons):
            return prior / prior.sum()
        evidence = len(self.horizons) / (len(self.horizons) + 2 * HORIZON)
        errors = (self.relevance * trust) @ np.abs(self.errors).mean(axis=2) + 1e-9
        weights = prior * (errors / errors.min()) ** (-2 * evidence)
        return weights / weights.sum()


def keep_record(
    history: History, rules: Callable[[History, int], Array], outcomes: Array
) -> Record:
    """Run `rules`, which give [rule, year, series], against `outcomes` [year, series]."""
    errors, horizons, years = [], [], []
    first = int(history.years[0])
    for origin in range((history.origin - 1) // STEP * STEP, history.origin - REACH - 1, -STEP):
        if origin - first + 1 < SHORTEST:
            break
        ahead = np.arange(1, min(HORIZON, history.origin - origin) + 1)
        forecasts = rules(history.until(origin), len(ahead))
        errors.append(np.moveaxis(forecasts - outcomes[history.index(origin) + ahead], 0, 1))
        horizons.append(ahead)
        years.append(origin + ahead)
    if not errors:
        none = np.empty(0, dtype=int)
        return Record(np.empty((0, 0, outcomes.shape[1])), none, none, none)
    when = np.concatenate(years)
    relevance = 0.5 ** ((history.origin - when) / HALF_LIFE)
    return Record(
        np.concatenate(errors), np.concatenate(horizons), relevance / relevance.sum(), when
    )
