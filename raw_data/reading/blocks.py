"""A sheet cut across into tables, each with its captions, its header rows and its body."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from raw_data.reading.faults import MAX_TABLES, within_limit
from raw_data.reading.figures import MARK, NUMBER, TEXT
from raw_data.reading.labels import parse_label
from raw_data.reading.rows import DATA, HEADER, PROSE, WORDS, classify_rows
from raw_data.reading.sheet import Array, Sheet

_MOST_HEADER_ROWS = 12
_MOST_CAPTIONS = 60


@dataclass
class Block:
    captions: list[int]
    header: list[int]
    #: Runs of rows: figures, and the headings between them.
    runs: list[Array] = field(default_factory=list)


@dataclass
class Layout:
    blocks: list[Block]
    #: Rows that hold figures.
    is_data: Array
    #: Rows of text that are no table's title.
    notes: list[int]


def find_blocks(sheet: Sheet) -> Layout:
    roles = classify_rows(sheet)
    layout = Layout([], roles == DATA, [])
    edges = np.flatnonzero(np.diff(np.r_[False, layout.is_data, False])).tolist()
    waiting: list[int] = []
    done = 0
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        gap = list(range(done, start))
        header = _header(sheet, roles, gap, start, first=not layout.blocks)
        if header:
            captions = _close(sheet, roles, layout, [row for row in gap if row < header[0]])
            gap = [row for row in gap if row > header[-1]]
            if layout.blocks and _continues(sheet, layout.blocks[-1], captions, header):
                gap = captions + gap
            else:
                layout.blocks.append(Block((waiting + captions)[-_MOST_CAPTIONS:], header))
                within_limit(len(layout.blocks), MAX_TABLES, "tables in a sheet")
            waiting = []
        if layout.blocks:
            layout.notes += [row for row in gap if roles[row] == PROSE]
            headings = np.array([row for row in gap if roles[row] != PROSE], dtype=np.int64)
            layout.blocks[-1].runs += [headings, np.arange(start, end)]
        else:
            waiting += range(done, end)
        done = end
    layout.notes += waiting + _close(sheet, roles, layout, list(range(done, len(roles))))
    return layout


def _close(sheet: Sheet, roles: Array, layout: Layout, rows: list[int]) -> list[int]:
    """Give the last table its final rows whose figures are blank, and return the other rows."""
    count = 0
    if layout.blocks and rows:
        last = sheet.ids[rows[0] - 1] > 0
        for row in rows:
            labels = [parse_label(text) for text in sheet.cells(row)[:20]]
            inner = len(labels) > 1 or any(labels[0].all(key) for key in ("age", "span"))
            numbered = labels[0].number is not None and sheet.ids[row, last.argmax()]
            within = not (sheet.ids[row][~last]).any() and labels[-1].understood
            if roles[row] != WORDS or not within or not (inner or numbered):
                break
            count += 1
        layout.blocks[-1].runs.append(np.array(rows[:count], dtype=np.int64))
    return rows[count:]


def _continues(sheet: Sheet, block: Block, captions: list[int], header: list[int]) -> bool:
    """Whether the same header is merely repeated, under no more than a label such as 男."""
    if not np.array_equal(sheet.ids[block.header], sheet.ids[header]):
        return False
    labels = [parse_label(text) for row in captions for text in sheet.cells(row)]
    return len(labels) == len(captions) and all(
        label.understood and not label.all("measure") for label in labels
    )


def _header(sheet: Sheet, roles: Array, gap: list[int], below: int, first: bool) -> list[int]:
    """The header rows among the rows of text above the row of figures `below`."""
    if not gap:
        return []
    left = int((sheet.ids[below] > 0).argmax())
    figures = np.isin(sheet.kinds[below], (NUMBER, MARK))
    figures[left] &= figures.sum() == 1
    filled = sheet.ids[gap[0] : below] > 0
    counts = filled.sum(axis=1)
    # The first columns of numbers may be years or ages, and a title may reach over those.
    over = filled[:, np.flatnonzero(figures)[-1:]].any(axis=1) | (
        (filled & figures).sum(axis=1) > 1
    )
    beside: Array = np.count_nonzero(filled[:, left + 1 :], axis=1) > 0
    kinds = roles[gap[0] : below]
    full = (kinds == HEADER) | ((kinds == WORDS) & (counts > 1) & over)
    if first and not full.any():
        full = (kinds == WORDS) & over
        full = full if full.any() else (kinds == WORDS) & beside & (counts > 1)
    rows = [gap[index] for index in np.flatnonzero(full)[-_MOST_HEADER_ROWS:]]
    # A heading beneath the header may take two cells, as in `2020年, 男`.
    while rows and (len(rows) > 1 or not first) and _is_heading(sheet, rows[-1], left, figures):
        rows.pop()
    if not rows:
        return []
    top = bottom = rows[-1]
    while top > gap[0] and bottom - top < _MOST_HEADER_ROWS and roles[top - 1] != PROSE:
        label = parse_label(sheet.cells(top - 1)[0])
        named = label.is_name and label.understood and not label.all("source")
        if not (beside[top - 1 - gap[0]] or named) or _is_title(sheet, top - 1, left):
            break
        top -= 1
    while bottom + 1 < below and _ends_header(sheet, roles, bottom + 1, left):
        bottom += 1
    return list(range(top, bottom + 1))


def _is_heading(sheet: Sheet, row: int, left: int, figures: Array) -> bool:
    labels = [parse_label(text) for text in sheet.cells(row)[:3]]
    keys = [next((k for k in ("year", "region", "sex") if one.all(k)), None) for one in labels]
    distinct = len(labels) == 2 and None not in keys and keys[0] != keys[1]
    return distinct and bool(sheet.ids[row, left]) and bool(figures.sum() > 1)


def _is_title(sheet: Sheet, row: int, left: int) -> bool:
    """A title that commas have cut into cells, or that has its unit beside it."""
    labels = [parse_label(text) for text in sheet.cells(row)[:20]]
    titled: bool = any(label.all("source") not in ((), ("e-Stat",)) for label in labels) or (
        bool(sheet.ids[row, : left + 1].any()) and bool(labels[0].all("measure") or labels[0].rest)
    )
    kinds = [set(label.facts) for label in labels[1:] if label.understood and label.is_category]
    alike = any(one & other for one, other in pairwise(kinds)) or len(kinds) > 2
    return titled and not alike and sum(label.number is not None for label in labels) < 2


def _ends_header(sheet: Sheet, roles: Array, row: int, left: int) -> bool:
    """Whether a lone cell beneath the header is more of it, and not the first heading."""
    if roles[row] != WORDS:
        return False
    label = parse_label(sheet.cells(row)[0])
    if sheet.ids[row, : left + 1].any():
        names = [parse_label(text).is_name for text in sheet.cells(row)[:20]]
        return (label.is_name and label.understood) or (
            len(names) > 1 and 2 * sum(names) >= len(names)
        )
    if any(label.all(key) for key in ("sex", "region", "year", "basis")) or label.has("total"):
        return False
    column = int((sheet.ids[row] > 0).argmax())
    later = slice(row + 2, row + 400)
    lone = (sheet.kinds[later, column] == TEXT) & ((sheet.ids[later] > 0).sum(axis=1) == 1)
    return not (label.is_category and lone.any())
