"""A query's result as CSV for spreadsheets."""

import csv
from typing import TextIO

import duckdb

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n", "＝", "＋", "－", "＠")


def _cell(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS):
        return "'" + value
    return value


def write_csv(result: duckdb.DuckDBPyConnection, stream: TextIO, line_end: str) -> None:
    """Write the rows that the connection's last query gave."""
    writer = csv.writer(stream, lineterminator=line_end)
    writer.writerow(map(_cell, (column[0] for column in result.description)))
    while rows := result.fetchmany(10_000):
        writer.writerows(map(_cell, row) for row in rows)
