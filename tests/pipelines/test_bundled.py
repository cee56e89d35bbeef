"""The default run, with the example's scenarios."""

import pytest

from calibration.scenarios import MODELS


def test_it_says_that_the_figures_are_coarse_and_how_to_get_better(bundled_run):
    assert "coarse" in bundled_run.done.stdout
    assert "--fetch" in bundled_run.one("SELECT message FROM notices WHERE message LIKE '%coarse%'")
    assert bundled_run.one("SELECT bool_and(bundled AND licence IS NOT NULL) FROM sources")
    assert bundled_run.one("SELECT bool_and(indicative) FROM leaderboard")


def test_every_model_projects_to_2120_and_is_backtested(bundled_run):
    ends = dict(bundled_run.rows("SELECT model, max(year) FROM projection_summary GROUP BY 1"))
    assert ends == dict.fromkeys(MODELS, 2120)
    assert bundled_run.one("SELECT count(DISTINCT model) FROM backtests") == len(MODELS)


def test_the_example_scenarios_do_what_they_say(bundled_run):
    rows = bundled_run.rows(
        "SELECT scenario, population, tfr, net_migration FROM projection_summary "
        "WHERE model = 'forecast' AND year = 2070 ORDER BY population"
    )
    found = {name: figures for name, *figures in rows}
    assert [name for name in found if name not in ("inflow_164k", "second_child_sooner")] == [
        "low_fertility",
        "baseline",
        "high_fertility",
        "replacement",
    ]
    assert found["replacement"][1] == pytest.approx(2.07, abs=0.02)
    assert found["second_child_sooner"][1] > found["baseline"][1]
    assert bundled_run.one(
        "SELECT avg(net_migration) FROM projection_summary WHERE scenario = 'inflow_164k' AND "
        "model = 'leslie'"
    ) == pytest.approx(164_000)
    assert bundled_run.one("SELECT count(DISTINCT scenario) FROM projection_intervals") == 6


def test_under_the_papers_settings_the_second_wait_is_the_best_lever(bundled_run):
    for gain in ("completed_fertility_change", "population_2070_change"):
        best = (
            f"SELECT lever, child FROM policy_levers WHERE settings = 'paper' ORDER BY {gain} DESC"
        )
        assert bundled_run.rows(best)[0] == ("wait", 2)


def test_the_tracked_women_are_the_projected_ones(bundled_run):
    where = (
        "WHERE model = 'delay' AND scenario = 'second_child_sooner' AND year = 2050 AND age = 40"
    )
    assert bundled_run.one(f"SELECT sum(women) FROM projected_parity {where}") == pytest.approx(
        bundled_run.one(f"SELECT population FROM projections {where} AND sex = 'female'")
    )
