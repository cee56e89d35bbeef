"""Print how a file is understood, as CSV."""

import argparse
import datetime
import sys
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import polars as pl

_CENSUS_MONTH = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    hints = parser.add_argument_group("what the file does not say itself")
    hints.add_argument("--year", type=int, metavar="Y", help="a western year, such as 2020")
    hints.add_argument("--region", metavar="R", help="a code or a name: JP, JP-13, Tokyo, 東京都")
    hints.add_argument(
        "--measure",
        metavar="M",
        help="deaths, births, population, exposure, death_rate, death_probability or "
        "fertility_rate",
    )
    hints.add_argument("--basis", metavar="B", help="japanese (nationals) or total (all residents)")
    hints.add_argument(
        "--month", type=int, metavar="N", help="a population is counted on the first of this month"
    )
    parser.add_argument(
        "--allow-mismatch",
        action="store_true",
        help="read a table whose totals disagree with their parts, and list each such total",
    )
    parser.add_argument(
        "--details",
        action="store_true",
        help="add the columns month, former_territory, mark and projection",
    )


def main(args: argparse.Namespace) -> int:
    import polars as pl

    from raw_data.errors import InputError
    from raw_data.observations import COLUMNS, Hints
    from raw_data.reading import read_file

    hints = Hints(args.year, args.region, args.measure, args.basis, args.month, args.allow_mismatch)
    reading = read_file(args.file, hints)
    table, notes = reading.observations, list(reading.notes)
    if args.details:
        table = table.with_columns(projection=pl.lit(reading.projection))
    elif reading.projection and not (table["year"] > datetime.date.today().year).any():
        raise InputError(
            args.file.name,
            "",
            "it is a projection of years now past, which the plain columns could not tell from "
            "observations; add --details to print it with a `projection` column",
        )
    else:
        table = _one_date_a_year(table, notes).select(COLUMNS)
    for note in notes:
        print(f"note: {note}", file=sys.stderr)
    if reading.projection:
        print(
            f"warning: {args.file.name} is a PROJECTION, not an observation. "
            "`jinko run` will not use it.",
            file=sys.stderr,
        )
    sys.stdout.write(table.write_csv(float_scientific=False))
    return 0


def _one_date_a_year(table: "pl.DataFrame", notes: list[str]) -> "pl.DataFrame":
    """Leave out the rows that only the detailed columns tell from others."""
    import polars as pl

    if table["former_territory"].any():
        years = ", ".join(map(str, table.filter("former_territory")["year"].unique().sort()))
        notes.append(f"The population within the former borders ({years}) is shown by --details.")
        table = table.filter(~pl.col("former_territory"))
    month = pl.col("month")
    chosen = pl.when((month == _CENSUS_MONTH).any()).then(_CENSUS_MONTH).otherwise(month.min())
    kept = table.filter(month.is_null() | (month == chosen.over("region", "year", "basis")))
    if kept.height < table.height:
        notes.append(
            "Of a year's populations, only October's or else the first is shown without --details."
        )
    elif (kept["month"] > 1).any():
        notes.append(
            f"The population is counted in month {max(kept['month'].drop_nulls())}; "
            "only --details keeps that."
        )
    return kept
