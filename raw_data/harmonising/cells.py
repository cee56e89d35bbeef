"""A region's chosen blocks as arrays by sex and single age."""

from collections.abc import Callable

import numpy as np

from raw_data.harmonising.blocks import AGES, OPEN_AGE, SEXES, Array, Block
from raw_data.harmonising.selection import NotEnoughDataError, Selection
from raw_data.harmonising.ungrouping import HAZARD, between, bridge, single_counts, single_rates

#: Values and their `estimated` flags, each [sex, age], by time.
Cells = dict[float, tuple[Array, Array]]
ESTIMATED = np.ones((2, len(AGES)), dtype=bool)


def divide(top: Array, bottom: Array) -> Array:
    return np.divide(top, bottom, out=np.full(top.shape, np.nan), where=bottom > 0)


def _stack(pairs: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    return np.array([values for values, _ in pairs]), np.array([flags for _, flags in pairs])


def _by_age(selection: Selection, measure: str, sex: str) -> dict[float, Block]:
    return {time: block for time, block in selection.series(measure, sex).items() if block.labels}


def counts_by_sex(
    selection: Selection, measure: str, prior: Callable[[float], Array], knows_sexes: bool
) -> Cells:
    """A count by sex and single age. Both sexes together are shared out like the nearest years
    that have them apart, or else like the prior if it `knows_sexes`."""
    female, male, total = (_by_age(selection, measure, sex) for sex in (*SEXES, "total"))
    cells = {
        time: _stack(
            [single_counts(b, p) for b, p in zip((block, male[time]), prior(time), strict=True)]
        )
        for time, block in female.items()
        if time in male
    }
    shares = {t: np.nan_to_num(divide(v, v.sum(axis=0)), nan=0.5) for t, (v, _) in cells.items()}
    for time, block in total.items():
        if not shares and not knows_sexes:
            raise NotEnoughDataError(selection.region, f"{block.file} has no {measure} by sex")
        shape = prior(time) + 1e-12
        share = between(shares, time) if shares else shape / shape.sum(axis=0)
        cells[time] = single_counts(block, shape.sum(axis=0))[0] * share, ESTIMATED
    return cells


def death_rates(selection: Selection, exposure: Callable[[float], Array]) -> Cells:
    """Published death rates or probabilities, whichever has the finer ages, as central rates."""
    best: dict[float, tuple[str, list[Block]]] = {}
    for measure in ("death_rate", "death_probability"):
        female, male = (_by_age(selection, measure, sex) for sex in SEXES)
        for year in female.keys() & male.keys():
            if year not in best or len(female[year].labels) > 1.5 * len(best[year][1][0].labels):
                best[year] = measure, [female[year], male[year]]
    cells = {}
    for year, (measure, blocks) in sorted(best.items()):
        pairs = []
        for block, weights in zip(blocks, exposure(year), strict=True):
            members, values = block.members(0, OPEN_AGE), block.values(additive=False)
            if measure == "death_probability":
                members, q = members[values < 1], values[values < 1]
                width = members.sum(axis=1)
                lived = np.where(members[:, 0], np.minimum(0.14 + 1.2 * q, 0.33), 0.5)
                values = np.where(width == 1, q / (1 - (1 - lived) * q), -np.log1p(-q) / width)
            rates, estimated = single_rates(values, members, weights, HAZARD)
            if measure == "death_probability":
                rates, estimated = bridge(rates, HAZARD), ESTIMATED[0]
            pairs.append((rates, estimated))
        cells[year] = _stack(pairs)
    return cells


def completed(cells: Cells, prior: Array) -> Cells:
    return {
        time: (np.array([bridge(row, prior) for row in values]), estimated | np.isnan(values))
        for time, (values, estimated) in cells.items()
    }
