"""Why to trust it, and how far: the backtests, the replications and the sources."""

import altair as alt

from warehouse.report.page import Figure, Page, Section, Table, number
from warehouse.report.style import COLOURS

_MEASURES = ("tfr", "births", "population", "population_65_plus", "deaths", "e0_female", "e0_male")


def _then_and_now(page: Page) -> Figure | None:
    names = [page.say(measure) for measure in _MEASURES]
    data = page.data(
        "SELECT $names[list_position($measures, measure)] AS measure, origin, year, forecast, "
        "observed, lower_80, upper_80 "
        "FROM backtests WHERE region = $region AND model = 'forecast' ORDER BY ALL",
        names=names,
        measures=list(_MEASURES),
    )
    base = alt.Chart().transform_filter("datum.measure == scored").encode(page.x("year", "year"))
    by_origin = base.encode(
        alt.Color("origin:N", title=page.say("origin"))
        .scale(range=COLOURS[:6] + COLOURS[7:])
        .legend(columns=4)
    )
    y = page.y("forecast", "value", zero=False)
    tips = page.tips(
        origin="origin",
        year="year",
        forecast="forecast",
        observed="observed",
        lower_80="lower_80",
        upper_80="upper_80",
    )
    chart = alt.layer(
        by_origin.mark_line(point={"size": 14}).encode(y, tooltip=tips),
        by_origin.mark_area(opacity=0.07).encode(page.y("lower_80", "value"), alt.Y2("upper_80")),
        base.mark_line(color="black", strokeWidth=2.5).encode(page.y("observed", "value")),
    ).add_params(page.choice("scored", "measure", names))
    return page.figure("backtest_paths", data, chart, 320, wide=True)


def backtests(page: Page) -> Section:
    rows = page.rows(
        "SELECT model, measure, mae, mape, coverage_80, indicative FROM leaderboard_overall "
        "WHERE region = $region ORDER BY model <> 'forecast', model"
    )
    if not rows:
        return Section("backtests", [page.say("no_backtests")])
    errors: dict[str, dict[str, str]] = {}
    coverage = {}
    for model, measure, mae, mape, inside, _ in rows:
        absolute = measure == "tfr" or measure.startswith("e0")
        errors.setdefault(model, {})[measure] = (
            number(mae, ".3f") if absolute else number(mape, ".2%")
        )
        if inside is not None:
            coverage[measure] = number(inside, ".0%")
    cells = [
        [label, *(found.get(measure, "–") for measure in _MEASURES)]
        for label, found in (errors | {page.say("coverage"): coverage}).items()
    ]
    table = Table(page.say("leaderboard"), [page.say(w) for w in ("model", *_MEASURES)], cells)
    text = [page.say("backtests_text")] + [page.say("indicative")] * rows[0][-1]
    return Section("backtests", text, [_then_and_now(page), table])


def replications(page: Page) -> Section:
    rows = page.rows("SELECT paper, figure, status, note, published, computed FROM replications")
    counts = {s: sum(row[2] == s for row in rows) for s in ("reproduced", "differs", "needs_data")}
    heads = ("paper", "figure", "status", "note", "published", "computed")
    cells = [[*row[:4], number(row[4], ",.7g"), number(row[5], ",.6g")] for row in rows]
    table = Table(page.say("replication_table"), list(map(page.say, heads)), cells, 4, folded=True)
    return Section("replications", [page.say("replications_text", **counts)], [table])


def sources(page: Page) -> Section:
    def table(key: str, heads: tuple[str, ...], query: str) -> Table | None:
        cells = [[cell or "" for cell in row] for row in page.rows(query)]
        return (
            Table(page.say(key), list(map(page.say, heads)), cells, -1, len(cells) > 15)
            if cells
            else None
        )

    notices = table(
        "notices",
        ("severity", "subject", "note"),
        "SELECT severity, coalesce(file, region), message FROM notices "
        "ORDER BY list_position(['error', 'warning', 'info'], severity), rowid",
    )
    files = table(
        "files",
        ("file", "publisher", "citation", "status", "sha256"),
        "SELECT file, publisher, concat_ws(' ', citation, licence), "
        "concat_ws(': ', status, reason), sha256[:12] FROM sources ORDER BY bundled, file",
    )
    return Section("sources", [page.say("credits")], [notices, files])
