"""Folders in which the measures cover different years, or come in different forms."""

import re

import pytest

from tests import synthetic
from tests.running import query, run_in, value

TRUTH = synthetic.simulate([1.7] * 30, first=1960)


def forecast(folder, measure):
    where = "model = 'forecast' AND year = 1990"
    return value(folder / "out", f"SELECT {measure} FROM projection_summary WHERE {where}")


def test_fertility_starts_late_and_two_years_of_deaths_are_missing(tmp_path):
    data = synthetic.write_country(tmp_path / "data", TRUTH)
    for name, pattern, replacement in (
        ("birthsRR.txt", r"^(19[67]\d|198[0-3]) .*\n", ""),
        ("Deaths_1x1.txt", r"^(197[01] +\S+) .*", r"\1  .  .  ."),
    ):
        text = re.sub(pattern, replacement, (data / name).read_text(), flags=re.MULTILINE)
        (data / name).write_text(text)
    assert "1970–1971 are interpolated" in run_in(tmp_path, "--paths", 10, "--strict").stdout
    assert forecast(tmp_path, "tfr") == pytest.approx(1.7, abs=0.03)


def test_rates_and_populations_beside_a_bare_total_of_deaths(tmp_path):
    data = synthetic.write_country(tmp_path / "data", TRUTH)
    for name in ("Deaths_1x1.txt", "Exposures_1x1.txt"):
        (data / name).unlink()
    for title, values, form in (
        ("Death rates (period 1x1)", TRUTH.death_rates, ".6f"),
        ("Population size (abridged)", TRUTH.population, ".2f"),
    ):
        synthetic.write_by_sex(data / title, f"Sweden, {title}{synthetic.HMD}", 1960, values, form)
    (data / "total.csv").write_text(
        "measure,region,sex,year,age,birth_order,basis,value\ndeaths,SE,total,1980,all,all,,70000\n"
    )
    run_in(tmp_path, "--paths", 10)
    assert forecast(tmp_path, "population") == pytest.approx(TRUTH.population[-1].sum())
    assert query(tmp_path / "out", "SELECT DISTINCT estimated FROM period_mortality") == [(True,)]


def test_many_unused_files_are_named_or_the_way_to_them_is(project):
    for number in range(6):
        (project / "data" / f"rain{number}.csv").write_text("station,rainfall\nNaha,2161\n")
    shown = run_in(project, "--paths", 10).stdout
    assert "rain0.csv, rain1.csv, rain2.csv, rain3.csv and 2 more: not used" in shown
    assert 'jinko sql "FROM notices"' in shown
    assert value(project / "out", "SELECT count(*) FROM notices WHERE file LIKE 'rain%'") == 6
