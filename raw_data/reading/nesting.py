"""Labels that are written once and hold for the rows beneath them."""

import numpy as np

from raw_data.reading.axes import Axis
from raw_data.reading.facets import Facets, Words, merge
from raw_data.reading.sheet import Array

_OWN_ROW_ONLY = ("aside", "mark", "former", "projection")


def side_by_side(words: Words, axes: list[Axis], nested: bool = False) -> Facets:
    """What each position says itself."""
    facets: Facets = {}
    for axis in axes:
        facets = merge(words, facets, axis.facets, nested)
    return {key: codes for key, codes in facets.items() if codes.any()}


def nest(words: Words, axes: list[Axis], has_figures: Array) -> tuple[Facets, str | None]:
    """Every position's facets with those it inherits, and the innermost facet.

    The facet that is stated least often is the outermost. A value lasts until its facet is stated
    again or an outer one changes. The innermost is never inherited.
    """
    facets = side_by_side(words, axes)
    keys = [key for key in facets if key not in _OWN_ROW_ONLY]
    if not keys:
        return facets, None
    size = len(facets[keys[0]])
    positions = np.arange(size)
    lasting = {key: np.zeros(size, dtype=bool) for key in keys}
    for axis in axes:
        for key in axis.facets.keys() & lasting.keys():
            lasting[key] |= axis.lasting & (axis.facets[key] > 0)

    def rank(key: str) -> tuple[int, int, bool]:
        stated = np.flatnonzero(facets[key])
        codes = facets[key][stated]
        news = np.r_[True, codes[1:] != codes[:-1]] | (lasting[key][stated] & (len(stated) < size))
        return int(news.sum()), int(stated[0]), key in ("age", "birth_order")

    keys.sort(key=rank)
    innermost = next((key for key in keys[::-1] if facets[key][has_figures].any()), None)
    broken = np.zeros(size, dtype=bool)
    for key in (key for key in keys if key != innermost):
        stated = facets[key] > 0
        source = np.maximum.accumulate(np.where(stated | broken, positions, 0))
        codes = np.where(stated | lasting[key][source], facets[key][source], 0)
        facets[key] = codes
        # A unit or a date that comes with a heading does not end the headings above it.
        if key not in ("month", "stock", "count_unit", "rate_unit"):
            broken |= np.r_[False, (codes[1:] != codes[:-1]) & (codes[1:] > 0)]
    return facets, innermost
