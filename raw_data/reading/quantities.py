"""Which measure a figure is, and in what unit, from its labels and its table's title."""

from typing import NamedTuple

from raw_data.observations import COUNTS
from raw_data.reading.faults import unused
from raw_data.reading.titles import Context

#: The HFD's running sums, until `cumulative.differenced` turns them into rates.
CUMULATIVE = "cumulative_rate"

_RATE_OF = {"deaths": "death_rate", "births": "fertility_rate"}
_PERCENT = "100"


class Labelled(NamedTuple):
    """What a figure's own labels say. Empty where they are silent."""

    measure: str
    form: str
    stock: str
    count_unit: str
    rate_unit: str
    all_ages: bool


class Quantity(NamedTuple):
    """`measure` is empty where nothing says it. A count is times `unit`, a rate per `unit`."""

    measure: str
    unit: int = 1


def quantity(said: Labelled, context: Context, hint: str | None, rates_marked: bool) -> Quantity:
    """`rates_marked` tells that some figures of the table are labelled as rates."""
    if fault := next((text for text in said[:-1] if text.startswith("!")), None):
        return Quantity(fault)
    is_rate = said.form == "rate" or bool(said.rate_unit)
    is_count = said.form == "count" or bool(said.count_unit) or (rates_marked and not is_rate)
    measure = said.measure or _from_title(context, said, is_rate, is_count, hint) or hint or ""
    if measure[:1] in ("", "?", "!"):
        return Quantity(measure)
    rate_unit = said.rate_unit or context.facets.get("rate_unit", "")
    if "life_table" in context.flags:
        if measure in COUNTS:
            return Quantity(unused("the life table's other columns"))
        measure = "death_probability" if measure == "death_rate" else measure
    if measure in COUNTS:
        # `Deaths per 1,000`: the title has one measure, and a rate's unit that must be its own.
        titled = not (said.measure or is_count) and len(context.measures) < 2
        if not (is_rate or (titled and rate_unit and "count_unit" not in context.facets)):
            return Quantity(measure, int(said.count_unit or context.facets.get("count_unit", "1")))
        if rate_unit == _PERCENT or measure not in _RATE_OF:
            return Quantity(unused("shares and percentages"))
        measure = _RATE_OF[measure]
    measure = "death_rate" if measure == "central_rate" else measure
    if said.all_ages and measure == "fertility_rate":
        return Quantity(unused("crude birth rates and total fertility rates"))
    if rate_unit == _PERCENT and len(context.measures) > 1 and not said.rate_unit:
        rate_unit = ""
    if said.all_ages and not rate_unit:
        return Quantity(unused("crude rates with no unit"))
    return Quantity(measure, int(rate_unit or 1))


def _from_title(
    context: Context, said: Labelled, is_rate: bool, is_count: bool, hint: str | None
) -> str | None:
    listed = [measure for measure in context.measures if measure not in ("unstated", "rate")]
    ours = [measure for measure in listed if not measure.startswith("?")]
    if "life_table" in context.flags and not listed:
        return None
    if len(ours) > 1 or "rate" in context.measures:
        if is_rate or is_count:
            ours = [m for m in ours if (m in COUNTS) != is_rate] or ours
        elif "rate" in context.measures and not hint:
            return None
    if len(ours) == 1:
        return ours[0]
    if said.stock and (not listed or "population" in ours):
        return "population"
    if listed and not ours:
        return listed[0]
    return None if context.measures else context.topic
