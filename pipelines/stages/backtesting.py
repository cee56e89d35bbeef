"""Every model from past origins. Each origin is harmonised anew from the figures up to it."""

from collections import defaultdict

import polars as pl

from calibration import backtests
from calibration.history import History
from pipelines.histories import Nation, Tables, harmonised, history_of
from pipelines.stages.stage import HISTORY, Stage, Work, frame
from raw_data.errors import InputError
from raw_data.notices import Notice, year_spans


def _region(
    described: dict[str, object],
    history: History,
    observations: pl.DataFrame,
    nation: Nation,
    paths: int,
    seed: int,
) -> tuple[Tables, list[Notice]]:
    region = str(described["region"])
    points, missed = [], defaultdict(list)
    for origin in backtests.origins(history):
        try:
            period, national = harmonised(region, observations, nation, origin)
        except InputError as error:
            missed["any model", error.cause].append(origin)
            continue
        known = history_of(region, period.tables(), national)
        if known.origin != origin or (period.data_set == "bundled") != (
            described["data_set"] == "bundled"
        ):
            missed["any model", "the files alone do not reach that year"].append(origin)
            continue
        found, failures = backtests.backtest(known, history, paths, seed)
        points += [point._asdict() for point in found]
        for failure in failures.items():
            missed[failure].append(origin)
    notices = [
        Notice("info", region, f"No backtest of {model} from {year_spans(origins)}: {cause}.")
        for (model, cause), origins in missed.items()
    ]
    indicative = described["data_set"] != "files" or float(str(described["estimated_share"])) > 0.5
    if indicative and points:
        message = "The backtests are indicative only: figures are interpolated or borrowed."
        notices.append(Notice("warning", region, message))
    return {"backtests": frame("backtests", points, region=region, indicative=indicative)}, notices


def _compute(work: Work) -> dict[str, Tables]:
    settings = work.settings
    jobs = {
        region: (
            described,
            work.history(region),
            work.part("observations", region),
            work.nation,
            min(settings.paths, backtests.MOST_PATHS),
            settings.seed,
        )
        for region, described in work.regions.items()
    }
    return work.each_with_notices(_region, jobs)


STAGE = Stage(
    "backtest", "backtests", (*HISTORY, "observations"), ("backtests",), _compute, ("paths", "seed")
)
