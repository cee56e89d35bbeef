import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models import cohort_component, leslie
from models.grid import FERTILE
from models.life_table import life_table
from tests.synthetic import death_rates, fertility_rates


def run(start, years, tfr, migration=None):
    rates = death_rates(20), fertility_rates(tfr)
    return list(
        cohort_component.project(start, years, lambda _: rates[0], lambda _: rates[1], migration)
    )


@given(st.integers(0, 10_000))
def test_people_are_conserved_whatever_the_migration(seed):
    random = np.random.default_rng(seed)
    start = random.uniform(0, 1000, (3, 2, 111))
    moves = random.normal(0, 0.1, (2, 111)), random.normal(0, 300, (2, 111))
    for year in run(start, 5, random.uniform(0, 5), lambda _: moves):
        change = year.end.sum(axis=(1, 2)) - year.start.sum(axis=(1, 2))
        assert change == pytest.approx(year.births - year.deaths + year.net_migration)
        assert year.end.min() >= 0
        assert year.deaths.min() > 0


def test_a_life_table_population_at_replacement_stays_as_it_is():
    lived = life_table(death_rates(20)).person_years
    start = 1000 * lived * np.array([[100], [105]])
    tfr = 2.05 / (fertility_rates(1) @ lived[0, FERTILE])
    last = run(start, 30, tfr)[-1]
    assert last.end == pytest.approx(start)
    assert last.deaths == pytest.approx(205_000)


def test_growth_tends_to_the_leslie_eigenvalue():
    daughters = np.zeros(111)
    daughters[FERTILE] = fertility_rates(3.0) * 100 / 205
    matrix = leslie.from_life_table(life_table(death_rates(20)).person_years[0], daughters)
    last = run(np.ones((2, 111)), 600, 3.0)[-1]
    assert last.end.sum() / last.start.sum() == pytest.approx(leslie.stable(matrix).eigenvalue)
