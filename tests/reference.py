"""Readers for the files in the reference folder, which only tests and benchmarks compare with."""

import numpy as np
import polars as pl


def england_and_wales(folder):
    """Male deaths and exposures [year 1961–2011, age 0–100]."""
    return tuple(
        pl.read_csv(folder / f"england_wales_male_{name}.csv", infer_schema=False)
        .to_numpy()[:, 1:]
        .T.astype(float, order="C")
        for name in ("deaths", "exposures")
    )


def census(folder, year):
    """[sex, age 0–85+]."""
    table = pl.read_csv(folder / "Jpop.csv", infer_schema=False)
    return np.array([table[f"{sex}{year}"].cast(float).to_numpy() for sex in "FM"])


def hfd_rows(path):
    head, *rows = (line.split() for line in path.read_text().splitlines()[2:] if line.strip())
    return [dict(zip(head, row, strict=True)) for row in rows]
