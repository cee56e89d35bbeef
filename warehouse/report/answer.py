"""The forecast and the data that it rests on, then its pyramids."""

from typing import Any

import altair as alt

from warehouse.report.page import Page, Section, number
from warehouse.views import SUMMARY_FIGURES, people

#: A measure's past, central forecast and quantiles, for every region, as the table `fans`.
FANS = f"""
    WITH figures AS (
        SELECT region, year, measure, value, model IS NOT NULL AS projected
        FROM (SELECT * FROM projection_summary WHERE model = 'forecast' AND scenario = 'baseline'
            UNION ALL BY NAME SELECT * FROM observed_summary)
        UNPIVOT (value FOR measure IN ({SUMMARY_FIGURES}))),
    bands AS (
        SELECT region, year, measure, min(value) AS l95, max(value) AS u95,
            max(value) FILTER (quantile = 0.1) AS l80, max(value) FILTER (quantile = 0.9) AS u80
        FROM projection_intervals WHERE model = 'forecast' AND scenario = 'baseline' GROUP BY ALL),
    fans AS (SELECT * FROM figures LEFT JOIN bands USING (region, year, measure))
"""
SCALED = ", ".join(f"{c} * $unit AS {c}" for c in ("value", "l80", "u80", "l95", "u95"))


def fan(page: Page, unit: str, zero: bool, legend: bool = False) -> Any:
    colour = alt.Color("series:N", title=None, sort=None, legend=alt.Legend() if legend else None)
    base = alt.Chart().encode(page.x("year", "year"), colour)
    line = base.encode(page.y("value", unit, zero=zero))
    bands = [
        base.transform_filter("datum.projected")
        .mark_area(opacity=0.16)
        .encode(page.y(low, unit), alt.Y2(high))
        for low, high in (("l95", "u95"), ("l80", "u80"))
    ]
    tips = page.tips(year="year", value=unit, l80="lower_80", u80="upper_80")
    return alt.layer(
        line.transform_filter("!datum.projected").mark_line(),
        line.transform_filter("datum.projected").mark_line(strokeDash=[5, 3]),
        *bands,
        line.mark_circle(opacity=0, size=90).encode(tooltip=tips),
    )


def headline(page: Page) -> tuple[str, list[tuple[str, str, str]]]:
    """One sentence, and the figures of 2070 with their 80% ranges."""
    found = {
        (measure, year): figures
        for measure, year, *figures in page.rows(
            FANS + "SELECT measure, year, value, l80, u80 FROM fans WHERE region = $region"
        )
    }
    first = page.region["last_year"] + 1
    counts = (found["population", first][0], *found["population", 2070])
    # Japanese counts in 万, ten thousands.
    unit, form = (
        (1e4, ",.0f") if page.language == "ja" else (1e6, ".1f" if counts[0] > 1e7 else ".2f")
    )
    now, then, low, high = (format(count / unit, form) for count in counts)
    named = {"region": page.region[page.name_column], "basis": page.basis, "first": first}
    sentence = page.say("headline", now=now, then=then, low=low, high=high, **named)
    cards = []
    for measure, form in (
        ("births", ",.0f"),
        ("share_65_plus", ".1%"),
        ("tfr", ".2f"),
        ("e0_female", ".1f"),
    ):
        figures = [round(v, -2) if measure == "births" else v for v in found[measure, 2070]]
        value, lower, upper = (number(figure, form) for figure in figures)
        cards.append((f"{page.say(measure)}, 2070", value, f"80%: {lower}–{upper}"))
    return sentence, cards


def answer(page: Page) -> Section:
    region = page.region
    publishers = page.rows(
        "SELECT DISTINCT publisher FROM sources WHERE status = 'used' ORDER BY 1"
    )
    text = [
        page.say(
            "rests_on",
            first=region["first_year"],
            last=region["last_year"],
            basis=page.basis,
            publishers=", ".join(name for (name,) in publishers),
        )
    ]
    parts: list[Any] = []
    for key, measures, unit, scale in (
        ("fan_population", ["population"], "millions", 1e-6),
        ("fan_flows", ["births", "deaths"], "thousands_a_year", 1e-3),
        ("fan_old", ["share_65_plus"], "percent", 100),
        ("fan_tfr", ["tfr"], "children_per_woman", 1),
        ("fan_e0", ["e0_female", "e0_male"], "years", 1),
    ):
        data = page.data(
            FANS + f"SELECT year, projected::INT AS projected, {SCALED}, "
            "$names[list_position($measures, measure)] AS series FROM fans WHERE region = $region "
            "AND list_contains($measures, measure) ORDER BY measure, year",
            unit=scale,
            measures=measures,
            names=[page.say(measure) for measure in measures],
        )
        chart, first = fan(page, unit, key != "fan_e0", len(measures) > 1), not parts
        parts.append(page.figure(key, data, chart, 320 if first else 240, wide=first))
    return Section("answer", text, parts)


def pyramids(page: Page) -> Section:
    rows = f"""
        SELECT year, age, sum(population) FILTER (sex = 'male') / 1e3 AS male,
            sum(population) FILTER (sex = 'female') / 1e3 AS female
        FROM {people("$region", "'forecast'", "'baseline'")}
        GROUP BY ALL ORDER BY ALL"""
    first, last, most = page.rows(
        f"SELECT min(year), max(year), max(greatest(male, female)) FROM ({rows})"
    )[0]
    now = page.region["last_year"] + 1
    sexes = [page.say("female"), page.say("male")]
    x = alt.X("signed:Q", title=page.say("thousands")).scale(domain=[-most, most])
    base = (
        alt.Chart()
        .transform_fold(["female", "male"], as_=["side", "people"])
        .transform_calculate(
            signed="datum.side == 'male' ? -datum.people : datum.people",
            sex=f"datum.side == 'male' ? '{sexes[1]}' : '{sexes[0]}'",
            top="datum.age + 1",
        )
    )
    ages = page.y("age", "age", domain=[0, 111], nice=False)
    bars = (
        base.transform_filter("datum.year == shown")
        .mark_rect()
        .encode(
            x.axis(labelExpr="format(abs(datum.value), ',')"),
            alt.X2(datum=0),
            ages,
            alt.Y2("top"),
            alt.Color("sex:N", title=None).scale(domain=sexes),
            tooltip=page.tips(year="year", age="age", sex="sex", people="thousands"),
        )
    )
    outline = (
        base.transform_filter(f"datum.year == {now}")
        .mark_line(color="#222", strokeWidth=1, interpolate="step-before")
        .encode(x, ages, detail="side:N", order="age:Q")
    )
    chart = (bars + outline).add_params(page.slider("shown", "year", first, last, 2070))
    return Section("pyramids", parts=[page.figure("pyramid", page.data(rows), chart, 420, True)])
