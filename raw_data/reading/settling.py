"""From what a table says to whole records: titles and hints fill in, and the rest is refused."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from raw_data.observations import COUNTS, RATES, Hints
from raw_data.reading.conventions import implied, refusal
from raw_data.reading.facets import TOTALS, Facets, Words
from raw_data.reading.faults import Fault, quoted, unused
from raw_data.reading.figures import EMPTY, TEXT
from raw_data.reading.hints import ask_for, contradiction
from raw_data.reading.labels import QUANTITY
from raw_data.reading.quantities import CUMULATIVE, Labelled, quantity
from raw_data.reading.ranges import bounds
from raw_data.reading.records import KEYS
from raw_data.reading.sheet import Array
from raw_data.reading.tables import Table

_NO_MEASURE = unused("figures that are not said to be population, births or deaths")


@dataclass
class Findings:
    """What is learnt along the way, to be told at the end or with an error."""

    notes: list[str] = field(default_factory=list)
    #: Facet → the labels whose figures were left out.
    left_out: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    regions: set[str] = field(default_factory=set)
    projection: bool = False


class Settler:
    """Completes one table's facets, and keeps the cells that jinko has a use for."""

    def __init__(self, words: Words, table: Table, hints: Hints, findings: Findings) -> None:
        self.words, self.table, self.hints, self.findings = words, table, hints, findings
        self.facets: Facets = dict(table.facets)
        self.cells = np.arange(len(table.rows) * len(table.columns))
        self.units = np.zeros(len(self.cells))

    def settle(self) -> tuple[Facets, Array, Array, Array] | None:
        """Facets, values, units and cell numbers; None if the table has nothing of use."""
        if reason := refusal(self.table):
            self.findings.left_out["measure"].append(reason[1:])
            return None
        self._from_titles()
        self._leave_out()
        if len(self.cells):
            self._quantities()
            self._leave_out()
        if len(self.cells):
            self._months()
            self._leave_out()
        if not len(self.cells):
            return None
        self._from_hints()
        self._raise_faults()
        self._require("measure", "region", "year")
        for key in ("sex", "age", "birth_order", "part"):
            self._fill(key, TOTALS[key])
        self._date_populations()
        values = self._values()
        self.findings.projection |= bool(self["projection"].any())
        return {key: self[key] for key in (*KEYS, "mark")}, values, self.units, self.cells

    def __getitem__(self, key: str) -> Array:
        return self.facets[key] if key in self.facets else np.zeros(len(self.cells), dtype=np.int32)

    def _is(self, key: str, *values: str) -> Array:
        return self.words.where(self[key], values.__contains__)

    def _set(self, key: str, where: Array, value: str) -> None:
        self.facets[key] = np.where(where, self.words.code(value), self[key])

    def _fill(self, key: str, value: str) -> None:
        self._set(key, self[key] == 0, value)

    def _place(self, where: Array) -> str:
        return self.table.place(int(self.cells[where.argmax()]))

    def _ids(self) -> Array:
        return self.table.sheet.block(self.table.rows, self.table.columns).ravel()[self.cells]

    def _from_titles(self) -> None:
        stated = {} if self.table.tidy else self.table.context.facets
        for key in ("region", "sex", "year", "basis", "part"):
            # The year of an edition is no year of the figures in a table that has years.
            edition = key == "year" and key in self.facets and "edition" in self.table.context.flags
            if key in stated and not edition:
                self._fill(key, stated[key])
        if stated.get("age", "")[:1].isdigit() and "age" in self.facets:
            # In a table of those aged 65 and over, 総数 is not everyone.
            ages = [age for age in self.words.distinct(self["age"]) if age[0].isdigit()]
            if 0 < bounds(stated["age"])[0] == min((bounds(age)[0] for age in ages), default=0):
                self._set("age", self._is("age", "all"), stated["age"])
        for key in ("age", "birth_order", "other"):
            if key in stated and key not in self.facets:
                self._fill(key, stated[key])
        if "father" in self.table.context.flags and "other" not in self.facets:
            self._set(
                "aside", (self["age"] > 0) & ~self._is("age", "all"), unused("ages of fathers")
            )

    def _leave_out(self) -> None:
        unwanted = np.zeros(len(self.cells), dtype=bool)
        for key in sorted(self.facets, key=lambda key: key != "measure"):
            here = self.words.where(self.facets[key], lambda value: value[:1] == "?") & ~unwanted
            if here.any():
                labels = self.words.distinct(self.facets[key][here])
                self.findings.left_out[key] += [label[1:] for label in labels]
                unwanted |= here
        if unwanted.any():
            self.facets = {key: codes[~unwanted] for key, codes in self.facets.items()}
            self.cells, self.units = self.cells[~unwanted], self.units[~unwanted]

    def _quantities(self) -> None:
        table = self.table
        all_ages = self._is("age", "", "all")
        if table.tidy:
            self._set("rate_unit", self._is("measure", *RATES), "1")
        cases, which = self.words.combinations(
            [*(self[key] for key in QUANTITY), all_ages * self.words.code("all")]
        )
        marked = any(case[1] == "rate" or case[4] or "rate" in case[0] for case in cases)
        found = [
            quantity(
                Labelled._make((*case[:-1], bool(case[-1]))),
                table.context,
                self.hints.measure,
                marked,
            )
            for case in cases
        ]
        self.facets["measure"] = self.words.codes([one.measure for one in found])[which]
        self.units = np.array([one.unit for one in found], dtype=float)[which]
        aged = self["age"].any() or (
            self["sex"].any() and (self["year"].any() or self["region"].any())
        )
        if not (aged or table.context.measures):
            self._fill("measure", _NO_MEASURE)
        # The mother's sex is not the child's.
        self._set("sex", self._is("measure", "fertility_rate") & self._is("sex", "female"), "total")

    def _months(self) -> None:
        """A month dates a population. Births and deaths of one month are only part of a year's."""
        self._set("month", self._is("month", "all"), "")
        stock = self._is("measure", "population", "")
        context = self.table.context
        titled = "month" in context.facets and "day" not in context.flags
        monthly = (self["month"] > 0) | (titled and "year" not in self.table.facets)
        self._set("other", monthly & ~stock, unused("single months"))
        self._set("month", ~stock, "")
        month = context.facets.get("month") or self.table.notes.facets.get("month")
        if month:
            self._set("month", stock & (self["month"] == 0), month)
        if basis := self.table.notes.facets.get("basis"):
            self._set("basis", stock & (self["basis"] == 0), basis)

    def _from_hints(self) -> None:
        assumed = implied(self.table)
        if "basis" in assumed:
            self._fill("basis", assumed["basis"])
        for key in ("measure", "region", "year", "basis", "month"):
            if (hint := getattr(self.hints, key)) is None:
                continue
            other = self.words.where(self[key], lambda value: value[:1] not in "!")
            other &= ~self._is(key, str(hint))
            if other.any():
                self._learn_regions()
                stated = self.words.values[self[key][other.argmax()]]
                raise Fault(self._place(other), contradiction(key, stated, str(hint)))
            self._set(
                key,
                (self[key] == 0) & (key != "month" or self._is("measure", "population")),
                str(hint),
            )
        if "region" in assumed and not self["region"].all():
            self._fill("region", assumed["region"])
            self.findings.notes.append(
                "It names no region. It is taken to be of all Japan, as the statistics in its "
                "title are; give --region if it is not."
            )
        self._learn_regions()

    def _learn_regions(self) -> None:
        self.findings.regions |= {r for r in self.words.distinct(self["region"]) if r[0].isupper()}

    def _raise_faults(self) -> None:
        for codes in self.facets.values():
            faulty = self.words.where(codes, lambda value: value[:1] == "!")
            if faulty.any():
                filled = faulty & (self._ids() > 0)
                faulty = filled if filled.any() else faulty
                code, cell = codes[faulty.argmax()], int(self.cells[faulty.argmax()])
                place = self.table.place(cell, whole_row=code in self.table.by_row)
                raise Fault(place, self.words.values[code][1:])

    def _require(self, *keys: str) -> None:
        missing = [key for key in keys if not self[key].all()]
        if missing:
            raise Fault(self._place(self[missing[0]] == 0), ask_for(missing))
        flags = self.table.context.flags
        if "total" in flags or self["sex"].any():
            return
        if not self._is("measure", "births", "fertility_rate", CUMULATIVE).all():
            self.findings.notes.append(
                "It names no sex, so its figures are taken for both together."
            )
        if "life_table" in flags:
            cause = (
                "the life table does not say which sex it is of; put 男, 女 or 総数 in its title"
            )
            raise Fault(self._place(self["sex"] == 0), cause)

    def _date_populations(self) -> None:
        undated = self._is("measure", "population") & (self["month"] == 0)
        if undated.any():
            assumed = implied(self.table)
            self._set("month", undated, assumed.get("month") or assumed["likely_month"])
            if "month" not in assumed:
                day = "1 October" if assumed["likely_month"] == "10" else "1 January"
                self.findings.notes.append(
                    f"It does not say on what day its population was counted; {day} is assumed. "
                    'Give --month, or `month` under [files."…"] in the settings, if it is another.'
                )
        year_end = self._is("month", "13")
        if year_end.any():
            years, which = self.words.combinations([self["year"]])
            following = self.words.codes([str(int(year) + 1) for (year,) in years])[which]
            self.facets["year"] = np.where(year_end, following, self["year"])
            self._set("month", year_end, "1")
            self.findings.notes.append("A population on 31 December is given as of the next day.")

    def _values(self) -> Array:
        sheet = self.table.sheet
        ids = self._ids()
        kinds, values = sheet.figures.kinds[ids], sheet.figures.numbers[ids]
        for wrong, cause in ((kinds == TEXT, "is not a number"), (values < 0, "is negative")):
            if wrong.any():
                raise Fault(
                    self._place(wrong), f"{quoted(sheet.texts[ids[wrong.argmax()]])} {cause}"
                )
        if (values > 1e12).any():
            raise Fault(
                self._place(values > 1e12), "the figure is too large to be of any population"
            )
        for mark in set(sheet.figures.marks.values()):
            marked = np.isin(ids, [i for i, name in sheet.figures.marks.items() if name == mark])
            if mark == "none" and not self.table.notes.dash_is_unknown:
                values[marked] = 0.0
            self._set(
                "mark",
                marked,
                "unknown" if mark == "none" and self.table.notes.dash_is_unknown else mark,
            )
        self._set("mark", (kinds == EMPTY) & (self["mark"] == 0), "missing")
        counts = self._is("measure", *COUNTS)
        if (self.units > 1).any():
            scaled = np.where(
                counts, np.round(values * self.units, 6), np.round(values / self.units, 13)
            )
            values = np.where(self.units > 1, scaled, values)
        return values
