"""One run: bring any stage up to date, check what it makes, and publish."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cache, cached_property, partial
from importlib.metadata import version
from pathlib import Path

import polars as pl
from threadpoolctl import threadpool_limits

from pipelines import fingerprints
from pipelines.errors import RunError
from pipelines.executor import Executor
from pipelines.histories import Tables
from pipelines.previews import describe_table
from pipelines.settings import FIGURE_KEYS, Settings
from pipelines.stages import (
    analysing,
    backtesting,
    cohorts,
    fitting,
    harmonising,
    projecting,
    reading,
    replicating,
)
from pipelines.stages.stage import INTERMEDIATE, Check, Stage, Work, frame, schema_of
from pipelines.store import Manifest, Store
from raw_data.notices import Notice
from warehouse import publishing, schemas
from warehouse.history import Run
from warehouse.report import render
from warehouse.report.library import kept_bundle

STAGES = tuple(
    module.STAGE
    for module in (
        reading,
        harmonising,
        cohorts,
        fitting,
        analysing,
        projecting,
        backtesting,
        replicating,
    )
)
MAKER = {table: stage for stage in STAGES for table in stage.outputs}
PUBLISHED = tuple(table for table in MAKER if table not in INTERMEDIATE)


class StageError(RunError):
    """No region came through a stage."""

    def __init__(self, message: str, manifest: Manifest) -> None:
        super().__init__(message)
        self.manifest = manifest


def _schema_problem(table: str, tables: Tables) -> str | None:
    counts = schemas.violations(schema_of(table), tables[table])
    return "; ".join(f"{count} row(s) break {rule}" for rule, count in counts.items()) or None


def checks_of(stage: Stage) -> list[Check]:
    description = "Keys are unique, values in range, and nothing is NaN or wrongly null."
    own = [Check("schema", t, description, partial(_schema_problem, t)) for t in stage.outputs]
    return [*own, *stage.checks]


def _summarise(notices: list[Notice]) -> str:
    failures = [n for n in notices if n.message.startswith("no results: ")]
    failures.sort(key=lambda notice: notice.severity != "error")
    told = [f"{n.region}: {n.message.removeprefix('no results: ')}" for n in failures[:3]]
    return "; ".join(told) + f"; and {len(failures) - 3} more regions" * (len(failures) > 3)


class Runner:
    """`tell` hears the stage's name and its progress."""

    def __init__(
        self, settings: Settings, executor: Executor, tell: Callable[[str, str], None]
    ) -> None:
        self.settings, self.executor, self.tell = settings, executor, tell
        self.store = Store(settings.state / "tables")
        ahead = ThreadPoolExecutor(1)
        self._library = ahead.submit(kept_bundle, self.store.folder)
        ahead.shutdown(wait=False)
        self._done: dict[str, Manifest] = {}
        #: The stages that this run computed rather than reused.
        self.computed: list[str] = []

    @cached_property
    def _data(self) -> str:
        return fingerprints.of_data(self.settings)

    def ensure(self, stage: Stage) -> Manifest:
        """The stage's tables, made from current inputs. Stale or damaged inputs are made again."""
        if stage.name not in self._done:
            inputs = [self.ensure(MAKER[table]).hashes[table] for table in stage.inputs]
            chosen = self.settings.as_json(*stage.settings)
            key = fingerprints.of_values(fingerprints.of_code(), chosen, inputs or self._data)
            self.tell(stage.name, "")
            manifest = self.store.load(stage.name, key)
            self.tell(stage.name, "unchanged" if manifest else "")
            self._done[stage.name] = manifest or self._compute(stage, Manifest(key))
        return self._done[stage.name]

    def _compute(self, stage: Stage, manifest: Manifest) -> Manifest:
        @cache
        def read(table: str) -> pl.DataFrame:
            if table not in stage.inputs:
                raise KeyError(f"{table} is not an input of {stage.name}")
            return self.store.read(table)

        threadpool_limits(1)
        tell = partial(self.tell, stage.name)
        work = Work(self.settings, read, self.executor, tell, manifest.notices)
        parts = dict(stage.compute(work))
        for region in list(parts):
            if not self._passes(stage, work, region, parts[region], manifest):
                del parts[region]
        if {table for tables in parts.values() for table in tables} != set(stage.outputs):
            # What led up to a failure is not trusted, so the next run starts it afresh.
            for name in self.computed:
                self.store.forget(name)
            raise StageError(_summarise(manifest.notices), manifest)
        for table in stage.outputs:
            whole = pl.concat(tables[table] for tables in parts.values() if table in tables)
            manifest.hashes[table] = self.store.write(table, whole)
            manifest.metadata[table] = describe_table(table, whole)
        self.store.save(stage.name, manifest)
        self.computed.append(stage.name)
        return manifest

    def _passes(
        self, stage: Stage, work: Work, region: str, tables: Tables, manifest: Manifest
    ) -> bool:
        """Whether one region's tables may go on. One that fails costs the others nothing."""
        seen = _WithInputs(tables, partial(work.part, region=region))
        for check in [check for check in checks_of(stage) if check.table in tables]:
            if problem := check.find(seen):
                found = manifest.findings.setdefault(check.table, {}).setdefault(check.name, [])
                found.append(f"{region}: {problem}")
                message = f"no results: the check {check.name} of {check.table} failed: {problem}"
                manifest.notices.append(Notice("error", region or "every region", message))
                return False
        return True

    def publish(self) -> None:
        """Replace the warehouse and the report, unless they already hold these very results."""
        manifests = [self.ensure(stage) for stage in STAGES]
        notices = list(dict.fromkeys(n for manifest in manifests for n in manifest.notices))
        if self.settings.strict and (errors := [n for n in notices if n.severity == "error"]):
            raise RunError(f"{errors[0].region}: {errors[0].message} (strict is set)")
        request = fingerprints.of_request(self.settings, self._data)
        if fingerprints.is_published(self.settings, request):
            self.tell("publish", "unchanged")
            return
        self.tell("publish", "")
        self.executor.close()
        self.store.write("notices", frame("notices", [notice._asdict() for notice in notices]))
        chosen = self.settings.as_json(*FIGURE_KEYS)
        run = Run(
            fingerprints.of_values(fingerprints.of_code(), self._data, chosen),
            version("jinko"),
            chosen,
        )
        kept = publishing.publish(
            Path(self.settings.out),
            self.settings.state / "publishing",
            {table: self.store.path(table) for table in (*PUBLISHED, "notices")},
            run,
            lambda path: render(path, self.settings.language, self._library.result()),
        )
        if kept:
            self.tell("publish", f"the old warehouse could not be read; it is kept as {kept.name}")
        fingerprints.mark_published(self.settings, request)


class _WithInputs(dict[str, pl.DataFrame]):
    """A region's new tables, and its rows of the stage's inputs when a check asks for them."""

    def __init__(
        self, tables: Mapping[str, pl.DataFrame], read: Callable[[str], pl.DataFrame]
    ) -> None:
        super().__init__(tables)
        self._read = read

    def __missing__(self, table: str) -> pl.DataFrame:
        return self._read(table)
