"""Every model run from past origins, beside what then happened."""

from typing import NamedTuple

from calibration.forecast.paths import QUANTILES
from calibration.forecast.record import HORIZON, SHORTEST
from calibration.history import History
from calibration.projections import calibrate, project
from calibration.result import FitError
from calibration.scenarios import MODELS

FIRST_ORIGIN, STEP = 1990, 5
#: More paths than these add nothing to an 80% interval.
MOST_PATHS = 1000


class Point(NamedTuple):
    model: str
    origin: int
    year: int
    measure: str
    forecast: float
    observed: float
    lower_80: float | None
    upper_80: float | None


def origins(history: History) -> list[int]:
    """Every fifth year from 1990 with enough data before it and some after."""
    years = range(FIRST_ORIGIN, history.origin, STEP)
    return [year for year in years if history.covers(year - SHORTEST + 1, year)]


def backtest(
    known: History, history: History, paths: int, seed: int
) -> tuple[list[Point], dict[str, str]]:
    """Fit and project from `known` alone, and score on `history`. Also why any model could not."""
    fits, observed = calibrate(known), history.observed()
    last = min(known.origin + HORIZON, history.origin)
    points, failures = [], {}
    for model in MODELS:
        try:
            result = project(model, known, fits, last_year=last, paths=paths, seed=seed)
        except FitError as error:
            failures[model] = str(error)
            continue
        for measure in [measure for measure in observed if measure in result.summary]:
            bands = result.quantiles.get(measure)
            for step, year in enumerate(result.years.tolist()):
                lower, upper = (
                    None if bands is None else float(bands[QUANTILES.index(level), step])
                    for level in (0.1, 0.9)
                )
                figures = result.summary[measure][step], observed[measure][history.index(year)]
                forecast, outcome = map(float, figures)
                points.append(
                    Point(model, known.origin, year, measure, forecast, outcome, lower, upper)
                )
    return points, failures
