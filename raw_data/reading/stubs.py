"""The stub of a table: its columns of labels and the headings among its rows, read together."""

from dataclasses import dataclass, replace

import numpy as np

from raw_data.reading.axes import Axis, read_axis
from raw_data.reading.facets import Facets, Words
from raw_data.reading.faults import listed
from raw_data.reading.fragments import Strip, join_fragments
from raw_data.reading.headers import realign
from raw_data.reading.nesting import nest, side_by_side
from raw_data.reading.sheet import Array

# What a label can say about the whole table.
_TELLING = frozenset(("projection", "actual", "estimate", "fiscal", "provisional"))


@dataclass
class Stub:
    facets: Facets
    #: The rows that stand for figures, even if those are blank.
    kept: Array
    flags: frozenset[str]
    #: What the headings said last, which holds for later tables until something overrules it.
    last_headings: dict[str, str]
    remarks: list[str]


def read_stub(
    words: Words,
    columns: list[Strip],
    centred: Strip,
    has_figures: Array,
    offered: frozenset[str],
    tidy: bool,
) -> Stub:
    """`centred` holds the headings that stand among the columns of figures."""
    strips = _level_with_first_rows(join_fragments(columns), has_figures)
    named = [strip for strip in strips if "code" not in strip.names]
    axes = [read_axis(words, strip, has_figures, tidy=tidy) for strip in named]
    stated = {key for axis in axes for key in axis.facets}
    if named and named[-1].names <= {"year"} and "age" not in stated:
        # The corner may be empty, or name the years across the top, above bare ages.
        unnamed = replace(named[-1], names=frozenset())
        guess = read_axis(words, unnamed, has_figures, (offered - stated) | {"free"})
        if guess.facets.keys() & {"age", "birth_order"}:
            axes[-1] = guess
    remarks = [
        f"The column with {listed([text for text in (strip.title, *strip.texts) if text], 2)} "
        "is not understood, and was not used."
        for strip, axis in zip(named, axes, strict=True)
        if axis.unknown
    ]
    axes += _codes_in_place_of_words(words, strips, stated, has_figures)
    if any(centred.texts):
        axes.insert(0, read_axis(words, centred, has_figures))
    if odd := [text for axis in axes for text in axis.odd_headings]:
        remarks.append(
            f"The heading(s) {listed(odd)} are not understood, so the rows beneath were read like "
            "those above."
        )

    own = side_by_side(words, axes)
    facets, innermost = (own, None) if tidy else nest(words, axes, has_figures)
    kept = has_figures | tidy
    if innermost:
        kept |= (own[innermost] > 0) & ~_filled(centred)
    unlabelled = has_figures & ~np.any([_filled(strip) for strip in columns], axis=0)
    if columns and unlabelled.any():
        cause = words.code("!this row has figures but no label")
        facets["aside"] = np.where(unlabelled, cause, facets.get("aside", 0))
    last_headings: dict[str, str] = {
        key: words.values[facets[key][-1]]
        for key in ("sex", "region", "year", "basis")
        if key in own and not own[key][has_figures].any() and facets[key][-1]
    }
    flags = _TELLING & {flag for axis in axes for flag in axis.flags}
    return Stub(facets, kept, flags, last_headings, remarks)


def _filled(strip: Strip) -> Array:
    filled: Array = np.array([bool(text) for text in strip.texts])[strip.index]
    return filled


def _level_with_first_rows(strips: list[Strip], has_figures: Array) -> list[Strip]:
    """A label that stood in a merged cell may be level with the middle of its rows."""
    for position in reversed(range(len(strips) - 1) if has_figures.all() else ()):
        outer, inner = strips[position : position + 2]
        if not outer.texts[outer.index[0]] and any(outer.texts) and any(inner.texts):
            texts = [outer.texts[index] for index in outer.index]
            realign(texts, [inner.texts[index] for index in inner.index])
            strips[position] = outer.rewritten(texts)
    return strips


def _codes_in_place_of_words(
    words: Words, strips: list[Strip], stated: set[str], has_figures: Array
) -> list[Axis]:
    """Columns of codes count only where no other column gives the region or the year."""
    axes = []
    for strip in strips:
        if "code" in strip.names and not ((strip.names - {"code"}) or {"region"}) & stated:
            axis = read_axis(words, strip, has_figures)
            values = [value for codes in axis.facets.values() for value in words.distinct(codes)]
            if axis.facets.keys() & {"region", "year"} and all(v[0] != "!" for v in values):
                axes.append(axis)
    return axes
