"""Query the warehouse, read-only."""

import argparse
import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from pipelines.errors import RunError

if TYPE_CHECKING:
    import duckdb

_MOST_ROWS = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("query", help='such as "FROM pyramid(2070)" or "SHOW TABLES"; - reads standard input')
    add("--out", type=Path, default=Path("output"), metavar="DIR", help="the run's output folder")
    add("--csv", action="store_true", help="print CSV instead of a table")
    add("--export", type=Path, metavar="FILE", help="write FILE.csv, for Excel, or FILE.parquet")


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value:,.5g}"
    return "" if value is None else "".join(c if c.isprintable() else " " for c in str(value))


def _print_table(result: "duckdb.DuckDBPyConnection") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    rows = result.fetchmany(_MOST_ROWS + 1)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0))
    for name, kind, *_ in result.description:
        table.add_column(
            name, justify="left" if str(kind) == "VARCHAR" else "right", overflow="fold"
        )
    for row in rows[:_MOST_ROWS]:
        table.add_row(*map(_text, row))
    width = None if sys.stdout.isatty() else 10_000
    console = Console(markup=False, highlight=False, emoji=False, width=width)
    console.print(table)
    if len(rows) > _MOST_ROWS:
        console.print(f"Only the first {_MOST_ROWS} rows are shown; --csv or --export gives all.")


def _export(con: "duckdb.DuckDBPyConnection", query: str, file: Path) -> None:
    from warehouse.exporting import write_csv

    partial = file.with_name(f".{file.name}.part")
    try:
        if file.suffix.lower() == ".parquet":
            con.sql(query).write_parquet(str(partial))
        else:
            # Excel takes a file without the byte-order mark for the local code page.
            with partial.open("w", encoding="utf-8-sig", newline="") as stream:
                write_csv(con.execute(query), stream, "\r\n")
        partial.replace(file)
    finally:
        partial.unlink(missing_ok=True)


def main(args: argparse.Namespace) -> int:
    import duckdb

    from warehouse.exporting import write_csv
    from warehouse.files import WAREHOUSE, opened

    path = args.out / WAREHOUSE
    if not path.is_file():
        raise RunError(
            f"{path} does not exist. Make it with `jinko run`, or name its folder in --out."
        )
    if args.export and args.export.suffix.lower() not in (".csv", ".parquet"):
        raise RunError(f"{args.export}: --export needs a name that ends in .csv or .parquet")
    try:
        with opened(path) as con:
            query = sys.stdin.read() if args.query == "-" else args.query
            if not con.extract_statements(query):
                raise RunError("the query is empty")
            if args.export:
                _export(con, query, args.export)
            elif args.csv:
                if isinstance(sys.stdout, io.TextIOWrapper):
                    sys.stdout.reconfigure(encoding="utf-8")
                write_csv(con.execute(query), sys.stdout, "\n")
            else:
                _print_table(con.execute(query))
    except duckdb.Error as error:
        raise RunError(str(error)) from None
    return 0
