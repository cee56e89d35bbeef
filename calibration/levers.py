"""A scenario's effect on a model's assumptions."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from calibration import cohort_completion
from calibration.assumptions import Assumptions
from calibration.history import History
from calibration.scenarios import MIGRANT_AGES, Scenario, age_group
from models.grid import AGES, FERTILE, Array
from models.life_table import life_expectancy, life_table
from models.parity_chain import Chain

#: No wait or span is taken below this many years.
SHORTEST = 0.25


def progress(scenario: Scenario, origin: int, count: int) -> Array:
    """How much of the change has come about in each projected year, from 0 to 1."""
    first = max(scenario.from_year or 0, origin + 1)
    last = max(scenario.by_year or 0, first)
    return np.clip((origin + 2 + np.arange(count) - first) / (last - first + 1), 0.0, 1.0)


def changed_chain(chain: Chain, scenario: Scenario) -> tuple[Chain, set[str]]:
    """The chain with its waits and spans moved, and notes on any held at `SHORTEST`."""
    chain, notes = chain.with_retirement(), set()
    for lever, changes in (("waits", scenario.wait_changes), ("spans", scenario.span_changes)):
        for child, years in (changes or {}).items():
            least = SHORTEST - getattr(chain, lever)[int(child) - 1]
            if years < least:
                notes.add(f"Some cohorts' {lever} for child {child} stop at {SHORTEST} years.")
            chain = chain.shifted(lever, int(child), max(years, least))
    return chain, notes


def birth_chances(
    history: History, chains: Mapping[int, Chain], scenario: Scenario, count: int
) -> tuple[Array, set[str]]:
    """The chances [year, order, age] under the scenario's waits and spans, and notes."""
    oldest = min(history.origin - FERTILE.stop, max(chains))
    chains = {cohort: chain for cohort, chain in chains.items() if cohort >= oldest}
    changed = {cohort: changed_chain(chain, scenario) for cohort, chain in chains.items()}
    chances = cohort_completion.changed_chances(
        history,
        chains,
        {cohort: chain for cohort, (chain, _) in changed.items()},
        progress(scenario, history.origin, count),
    )
    return chances, set().union(*(notes for _, notes in changed.values()))


def _mortality(rates: Array, scenario: Scenario, part: Array) -> Array:
    if scenario.mortality_scale is not None:
        return rates * (1 + (scenario.mortality_scale - 1) * part)[:, None, None]
    aims = np.array([scenario.e0_female, scenario.e0_male], dtype=float)
    if np.isnan(aims).all():
        return rates
    own = life_expectancy(rates)
    wanted = own + np.nan_to_num(aims - own) * part[:, None]
    # e0 falls steadily as all rates are scaled up, so bisect on the logarithm of the scale.
    log_scale = np.zeros_like(own)
    for step in 4.0 * 0.5 ** np.arange(36):
        log_scale += step * np.sign(life_expectancy(rates * np.exp(log_scale)[..., None]) - wanted)
    return rates * np.exp(log_scale)[..., None]


def _fertility(assumed: Assumptions, scenario: Scenario, part: Array, girls: float) -> Array:
    rates = assumed.fertility
    if scenario.replacement:
        lived = life_table(assumed.mortality).person_years[:, 0, FERTILE]
        factor = 1 / (girls * (lived * rates).sum(axis=1))
    elif scenario.tfr is not None:
        factor = scenario.tfr / rates.sum(axis=1)
    else:
        factor = 1.0 if scenario.fertility_scale is None else scenario.fertility_scale
    return rates * (1 + (factor - 1) * part)[:, None]


def migrants(scenario: Scenario) -> Array:
    """The scenario's yearly net migrants [sex, age]."""
    by_age = np.zeros(len(AGES))
    for label, share in (scenario.migration_ages or MIGRANT_AGES).items():
        by_age[age_group(label)] += share / len(age_group(label))
    female = 0.5 if scenario.migration_female_share is None else scenario.migration_female_share
    return np.outer([female, 1 - female], by_age / by_age.sum()) * (scenario.net_migration or 0.0)


def apply(history: History, assumed: Assumptions, scenario: Scenario) -> Assumptions:
    """Every lever but the waits and spans.

    A region of a nation gets its share of the migrants, unless the scenario names its regions.
    """
    part = progress(scenario, history.origin, len(assumed.fertility))
    share = 1.0
    if history.nation and not scenario.regions:
        share = history.population[-1].sum() / history.nation.population[-1].sum()
    assumed = replace(
        assumed,
        mortality=_mortality(assumed.mortality, scenario, part),
        arrivals=assumed.arrivals + np.multiply.outer(part * share, migrants(scenario)),
    )
    return replace(assumed, fertility=_fertility(assumed, scenario, part, history.girls_share))
