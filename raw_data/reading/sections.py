"""A sheet's tables in turn, each under the titles that precede it.

One sheet may hold thousands of tables that differ only in their figures and in the year, place or
sex in their titles. The labels of such a run are read once.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from raw_data.observations import MEASURES
from raw_data.reading.blocks import Layout, find_blocks
from raw_data.reading.facets import Words
from raw_data.reading.faults import MAX_TABLES, within_limit
from raw_data.reading.figures import NUMBER
from raw_data.reading.labels import parse_label
from raw_data.reading.panels import find_panels
from raw_data.reading.sheet import Array, Sheet
from raw_data.reading.tables import PanelReader, Table
from raw_data.reading.titles import Context, read_notes, sort_captions

_MAY_DIFFER = ("year", "region", "sex", "basis")


def read_tables(words: Words, sheet: Sheet, remarks: list[str]) -> tuple[list[Table], Context]:
    """The sheet's tables, and what its titles say even if it has none."""
    if not sheet.ids.size:
        return [], Context()
    layout = find_blocks(sheet)
    captions = [sort_captions(map(sheet.cells, block.captions)) for block in layout.blocks]
    loose = [", ".join(sheet.cells(row)) for row in layout.notes[:200] + layout.notes[200:][-200:]]
    if not layout.blocks:
        return [], Context().after(loose[:3])
    notes = read_notes([line for _, lines in captions for line in lines] + loose)
    context = _named_by(sheet.name)
    runs: list[_Run] = []
    for block, (titles, _) in zip(layout.blocks, captions, strict=True):
        context = _under(context, titles) if runs else context.after(titles)
        if runs and runs[-1].extend(layout, block.header, block.body, context):
            continue
        panels = find_panels(sheet, block.header, block.body[layout.is_data[block.body]])
        for panel in panels:
            reader = PanelReader(words, sheet, block, panel, layout.is_data)
            if table := reader.table(context, notes):
                alone = len(panels) == 1 and not reader.last_headings
                rows = np.r_[block.header, block.body] if alone else block.body[:0]
                runs.append(_Run(table, rows, panel.labels, [context]))
                within_limit(len(runs), MAX_TABLES, "tables of different layouts in a sheet")
            context = replace(context, facets=context.facets | reader.last_headings)
    tables = [run.table(words) for run in runs]
    # A title or a description may have a number in it, but not two.
    unread = layout.is_data & ((sheet.kinds == NUMBER).sum(axis=1) > 1)
    for table in tables:
        unread[table.rows] = False
    if unread.any():
        remarks.append(
            f"{unread.sum():,} row(s) of numbers, from {sheet.place(int(unread.argmax()))} on, "
            "are in no table that is understood, and were not read."
        )
    return tables, context


def _under(context: Context, titles: list[str]) -> Context:
    """A later table under a title of unknown words is not more of the table before."""
    labels = [parse_label(title) for title in titles]
    context = context.after(titles)
    foreign = [label for label in labels if label.is_foreign and not label.is_category]
    if foreign and not any(label.is_category for label in labels):
        return replace(context, measures=(f"?{foreign[0].text}",))
    return context


def _named_by(sheet_name: str) -> Context:
    """A sheet's name counts as its first title. `H30` or `男` may be all that tells two apart."""
    named = Context().after([sheet_name])
    ours = [measure for measure in named.measures if measure in MEASURES]
    return replace(named, lines=(), measures=(), topic=ours[0] if len(ours) == 1 else named.topic)


@dataclass
class _Run:
    """A table and the copies of its layout that follow it."""

    first: Table
    #: The first table's header and body.
    rows: Array
    label_columns: list[int]
    contexts: list[Context]
    copies: list[Array] = field(default_factory=list)

    def extend(self, layout: Layout, header: list[int], body: Array, context: Context) -> bool:
        """Take in a table if it is a copy."""
        rows = np.r_[header, body]
        if len(rows) != len(self.rows) or not self._titled_alike(context):
            return False
        ours, theirs = self.first.sheet.ids[self.rows], self.first.sheet.ids[rows]
        free = (
            layout.is_data[self.rows, None] & layout.is_data[rows, None] & (ours > 0) & (theirs > 0)
        )
        free[:, self.label_columns] = False
        if not (free | (ours == theirs)).all():
            return False
        self.contexts.append(context)
        self.copies.append(rows[np.searchsorted(self.rows, self.first.rows)])
        return True

    def _titled_alike(self, context: Context) -> bool:
        first = self.contexts[0]
        free = {
            key: first.facets[key]
            for key in _MAY_DIFFER
            if key in first.facets.keys() & context.facets.keys() - self.first.facets.keys()
            and self.first.context.facets.get(key) == first.facets[key]
        }
        one_month = "month" in first.facets and "day" not in first.flags
        return (
            not one_month
            and replace(context, facets=context.facets | free, lines=first.lines) == first
        )

    def table(self, words: Words) -> Table:
        first = self.first
        if not self.copies:
            return first
        facets = {key: np.tile(codes, len(self.contexts)) for key, codes in first.facets.items()}
        for key in _MAY_DIFFER:
            values = [context.facets.get(key, "") for context in self.contexts]
            if len(set(values)) > 1:
                facets[key] = np.repeat(words.codes(values), len(first.rows) * len(first.columns))
        return replace(first, rows=np.concatenate([first.rows, *self.copies]), facets=facets)
