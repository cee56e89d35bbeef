"""The forecast beside the IPSS's editions: python -m benchmarks.official REFERENCE [--out DIR]

The warehouse in --out must come from a run on the official files for Japan.
"""

import argparse
from pathlib import Path

import polars as pl

from warehouse.files import WAREHOUSE, opened

CAVEATS = """
The comparison is retrospective: jinko's rules were written after these years, and it sees today's
revised figures. The IPSS's editions up to 2012 count foreign births too. Each side is scored
against its own outcomes: the ministry's for the IPSS, the run's own files for jinko."""


def editions(folder: Path) -> pl.DataFrame:
    outcomes = pl.read_csv(folder / "official_outcomes.csv")
    scored = pl.read_csv(folder / "ipss_editions.csv", infer_schema_length=None).join(
        outcomes, on="year"
    )
    return scored.filter(
        (pl.col("year") - pl.col("origin")).is_between(1, 20), pl.col("year") <= 2024
    ).select(
        pl.col("origin", "year").cast(pl.Int32),
        ipss_tfr=(pl.col("tfr_medium") - pl.col("tfr")).abs(),
        ipss_births_pct=100 * (pl.col("births_medium") / pl.col("births") - 1).abs(),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("reference", type=Path)
    parser.add_argument("--out", type=Path, default=Path("output"))
    args = parser.parse_args()
    with opened(args.out / WAREHOUSE) as con:
        points = pl.DataFrame(con.sql("FROM backtests WHERE region = 'JP' AND year <= 2024"))
        ours_2070 = pl.DataFrame(
            con.sql(
                "SELECT scenario, population, births, share_65_plus, tfr, e0_female, e0_male "
                "FROM projection_summary "
                "WHERE region = 'JP' AND model = 'forecast' AND year = 2070"
            )
        )
    if points.is_empty() or points["indicative"].any():
        parser.error("--out must hold a run on the official files for Japan")
    gap = pl.col("forecast") - pl.col("observed")
    absolute = pl.col("measure").str.contains("tfr|e0")
    points = points.with_columns(
        error=pl.when(absolute).then(gap).otherwise(100 * gap / pl.col("observed"))
    )
    forecast = points.filter(model="forecast")
    ours = forecast.pivot("measure", index=["origin", "year"], values="error").select(
        "origin", "year", jinko_tfr=pl.col("tfr").abs(), jinko_births_pct=pl.col("births").abs()
    )
    both = editions(args.reference).join(ours, on=["origin", "year"])
    errors = pl.col("ipss_tfr", "jinko_tfr", "ipss_births_pct", "jinko_births_pct").mean()
    sexes = points.filter(pl.col("measure").str.starts_with("e0")).group_by(
        "model", "origin", "year"
    )
    averaged = sexes.agg(pl.col("error").mean()).with_columns(measure=pl.lit("e0, mean of sexes"))
    every = pl.concat([points, averaged], how="diagonal").filter(
        pl.col("model").is_in(["forecast", "leslie", "lee_carter"])
    )
    inside = pl.col("observed").is_between(pl.col("lower_80"), pl.col("upper_80"))
    ipss = pl.read_csv(args.reference / "ipss2023_medium.csv", infer_schema_length=None).filter(
        year=2070
    )
    ages = [name for name in ipss.columns if name[0].isdigit()]
    with pl.Config(
        tbl_rows=40,
        tbl_cols=10,
        float_precision=3,
        tbl_hide_dataframe_shape=True,
        tbl_hide_column_data_types=True,
    ):
        print("Mean absolute error by origin, then over all points")
        print(
            both.group_by("origin").agg(pl.len(), errors).sort("origin"),
            both.select(pl.len(), errors),
            sep="\n",
        )
        print("Every measure: per cent for counts, else in its own unit")
        scores = every.group_by("measure", "model").agg(pl.col("error").abs().mean())
        coverage = forecast.group_by("measure").agg(inside_80=inside.mean())
        table = (
            scores.sort("model")
            .pivot("model", index="measure")
            .join(coverage, on="measure", how="left")
        )
        print(table.sort("measure"))
        print("2070: jinko, then the IPSS's 2023 medium variant (all residents)")
        print(ours_2070)
        total = pl.sum_horizontal(ages)
        print(
            ipss.select(
                total.alias("population"),
                "births",
                (pl.sum_horizontal(ages[13:]) / total).alias("share_65_plus"),
                "tfr",
            )
        )
    print(CAVEATS)


if __name__ == "__main__":
    main()
