"""Every model under every scenario, from the stored fits."""

import json
from dataclasses import asdict

import numpy as np
import polars as pl

from calibration.assumptions import Projection
from calibration.forecast.paths import QUANTILES
from calibration.history import History
from calibration.projections import project
from calibration.reconciliation import reconcile
from calibration.result import FitError, NotConvergedError
from calibration.scenarios import BASELINE, Scenario
from models.grid import FERTILE, FERTILE_AGES
from pipelines.fit_tables import FIT_TABLES, from_tables
from pipelines.histories import Tables
from pipelines.stages.stage import EVERY_REGION, HISTORY, Check, Stage, Work, frame
from raw_data.harmonising.region import by_sex_and_age
from raw_data.notices import Notice
from raw_data.regions import JAPAN, PREFECTURES

#: By model and scenario.
Results = dict[tuple[str, str], Projection]
_OUTPUTS = ("projections", "projection_summary", "projection_intervals", "projected_parity")


def _region(
    region: str, history: History, stored: Tables, scenarios: list[Scenario], paths: int, seed: int
) -> tuple[Results, list[Notice]]:
    fits, results, notices = from_tables(stored), {}, []
    for scenario in [s for s in scenarios if not s.regions or region in s.regions]:
        for model in scenario.runs():
            label = f"{model}, scenario {scenario.name}"
            try:
                result = project(model, history, fits, scenario, paths=paths, seed=seed)
            except FitError as error:
                # Results without either of the two main models must not replace whole ones.
                vital = (
                    ("forecast", "delay") if isinstance(error, NotConvergedError) else ("forecast",)
                )
                if scenario.name == BASELINE and model in vital:
                    raise
                notices.append(Notice("error", region, f"{label} is left out: {error}."))
                continue
            results[model, scenario.name] = result
            notices += [Notice("warning", region, f"{label}: {note}") for note in result.notes]
    return results, notices


def _add_up(work: Work, results: dict[str, Results]) -> None:
    """Reconcile the prefectures' forecasts with Japan's, if together they are Japan."""
    prefectures = [region for region in results if region in PREFECTURES]
    if JAPAN not in results or not prefectures:
        return
    nation, *parts = (results[region]["forecast", BASELINE] for region in (JAPAN, *prefectures))
    covered = sum(p.summary["population"][0] for p in parts) / nation.summary["population"][0]
    why = None
    if any(part.years[0] != nation.years[0] for part in parts):
        why = "their data end in different years"
    elif abs(covered - 1) > (0.1 if len(prefectures) == len(PREFECTURES) else 0.001):
        why = f"the {len(prefectures)} here hold {covered:.1%} of its population"
    if why:
        message = f"The prefectures' forecasts are not scaled to add up to Japan's: {why}."
        work.notices.append(Notice("warning", None, message))
        return
    for key in [("forecast", s.name) for s in work.settings.scenarios if not s.regions]:
        if all(key in results[region] for region in (JAPAN, *prefectures)):
            scaled = reconcile(results[JAPAN][key], [results[p][key] for p in prefectures])
            for region, projection in zip(prefectures, scaled, strict=True):
                results[region][key] = projection
    message = (
        f"The prefectures' forecasts are scaled to add up to Japan's, from {covered:.2%} of it."
    )
    work.notices.append(Notice("info", None, message))


def _parity(result: Projection) -> dict[str, object]:
    assert result.children is not None and result.population is not None
    shown = np.flatnonzero((result.years % 5 == 0) | (result.years == result.years[0]))
    shares = np.add.reduceat(result.children[shown], range(6), axis=1)
    women = shares * result.population[shown, :1, FERTILE]
    year, children, age = np.indices(women.shape).reshape(3, -1)
    keys = {"year": result.years[shown][year], "age": FERTILE_AGES[age], "children": children}
    return {**keys, "women": women.ravel()}


def _tables(region: str, basis: str | None, results: Results) -> Tables:
    parts: dict[str, list[pl.DataFrame]] = {name: [frame(name, [])] for name in _OUTPUTS}
    for (model, scenario), result in results.items():
        years = result.years
        rows: list[tuple[str, object]] = [("projection_summary", {"year": years} | result.summary)]
        if result.population is not None:
            rows.append(
                ("projections", by_sex_and_age(years[0], population=result.population[:-1]))
            )
        if result.children is not None:
            rows.append(("projected_parity", _parity(result)))
        for measure, values in result.quantiles.items():
            keys = {
                "year": np.tile(years, len(values)),
                "quantile": np.repeat(QUANTILES, len(years)),
            }
            rows.append(
                ("projection_intervals", keys | {"measure": measure, "value": values.ravel()})
            )
        for name, columns in rows:
            labels = {"model": model, "scenario": scenario, "region": region, "basis": basis}
            parts[name].append(frame(name, columns, **labels))
    return {name: pl.concat(frames) for name, frames in parts.items()}


def _compute(work: Work) -> dict[str, Tables]:
    scenarios = work.settings.scenarios
    jobs = {
        region: (
            region,
            work.history(region),
            {table: work.part(table, region) for table in FIT_TABLES[:2]},
            scenarios,
            work.settings.paths,
            work.settings.seed,
        )
        for region in work.regions
        if len(work.part("fits", region))
    }
    results = work.each_with_notices(_region, jobs)
    _add_up(work, results)
    described = []
    for scenario in scenarios:
        given = {key: value for key, value in asdict(scenario).items() if value is not None}
        row = {"scenario": scenario.name, "description": scenario.description}
        described.append(row | {"definition": json.dumps(given, ensure_ascii=False)})
        if absent := set(scenario.regions or ()) - results.keys():
            message = (
                f"Scenario {scenario.name} names {', '.join(sorted(absent))}, which was not run."
            )
            work.notices.append(Notice("warning", None, message))
    tables = {r: _tables(r, work.regions[r]["basis"], found) for r, found in results.items()}
    return tables | {EVERY_REGION: {"scenarios": frame("scenarios", described)}}


def _unbalanced(tables: Tables) -> str | None:
    people = pl.col("population")
    change = pl.col("births") - pl.col("deaths") + pl.col("net_migration")
    gap = people.shift(-1).over("model", "scenario") - people - change
    off = tables["projection_summary"].filter(gap.abs() > 0.01 + 1e-9 * people)
    return "the accounts of {}, {}, {}, {} do not balance".format(*off.row(0)) if len(off) else None


def _ages_disagree(tables: Tables) -> str | None:
    keys = "model", "scenario", "region", "year"
    summed = tables["projections"].group_by(keys).agg(ages=pl.col("population").sum())
    joined = summed.join(tables["projection_summary"], on=keys).sort(keys)
    off = joined.filter((pl.col("ages") - pl.col("population")).abs() > 1e-9 * pl.col("ages"))
    return "the ages of {}, {}, {}, {} miss the total".format(*off.row(0)) if len(off) else None


STAGE = Stage(
    "project",
    "projections",
    (*HISTORY, *FIT_TABLES[:2]),
    ("scenarios", *_OUTPUTS),
    _compute,
    ("scenarios", "paths", "seed"),
    (
        Check(
            "accounts_balanced",
            "projection_summary",
            "Next year's population is this year's, plus births, less deaths, plus migration.",
            _unbalanced,
        ),
        Check("ages_sum_to_total", "projections", "The ages sum to the total.", _ages_disagree),
    ),
)
