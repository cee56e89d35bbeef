"""What a stage is, and what it has to work with."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from calibration.history import History
from pipelines import histories
from pipelines.executor import Executor, Failure, Jobs
from pipelines.histories import Tables
from pipelines.settings import Settings
from raw_data.notices import Notice
from warehouse.schemas import conform, polars_schema

#: Tables that only pass between stages, with the table whose columns each has, and what it is.
INTERMEDIATE = {
    "input_files": ("sources", "Every file in the data folder, and whether it could be read."),
    "national_observations": ("observations", "Japan's figures, for prefectures to borrow from."),
}
#: The part of a stage's result that belongs to no one region.
EVERY_REGION = ""
#: What `Work.history` reads.
HISTORY = ("regions", *histories.PERIOD_TABLES, "national_observations")


def schema_of(table: str) -> str:
    return INTERMEDIATE[table][0] if table in INTERMEDIATE else table


def frame(table: str, rows: Any, **constants: object) -> pl.DataFrame:
    """A table from a frame, from columns, or from rows as dicts; a column not given is null."""
    schema = polars_schema(schema_of(table))
    if isinstance(rows, list):
        rows = pl.DataFrame(rows, schema=schema)
    elif isinstance(rows, dict):
        rows = pl.DataFrame(rows, nan_to_null=True)
    absent = dict.fromkeys(set(schema) - set(rows.columns))
    added = {name: pl.lit(value) for name, value in (absent | constants).items()}
    return conform(schema_of(table), rows.with_columns(**added))


class Check(NamedTuple):
    """`find` gets one region's tables, inputs included, and says what is wrong, if anything."""

    name: str
    table: str
    description: str
    find: Callable[[Tables], str | None]


@dataclass
class Work:
    """One stage's view of a run."""

    settings: Settings
    read: Callable[[str], pl.DataFrame]
    executor: Executor
    tell: Callable[[str], None]
    notices: list[Notice] = field(default_factory=list)
    _parts: dict[str, dict[tuple[Any, ...], pl.DataFrame]] = field(default_factory=dict)

    def part(self, table: str, region: str) -> pl.DataFrame:
        """One region's rows."""
        if table not in self._parts:
            whole = self.read(table)
            owner = pl.col("fit_id").str.extract("^([^/]*)") if "fit_id" in whole else "region"
            whole = whole.with_columns(owner=owner)
            self._parts[table] = whole.partition_by("owner", as_dict=True, include_key=False)
        return self._parts[table].get((region,), frame(table, []))

    @cached_property
    def regions(self) -> dict[str, dict[str, Any]]:
        """The rows of `regions`."""
        return {row["region"]: row for row in self.read("regions").to_dicts()}

    @cached_property
    def nation(self) -> histories.Nation:
        return histories.Nation(self.read("national_observations"))

    def history(self, region: str) -> History:
        nation = self.nation.until(None)[1] if self.regions[region]["nation"] else None
        tables = {table: self.part(table, region) for table in histories.PERIOD_TABLES}
        return histories.history_of(region, tables, nation)

    def each(self, task: Callable[..., Any], jobs: Jobs) -> dict[str, Any]:
        """The results by region. One that fails is left out, with a notice."""
        results = {}
        for region, result in self.executor.map(task, jobs):
            results[region] = result
            if len(jobs) > 1:
                self.tell(f"{len(results)} of {len(jobs)} regions")
        for region in jobs:
            if isinstance(failure := results[region], Failure):
                severity: Any = "warning" if failure.too_little_data else "error"
                self.notices.append(Notice(severity, region, f"no results: {failure.error}"))
        return {name: results[name] for name in jobs if not isinstance(results[name], Failure)}

    def each_with_notices(self, task: Callable[..., Any], jobs: Jobs) -> dict[str, Any]:
        """As `each`, for a task that returns its result and its notices."""
        results = self.each(task, jobs)
        self.notices += [notice for _, notices in results.values() for notice in notices]
        return {region: result for region, (result, _) in results.items()}


@dataclass(frozen=True)
class Stage:
    """Tables made together. They are made again only when their inputs, settings or code change."""

    name: str
    group: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    #: Gives its tables by region, and under `EVERY_REGION`.
    compute: Callable[[Work], Mapping[str, Tables]]
    settings: tuple[str, ...] = ()
    checks: tuple[Check, ...] = ()
