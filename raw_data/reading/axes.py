"""What the labels along one axis mean, each seen among its neighbours.

`5`, `総数` and `不詳` say little alone. The axis's name and its other labels tell whether they are
an age, a birth order or a place.
"""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from raw_data.reading.facets import TOTALS, Facets, Words
from raw_data.reading.faults import quoted
from raw_data.reading.fragments import Strip, complete
from raw_data.reading.labels import AXES, QUANTITY, Label, parse_label
from raw_data.reading.levels import FLOATING, STRICT, place_on_levels
from raw_data.reading.meanings import LEVELS, Meaning, meanings
from raw_data.reading.sheet import Array
from raw_data.regions import JAPAN, PREFECTURES

#: An axis with more labels than this is a list of something else.
MOST_LABELS = 20_000


@dataclass
class Axis:
    facets: Facets
    #: The positions whose label also holds for the rows beneath, until another takes its place.
    lasting: Array
    #: Its labels say nothing that jinko knows of.
    unknown: bool = False
    flags: frozenset[str] = frozenset()
    #: Headings that say nothing that jinko knows of.
    odd_headings: list[str] = field(default_factory=list)


def read_axis(
    words: Words,
    strip: Strip,
    has_figures: Array,
    offered: frozenset[str] = frozenset(),
    across: bool = False,
    tidy: bool = False,
) -> Axis:
    """Read a column of labels, or a header row if `across`.

    Bare numbers with nothing else to go by may be taken for one of the `offered` axes.
    """
    if len(strip.texts) > MOST_LABELS:
        return Axis({}, np.zeros(len(strip.index), dtype=bool), unknown=True)
    strip = complete(strip, has_figures)
    # The same text is a label in a row of figures, and a heading in a row without.
    keys, index = np.unique(strip.index * 2 + has_figures, return_inverse=True)
    labels = [parse_label(strip.texts[key // 2]) for key in keys.tolist()]
    found = meanings(labels, (keys % 2 == 0).tolist(), strip.names, offered, tidy)
    counts: Counter[str] = Counter()
    for meaning, count in zip(found, np.bincount(index).tolist(), strict=True):
        counts[meaning.level] += count
    order = [found[i].level for i in index[np.sort(np.unique(index, return_index=True)[1])]]
    levels = sorted((k for k in dict.fromkeys(order) if k in LEVELS), key=counts.__getitem__)
    named = [key for key in LEVELS if key in strip.names]
    if not levels and len(named) == 1:
        levels = named
    elif not levels and counts["total"] and counts["odd"]:
        levels = ["other"]
    lasting = _lasting(index, found, has_figures, len(levels))
    if not levels and counts["odd"] and not across and not any(one.facets for one in found):
        return Axis({}, lasting, unknown=True)

    places = {one.facets.get("region") for one in found} & set(PREFECTURES)
    cases, which = _with_levels(found, index, levels, across)
    said = [_said(found[i], labels[i], level, len(places), across, tidy) for i, level in cases]
    stated = dict.fromkeys(key for facets in said for key in facets)
    return Axis(
        {key: words.codes([facets.get(key, "") for facets in said])[which] for key in stated},
        lasting,
        flags=frozenset(flag for label in labels for flag in label.all("flag")),
        odd_headings=[
            label.text
            for label, one in zip(labels, found, strict=True)
            if one.heading and not one.facets and label.is_foreign
        ],
    )


def _with_levels(
    found: list[Meaning], index: Array, levels: list[str], across: bool
) -> tuple[list[tuple[int, str]], Array]:
    """The pairs of a meaning and a level that occur, and which pair each position has."""
    floating = {one.level for one in found} & set(FLOATING)
    if not floating or len(levels) < (1 if "odd" in floating and not across else 2):
        return [(i, levels[-1] if levels else "") for i in range(len(found))], index
    labelled = np.flatnonzero(np.array([bool(one.level) for one in found])[index])
    placed = place_on_levels([found[i] for i in index[labelled].tolist()], levels)
    names = ["", *dict.fromkeys(placed)]
    numbers = np.zeros(len(index), dtype=np.int64)
    numbers[labelled] = [names.index(level) for level in placed]
    pairs, which = np.unique(index * len(names) + numbers, return_inverse=True)
    return [(pair // len(names), names[pair % len(names)]) for pair in pairs.tolist()], which


def _lasting(index: Array, found: list[Meaning], has_figures: Array, levels: int) -> Array:
    """A column that spells out every row, or lists each label once, has no nesting to follow."""
    labelled = np.array([bool(one.level or one.facets) for one in found])[index]
    given = index[has_figures]
    spelt_out = bool(((given[1:] == given[:-1]) & labelled[has_figures][1:]).any())
    if spelt_out and not labelled[has_figures].all():
        spelt_out = bool(labelled[has_figures].mean() > 0.5)
    outermost = Counter(one.level for one in found if one.level in LEVELS)
    flat = levels > 1 and labelled.all() and has_figures.all() and len(found) == len(index)
    flat = flat and min(outermost.values()) > 1
    return ~has_figures if spelt_out or flat else np.ones(len(index), dtype=bool)


def _said(
    meaning: Meaning, label: Label, level: str, prefectures: int, across: bool, tidy: bool
) -> dict[str, str]:
    """A label's facets, now that its level is known."""
    facets = dict(meaning.facets)
    text = " ".join(label.text.split())
    if meaning.level == "total" and level == "region":
        if prefectures == len(PREFECTURES) or (prefectures > 1 and label.has("whole")):
            facets["region"] = JAPAN
        elif prefectures > 1:
            facets["region"] = f"?{text}"
    elif meaning.level == "total" and level in TOTALS:
        facets[level] = TOTALS[level]
    elif meaning.level == "unknown":
        known = level in ("age", "sex", "birth_order", "region")
        facets[level if level in (*AXES, *QUANTITY) else "aside"] = (
            "unknown" if known else f"?{text}"
        )
    elif meaning.level == "odd":
        if tidy or (level in STRICT and not across and not label.has("repeat")):
            facets[level or "aside"] = f"!{quoted(text)} is not understood as {_a(level)}"
        else:
            facets[level if level and level not in STRICT else "aside"] = f"?{text}"
    return facets


def _a(level: str) -> str:
    name = level.replace("_", " ") or "label"
    return f"an {name}" if name[0] in "aeiou" else f"a {name}"
