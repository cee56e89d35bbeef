import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from models.graduation import STANDARD_MORTALITY, graduate
from models.life_table import (
    cohort_life_table,
    infant_separation,
    life_expectancy,
    life_table,
    rates_from_deaths,
)
from tests.synthetic import death_rates


def test_the_open_age_has_q_one_and_e_the_inverse_rate():
    rates = death_rates(0)
    rates[:, -1] = 0.8
    table = life_table(rates)
    assert table.qx[:, -1] == pytest.approx(1)
    assert table.ex[:, -1] == pytest.approx(1.25)


def test_a_constant_rate_gives_its_inverse_as_life_expectancy():
    assert life_table(np.full((2, 111), 0.04)).ex == pytest.approx(25.0)


def test_infant_separation_is_andreev_and_kingkades():
    assert infant_separation(np.array([0.002, 0.002])) == pytest.approx(
        [0.14492, 0.14530], abs=1e-5
    )
    assert infant_separation(np.array([0.1, 0.1])) == pytest.approx([0.31411, 0.29915])


@given(arrays(float, (2, 111), elements=st.sampled_from([0.0, 1e-5, 0.01, 0.7, 3.0, 50.0])))
def test_any_rates_give_a_finite_table_in_which_everyone_dies(rates):
    rates[:, -1] += 0.1
    table = life_table(rates)
    assert np.isfinite(table.ex).all()
    assert ((table.qx >= 0) & (table.qx <= 1)).all()
    assert table.dx.sum(axis=1) == pytest.approx(1)
    assert table.person_years.sum(axis=1) == pytest.approx(life_expectancy(rates))


@pytest.mark.parametrize("bad", [np.nan, -0.1])
def test_unusable_rates_are_refused(bad):
    rates = death_rates(0)
    rates[0, 40] = bad
    with pytest.raises(ValueError, match="finite"):
        life_table(rates)


def test_rates_come_back_from_their_deaths():
    rates = death_rates(30)
    assert rates_from_deaths(life_table(rates).dx)[:, :100] == pytest.approx(rates[:, :100])


def test_under_fixed_rates_a_cohorts_table_is_the_periods():
    period = life_table(np.tile(death_rates(0), (115, 1, 1)))
    cohort, ages = cohort_life_table(period), np.arange(111)
    assert cohort.lx[ages + 2, 0, ages] == pytest.approx(period.lx[0, 0])
    assert cohort.ex[ages + 2, 1, ages] == pytest.approx(period.ex[0, 1])
    assert np.isnan(cohort.ex[5, 0, 0])


def test_graduation_keeps_large_counts_and_fills_empty_cells():
    exposure = np.full((1, 111), 1e8)
    deaths = 2 * STANDARD_MORTALITY * exposure
    deaths[0, 50], exposure[0, 60], deaths[0, 70] = 3 * deaths[0, 50], 0, np.nan
    rates = graduate(deaths, exposure, STANDARD_MORTALITY, 3.0)[0] / STANDARD_MORTALITY
    assert rates[50] == pytest.approx(6, rel=1e-3)
    assert rates[[60, 70]] == pytest.approx(2, rel=1e-2)
