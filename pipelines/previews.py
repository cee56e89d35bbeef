"""What the Dagster UI shows of a table: its size, its first rows, key figures and a picture."""

import base64
import re
from typing import NamedTuple

import altair as alt
import polars as pl
import vl_convert

from warehouse.report.style import COLOURS


class _Picture(NamedTuple):
    """Lines of `y` against `x`, for the first region."""

    title: str
    query: str


_PICTURES = {
    "population": _Picture(
        "Population on 1 January, millions",
        "SELECT year AS x, sum(population) / 1e6 AS y, sex AS line FROM self GROUP BY year, sex",
    ),
    "cohort_mortality": _Picture(
        "Female deaths per 10,000 births, by age",
        "SELECT age AS x, deaths_per_10k_births AS y, CAST(cohort AS TEXT) AS line FROM self "
        "WHERE sex = 'female' AND cohort % 20 = 0 AND cohort >= 1900",
    ),
    "life_tables": _Picture(
        "Life expectancy at birth, years",
        "SELECT year AS x, ex AS y, sex AS line FROM self WHERE age = 0",
    ),
    "fits": _Picture(
        "Error of the delay mixture by year: total variation, %",
        "SELECT year AS x, 100 * total_variation AS y, sex AS line FROM self "
        "WHERE model = 'delay_mixture' AND variant = 'period'",
    ),
    "projection_summary": _Picture(
        "Projected population, baseline, millions",
        "SELECT year AS x, population / 1e6 AS y, model AS line FROM self "
        "WHERE scenario = 'baseline' AND tfr IS NOT NULL",
    ),
    "backtests": _Picture(
        "Mean absolute error of the TFR by horizon",
        "SELECT year - origin AS x, avg(abs(forecast - observed)) AS y, model AS line FROM self "
        "WHERE measure = 'tfr' AND model IN ('forecast', 'delay', 'leslie') "
        "GROUP BY year - origin, model",
    ),
}


def _picture(picture: _Picture, table: pl.DataFrame) -> str:
    region = table["region"][0]
    points = table.filter(region=region).sql(picture.query).drop_nulls().sort("line", "x")
    chart = (
        alt.Chart({"values": points.to_dicts()}, title=f"{region}: {picture.title}")
        .mark_line()
        .encode(
            alt.X("x:Q", title=None).axis(format="d").scale(zero=False),
            alt.Y("y:Q", title=None).scale(zero=False),
            alt.Color("line:N", title=None).scale(range=COLOURS),
        )
        .properties(width=480, height=220)
    )
    png = vl_convert.vegalite_to_png(chart.to_dict(validate=False), allowed_base_urls=[])
    return f"![{picture.title}](data:image/png;base64,{base64.b64encode(png).decode()})"


def _cell(value: object) -> str:
    """Text from a user's file stays text in Markdown."""
    text = "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)
    return re.sub(r"([\\`*_\[\]<>|!])", r"\\\1", " ".join(text.split())[:80])


def _fit_errors(fits: pl.DataFrame) -> dict[str, int | float]:
    """The median total variation of each model, as numbers, which Dagster plots over runs."""
    errors = fits.drop_nulls("total_variation").group_by("model").agg("total_variation")
    figures: dict[str, int | float] = {"failed_fits": int((~fits["converged"]).sum())}
    for model, values in errors.sort("model").rows():
        figures[f"{model}_error"] = sorted(values)[len(values) // 2]
    return figures


def describe_table(name: str, table: pl.DataFrame) -> dict[str, int | float | str]:
    """Text values are Markdown."""
    rows = [table.columns, ["---"] * table.width, *(map(_cell, row) for row in table.head().rows())]
    found: dict[str, int | float | str] = {
        "dagster/row_count": len(table),
        "preview": "\n".join("| " + " | ".join(row) + " |" for row in rows),
    }
    if name in _PICTURES and len(table):
        found["picture"] = _picture(_PICTURES[name], table)
    return found | (_fit_errors(table) if name == "fits" else {})
