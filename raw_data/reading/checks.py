"""Faults that show only when a file's records are seen together."""

from dataclasses import replace

import numpy as np

from raw_data.observations import RATES
from raw_data.reading.conventions import DATABASES
from raw_data.reading.faults import Fault
from raw_data.reading.quantities import CUMULATIVE
from raw_data.reading.ranges import OPEN, bounds
from raw_data.reading.records import Records, figure
from raw_data.reading.sheet import Array


def without_duplicates(records: Records, notes: list[str]) -> Records:
    """Each cell once. Two different figures for one cell are an error."""
    cell = records.series()
    if cell.max() + 1 == len(records):
        return records
    order = np.lexsort((np.isnan(records.values), cell))
    firsts = order[np.r_[True, np.diff(cell[order]) > 0]]
    kept = firsts[cell]
    clash = ~np.isnan(records.values) & (records.values != records.values[kept])
    if clash.any():
        second = int(clash.argmax())
        first = int(kept[second])
        raise Fault(
            records.place(second),
            f"conflicting duplicates: {records.describe(second)} is "
            f"{figure(records.values[second])} here but {figure(records.values[first])} at "
            f"{records.place(first)}",
        )
    notes.append(f"{len(records) - len(firsts):,} cell(s) that repeat another were read once.")
    return records.take(np.sort(firsts))


def age_bounds(records: Records) -> tuple[Array, Array]:
    """Each record's first and last age, or -1 for all ages and unknown."""
    table = np.full((len(records.words.values), 2), -1)
    for label in records.words.distinct(records.facets["age"]):
        if label[0].isdigit():
            table[records.words.code(label)] = bounds(label)
    return table[records.facets["age"], 0], table[records.facets["age"], 1]


def check_rates(records: Records) -> None:
    """A rate per person this high is a rate per thousand whose unit the file does not give."""
    high = (records.values > 1) & records.has("measure", *RATES)
    if not high.any():
        return
    # Among the very old, a death or two in a few days' exposure makes a rate above 1.
    old = records.has("measure", "death_rate") & (age_bounds(records)[0] >= 80)
    if not DATABASES & records.tables[0].context.sources:
        old &= (records.values < 20) | records.tables[0].tidy
    high &= ~old
    if high.any():
        index = int(high.argmax())
        raise Fault(
            records.place(index),
            f"{records.describe(index)} would be {figure(records.values[index])} per person; if it "
            "is per 1,000 or per 100,000, say so in the title (人口千対, 人口10万対)",
        )


def cut_short(records: Records) -> Fault | None:
    """The fault of a file whose last series stops at a lower age than those before it."""
    last = len(records) - 1
    ages = age_bounds(records)[1]
    if ages[last] in (-1, OPEN):
        return None
    series = records.series("age")
    tops = np.full(series.max() + 1, -1)
    np.maximum.at(tops, series, ages)
    if tops[series[last]] != ages[last]:
        return None
    earlier = np.arange(len(records)) < (series == series[last]).argmax()
    earlier &= ages >= 0
    for key in ("measure", "birth_order"):
        earlier &= records.facets[key] == records.facets[key][last]
    width = len(records.tables[records.table[last]].columns)
    same_row = (records.table == records.table[last]) & (
        records.cell // width == records.cell[last] // width
    )
    earlier &= ~np.isin(series, series[same_row])
    others = tops[series[earlier]]
    regular = len(np.unique(series[earlier])) > 1 and len(set(others.tolist())) == 1
    database = DATABASES & records.tables[-1].context.sources
    expected = 55 if "HFD" in database else OPEN
    if (len(others) and (others[-1] == OPEN or regular) and others[-1] > ages[last]) or (
        database and ages[last] < expected
    ):
        return Fault(
            records.place(last),
            f"the file is cut short: {records.get('year', last)} stops at age "
            f"{records.get('age', last)}, before the table's last age",
        )
    return None


def differenced(records: Records, notes: list[str]) -> Records:
    """Cumulative rates as rates: that at age x is the sum by x + 1 less the sum by x."""
    cumulative = np.flatnonzero(records.has("measure", CUMULATIVE))
    if not len(cumulative):
        return records
    first, last = age_bounds(records)
    series = records.series("age")
    order = cumulative[np.lexsort((first[cumulative], series[cumulative]))]
    same = series[order[1:]] == series[order[:-1]]
    here, following = order[:-1][same], order[1:][same]
    values = records.values.copy()
    values[here] = np.round(values[following] - values[here], 10)
    for wrong, cause in (
        ((first[following] != first[here] + 1) | (first[here] != last[here]), "skip an age"),
        (values[here] < 0, "fall with age"),
    ):
        if wrong.any():
            raise Fault(
                records.place(following[wrong.argmax()]), f"the cumulative rates {cause} here"
            )
    facets = {key: codes.copy() for key, codes in records.facets.items()}
    facets["measure"][cumulative] = records.words.code("fertility_rate")
    facets["mark"][here] = np.maximum(facets["mark"][here], facets["mark"][following]) * np.isnan(
        values[here]
    )
    # The HFD counts younger mothers with those of 12.
    facets["age"][here[first[here] == 12]] = records.words.code("12-")
    keep = ~records.has("measure", CUMULATIVE)
    keep[here] = True
    notes.append("Its rates are cumulative; each age's rate is the difference to the next age.")
    return replace(records, facets=facets, values=values).take(keep)
