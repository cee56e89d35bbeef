"""Age groups to single ages, keeping each group's total.

The method is the penalised composite link model (PCLM) of Rizzi, Gampe and Eilers, "Efficient
estimation of smooth distributions from coarsely grouped data". What it smooths is the log ratio to
a prior shape, so that the infant peak and the tail of an open group survive.
"""

from functools import lru_cache

import numpy as np

from raw_data.harmonising.blocks import AGES, MOTHERS, Array, Block

#: Generic shapes. They only guide a split within groups or bridge a missing cell.
HAZARD = 3e-4 + 0.01 * np.exp(-2.0 * AGES) + 0.9 / (1 + 4e4 * np.exp(-0.107 * AGES))
SURVIVORS = np.exp(-np.cumsum(HAZARD) + HAZARD / 2)
FERTILITY = (AGES[MOTHERS] - 11.0) ** 7 * np.exp(-(((AGES[MOTHERS] - 11.0) / 10.5) ** 2))

# Counts are scaled to one total, so the same smoothness serves a village and a nation.
_TOTAL, _PENALTY = 1e6, 2e3


@lru_cache(maxsize=4096)
def _pclm(counts_bytes: bytes, members_bytes: bytes, prior_bytes: bytes) -> Array:
    counts, prior = np.frombuffer(counts_bytes), np.frombuffer(prior_bytes)
    members = np.frombuffer(members_bytes, dtype=bool).reshape(len(counts), -1).astype(float)
    counts = counts * (_TOTAL / counts.sum())
    second = np.diff(np.eye(len(prior)), 2, axis=0)
    penalty = _PENALTY * second.T @ second + 1e-6 * np.eye(len(prior))
    level = np.log((counts + 0.1) / (members @ prior))
    log_ratio = np.interp(
        np.arange(len(prior)), members @ np.arange(len(prior)) / members.sum(axis=1), level
    )
    for _ in range(50):
        weighted = members * (prior * np.exp(log_ratio))
        means = weighted.sum(axis=1) + 1e-12
        design = weighted / means[:, None]
        step = np.linalg.solve(
            design.T @ weighted + penalty, design.T @ (counts - means) - penalty @ log_ratio
        )
        log_ratio += step / max(1.0, np.abs(step).max())
        if np.abs(step).max() < 1e-4:
            break
    return prior * np.exp(log_ratio)


def split(counts: Array, members: Array, prior: Array) -> Array:
    """Spread `counts` [group] over their `members` [group, age]. An age in no group is NaN."""
    shape = prior / prior.max() + 1e-12 if prior.max() > 0 else np.ones(len(prior))
    if (members.sum(axis=1) > 1).any() and len(counts) > 2 and counts.sum() > 0:
        shape = _pclm(counts.tobytes(), members.tobytes(), shape.tobytes()) + 1e-300
    spread = members * shape
    single = counts @ (spread / spread.sum(axis=1, keepdims=True))
    return np.where(members.any(axis=0), single, np.nan)


def _was_split(members: Array) -> Array:
    return ~members[members.sum(axis=1) == 1].any(axis=0)


def single_counts(block: Block, prior: Array, first: int = 0) -> tuple[Array, Array]:
    """Counts at the ages of `prior`, which start at `first`, and which of them are estimated.

    Unknown ages are prorated. Ages that no label covers share what the published total has left,
    and are NaN without one.
    """
    if not block.labels:
        return block.count * prior / prior.sum(), np.ones(len(prior), dtype=bool)
    members, counts = block.members(first, first + len(prior) - 1), block.values()
    unknown = block.cells.get("unknown", 0.0)
    single, estimated = split(counts, members, prior), _was_split(members)
    rest = block.count - counts.sum() - unknown
    missing = np.isnan(single)
    if missing.any() and "all" in block.cells:
        single[missing] = max(rest, 0.0) * (prior[missing] + 1e-12) / (prior[missing] + 1e-12).sum()
    elif rest > 1e-6:
        unknown += rest
    if unknown > 0:
        shares = single if np.nansum(single) > 0 else prior
        single = single + unknown * shares / np.nansum(shares)
        estimated = estimated | (single > 0)
    return single, estimated


def single_rates(
    rates: Array, members: Array, exposure: Array, prior: Array
) -> tuple[Array, Array]:
    """Rates by single age whose events, given `exposure`, are those of each group's rate."""
    # Beyond the last age several groups fall on one cell, which takes the first one's rate.
    keep = ~(members & (np.cumsum(members, axis=0) > 1)).any(axis=1)
    rates, members = rates[keep], members[keep]
    exposure = exposure + 1e-9 * max(exposure.max(), 1.0)
    events = split(rates * (members @ exposure), members, exposure * prior)
    estimated = _was_split(members)
    return np.where(estimated | np.isnan(events), events / exposure, rates @ members), estimated


def bridge(values: Array, prior: Array) -> Array:
    """Fill the NaNs of `values` [age] with the prior, at the level of the nearest known ages."""
    known = np.isfinite(values)
    if known.all() or not known.any():
        return values if known.any() else prior
    ages = np.arange(len(values))
    return np.where(known, values, prior * np.interp(ages, ages[known], (values / prior)[known]))


def between(known: dict[float, Array], time: float, logarithmic: bool = False) -> Array:
    """Interpolate arrays in time, holding the nearest one beyond the ends."""
    before = max((t for t in known if t <= time), default=min(known))
    after = min((t for t in known if t >= time), default=max(known))
    if before >= after:
        return known[before]
    part = (time - before) / (after - before)
    linear = known[before] * (1 - part) + known[after] * part
    if not logarithmic:
        return linear
    geometric = known[before] ** (1 - part) * known[after] ** part
    return np.where(geometric > 0, geometric, linear)
