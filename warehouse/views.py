"""Views and macros for the questions that people ask."""

from typing import NamedTuple

from warehouse.schemas.columns import BASIS, REGION


class View(NamedTuple):
    """A macro has `arguments`. A view documents each column that `SHARED` does not."""

    doc: str
    sql: str
    columns: dict[str, str] | None = None
    arguments: str | None = None


SHARED = {
    "region": REGION,
    "basis": BASIS,
    "model": "The projection model; null for the observed past.",
    "scenario": "The scenario; null for the observed past.",
    "year": "Calendar year.",
    "measure": "Which figure, such as `population` or `tfr`.",
    "population": "Persons on 1 January.",
    "population_65_plus": "Persons aged 65 and over on 1 January.",
    "births": "Persons born in the year.",
    "deaths": "Persons who died in the year.",
    "tfr": "Total fertility rate, children per woman.",
    "e0_female": "Life expectancy at birth, years.",
    "e0_male": "Life expectancy at birth, years.",
    "share_0_14": "Share of the population aged 0–14, from 0 to 1.",
    "share_15_64": "Share of the population aged 15–64, from 0 to 1.",
    "share_65_plus": "Share of the population aged 65 and over, from 0 to 1.",
    "points": "How many forecasts are scored.",
    "mae": "Mean absolute error, in the unit of the measure.",
    "mape": "Mean absolute error as a share of the outcome, from 0 to 1.",
    "bias": "Mean of forecast minus outcome, in the unit of the measure.",
    "coverage_80": "Share of outcomes inside the 80% interval; null without intervals.",
    "indicative": "True if the data are coarse or borrowed, so the score is only a guide.",
    "rank": "1 for the model with the least `mae`.",
}

_FIGURES = (
    "population, population_65_plus, births, deaths, tfr, e0_female, e0_male, "
    "share_0_14, share_15_64, share_65_plus"
)
#: The figures of `projection_summary`, for UNPIVOT.
SUMMARY_FIGURES = _FIGURES + ", net_migration"
_CHOICE = "in_region := 'JP', of_model := 'forecast'"


def people(region: str, model: str, scenario: str) -> str:
    """A subquery of one region's population, past and `projected`. The arguments are SQL."""
    return f"""(
        SELECT region, year, sex, age, population, false AS projected
        FROM population JOIN regions USING (region) WHERE region = {region} AND year <= last_year
        UNION ALL
        SELECT region, year, sex, age, population, true FROM projections
        WHERE region = {region} AND model = {model} AND scenario = {scenario})"""


_PEOPLE = people("in_region", "of_model", "in_scenario")


def _scores(by: str, within: str) -> str:
    return f"""
        SELECT region, model, measure, {by} count(*) AS points,
            avg(abs(forecast - observed)) AS mae,
            avg(abs(forecast / nullif(observed, 0) - 1)) AS mape,
            avg(forecast - observed) AS bias,
            avg((observed BETWEEN lower_80 AND upper_80)::INTEGER) AS coverage_80,
            bool_or(indicative) AS indicative,
            rank() OVER (PARTITION BY {within} ORDER BY mae) AS rank
        FROM (SELECT *, year - origin AS horizon FROM backtests)
        GROUP BY region, model, {by} measure ORDER BY {within}, rank, model"""


def _changes(earlier: str, later: str) -> str:
    return f"""
        SELECT model, scenario, region, year, measure, a.value AS earlier, b.value AS later,
            b.value - a.value AS change
        FROM (SELECT * FROM run_summary WHERE run = {earlier}) a
        FULL JOIN (SELECT * FROM run_summary WHERE run = {later}) b
            USING (model, scenario, region, year, measure)
        WHERE {earlier} IS NOT NULL ORDER BY model, scenario, region, measure, year"""


_CURRENT = "(SELECT run FROM runs WHERE is_current)"
_PREVIOUS = "(SELECT arg_max(run, last_published) FROM runs WHERE NOT is_current)"

