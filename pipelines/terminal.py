"""What `jinko run` shows: its progress, then a short table of results."""

import time
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from raw_data.observations import BASIS_NAMES
from warehouse.files import REPORT, WAREHOUSE, opened

_MOST_NOTICES, _MOST_SUBJECTS, _MOST_REGIONS = 12, 4, 8


class Progress:
    """One line for each stage, on stderr, with a spinner on a terminal."""

    def __init__(self) -> None:
        self._console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
        self._status = self._console.status("")
        self._stage, self._detail, self._since = "", "", time.monotonic()

    def __call__(self, stage: str, detail: str) -> None:
        if stage != self._stage:
            self.finish()
            self._stage, self._since = stage, time.monotonic()
            # The downloads draw a bar of their own.
            if stage != "fetch":
                self._status.start()
        if stage == "wait":
            self._console.print(detail)
        self._detail = "" if stage == "wait" else detail
        self._status.update(Text(f"{stage} {detail}"))

    def finish(self, outcome: str = "") -> None:
        self._status.stop()
        if self._stage:
            seconds = time.monotonic() - self._since
            self._console.print(
                f"{self._stage:<10}{seconds:6.1f} s  {outcome or self._detail}".rstrip()
            )
        self._stage = ""


def _figure(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)


def _notice_lines(notices: list[tuple[str, list[str], str]]) -> list[str]:
    """Each message with the files or regions that it is about, and where to find any left out."""
    lines, shortened = [], len(notices) > _MOST_NOTICES
    for severity, about, message in notices[:_MOST_NOTICES]:
        subjects = list(dict.fromkeys(about))
        named = ", ".join(filter(None, subjects[:_MOST_SUBJECTS]))
        if len(subjects) > _MOST_SUBJECTS:
            named, shortened = f"{named} and {len(subjects) - _MOST_SUBJECTS} more", True
        lines.append(": ".join(filter(None, (severity, named, message))))
    if shortened:
        lines.append('There is more: jinko sql "FROM notices"')
    return lines


def show_results(out: Path) -> None:
    console = Console(markup=False, highlight=False)
    with opened(out / WAREHOUSE) as con:
        regions = con.sql(
            "SELECT region, name, basis, first_year, last_year FROM regions "
            "WHERE region IN (SELECT region FROM projection_summary) "
            "ORDER BY region <> 'JP', region"
        ).fetchall()
        many = len(regions) > 1
        rows = con.execute(
            """
            SELECT region, year, population / 1e6, low / 1e6, high / 1e6, births / 1e3,
                share_65_plus, tfr, e0_female, e0_male
            FROM projection_summary JOIN regions USING (region) LEFT JOIN (
                SELECT model, scenario, region, year, min(value) AS low, max(value) AS high
                FROM projection_intervals WHERE measure = 'population' AND quantile IN (0.1, 0.9)
                GROUP BY ALL) USING (model, scenario, region, year)
            WHERE model = 'forecast' AND scenario = 'baseline' AND list_contains(?, region)
                AND (year = 2070 OR NOT ? AND year IN (last_year + 1, 2050, 2100, 2120))
            ORDER BY region <> 'JP', region, year""",
            [[row[0] for row in regions[:_MOST_REGIONS]], many],
        ).fetchall()
        notices = con.sql(
            """SELECT severity, list(coalesce(file, region, '') ORDER BY rowid), message
            FROM notices WHERE severity <> 'info' GROUP BY severity, message
            ORDER BY severity, count(file) = 0, min(rowid)"""
        ).fetchall()
    _, name, _, first, last = regions[0]
    bases = ", ".join(dict.fromkeys(BASIS_NAMES.get(row[2], "basis not stated") for row in regions))
    about = f"{len(regions)} regions ({bases})" if many else f"{name} ({bases})"
    console.print(f"\nForecast for {about}" + ("" if many else f", from data for {first}–{last}"))
    heads = "region", "year", "millions", "80% range", "births, k", "65+", "TFR", "e0 F", "e0 M"
    table = Table(box=box.SIMPLE_HEAD, padding=(0, 0, 0, 1))
    for head in heads:
        table.add_column(head, justify="right", no_wrap=True)
    for region, year, people, low, high, *others in rows:
        figures = map(_figure, others, (",.0f", ".1%", ".2f", ".1f", ".1f"))
        table.add_row(region, str(year), f"{people:.2f}", f"{low:.1f}–{high:.1f}", *figures)
    console.print(table)
    for line in _notice_lines(notices):
        console.print(line, soft_wrap=True)
    console.print(f"\nWarehouse: {out / WAREHOUSE}\nReport:    {out / REPORT}", soft_wrap=True)
