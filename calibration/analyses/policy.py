"""Kobayashi's question: which wait or span, moved by a year, would raise births most?"""

from collections.abc import Mapping

from calibration import assumptions, cohort_completion, levers
from calibration.analyses import Rows
from calibration.analyses.families import settled_chain
from calibration.assumptions import Assumptions
from calibration.cohort_chains import chains_by_cohort
from calibration.history import History
from calibration.projections import assume
from calibration.result import Fit
from calibration.scenarios import Scenario
from models.grid import FERTILE, Array
from models.parity_chain import CHILDREN, Chain

YEAR = 2070


def _sensitivities(
    history: History, chain: Chain, chains: Mapping[int, Chain], assumed: Assumptions
) -> Rows:
    years = len(assumed.fertility)

    def population(fertility: Array) -> float:
        changed = Assumptions.closed(assumed.mortality, fertility, years)
        return float(assumptions.run(history, changed).summary["population"][-1])

    before = population(assumed.fertility)
    effect = cohort_completion.effect_on_rates(history, chains, years)
    rows: Rows = []
    for child in range(1, CHILDREN + 1):
        for lever, change, scenario in (
            ("wait", -1.0, Scenario("wait", wait_changes={str(child): -1.0})),
            ("span", 1.0, Scenario("span", span_changes={str(child): 1.0})),
        ):
            chances, _ = levers.birth_chances(history, chains, scenario, years)
            after = population(assumed.fertility * effect(chances))
            completed = levers.changed_chain(chain, scenario)[0].completed_fertility()
            length = getattr(chain.with_retirement(), f"{lever}s")[child - 1]
            rows.append(
                {
                    "lever": lever,
                    "child": child,
                    "years": length if length < float("inf") else None,
                    "change": change,
                    "completed_fertility": completed,
                    "completed_fertility_change": completed - chain.completed_fertility(),
                    "population_2070": after,
                    "population_2070_change": after - before,
                }
            )
    return rows


def policy_levers(history: History, fits: list[Fit]) -> Rows:
    """Each wait a year shorter and each span a year longer, from the first projected year.

    Both settings start from the real population, under the `delay` model's mortality.
    """
    years = YEAR - history.origin
    calibrated = assume("delay", history, fits, years)
    printed = Chain().births().sum(axis=0)[FERTILE]
    papers = Assumptions.closed(calibrated.mortality, printed, years)
    cohort, chain = settled_chain(history, fits)
    return [
        row | {"settings": "paper", "cohort": None}
        for row in _sensitivities(history, Chain(), {history.origin: Chain()}, papers)
    ] + [
        row | {"settings": "calibrated", "cohort": cohort}
        for row in _sensitivities(history, chain, chains_by_cohort(fits), calibrated)
    ]