VIEWS = {
    "observed_summary": View(
        "The past, in the columns of `projection_summary`.",
        f"""
        SELECT region, year, {_FIGURES}, basis FROM (
            SELECT region, year, sum(population) AS population,
                sum(population) FILTER (age >= 65) AS population_65_plus,
                sum(population) FILTER (age < 15) / sum(population) AS share_0_14,
                sum(population) FILTER (age BETWEEN 15 AND 64) / sum(population) AS share_15_64,
                sum(population) FILTER (age >= 65) / sum(population) AS share_65_plus
            FROM population GROUP BY region, year)
        JOIN (SELECT region, year, sum(deaths) AS deaths FROM period_mortality GROUP BY ALL)
            USING (region, year)
        JOIN (SELECT region, year, max(ex) FILTER (sex = 'female') AS e0_female,
                max(ex) FILTER (sex = 'male') AS e0_male
            FROM life_tables WHERE age = 0 GROUP BY region, year) USING (region, year)
        LEFT JOIN (SELECT region, year, sum(b.births) AS births FROM births b GROUP BY ALL)
            USING (region, year)
        LEFT JOIN (SELECT region, year, sum(rate) AS tfr FROM period_fertility
            WHERE birth_order = 'all' GROUP BY ALL) USING (region, year)
        JOIN regions USING (region) ORDER BY region, year""",
    ),
    "dependency_ratios": View(
        "Dependants per person aged 15–64 (従属人口指数), past and projected.",
        """
        SELECT model, scenario, region, year, share_0_14 / share_15_64 AS child_ratio,
            share_65_plus / share_15_64 AS old_age_ratio,
            (share_0_14 + share_65_plus) / share_15_64 AS total_ratio, basis
        FROM (SELECT * FROM projection_summary UNION ALL BY NAME SELECT * FROM observed_summary)
        WHERE share_15_64 > 0 ORDER BY region, model NULLS FIRST, scenario, year""",
        {
            "child_ratio": "Persons aged 0–14 per person aged 15–64.",
            "old_age_ratio": "Persons aged 65 and over per person aged 15–64.",
            "total_ratio": "The two together.",
        },
    ),
    "leaderboard": View(
        "The backtests' errors by model, measure and horizon.",
        _scores("horizon,", "region, measure, horizon"),
        {"horizon": "Years after the origin."},
    ),
    "leaderboard_overall": View(
        "The backtests' errors by model and measure, over all horizons.",
        _scores("", "region, measure"),
    ),
    "disagreements": View(
        "Where a file that was not used differs from the one that was, on the same people.",
        """
        SELECT region, measure, sex, birth_order, year, a.file AS used_file, b.file AS other_file,
            a.total AS used_total, b.total AS other_total, b.difference
        FROM (SELECT * FROM source_choices WHERE chosen) a
        JOIN (SELECT * FROM source_choices WHERE difference <> 0) b
            USING (region, measure, sex, birth_order, year)
        WHERE a.month IS NOT DISTINCT FROM b.month AND coalesce(a.basis = b.basis, true)
        ORDER BY ALL""",
        {
            "sex": "`female`, `male` or `total`.",
            "birth_order": "As in `observations`.",
            "used_file": "The file chosen.",
            "other_file": "The file that differs.",
            "used_total": "Persons in all, by the file chosen; null for a rate.",
            "other_total": "Persons in all, by the other file; null for a rate.",
            "difference": "The largest gap, in the total or a cell: other minus used.",
        },
    ),
    "run_changes": View(
        "Every projected figure in this run and in the one published before it.",
        _changes(_PREVIOUS, _CURRENT),
        {
            "earlier": "In the run before; null if it had no such figure.",
            "later": "In this run; null if it has no such figure.",
            "change": "Later minus earlier, in the unit of the measure.",
        },
    ),
    "source_changes": View(
        "The input files that differ from those of the run published before.",
        f"""
        SELECT file, CASE WHEN a.run IS NULL THEN 'added' WHEN b.run IS NULL THEN 'removed'
            ELSE 'changed' END AS change
        FROM (SELECT * FROM run_sources WHERE run = {_PREVIOUS}) a
        FULL JOIN (SELECT * FROM run_sources WHERE run = {_CURRENT}) b USING (file)
        WHERE a.sha256 IS DISTINCT FROM b.sha256 AND {_PREVIOUS} IS NOT NULL ORDER BY file""",
        {"file": "As in `sources`.", "change": "`added`, `removed` or `changed`."},
    ),
    "compare_runs": View(
        "As `run_changes`, for any two runs.",
        _changes("earlier_run", "later_run"),
        arguments="earlier_run, later_run",
    ),
    "pyramid": View(
        "Females and males by age on 1 January of a year, past or projected.",
        f"""
        SELECT age, sum(population) FILTER (sex = 'female') AS female,
            sum(population) FILTER (sex = 'male') AS male, any_value(basis) AS basis
        FROM {_PEOPLE}
        JOIN regions USING (region) WHERE year = in_year GROUP BY age ORDER BY age""",
        arguments=f"in_year, {_CHOICE}, in_scenario := 'baseline'",
    ),
    "cohort_life": View(
        "One cohort by age: its numbers, past and projected, its deaths and its fertility.",
        f"""
        SELECT age, year, population, deaths, fertility_rate, projected, basis FROM (
            SELECT region, age, year, sum(population) AS population, projected
            FROM {_PEOPLE} GROUP BY region, age, year, projected)
        LEFT JOIN (SELECT region, age, year, sum(deaths) AS deaths FROM cohort_mortality
            WHERE cohort = born GROUP BY ALL) USING (region, age, year)
        LEFT JOIN (SELECT region, age, year, rate AS fertility_rate FROM cohort_fertility
            WHERE birth_order = 'all') USING (region, age, year)
        JOIN regions USING (region) WHERE year - age = born ORDER BY age""",
        arguments=f"born, {_CHOICE}, in_scenario := 'baseline'",
    ),
    "falls_below": View(
        "The first projected year with fewer people than a figure; null if there is none.",
        """
        SELECT model, scenario, min(year) FILTER (population < people) AS year,
            any_value(basis) AS basis
        FROM projection_summary WHERE region = in_region GROUP BY model, scenario
        ORDER BY model, scenario""",
        arguments="people, in_region := 'JP'",
    ),
    "scenario_difference": View(
        "Every figure under two scenarios, and the second minus the first.",
        f"""
        WITH figures AS (
            SELECT * FROM (
                SELECT * FROM projection_summary WHERE region = in_region AND model = of_model)
            UNPIVOT (value FOR measure IN ({SUMMARY_FIGURES})))
        SELECT year, measure, a.value AS first_value, b.value AS second_value,
            b.value - a.value AS difference, a.basis
        FROM figures a JOIN figures b USING (year, measure)
        WHERE a.scenario = first_scenario AND b.scenario = second_scenario
        ORDER BY measure, year""",
        arguments=f"first_scenario, second_scenario, {_CHOICE}",
    ),
}
