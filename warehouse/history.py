"""Carry the earlier runs, and the user's own tables, into a new warehouse, and add this run."""

from collections.abc import Collection
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import duckdb

from warehouse.files import literal, readable
from warehouse.views import SUMMARY_FIGURES

KEPT = ("runs", "run_sources", "run_summary", "run_parameters")


class Run(NamedTuple):
    fingerprint: str
    version: str
    #: JSON.
    settings: str


def _name(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'


def carry_over(con: duckdb.DuckDBPyConnection, previous: Path, ours: Collection[str]) -> None:
    """Copy the history of `previous`, and any table of it that is not one of `ours`."""
    with readable(previous) as path:
        con.execute(f"ATTACH {literal(path)} AS previous (READ_ONLY)")
        try:
            for table in KEPT:
                con.execute(f"INSERT INTO {table} BY NAME SELECT * FROM previous.main.{table}")
            tables = con.sql(
                "SELECT schema_name, table_name FROM duckdb_tables() "
                "WHERE database_name = 'previous'"
            ).fetchall()
            for schema, table in tables:
                if schema != "main" or table not in ours:
                    name = f"{_name(schema)}.{_name(table)}"
                    con.execute(f"CREATE SCHEMA IF NOT EXISTS {_name(schema)}")
                    con.execute(f"CREATE TABLE {name} AS SELECT * FROM previous.{name}")
        finally:
            con.execute("DETACH previous")


def record(con: duckdb.DuckDBPyConnection, run: Run) -> None:
    """Make this the current run. One that was seen before keeps its number."""
    now = datetime.now(UTC).replace(tzinfo=None)
    con.execute("UPDATE runs SET is_current = (fingerprint = ?)", [run.fingerprint])
    if con.execute("UPDATE runs SET last_published = ? WHERE is_current", [now]).fetchall()[0][0]:
        return
    number = con.sql("SELECT coalesce(max(run), 0) + 1 FROM runs").fetchall()[0][0]
    con.execute(
        "INSERT INTO runs VALUES (?, ?, ?, ?, true, ?, ?)",
        [number, run.fingerprint, now, now, run.version, run.settings],
    )
    con.execute(f"""
        INSERT INTO run_sources SELECT {number}, file, sha256, status FROM sources;
        INSERT INTO run_summary SELECT {number}, model, scenario, region, year, measure, value
            FROM projection_summary UNPIVOT (value FOR measure IN ({SUMMARY_FIGURES}))
            ORDER BY ALL;
        INSERT INTO run_parameters SELECT {number}, fit_id, name, value
            FROM fit_parameters JOIN fits USING (fit_id) WHERE converged ORDER BY ALL""")
