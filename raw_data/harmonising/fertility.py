"""Births and fertility rates by year, mother's single age and birth order."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from raw_data.harmonising.blocks import MOTHERS, SEXES, Array, Block
from raw_data.harmonising.mortality import Mortality
from raw_data.harmonising.selection import NotEnoughDataError, Selection
from raw_data.harmonising.ungrouping import FERTILITY, between, single_counts, single_rates
from raw_data.notices import year_spans

_ALL = np.ones(len(FERTILITY), dtype=bool)
_RATE_ROUNDING = 5e-6
#: A region's own last pattern is better than a borrowed one that is only so many years newer.
_NEARLY = 5


class Schedule(NamedTuple):
    """One year and birth order, by mother's age."""

    births: Array
    exposure: Array
    rate: Array
    estimated: Array


@dataclass(frozen=True)
class Fertility:
    """Schedules by year and birth order."""

    schedules: dict[tuple[int, str], Schedule]
    #: Years whose age pattern came from the template.
    borrowed: frozenset[int]

    def rates(self) -> dict[float, Array]:
        return {year: s.rate for (year, order), s in self.schedules.items() if order == "all"}


def _per(top: Array, bottom: Array) -> Array:
    return np.divide(top, bottom, out=np.zeros(len(top)), where=bottom > 0)


def _order_label(order: str) -> str:
    """Orders from the fifth are kept together."""
    return "5+" if order[0].isdigit() and int(order.rstrip("+")) >= 5 else order


def _births(blocks: dict[str, Block], prior: Array) -> tuple[Array, Array] | None:
    """Births by single age from the blocks of one year and order, by the child's sex."""
    apart = [blocks[sex] for sex in SEXES if sex in blocks]
    total = blocks.get("total")
    if len(apart) < 2 or (total and len(total.labels) >= len(apart[0].labels)):
        apart = [total] if total else []
    if not apart or not all(block.labels for block in apart):
        return None
    parts = [single_counts(block, prior, MOTHERS.start) for block in apart]
    estimated = np.any([flags for _, flags in parts], axis=0)
    births = np.sum([values for values, _ in parts], axis=0)
    return births, estimated


def _close_gaps(values: Array) -> Array:
    """No births beyond the ages that a table lists; a missing age between them is interpolated."""
    ages, known = np.arange(len(values)), np.isfinite(values)
    return np.interp(ages, ages[known], values[known], left=0.0, right=0.0)


def _counts_by_order(
    offered: dict[str, dict[str, Block]], prior: Array
) -> dict[str, tuple[Array, Array]]:
    counts: dict[str, tuple[Array, Array]] = {}
    numbered = {int(order) for order in offered if order.isdigit()}
    lowest_open = min((int(order[:-1]) for order in offered if order.endswith("+")), default=None)
    for order, blocks in offered.items():
        # Beside `5+`, the orders 5, 6, ... and `10+` are only its breakdown.
        start = int(order.rstrip("+")) if order[0].isdigit() else 0
        if lowest_open and start >= max(lowest_open, 5) and order != f"{lowest_open}+":
            continue
        if order.endswith("+") and start < 5 and start in numbered:
            continue
        if found := _births(blocks, prior):
            births, estimated = counts.get(_order_label(order), (0.0, ~_ALL))
            counts[_order_label(order)] = births + _close_gaps(found[0]), estimated | found[1]
    unknown = counts.pop("unknown", (np.zeros(len(prior)),))[0]
    orders = [order for order in counts if order != "all"]
    known = np.sum([counts[order][0] for order in orders], axis=0)
    if orders and unknown.any() and known.any():
        for order in orders:
            births, estimated = counts[order]
            share = np.where(known > 0, _per(births, known), births.sum() / known.sum())
            counts[order] = births + unknown * share, estimated | (unknown > 0)
    if orders and "all" not in counts and any(order.endswith("+") for order in orders):
        counts["all"] = known + unknown, _ALL
    return counts


