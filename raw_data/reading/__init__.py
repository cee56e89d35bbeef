"""Published files, read into the tidy table."""

import re
from pathlib import Path

import polars as pl

from raw_data.errors import UnrelatedFileError
from raw_data.observations import SCHEMA, Hints, Reading
from raw_data.regions import parse_region

_MEASURES = {
    "death rates": "death_rate",
    "deaths": "deaths",
    "exposure": "exposure",
    "fertility rates": "fertility_rate",
    "births": "births",
    "population": "population",
}


def read_file(path: Path, hints: Hints = Hints()) -> Reading:  # noqa: B008
    """Read a JMD, HMD or HFD file, or the ministry's births by year."""
    lines = path.read_bytes().decode("cp932", errors="replace").splitlines() or [""]
    title = lines[0]
    if "人口動態統計" in title:
        rows = [
            ("births", "JP", sex, int(c[0]), "all", "all", "japanese", float(v), None, False, None)
            for c in (line.split(",") for line in lines if re.match(r"\d{4}\s*,", line))
            for sex, v in zip(("total", "male", "female"), c[1:4], strict=True)
        ]
        return Reading(pl.DataFrame(rows, SCHEMA, orient="row"), "MHLW", lines[1])
    measure = next((m for word, m in _MEASURES.items() if word in title.lower()), None)
    if measure is None or len(lines) < 4 or "Year" not in lines[2].split():
        raise UnrelatedFileError(path.name, "", "it holds no table of population, births or deaths")
    head = lines[2].split()
    wide = pl.DataFrame([x.split() for x in lines[3:] if x.strip()], head, orient="row")
    keys = [name for name in head if name in ("Code", "Year", "Age")]
    long = wide.unpivot(index=keys).with_columns(pl.col("value").cast(pl.Float64, strict=False))
    if "CPFR" in head:
        step = pl.col("value").shift(-1).over("Year", "variable") - pl.col("value")
        long = long.with_columns(step.round(3), pl.col("Age").replace("12", "12-"))
        long = long.filter(pl.col("Age") != "55")
    publisher = "JMD" if "JMD" in title else "HMD" if "Male" in head else "HFD"
    column = pl.col("variable")
    table = long.select(
        measure=pl.lit(measure),
        region=pl.lit(parse_region(wide["Code"][0] if "Code" in head else title.split(",")[0])),
        sex=column.replace_strict({"Female": "female", "Male": "male"}, default="total"),
        year=pl.col("Year").str.slice(0, 4),
        age=pl.col("Age") if "Age" in head else pl.lit("all"),
        birth_order=column.str.extract(r"CPFR(.+)").str.replace("p", "+").fill_null("all"),
        basis=pl.lit("japanese" if publisher == "JMD" else None),
        value="value",
        month=pl.lit(1 if measure == "population" else None),
        former_territory=pl.col("Year").str.ends_with("-"),
        mark=pl.when(pl.col("value").is_null()).then(pl.lit("missing")),
    )
    return Reading(table.cast(SCHEMA), publisher, title)
