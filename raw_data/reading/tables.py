"""Every figure of a table, with all that its row, its column and its titles say about it."""

from dataclasses import dataclass, replace

import numpy as np

from raw_data.observations import COLUMNS
from raw_data.reading.axes import read_axis
from raw_data.reading.blocks import Block
from raw_data.reading.facets import Facets, Words, merge
from raw_data.reading.figures import NUMBER
from raw_data.reading.fragments import Strip
from raw_data.reading.headers import Header, read_header
from raw_data.reading.labels import parse_label
from raw_data.reading.nesting import nest, side_by_side
from raw_data.reading.panels import Panel, column_name
from raw_data.reading.sheet import Array, Sheet
from raw_data.reading.stubs import Stub, read_stub
from raw_data.reading.titles import Context, Notes

_PLACING = frozenset(("age", "year", "sex", "region", "birth_order"))


@dataclass
class Table:
    """One rectangle of figures."""

    sheet: Sheet
    rows: Array
    columns: Array
    #: For each cell, row by row.
    facets: Facets
    context: Context
    notes: Notes
    #: It has jinko's own columns, so nothing in it is implied or inherited.
    tidy: bool
    #: The texts of its header.
    headings: list[str]
    remarks: list[str]
    #: The codes of what the rows' labels say, as opposed to the columns'.
    by_row: set[int]

    def place(self, cell: int, whole_row: bool = False) -> str:
        row, column = divmod(cell, len(self.columns))
        return self.sheet.place(self.rows[row], None if whole_row else self.columns[column])


class PanelReader:
    """Reads the labels of one panel of one block."""

    def __init__(
        self, words: Words, sheet: Sheet, block: Block, panel: Panel, is_data: Array
    ) -> None:
        self.words, self.sheet, self.header, self.panel = words, sheet, block.header, panel
        self.body = block.body[sheet.block(block.body, panel.labels + panel.figures).any(axis=1)]
        self.cells = sheet.block(self.body, panel.figures)
        lone = (sheet.figures.kinds[self.cells] == NUMBER).any(axis=1)
        lone &= ~np.isin(self.cells, self._years(self.cells[lone & ~is_data[self.body]])).any(
            axis=1
        )
        self.has_figures = self.cells.any(axis=1) & (is_data[self.body] | lone)
        names = {
            sheet.text(block.header[-1], c).strip().lower() for c in panel.labels + panel.figures
        }
        self.tidy = (
            {"measure", "value"} <= names and len(names & set(COLUMNS)) > 3 and "unit" not in names
        )
        self.last_headings: dict[str, str] = {}

    def _years(self, ids: Array) -> list[int]:
        return [i for i in np.unique(ids).tolist() if parse_label(self.sheet.texts[i]).all("year")]

    def table(self, context: Context, notes: Notes) -> Table | None:
        if not len(self.body):
            return None
        header = read_header(self.sheet, self.header, self.panel)
        context = self._with_corner(context.after(header.titles), header)
        stub = self._stub(context.names)
        rows, kept, self.last_headings = stub.facets, stub.kept, stub.last_headings
        noted = {key: value for key, value in notes.facets.items() if key.endswith("_unit")}
        context = replace(context, facets=noted | context.facets, flags=context.flags | stub.flags)
        columns = self._columns(header, context.names - rows.keys(), "age" not in rows)
        if not _PLACING & (rows.keys() | columns.keys()) and not context.measures:
            return None
        figures = np.array(self.panel.figures)
        used = ~np.isin(figures, list(self.panel.blank)) | (len(figures) == 1)
        facets = merge(
            self.words,
            {key: np.repeat(codes[kept], used.sum()) for key, codes in rows.items()},
            {key: np.tile(codes[used], kept.sum()) for key, codes in columns.items()},
        )
        if not kept.any() or not used.any():
            return None
        headings = [text for row in self.header for text in self.sheet.cells(row)[:20]]
        cells = self.sheet, self.body[kept], figures[used]
        by_row = {code for codes in rows.values() for code in self.words.present(codes)}
        return Table(*cells, facets, context, notes, self.tidy, headings, stub.remarks, by_row)

    def _with_corner(self, context: Context, header: Header) -> Context:
        """The header's corner may hold a title, and its words tell what kind of table this is."""
        stub = self.panel.labels + self.panel.captions
        corner = [parse_label(self.sheet.text(row, c)) for row in self.header for c in stub]
        corner = [label for label in corner if label.facts]
        across = [parse_label(text) for level in header.levels for text in level.texts]
        plain = [label.text for label in corner if label.understood and not label.all("names")]
        weak = Context().after(label.text for label in corner if not label.is_name)
        lines, measures = context.lines, context.measures
        # A corner that names one of the title's measures keeps the title's units.
        context = replace(context, measures=()).after(plain)
        units = {key: value for key, value in weak.facets.items() if key.endswith("_unit")}
        return replace(
            context,
            lines=lines,
            facets=units | context.facets,
            measures=context.measures or measures or tuple(m for m in weak.measures if m[0] != "?"),
            names=context.names.union(
                *(one.all("names") for one in corner + across if one.is_name)
            ),
            flags=context.flags.union(*(label.all("flag") for label in corner + across)),
            sources=context.sources.union(*(label.all("source") for label in corner + across)),
        )

    def _strip(self, ids: Array, column: int | None = None) -> Strip:
        distinct, index = np.unique(ids, return_inverse=True)
        texts = [self.sheet.texts[i] for i in distinct.tolist()]
        if column is None:
            return Strip(texts, index)
        name = column_name(self.sheet, self.header, column)
        names = frozenset(name.all("names") if name.is_name else ())
        return Strip(texts, index, names, name.text.strip())

    def _stub(self, offered: frozenset[str]) -> Stub:
        ids = self.sheet.block(self.body, self.panel.labels)
        columns = [self._strip(ids[:, i], column) for i, column in enumerate(self.panel.labels)]
        centred = self._strip(np.where(self.has_figures, 0, self.cells.max(axis=1)))
        return read_stub(self.words, columns, centred, self.has_figures, offered, self.tidy)

    def _columns(self, header: Header, offered: frozenset[str], ageless: bool) -> Facets:
        everywhere = np.ones(len(header.headed), dtype=bool)
        offered = offered | ({"free"} if ageless else set())
        axes = [
            read_axis(self.words, level, everywhere, offered, across=True)
            for level in header.levels
        ]
        facets = side_by_side(self.words, axes, nested=True)
        if len(axes) == 1 and len(facets) > 1:
            # One row may nest like a column: `出生数, 男, 女, 死亡数, 男, 女`.
            alike = len(self.words.combinations(list(facets.values()))[0]) < len(everywhere)
            partly = "measure" in facets and facets["measure"][0] and not facets["measure"].all()
            if alike and not self.panel.blank:
                facets = nest(self.words, [replace(axes[0], lasting=everywhere)], everywhere)[0]
            elif partly:
                # What follows the last measure divides it, as in `人口, 男, 女, 0～14歳`.
                stated = np.where(facets["measure"] > 0, np.arange(len(everywhere)), 0)
                facets["measure"] = facets["measure"][np.maximum.accumulate(stated)]
        if not all(header.headed):
            cause = self.words.code(
                "!this figure stands under no heading; is a comma out of place?"
            )
            facets["aside"] = np.where(header.headed, facets.get("aside", 0), cause)
        return facets
