"""The forecast's weights and shock sizes, learnt from its record, and the rates that they give."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from calibration.assumptions import Assumptions
from calibration.forecast import fertility, migration, mortality
from calibration.forecast.noise import PROCESSES
from calibration.forecast.record import Record, keep_record
from calibration.history import History
from calibration.result import Curve, Fit, FitError, Parameter, attempt, find
from models.grid import Array
from models.life_table import life_expectancy

_COMPONENTS = {"mortality": mortality, "fertility": fertility, "migration": migration}


def _result(
    blank: Fit, record: Record, errors: Mapping[str, Array], trust: Array | float = 1.0
) -> Fit:
    """`errors` maps each process to what turns the combined errors [row, series] into its own."""
    component = _COMPONENTS[blank.variant or ""]
    weights = record.weights(component.PRIOR, trust)
    parameters = {
        f"weight_{rule}": Parameter(float(weight))
        for rule, weight in zip(component.RULES, weights, strict=True)
    }
    rows = len(record.horizons)
    combined = np.einsum("rms,m->rs", record.errors, weights) if rows else record.errors.sum(1)
    curves = {}
    for name, contrast in errors.items():
        own, process = combined @ contrast, PROCESSES[name]
        size = process.shock_size(record, own)
        parameters[f"shock_{name}"] = Parameter(size)
        ahead = np.unique(record.horizons)
        seen = [np.sqrt(np.mean(own[record.horizons == h] ** 2)) for h in ahead]
        curves[f"spread_{name}"] = Curve(ahead, np.array(seen), size * process.spread(ahead))
    return replace(
        blank,
        converged=True,
        parameters=parameters,
        curves=curves,
        weakly_identified=rows < 30,
        note=f"from {rows} past errors",
    )


def _mortality(blank: Fit, history: History) -> Fit:
    record = keep_record(
        history,
        lambda past, years: life_expectancy(np.exp(mortality.rules(past, years))),
        life_expectancy(history.death_rates),
    )
    # The log rates that would move e0 by a year.
    rates = history.death_rates[-1]
    per_year = 0.01 / (life_expectancy(rates) - life_expectancy(rates * np.exp(0.01)))
    # A shock widens the intervals, but has no say in the weights.
    spans = [
        history.between(end - 15, end) for end in range(history.origin, history.years[0] - 1, -16)
    ]
    ordinary = np.concatenate([mortality.ordinary_years(span) for span in reversed(spans)])
    contrasts = {"mortality": per_year / 2, "sex_gap": per_year * [1, -1]}
    return _result(blank, record, contrasts, ordinary[record.years - history.years[0]])


def _fertility(blank: Fit, history: History) -> Fit:
    def log_tfr(past: History, years: int) -> Array:
        rates = fertility.rules(past, years)
        return np.log(rates.sum(axis=-1, keepdims=True))

    if not history.fertility[-1].sum() > 0:
        raise FitError(f"there are no births in {history.origin}")
    history = history.with_births()
    record = keep_record(history, log_tfr, np.log(history.birth_rates.sum(axis=1, keepdims=True)))
    return _result(blank, record, {"fertility": np.ones(1)})


def _migration(blank: Fit, history: History) -> Fit:
    so_far = np.cumsum(migration.per_head(history))[:, None]
    record = keep_record(history, migration.cumulative, so_far)
    fit = _result(blank, record, {"migration": np.ones(1)})
    if abs(migration.per_head(history)[-min(migration.WINDOWS) :].mean()) > migration.LIMIT:
        return replace(fit, note=f"{fit.note}; held to {migration.LIMIT:.0%} a year")
    return fit


def forecast_fits(history: History) -> list[Fit]:
    """One fit for each component."""
    learners = {"mortality": _mortality, "fertility": _fertility, "migration": _migration}
    return [
        attempt(Fit("forecast", variant=name, year=history.origin), learn, history)
        for name, learn in learners.items()
    ]


def _weights(fits: list[Fit], name: str) -> Array:
    values = find(fits, "forecast", variant=name).values
    return np.array([values[f"weight_{rule}"] for rule in _COMPONENTS[name].RULES])


def central(history: History, fits: list[Fit], years: int) -> Assumptions:
    """The weighted mean of each component's rules; for mortality, of the logarithms."""
    rules = {
        "mortality": mortality.rules(history, years),
        "fertility": fertility.rules(history, years, fits),
        "migration": migration.rules(history, years),
    }
    mean = {name: np.einsum("m,m...->...", _weights(fits, name), rules[name]) for name in rules}
    return Assumptions(np.exp(mean["mortality"]), mean["fertility"], *mean["migration"])


def shock_sizes(fits: list[Fit]) -> dict[str, float]:
    values = [find(fits, "forecast", variant=name).values for name in _COMPONENTS]
    return {name: v[f"shock_{name}"] for name in PROCESSES for v in values if f"shock_{name}" in v}
