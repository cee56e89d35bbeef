"""The diagonal pivot (Kobayashi §2.2): period tables by birth cohort.

The cohort is year − age. Such a cell is a Lexis square, so it straddles two years of birth.
"""

import polars as pl

_COHORT = (pl.col("year") - pl.col("age")).alias("cohort")


def cohort_mortality(period_mortality: pl.DataFrame, births: pl.DataFrame) -> pl.DataFrame:
    """Every period cell under its cohort, with its deaths per 10,000 of the cohort's births."""
    born = births.select(
        "region", "sex", cohort="year", cohort_births="births", births_estimated="estimated"
    )
    return (
        period_mortality.with_columns(_COHORT)
        .join(born, on=["region", "sex", "cohort"], how="left")
        .with_columns(
            deaths_per_10k_births=pl.when(pl.col("cohort_births") > 0).then(
                1e4 * pl.col("deaths") / pl.col("cohort_births")
            )
        )
        .sort("region", "sex", "cohort", "age")
    )


def cohort_fertility(period_fertility: pl.DataFrame) -> pl.DataFrame:
    """Every period cell under the mother's cohort."""
    return period_fertility.with_columns(_COHORT).sort("region", "cohort", "birth_order", "age")
