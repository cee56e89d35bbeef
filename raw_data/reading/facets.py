"""What is known about each of many rows, columns or cells, held as arrays of small numbers.

A facet's value is text. `?…` is a label that jinko has no use for, and its figures are left out
with a note. `!…` is the cause of an error, raised unless the figure is left out anyway.
"""

from collections.abc import Callable, Sequence

import numpy as np

from raw_data.reading.faults import quoted, unused
from raw_data.reading.ranges import bounds
from raw_data.reading.sheet import Array

#: Facet → the code of its value at each position, 0 where nothing is stated.
Facets = dict[str, Array]

#: What 総数 means on each axis.
TOTALS = {
    "sex": "total",
    "basis": "total",
    "age": "all",
    "birth_order": "all",
    "part": "all",
    "other": "all",
    "month": "all",
    "year": unused("totals over several years"),
}


class Words:
    """The values of one file's facets, each under a code. 0 is the empty value."""

    def __init__(self) -> None:
        self.values = [""]
        self._codes = {"": 0}

    def code(self, value: str) -> int:
        if value not in self._codes:
            self._codes[value] = len(self.values)
            self.values.append(value)
        return self._codes[value]

    def codes(self, values: Sequence[str]) -> Array:
        return np.array([self.code(value) for value in values], dtype=np.int32)

    def where(self, codes: Array, test: Callable[[str], bool]) -> Array:
        """Which positions have a value that passes the test."""
        table = np.zeros(len(self.values), dtype=bool)
        present = self.present(codes)
        passing = [code for code in present if test(self.values[code])]
        if len(passing) in (0, len(present)):
            return np.full(len(codes), bool(passing))
        table[passing] = True
        return table[codes]

    def distinct(self, codes: Array) -> list[str]:
        """The values that are stated anywhere, in the order in which they were first met."""
        return [self.values[code] for code in self.present(codes) if code]

    def combinations(self, columns: Sequence[Array]) -> tuple[list[tuple[str, ...]], Array]:
        """The combinations of values that occur, and which of them each position has."""
        key = np.zeros(len(columns[0]), dtype=np.int64)
        for column in columns:
            if column.min() != column.max():
                if key.max() > 2**40:
                    key = np.unique(key, return_inverse=True)[1]
                key = key * len(self.values) + column
        _, firsts, which = np.unique(key, return_index=True, return_inverse=True)
        found = zip(*(column[firsts].tolist() for column in columns), strict=True)
        return [tuple(self.values[code] for code in codes) for codes in found], which

    def present(self, codes: Array) -> list[int]:
        if len(codes) and codes.min() == codes.max():
            return [int(codes[0])]
        present: list[int] = np.flatnonzero(np.bincount(codes)).tolist()
        return present


def merge(words: Words, outer: Facets, inner: Facets, nested: bool = False) -> Facets:
    """Two sets of labels on the same positions. If `nested`, the inner may name a new measure."""
    merged = outer | inner
    for key in outer.keys() & inner.keys():
        first, second = outer[key], inner[key]
        codes = np.where(second > 0, second, first)
        clash = np.flatnonzero((first > 0) & (second > 0) & (first != second))
        if len(clash):
            pairs, which = words.combinations([first[clash], second[clash]])
            codes[clash] = words.codes([_choose(key, a, b, nested) for a, b in pairs])[which]
        merged[key] = codes
    return merged


def _choose(key: str, outer: str, inner: str, nested: bool) -> str:
    both = outer, inner
    if key == "region" and outer[0] == "?" and inner[0] not in "?!" and inner != "JP":
        return inner
    for value in both:
        if value[0] == "?":
            return value
    for value, other in (both, both[::-1]):
        if other[0] == "!" or other == TOTALS.get(key) or (key, other) == ("region", "JP"):
            return value
        if other == "death_rate" and value in ("central_rate", "death_probability"):
            return value
        if key == "age" and value[0].isdigit() and other[0].isdigit():
            (first, last), (low, high) = bounds(value), bounds(other)
            if low <= first and last <= high:
                return value
    if nested and key in ("measure", "form", "count_unit", "rate_unit"):
        return inner
    return (
        f"!its labels give both {quoted(outer)} and {quoted(inner)} as the {key.replace('_', ' ')}"
    )
