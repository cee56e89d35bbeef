"""The parts that a section is made of, and the queries and words that fill them."""

import csv
import io
import tomllib
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import altair as alt
import duckdb

from warehouse.report.style import CONFIG

_WORDS = tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))


@dataclass
class Figure:
    title: str
    caption: str
    #: Vega-Lite.
    spec: dict[str, Any]
    wide: bool = False


@dataclass
class Table:
    title: str
    heads: list[str]
    rows: list[list[str]]
    #: How many columns from the left hold text rather than numbers; negative for all.
    labels: int = 1
    folded: bool = False


@dataclass
class Section:
    key: str
    text: list[str] = field(default_factory=list)
    parts: list[Figure | Table | None] = field(default_factory=list)


@dataclass
class Page:
    """A warehouse, seen from its main region in one language. `$region` in a query is that one."""

    con: duckdb.DuckDBPyConnection
    language: str

    @cached_property
    def region(self) -> dict[str, Any]:
        result = self.con.sql(
            "FROM regions WHERE region IN (SELECT region FROM projection_summary) "
            "ORDER BY region <> 'JP', region LIMIT 1"
        )
        names = [column[0] for column in result.description]
        return dict(zip(names, result.fetchall()[0], strict=True))

    @property
    def name_column(self) -> str:
        return "name_ja" if self.language == "ja" else "name"

    @property
    def basis(self) -> str:
        return self.say(f"basis_{self.region['basis'] or 'unknown'}")

    def say(self, key: str, **values: object) -> str:
        return _WORDS[key][self.language == "ja"].format(**values)

    def _execute(self, query: str, values: dict[str, object]) -> duckdb.DuckDBPyConnection:
        if "$region" in query:
            values = values | {"region": self.region["region"]}
        return self.con.execute(query, values)

    def rows(self, query: str, **values: object) -> list[tuple[Any, ...]]:
        return self._execute(query, values).fetchall()

    def data(self, query: str, **values: object) -> dict[str, Any] | None:
        """A query's rows as a chart's data, to five digits; None if there are none."""
        result = self._execute(query, values)
        kinds = {column[0]: str(column[1]) for column in result.description}
        if not (rows := result.fetchall()):
            return None
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(kinds)
        writer.writerows([f"{v:.5g}" if isinstance(v, float) else v for v in row] for row in rows)
        numbers = {name: "number" for name, kind in kinds.items() if kind != "VARCHAR"}
        return {"values": text.getvalue(), "format": {"type": "csv", "parse": numbers}}

    def figure(
        self,
        key: str,
        data: dict[str, Any] | None,
        chart: Any,
        height: int = 240,
        wide: bool = False,
    ) -> Figure | None:
        """`key` names its title and caption. None where there is nothing to draw."""
        if data is None:
            return None
        spec = chart.properties(data=alt.NamedData("rows")).to_dict(validate=False)
        size = {"width": "container", "height": height}
        spec |= size | {"data": data, "config": CONFIG, "description": self.say(key)}
        return Figure(self.say(key), self.say(f"{key}_caption", basis=self.basis), spec, wide)

    def x(self, column: str, title: str) -> alt.X:
        """Years or ages."""
        axis = alt.Axis(format="d", tickCount=7, tickMinStep=1)
        return alt.X(f"{column}:Q", title=self.say(title), axis=axis).scale(zero=False, nice=False)

    def y(self, column: str, title: str, **scale: Any) -> alt.Y:
        return alt.Y(f"{column}:Q", title=self.say(title), scale=alt.Scale(**scale))

    def tips(self, **titles: str) -> list[alt.Tooltip]:
        """A tooltip of these columns, each under the words that it names."""
        return [alt.Tooltip(f"{column}:N", title=self.say(key)) for column, key in titles.items()]

    def lines(self, x: str, unit: str, series: str | None = None, **scale: Any) -> Any:
        """A line of `y` against `x` for each `series`, with a tooltip on every point."""
        base = alt.Chart().encode(self.x("x", x), self.y("y", unit, **scale))
        tips = self.tips(x=x, y=unit)
        if series:
            base = base.encode(alt.Color("series:N", title=None, sort=None))
            tips = self.tips(series=series) + tips
        return base.mark_line() + base.mark_circle(opacity=0, size=90).encode(tooltip=tips)

    def choice(self, name: str, label: str, options: list[Any], start: Any = None) -> alt.Parameter:
        """A drop-down list; filter with `datum.column == name`."""
        bind = alt.binding_select(options=options, name=self.say(label) + " ")
        return alt.param(name=name, value=options[0] if start is None else start, bind=bind)

    def slider(self, name: str, label: str, low: int, high: int, start: int) -> alt.Parameter:
        bind = alt.binding_range(min=low, max=high, step=1, name=self.say(label) + " ")
        return alt.param(name=name, value=min(max(start, low), high), bind=bind)


def number(value: float | None, form: str) -> str:
    return "–" if value is None else format(value, form)
