"""Observations as period tables, and the account of which files went into them."""

import polars as pl

from pipelines.histories import PERIOD_TABLES, Nation, Tables, harmonised
from pipelines.stages.stage import EVERY_REGION, Check, Stage, Work, frame
from raw_data import bundled
from raw_data.notices import Notice
from raw_data.regions import JAPAN, PREFECTURES, region_name


def _region(region: str, observations: pl.DataFrame, nation: Nation) -> tuple[Tables, list[Notice]]:
    period, national = harmonised(region, observations, nation)
    tables = period.tables()
    fertility = tables["period_fertility"].filter(birth_order="all")
    flags = pl.concat([tables["period_mortality"]["estimated"], fertility["estimated"]])
    described = {
        "name": region_name(region),
        "name_ja": region_name(region, "ja"),
        "basis": period.selection.basis,
        "data_set": period.data_set,
        "first_year": int(period.mortality.years[0]),
        "last_year": int(period.mortality.years[-1]),
        "nation": JAPAN if national else None,
        "estimated_share": flags.mean(),
    }
    rows = {**tables, "regions": [described], "source_choices": period.selection.choices}
    notices = list(period.selection.notices)
    if period.data_set == "bundled":
        notices.insert(0, Notice("warning", region, bundled.COARSE))
    return {name: frame(name, table, region=region) for name, table in rows.items()}, notices


def _candidates(work: Work, faults: dict[str | None, Notice]) -> list[str]:
    """The regions asked for, without those that a damaged file is about."""
    present = {*work.read("observations")["region"].unique(), *filter(None, faults)}
    wanted = work.settings.regions or sorted(present, key=lambda code: (code != JAPAN, code))
    for region in wanted:
        if region not in present:
            work.notices.append(Notice("error", region, "no results: no file has figures for it"))
        elif region in faults:
            work.notices.append(faults[region])
    return [region for region in wanted if region in present and region not in faults]


def _sources(work: Work, results: dict[str, Tables], lent: pl.DataFrame | None) -> pl.DataFrame:
    used = {f for t in results.values() for f in t["source_choices"].filter("chosen")["file"]}
    used |= set() if lent is None else set(lent["file"].unique())
    rows = work.read("input_files").to_dicts()
    regions = dict(work.read("observations").group_by("file").agg(pl.col("region").unique()).rows())
    for row in [row for row in rows if row["status"] == "read"]:
        row["status"] = "used" if row["file"] in used else "unused"
        if row["status"] == "unused":
            ran = results.keys() & set(regions.get(row["file"], ()))
            row["reason"] = "other files rank first" if ran else "none of its regions was run"
            work.notices.append(Notice("warning", None, f"not used: {row['reason']}", row["file"]))
    coarse = any(t["regions"]["data_set"][0] != "files" for t in results.values())
    coarse |= lent is not None and lent.is_empty()
    revived = any(
        "reverse_survival" in tables["births"]["method"]
        for region, tables in results.items()
        if region in (JAPAN, *PREFECTURES)
    )
    if work.settings.data and (coarse or revived):
        reason = None if coarse else "Only for the births of the oldest cohorts."
        rows += [source | {"status": "used", "reason": reason} for source in bundled.sources()]
    return frame("sources", rows)


def _compute(work: Work) -> dict[str, Tables]:
    unreadable = work.read("input_files").filter(status="unreadable").reverse()
    faults = {
        region: Notice("error", region, f"no results: {file}: {reason}")
        for file, reason, region in unreadable.select("file", "reason", "region").rows()
    }
    regions = _candidates(work, faults)
    national = work.part("observations", JAPAN)
    borrowing = any(region in PREFECTURES for region in regions)
    if not borrowing or JAPAN in faults or not work.each(_usable, {JAPAN: (national,)}):
        national = national.clear()
    nation = Nation(national)
    jobs = {region: (region, work.part("observations", region), nation) for region in regions}
    results = work.each_with_notices(_region, jobs)
    # A damaged file of unknown region may be the very one that the bundled figures would replace.
    for region in list(results) if None in faults else []:
        if results[region]["regions"]["data_set"][0] != "files":
            del results[region]
            work.notices.append(faults[None]._replace(region=region))
    borrowing = any(region in PREFECTURES for region in results)
    if borrowing and national.is_empty():
        message = "There are no usable files for Japan, so prefectures borrow strength from the "
        work.notices.append(Notice("warning", None, message + "bundled figures, which are coarse."))
    sources = _sources(work, results, national if borrowing else None)
    return results | {EVERY_REGION: {"sources": sources, "national_observations": national}}


def _usable(observations: pl.DataFrame) -> bool:
    return bool(Nation(observations).until(None))


def _conserved(measure: str, table: str, age_groups: int) -> Check:
    """Only sources with so many `age_groups` count: published rates outrank a bare total."""

    def find(tables: Tables) -> str | None:
        given = tables["source_choices"].filter("chosen", measure=measure, birth_order="all")
        given = given.filter(pl.col("age_groups") >= age_groups)
        both = pl.col("sex") == "total"
        totals = given.group_by("year").agg(
            together=pl.col("total").filter(both).first(),
            apart=pl.when((~both).sum() == 2).then(pl.col("total").filter(~both).sum()),
        )
        summed = tables[table].group_by("year").agg(pl.col(measure).sum()).join(totals, on="year")
        gaps = [(pl.col(name) - pl.col(measure)).abs() for name in ("together", "apart")]
        lost = summed.filter(pl.min_horizontal(gaps) > 0.01 + 1e-9 * pl.col(measure)).sort("year")
        return f"{measure} of {lost['year'][0]} differ from the source's" if len(lost) else None

    description = f"Each year's {measure} sum to the chosen source's total."
    return Check(f"{measure}_conserved", table, description, find)


STAGE = Stage(
    "harmonise",
    "period",
    ("input_files", "observations"),
    ("sources", "regions", "source_choices", "national_observations", *PERIOD_TABLES),
    _compute,
    ("regions",),
    (_conserved("deaths", "period_mortality", 1), _conserved("births", "births", 0)),
)
