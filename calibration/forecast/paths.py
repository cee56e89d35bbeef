"""Simulated futures around the central forecast, through the same engine."""

from collections.abc import Mapping

import numpy as np

from calibration.assumptions import Assumptions
from calibration.forecast import migration
from calibration.forecast.noise import PROCESSES
from calibration.history import History
from models import cohort_component
from models.cohort_component import MEASURES
from models.grid import Array

QUANTILES = (0.025, 0.1, 0.5, 0.9, 0.975)
#: Paths are run this many at a time, which keeps the work in the processor's cache.
CHUNK = 125
# The gap between the sexes' log rates may close by no more than this part of itself.
_CLOSEST = 0.8


def _departures(sizes: Mapping[str, float], seed: int, chunk: int, years: int) -> dict[str, Array]:
    """[path, year] for each process. A path is the same whatever the horizon or their number."""
    found = {}
    for stream, (name, process) in enumerate(PROCESSES.items()):
        shocks = np.random.default_rng([seed, chunk, stream]).standard_normal((years + 1, CHUNK))
        found[name] = process.paths(sizes[name] * shocks[1:].T)
        if name == "migration":
            found["start"] = 0.5 * sizes[name] * shocks[0]
            found[name] = np.diff(found[name], prepend=0.0)
    return found


def _run(
    history: History, central: Assumptions, departure: dict[str, Array], profile: Array
) -> Array:
    adults = np.log(central.mortality[:, 1, 40:90] / central.mortality[:, 0, 40:90]).mean(axis=1)
    room = _CLOSEST * np.abs(adults) + 1e-9
    gap = room * np.tanh(departure["sex_gap"] / room)
    by_sex = np.exp(departure["mortality"][..., None] + gap[..., None] * [0.5, -0.5])
    years = cohort_component.project(
        history.population[-1] * np.exp(departure["start"][:, None, None] * profile),
        len(central.fertility),
        lambda step: central.mortality[step] * by_sex[:, step, :, None],
        lambda step: central.fertility[step] * np.exp(departure["fertility"][:, step, None]),
        lambda step: (
            central.migration_rate[step] + departure["migration"][:, step, None, None] * profile,
            central.arrivals[step],
        ),
        history.girls_share,
    )
    measures = (year.measures() for year in years)
    return np.array([[found[name] for name in MEASURES] for found in measures])


def simulate(
    history: History, central: Assumptions, sizes: Mapping[str, float], paths: int, seed: int
) -> dict[str, Array]:
    """Each measure as [year, path]."""
    years, profile = len(central.fertility), migration.shock_profile(history)
    chunks = [
        _run(history, central, _departures(sizes, seed, chunk, years), profile)
        for chunk in range(-(-paths // CHUNK))
    ]
    simulated = np.concatenate(chunks, axis=-1)[..., :paths]
    return dict(zip(MEASURES, np.moveaxis(simulated, 1, 0), strict=True))


def quantiles(simulated: Mapping[str, Array]) -> dict[str, Array]:
    """Each measure as [one of `QUANTILES`, year]."""
    return {name: np.quantile(values, QUANTILES, axis=1) for name, values in simulated.items()}
