import numpy as np
import pytest
from scipy.optimize import brentq

from calibration.replications.teaching import JAPAN, WOMEN_2000
from models import ageing, leslie
from models.grid import AGES, FERTILE
from models.life_table import life_table
from tests.synthetic import death_rates, fertility_rates

DAUGHTERS = np.zeros(111)
DAUGHTERS[FERTILE] = fertility_rates(1.5)


def test_the_eigenvectors_of_a_two_class_matrix():
    stable = leslie.stable(leslie.matrix(np.array([1.0, 4.0]), np.array([0.5, 0.0])))
    assert stable.eigenvalue == pytest.approx(2)
    assert stable.ages == pytest.approx([0.8, 0.2])
    assert stable.reproductive_values == pytest.approx([1, 2])


@pytest.mark.parametrize("width", [1, 5, 10])
def test_any_class_width_gives_lotkas_rate(width):
    lived = life_table(death_rates(0)).person_years[0]
    lotka = brentq(lambda r: np.exp(-r * (AGES + 0.5)) @ (lived * DAUGHTERS) - 1, -0.1, 0.1)
    eigenvalue = leslie.stable(leslie.from_life_table(lived, DAUGHTERS, width)).eigenvalue
    assert np.log(eigenvalue) / width == pytest.approx(lotka, abs=3e-4)


@pytest.mark.parametrize("start", [WOMEN_2000, np.array([9000, 2000, 500, *[100] * 8])])
def test_momentum_is_where_replacement_fertility_leads(start):
    replacement = JAPAN.copy()
    replacement[0] /= leslie.net_reproduction(JAPAN)
    final = leslie.project(start, 300, replacement)[-1].sum()
    assert leslie.momentum(JAPAN, start) == pytest.approx(final / start.sum())


def test_the_lectures_exercise_a_young_population_grows_before_it_falls():
    totals = leslie.project(np.array([9000, 2000, 500, *[100] * 8]), 20, JAPAN).sum(axis=1)
    assert totals.max() > 1.5 * totals[0]
    assert (totals[-1] / totals[-4]) ** (1 / 3) == pytest.approx(0.896, abs=0.005)


def test_rates_may_vary_in_time():
    path = leslie.project(WOMEN_2000, 2, lambda step, _: JAPAN * (step + 1))
    assert path[2] == pytest.approx(2 * JAPAN @ JAPAN @ WOMEN_2000)


def test_density_dependence_settles_where_net_reproduction_is_one():
    matrix = leslie.matrix(np.array([1.0, 4.0]), np.array([0.5, 0.0]))
    path = leslie.project(np.ones(2), 300, leslie.density_dependent(matrix, 100))
    assert path[-1].sum() == pytest.approx(100 * (3 - 1))


def test_a_pulse_keeps_a_cohort_and_a_flow_smears_it():
    women, nothing = np.eye(111)[10], np.zeros(111)
    pulse, flow = (
        ageing.project(women, nothing, nothing, 20, way)[-1] for way in ("pulse", "flow")
    )
    assert pulse[30] == pytest.approx(1)
    assert flow[30] == pytest.approx(0.088835, abs=1e-6)  # Poisson(20) at 20.
    assert flow.sum() == pytest.approx(1)


def test_dividing_by_the_eigenvalue_makes_the_flow_stationary():
    deaths = death_rates(0)[0]
    path = ageing.project(np.ones(111), ageing.stationary(DAUGHTERS, deaths), deaths, 600, "flow")
    assert path[-1].sum() == pytest.approx(path[-50].sum(), rel=1e-6)
