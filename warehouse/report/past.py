"""The Lexis surface, the cohorts, and each fit against its data."""

from typing import Any

import altair as alt

from warehouse.report.page import Figure, Page, Section


def _lexis(page: Page) -> Figure | None:
    data = page.data(
        "SELECT year, age, sum(deaths) / sum(exposure) AS rate FROM period_mortality "
        "WHERE region = $region GROUP BY ALL HAVING sum(deaths) > 0 AND sum(exposure) > 0 "
        "ORDER BY ALL"
    )
    first, end = page.region["first_year"], page.region["last_year"] + 1
    x = page.x("year", "year").scale(domain=[first, end], nice=False)
    y = page.y("age", "age", domain=[0, 111], nice=False)
    surface = (
        alt.Chart()
        .transform_calculate(
            end="datum.year + 1.03", top="datum.age + 1.1", born="datum.year - datum.age"
        )
        .mark_rect(clip=True, aria=False)
        .encode(
            x,
            y,
            alt.X2("end"),
            alt.Y2("top"),
            alt.Color("rate:Q", title=page.say("death_rate"))
            .scale(type="log", scheme="viridis")
            .legend(format="~g", gradientLength=240),
            tooltip=page.tips(year="year", age="age", born="cohort", rate="death_rate"),
        )
    )
    diagonals = []
    for born in range((first - 90) // 20 * 20 + 20, end - 5, 20):
        start, stop = max(first, born), min(end, born + 111)
        ends = {"year": start, "age": start - born, "end": stop, "top": stop - born}
        diagonals.append(ends | {"born": born})
    lines = alt.Chart({"values": diagonals}).encode(x, y)
    rules = lines.mark_rule(color="white", strokeDash=[4, 3]).encode(x2="end:Q", y2="top:Q")
    labels = lines.mark_text(color="white", align="left", dx=12, dy=-7).encode(text="born:N")
    return page.figure("lexis", data, surface + rules + labels, 420, wide=True)


def cohorts(page: Page) -> Section:
    deaths = page.data(
        "SELECT age AS x, avg(deaths_per_10k_births) AS y, cohort::TEXT AS series "
        "FROM cohort_mortality WHERE region = $region AND cohort % 15 = 0 AND cohort BETWEEN 1890 "
        "AND 1995 AND deaths_per_10k_births > 0 GROUP BY cohort, age ORDER BY cohort, age"
    )
    shown = "FROM cohort_fertility WHERE region = $region AND cohort % 5 = 0"
    born = [
        c for (c,) in page.rows(f"SELECT cohort {shown} GROUP BY 1 HAVING count(*) > 9 ORDER BY 1")
    ]
    start = page.rows(f"SELECT cohort {shown} GROUP BY 1 ORDER BY count(*) DESC, 1 DESC LIMIT 1")
    births = page.data(
        f"SELECT cohort, age AS x, rate AS y, birth_order AS series {shown} "
        "ORDER BY cohort, birth_order, age"
    )
    by_order = page.lines("age", "births_per_woman", "birth_order").transform_filter(
        "datum.cohort == born"
    )
    completed = page.data(
        "SELECT cohort AS x, y, "
        "$names[list_position(['completed', 'period_tfr', 'observed'], kind)] AS series "
        "FROM (SELECT * FROM completed_fertility WHERE region = $region) "
        "UNPIVOT (y FOR kind IN (completed, period_tfr, observed)) ORDER BY kind, cohort",
        names=[page.say(key) for key in ("completed", "period_tfr", "observed")],
    )
    progression = page.data(
        "SELECT cohort AS x, y, kind[-1] AS series "
        "FROM (SELECT * FROM completed_fertility WHERE region = $region) "
        "UNPIVOT (y FOR kind IN (progression_1, progression_2, progression_3, progression_4)) "
        "ORDER BY kind, cohort"
    )
    parts = [
        _lexis(page),
        page.figure(
            "cohort_deaths", deaths, page.lines("age", "per_10k_births", "cohort", type="log")
        ),
        page.figure(
            "cohort_births",
            births,
            by_order.add_params(page.choice("born", "cohort", born, start[0][0])),
        )
        if born
        else None,
        page.figure(
            "completed_fertility", completed, page.lines("cohort", "children_per_woman", "figure")
        ),
        page.figure("progression", progression, page.lines("cohort", "share", "birth_order")),
    ]
    return Section("cohorts", parts=list(parts))


#: The figure's words, which fits it offers, and its two axes.
_FITS = (
    ("fit_forms", "variant = 'cohort_average'", "age", "share_of_deaths"),
    ("fit_mixture", "model = 'delay_mixture' AND variant = 'period'", "age", "share_of_deaths"),
    ("fit_chain", "model = 'parity_chain'", "age", "births_per_woman"),
    ("fit_trend", "model = 'rate_trend'", "year", "rate"),
    ("fit_bands", "model IN ('three_band_ode', 'three_band_matrix')", "year", "persons"),
    ("fit_growth", "model IN ('geometric', 'malthus', 'logistic')", "year", "persons"),
    ("fit_force", "model = 'mortality_force'", "age", "death_rate"),
    ("fit_lee_carter", "model = 'lee_carter'", "age", "death_rate"),
    ("fit_scenarios", "model = 'growth_curve'", "years", "millions"),
)


def _fit(page: Page, key: str, which: str, x: str, unit: str) -> Figure | None:
    offered = page.rows(
        f"""
        SELECT fit_id, concat_ws(' ',
            CASE WHEN variant IS NULL OR variant = 'cohort_average' THEN model END,
            CASE WHEN variant NOT IN ('period', 'general', 'cohort_average') THEN variant END,
            sex, cohort, nullif(concat_ws('–', first_year, year), '')) AS label
        FROM fits WHERE region = $region AND converged AND {which}
            AND fit_id IN (SELECT fit_id FROM fit_curves)
        ORDER BY year DESC, cohort, variant = 'closed_form',
            total_variation * (sex IS NULL)::INT, label"""
    )
    if not offered:
        return None
    logarithmic = unit == "death_rate"
    shown = "CASE WHEN {0} > 0 THEN {0} END" if logarithmic else "{0}"
    data = page.data(
        "SELECT list_position($ids, fit_id) AS fit, series, x, "
        f"{shown.format('observed')} AS observed, {shown.format('fitted')} AS fitted "
        "FROM fit_curves WHERE list_contains($ids, fit_id) ORDER BY fit, series, x",
        ids=[fit_id for fit_id, _ in offered],
    )
    labels = [label for _, label in offered]
    bind = alt.binding_select(
        options=list(range(1, len(labels) + 1)), labels=labels, name=page.say("fit") + " "
    )
    start = labels.index("1960") + 1 if "1960" in labels else 1
    several = key in ("fit_chain", "fit_bands")
    colour = alt.Color("series:N", title=None, legend=alt.Legend() if several else None)
    scale: dict[str, Any] = {"type": "log"} if logarithmic else {"zero": x == "age"}
    base = alt.Chart().transform_filter("datum.fit == chosen").encode(page.x("x", x), colour)
    tips = page.tips(x=x, observed="observed", fitted="fitted")
    points = base.mark_circle(size=18, opacity=0.6).encode(
        page.y("observed", unit, **scale), tooltip=tips
    )
    line = base.mark_line(strokeWidth=1.5).encode(page.y("fitted", unit, **scale), tooltip=tips)
    return page.figure(
        key, data, (line + points).add_params(alt.param(name="chosen", value=start, bind=bind))
    )


def fits(page: Page) -> Section:
    errors = page.data(
        "SELECT year AS x, 100 * total_variation AS y, $names[1 + (sex = 'male')::INT] AS series "
        "FROM fits WHERE region = $region AND model = 'delay_mixture' AND variant = 'period' "
        "AND converged ORDER BY sex, year",
        names=[page.say("female"), page.say("male")],
    )
    parts = [_fit(page, *fit) for fit in _FITS]
    parts.insert(2, page.figure("fit_errors", errors, page.lines("year", "percent", "sex")))
    return Section("fits", [page.say("fits_text")], list(parts))
