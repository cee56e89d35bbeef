"""Which source supplies each series in each year, where several could.

The rule, in order: the region's basis (nationals or all residents), then the finer ages, then the
publisher by `PUBLISHERS`, then the file that covers more years, then the file's name, then
nationals before all residents.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

import polars as pl

from raw_data.errors import InputError
from raw_data.harmonising.blocks import Block, Key, blocks_of
from raw_data.notices import Notice, year_spans
from raw_data.observations import BASIS_NAMES, COUNTS

PUBLISHERS = ("JMD", "HFD", "MHLW", "Statistics Bureau", "e-Stat", "IPSS", "HMD")
_STOCKS = ("population", "exposure")


class NotEnoughDataError(InputError):
    """A region lacks a measure that nothing can stand in for."""

    def __init__(self, region: str, cause: str) -> None:
        super().__init__("", region, cause, region)


@dataclass
class Selection:
    """The chosen blocks of one region, and the record of every choice."""

    region: str
    basis: str | None
    blocks: dict[Key, Block] = field(default_factory=dict)
    choices: list[dict[str, object]] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def series(self, measure: str, sex: str, birth_order: str = "all") -> dict[float, Block]:
        """Blocks by time: the year, plus the part of it gone for a population."""
        return {
            key.year + max(key.month - 1, 0) / 12: block
            for key, block in self.blocks.items()
            if key[:3] == (measure, sex, birth_order)
        }

    def totals(self, measure: str) -> dict[float, float]:
        """The count of both sexes and all ages, by time."""
        female, male, total = (self.series(measure, sex) for sex in ("female", "male", "total"))
        summed = {time: female[time].count + male[time].count for time in female if time in male}
        return summed | {time: block.count for time, block in total.items()}

    def warn(self, message: str) -> None:
        self.notices.append(Notice("warning", self.region, message))


def _basis(offers: dict[Key, list[Block]]) -> str | None:
    """That of the population, since it is what gets projected; nationals where both are given."""
    cells: Counter[str | None] = Counter()
    for key, blocks in offers.items():
        for block in blocks:
            if key.measure in _STOCKS:
                cells[block.basis] += len(block.cells)
    if cells:
        return max(cells, key=lambda basis: (cells[basis], basis == "japanese", basis or ""))
    return None


def select(region: str, observations: pl.DataFrame, record: bool = True) -> Selection:
    """Apply the rule to one region's observations, and `record` the choices and disputes."""
    offers = blocks_of(observations)
    selection = Selection(region, _basis(offers))
    reach = Counter(file for file, _ in {(b.file, k.year) for k, bs in offers.items() for b in bs})

    def rank(block: Block) -> tuple[object, ...]:
        order = (*PUBLISHERS, block.publisher).index(block.publisher)
        other_basis = block.basis not in (None, selection.basis)
        source = order, -reach[block.file], block.file
        return other_basis, -len(block.labels), *source, block.basis == "total"

    for key in sorted(offers):
        best = min(offers[key], key=rank)
        # A population on the other basis would show up as migration, so it is never spliced in.
        if not (key.measure in _STOCKS and selection.basis and rank(best)[0]):
            selection.blocks[key] = best
    _drop_redundant_totals(selection.blocks, rank)
    if record:
        _record(selection, offers)
    return selection


def _drop_redundant_totals(
    blocks: dict[Key, Block], rank: Callable[[Block], tuple[object, ...]]
) -> None:
    """Keep a both-sexes block only where it is from a better source than the sexes' own."""
    for key in [key for key in blocks if key.sex == "total" and key.measure != "births"]:
        sexes = [blocks.get(key._replace(sex=sex)) for sex in ("female", "male")]
        if all(block and rank(block) <= rank(blocks[key]) for block in sexes):
            del blocks[key]


def _record(selection: Selection, offers: dict[Key, list[Block]]) -> None:
    disputes: dict[tuple[str, str, str], list[tuple[float, int]]] = defaultdict(list)
    foreign: dict[tuple[str, bool], str] = {}
    publishers: dict[Key, set[str]] = defaultdict(set)
    for key in sorted(offers):
        chosen = selection.blocks.get(key)
        for block in offers[key]:
            difference = _difference(key, block, chosen) if chosen else None
            selection.choices.append(
                key._asdict()
                | {
                    "month": key.month or None,
                    "file": block.file,
                    "basis": block.basis,
                    "age_groups": len(block.labels),
                    "chosen": block is chosen,
                    "total": block.count if key.measure in COUNTS else None,
                    "difference": difference,
                }
            )
            expected = selection.basis or (chosen.basis if chosen else None)
            unmatched = block is chosen and not selection.basis
            if block.basis and (unmatched or expected not in (None, block.basis)):
                foreign[block.file, block is chosen] = block.basis
            elif chosen and difference:
                disputes[key.measure, chosen.file, block.file].append((abs(difference), key.year))
        if chosen and chosen.labels:
            publishers[key._replace(year=0, month=0)].add(chosen.publisher)
    for (measure, used, other), found in disputes.items():
        size, year = max(found)
        gap = f"{size:,.0f}" if measure in COUNTS else f"{size:.3g}"
        selection.warn(
            f"{measure}: {used} and {other} disagree in {len({y for _, y in found})} year(s), by "
            f"at most {gap} ({year}). {used} is used; see the view `disagreements`."
        )
    people = "no file says whom the population counts"
    if selection.basis:
        people = f"the population is of {BASIS_NAMES[selection.basis]}"
    for (file, used_here), basis in foreign.items():
        fate = "used, for want of others" if used_here else "not used"
        message = f"some figures are for {BASIS_NAMES[basis]}, while {people}. They are {fate}."
        selection.notices.append(Notice("warning", selection.region, message, file))
    for measure, names in sorted(
        {(key.measure, tuple(sorted(names))) for key, names in publishers.items() if len(names) > 1}
    ):
        used_blocks = [(k.year, b) for k, b in selection.blocks.items() if k.measure == measure]
        spans = [
            f"{name} for {year_spans([year for year, b in used_blocks if b.publisher == name])}"
            for name in names
        ]
        selection.warn(f"{measure}: the series joins different publishers: {'; '.join(spans)}.")


def _difference(key: Key, block: Block, chosen: Block) -> float:
    """The largest gap between two sources, in the total or a shared cell; 0 within rounding."""
    if block is chosen:
        return 0.0
    gaps = [value - chosen.cells[age] for age, value in block.cells.items() if age in chosen.cells]
    if key.measure in COUNTS:
        gaps.append(block.count - chosen.count)
    largest = max(gaps, key=abs, default=0.0)
    return largest if abs(largest) > (0.5 if key.measure in COUNTS else 1e-5) else 0.0