def _schedule(
    counted: tuple[Array, Array] | None, block: Block | None, women: Array | None
) -> Schedule | None:
    """Published births and rates are both kept; whichever is missing follows from `women`."""
    rated = None
    if block and block.labels:
        members = block.members(MOTHERS.start, MOTHERS.stop - 1)
        weights = np.ones(len(FERTILITY)) if women is None else women
        rate, split = single_rates(block.values(additive=False), members, weights, FERTILITY)
        rated = _close_gaps(rate), split
    if counted and rated and not (counted[1].all() or rated[1].all()):
        exposure = _per(counted[0], rated[0])
        if women is not None:
            agrees = np.abs(_per(counted[0], women) - rated[0]) <= _RATE_ROUNDING
            exposure = np.where(agrees | (exposure == 0), women, exposure)
        return Schedule(counted[0], exposure, rated[0], counted[1] | rated[1])
    if women is None:
        return None
    if counted and not (rated and counted[1].all() and not rated[1].all()):
        return Schedule(counted[0], women, _per(counted[0], women), counted[1])
    return Schedule(rated[0] * women, women, rated[0], _ALL) if rated else None


def _own_schedules(
    selection: Selection, women: dict[int, Array]
) -> dict[tuple[int, str], Schedule]:
    births: dict[int, dict[str, dict[str, Block]]] = {}
    rates: dict[int, dict[str, Block]] = {}
    for key, block in selection.blocks.items():
        if key.measure == "births":
            births.setdefault(key.year, {}).setdefault(key.birth_order, {})[key.sex] = block
        elif key.measure == "fertility_rate" and key.sex != "male":
            rates.setdefault(key.year, {})[key.birth_order] = block
    schedules, unused = {}, set()
    for year in sorted(births.keys() | rates.keys()):
        exposure = women.get(year)
        prior = FERTILITY * (1.0 if exposure is None else exposure + 1e-9)
        counts, rated = _counts_by_order(births.get(year, {}), prior), rates.get(year, {})
        for order in sorted(counts.keys() | rated.keys(), key=lambda order: order != "all"):
            if found := _schedule(counts.get(order), rated.get(order), exposure):
                schedules[year, order] = found
                exposure = found.exposure if order == "all" else exposure
            elif order in counts or rated[order].labels:
                unused.add(year)
    if unused:
        selection.warn(f"Fertility of {year_spans(unused)} is not used: it has no exposure.")
    return schedules


def harmonise_fertility(
    selection: Selection, mortality: Mortality, template: Fertility | None
) -> Fertility:
    """The region's own schedules, and estimates for the years of `mortality` that have none.

    Such a year takes its age pattern from the years around it or from `template`. It is scaled to
    the year's published births, or else to the births that the region's own infants imply.
    """
    women = dict(zip(mortality.years.tolist(), mortality.exposure[:, 0, MOTHERS], strict=True))
    schedules = _own_schedules(selection, women)
    own = Fertility(schedules, frozenset()).rates()
    lent = template.rates() if template else {}
    if not lent and not any(year <= mortality.years[-1] for year in own):
        raise NotEnoughDataError(selection.region, "no births or fertility rates by mother's age")
    totals, borrowed, bridged, implied = selection.totals("births"), set(), set(), set()
    for index, year in enumerate(women):
        inside = bool(own) and min(own) <= year <= max(own)
        if year in own or (not lent and year < min(own)):
            continue
        if lent and not inside and not (own and year > max(own) >= max(lent) - _NEARLY):
            rate = between(lent, year)
            borrowed.add(year)
        else:
            rate = between(own, year)
            bridged.add(year)
        total = totals.get(year)
        if total is None and "population" not in mortality.borrowed:
            infants = mortality.population[index + 1, :, 0]
            total = float(infants @ np.exp(0.85 * mortality.hazard(year)[:, 0]))
            implied.add(year)
        if total is not None and rate @ women[year] > 0:
            rate = rate * total / (rate @ women[year])
        schedules[year, "all"] = Schedule(rate * women[year], women[year], rate, _ALL)
    if bridged:
        selection.warn(f"Fertility of {year_spans(bridged)} has the age pattern of nearby years.")
    if implied:
        selection.warn(f"Births of {year_spans(implied)} are inferred from the population aged 0.")
    return Fertility(dict(sorted(schedules.items())), frozenset(borrowed))
