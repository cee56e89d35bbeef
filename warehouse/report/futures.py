"""The models, scenarios and regions side by side, and the policy levers."""

import altair as alt

from warehouse.report.answer import FANS, SCALED, fan
from warehouse.report.page import Figure, Page, Section, Table, number

_FIGURES = ("births", "share_65_plus", "tfr", "e0_female", "e0_male")
_FORMS = (",.2f", ",.0f", ".1%", ".2f", ".1f", ".1f")


def _paths(page: Page, key: str, series: str, where: str, wide: bool = False) -> Figure | None:
    data = page.data(
        f"SELECT year AS x, population / 1e6 AS y, {series} AS series FROM projection_summary "
        f"WHERE region = $region AND {where} "
        "ORDER BY model <> 'forecast', scenario <> 'baseline', series, year"
    )
    chart = page.lines("year", "millions", series)
    chart.layer[0] = chart.layer[0].encode(alt.StrokeDash("series:N", legend=None, sort=None))
    return page.figure(key, data, chart, 280, wide)


def _in_2070(page: Page, key: str, labels: dict[str, str], where: str, order: str) -> Table:
    rows = page.rows(
        f"SELECT {', '.join(labels)}, population / 1e6, {', '.join(_FIGURES)} "
        "FROM projection_summary JOIN regions USING (region) "
        f"WHERE year = 2070 AND {where} ORDER BY {order}"
    )
    count = len(labels)
    heads = [page.say(word) for word in (*labels.values(), "millions", *_FIGURES)]
    cells = [[*row[:count], *map(number, row[count:], _FORMS)] for row in rows]
    return Table(page.say(key, basis=page.basis), heads, cells, count)


def models(page: Page) -> Section:
    baseline = "scenario = 'baseline' AND tfr IS "
    parts: list[Figure | Table | None] = [
        _paths(page, "models_single_age", "model", baseline + "NOT NULL"),
        _paths(page, "models_aggregate", "model", baseline + "NULL"),
    ]
    scenarios = page.rows("SELECT scenario, coalesce(description, ''), definition FROM scenarios")
    if len(scenarios) > 1:
        heads = [page.say(word) for word in ("scenario", "description", "definition")]
        parts.append(_paths(page, "scenario_paths", "scenario", "model = 'forecast'", wide=True))
        parts.append(Table(page.say("scenario_table"), heads, list(map(list, scenarios)), -1, True))
    labels = {"scenario": "scenario", "model": "model"}
    order = "scenario <> 'baseline', scenario, model <> 'forecast', tfr IS NULL, model"
    parts.append(_in_2070(page, "table_2070", labels, "region = $region", order))
    return Section("models", [page.say("models_text")], parts)


def _levers(page: Page, settings: str) -> Figure | None:
    data = page.data(
        "SELECT child, $names[1 + (lever = 'span')::INT] AS series, years, "
        "completed_fertility_change AS y, population_2070_change / 1e6 AS people "
        "FROM policy_levers "
        "WHERE region = $region AND settings = $settings AND child <= 5 ORDER BY lever DESC, child",
        names=[page.say("shorter_wait"), page.say("longer_span")],
        settings=settings,
    )
    tips = page.tips(
        series="lever",
        child="birth_order",
        years="years",
        y="children_gained",
        people="people_gained",
    )
    chart = (
        alt.Chart()
        .mark_bar()
        .encode(
            alt.X("child:O", title=page.say("birth_order")).axis(labelAngle=0),
            page.y("y", "children_gained"),
            alt.XOffset("series:N", sort=None),
            alt.Color("series:N", title=None, sort=None),
            tooltip=tips,
        )
    )
    return page.figure(f"levers_{settings}", data, chart)


def levers(page: Page) -> Section:
    generations = page.data(
        "SELECT year AS x, population AS y, generation::TEXT AS series FROM generations "
        "WHERE region = $region AND settings = 'calibrated' AND generation < 6 "
        "ORDER BY generation, year"
    )
    ageing = page.data(
        "SELECT age AS x, women / 1e3 AS y, ageing AS series "
        "FROM ageing_model JOIN regions USING (region) "
        "WHERE region = $region AND fertility = 'observed' AND year = last_year + 11 "
        "ORDER BY ageing, age"
    )
    parts = [
        _levers(page, "paper"),
        _levers(page, "calibrated"),
        page.figure("generations", generations, page.lines("years", "persons", "generation")),
        page.figure("ageing", ageing, page.lines("age", "thousands", "model")),
    ]
    return Section("levers", [page.say("levers_text")], list(parts))


def regions(page: Page) -> Section | None:
    name = f"region || ' ' || {page.name_column}"
    forecast = "model = 'forecast' AND scenario = 'baseline'"
    found = page.rows(
        f"SELECT DISTINCT {name}, r.basis FROM projection_summary JOIN regions r USING (region) "
        f"ORDER BY 1"
    )
    if len(found) < 2:
        return None
    change = page.data(
        f"SELECT {name} AS name, 100 * (max(population) FILTER (year = 2070) / "
        f"arg_min(population, year) - 1) AS y "
        f"FROM projection_summary JOIN regions USING (region) WHERE {forecast} GROUP BY ALL "
        f"ORDER BY y DESC"
    )
    bars = (
        alt.Chart()
        .mark_bar()
        .encode(
            alt.X("y:Q", title=page.say("percent")),
            alt.Y("name:N", title=None, sort=None),
            tooltip=page.tips(name="region", y="percent"),
        )
    )
    fans = page.data(
        FANS + f"SELECT {name} AS series, year, projected::INT AS projected, {SCALED} FROM fans "
        "JOIN regions USING (region) WHERE measure = 'population' ORDER BY series, year",
        unit=1e-6,
    )
    names = [name for name, _ in found]
    chosen = fan(page, "millions", True).transform_filter("datum.series == place")
    chosen = chosen.add_params(page.choice("place", "region", names, names[1]))
    bases = [page.say(f"basis_{basis}") for basis in ("japanese", "total", "unknown")]
    basis = (
        "CASE regions.basis WHEN 'japanese' THEN '{}' WHEN 'total' THEN '{}' ELSE '{}' END".format(
            *bases
        )
    )
    labels = {name: "region", basis: "basis", "data_set": "data_set"}
    return Section(
        "regions",
        parts=[
            page.figure("region_change", change, bars, 60 + 15 * len(names)),
            page.figure("region_fan", fans, chosen),
            _in_2070(page, "region_table", labels, forecast, "region"),
        ],
    )
