"""The tidy table that every file is read into."""

from dataclasses import dataclass

import polars as pl

COUNTS = ("deaths", "births", "population", "exposure")
RATES = ("death_rate", "death_probability", "fertility_rate")
MEASURES = COUNTS + RATES
BASIS_NAMES = {"japanese": "Japanese nationals", "total": "all residents"}
MONTHS = range(1, 13)

#: What `jinko read` prints.
COLUMNS = ("measure", "region", "sex", "year", "age", "birth_order", "basis", "value")

SCHEMA = pl.Schema(
    {
        "measure": pl.String,
        "region": pl.String,
        "sex": pl.String,
        "year": pl.Int32,
        "age": pl.String,
        "birth_order": pl.String,
        # `japanese`, `total`, or null where the file does not say.
        "basis": pl.String,
        "value": pl.Float64,
        # A population is counted on the first day of this month. Null for other measures.
        "month": pl.Int32,
        # True for a population within the borders that ended on that day: the HMD's `1973-`.
        "former_territory": pl.Boolean,
        # Why a cell held no number: `none` (the value is 0), `not_applicable`, `unknown`,
        # `not_surveyed`, `suppressed` or `missing`. Null for a number.
        "mark": pl.String,
    }
)


@dataclass(frozen=True)
class Hints:
    """What the user says about a file that the file does not say itself."""

    year: int | None = None
    region: str | None = None
    measure: str | None = None
    basis: str | None = None
    month: int | None = None
    #: Keep a table whose published totals disagree with their parts, and note each such cell.
    allow_mismatch: bool = False


@dataclass(frozen=True)
class Reading:
    """How one file was understood."""

    #: Rows in `SCHEMA`, sorted, with no cell twice.
    observations: pl.DataFrame
    #: `JMD`, `HMD`, `HFD`, `MHLW`, `Statistics Bureau`, `IPSS`, `e-Stat` or `unknown`.
    publisher: str
    title: str
    #: The figures are someone's projection, so a run must not use them.
    projection: bool = False
    #: What was left out, assumed or converted, in sentences for the user.
    notes: tuple[str, ...] = ()
