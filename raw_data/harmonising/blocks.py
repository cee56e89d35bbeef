"""One source's figures for one series and year, and the age axis that they are brought to."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

Array = NDArray[Any]

SEXES = ("female", "male")
OPEN_AGE = 110
AGES = np.arange(OPEN_AGE + 1)
MOTHERS = slice(12, 56)


class Key(NamedTuple):
    """What a block is about. `month` is 0 for anything but a population."""

    measure: str
    sex: str
    birth_order: str
    year: int
    month: int


@cache
def age_bounds(label: str) -> tuple[int, int]:
    """The first and last age of `7`, `5-9`, `12-` or `100+`."""
    if label.endswith("+"):
        return int(label[:-1]), 999
    first, dash, last = label.partition("-")
    if dash and not last:
        return 0, int(first)
    return int(first), int(last or first)


@cache
def _partition(labels: tuple[str, ...]) -> tuple[Array, Array]:
    """Disjoint groups from labels that may nest, narrowest first.

    Returns which single ages (0–999) each group holds, and how its value follows from the labels':
    beside `0`, the label `0-4` yields the group 1–4 as their difference.
    """
    bounds = [age_bounds(label) for label in labels]
    owner = np.full(1000, -1)
    members: list[Array] = []
    recipes: list[Array] = []
    for index in sorted(range(len(labels)), key=lambda i: bounds[i][1] - bounds[i][0]):
        span = np.zeros(1000, dtype=bool)
        span[bounds[index][0] : bounds[index][1] + 1] = True
        inner = np.unique(owner[span & (owner >= 0)])
        free = span & (owner < 0)
        if free.any() and all(span[members[group]].all() for group in inner):
            recipe = np.zeros(len(labels))
            recipe[index] = 1.0
            owner[free] = len(members)
            recipes.append(recipe - sum(recipes[group] for group in inner))
            members.append(free)
    order = np.argsort([member.argmax() for member in members])
    return np.array(members)[order], np.array(recipes)[order]


@cache
def _on_axis(labels: tuple[str, ...], first: int, last: int) -> Array:
    """The groups' members among the ages `first`..`last`, whose two ends take in all beyond."""
    members = _partition(labels)[0]
    on_axis = members[:, first : last + 1].copy()
    on_axis[:, 0] |= members[:, :first].any(axis=1)
    on_axis[:, -1] |= members[:, last:].any(axis=1)
    return on_axis


@dataclass(frozen=True)
class Block:
    """Values by age label. Cells with no value are left out."""

    file: str
    publisher: str
    basis: str | None
    cells: dict[str, float]

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(label for label in self.cells if label not in ("all", "unknown"))

    def members(self, first: int, last: int) -> Array:
        """Which of the ages `first`..`last` each disjoint group holds, as [group, age]."""
        return _on_axis(self.labels, first, last)

    def values(self, additive: bool = True) -> Array:
        """A value for each group of `members`. Rates are not `additive`."""
        recipes = _partition(self.labels)[1]
        given = np.array([self.cells[label] for label in self.labels])
        return np.maximum(recipes @ given, 0.0) if additive else (recipes > 0) @ given

    @cached_property
    def count(self) -> float:
        """Everyone counted, unknown ages included."""
        if not self.labels:
            return self.cells.get("all", self.cells.get("unknown", 0.0))
        parts = float(self.values().sum()) + self.cells.get("unknown", 0.0)
        complete = self.members(0, OPEN_AGE).any(axis=0).all()
        return parts if complete else max(parts, self.cells.get("all", 0.0))


def blocks_of(observations: pl.DataFrame) -> dict[Key, list[Block]]:
    """One region's observations, as the blocks that each file offers for each key."""
    grouped = (
        observations.filter(pl.col("value").is_not_null() & ~pl.col("former_territory"))
        .with_columns(pl.col("month").fill_null(0))
        .group_by(*Key._fields, "file", "publisher", "basis", maintain_order=True)
        .agg("age", "value")
    )
    blocks: dict[Key, list[Block]] = {}
    for *key, file, publisher, basis, ages, values in grouped.iter_rows():
        cells = dict(zip(ages, values, strict=True))
        blocks.setdefault(Key(*key), []).append(Block(file, publisher, basis, cells))
    return blocks
