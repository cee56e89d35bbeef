"""Regions' projections scaled pro rata, so that they add up to the nation's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from calibration.assumptions import Projection
from models.cohort_component import band_measures
from models.grid import Array, by_band, ratio


def _shares(parts: Array, fallback: Array) -> Array:
    """Each region's share of the sum over regions, or of the population where that sum is 0."""
    total = parts.sum(axis=0)
    return np.where(total > 0, ratio(parts, total), fallback.reshape(-1, *[1] * total.ndim))


def reconcile(nation: Projection, regions: Sequence[Projection]) -> list[Projection]:
    """Every year, sex and age, and births and deaths, then sum to the nation's.

    Net migration is what balances each region's accounts. A quantile moves with its central
    figure; the rates and life expectancies stay as each region assumed them.
    """
    own = np.array([region.population for region in regions])
    sizes = own[:, 0].sum(axis=(1, 2)) / own[:, 0].sum()
    populations = _shares(own, sizes) * nation.population
    flows = {
        name: _shares(np.array([r.summary[name] for r in regions]), sizes) * nation.summary[name]
        for name in ("births", "deaths")
    }
    results = []
    for index, (region, population) in enumerate(zip(regions, populations, strict=True)):
        births, deaths = flows["births"][index], flows["deaths"][index]
        moved = np.diff(population.sum(axis=(1, 2))) - births + deaths
        summary = region.summary | band_measures(by_band(population[:-1]))
        summary |= {"births": births, "deaths": deaths, "net_migration": moved}
        quantiles = {
            name: values + (moved - region.summary[name])
            if name == "net_migration"
            else values * ratio(summary[name], region.summary[name], 1.0)
            for name, values in region.quantiles.items()
        }
        results.append(replace(region, summary=summary, population=population, quantiles=quantiles))
    return results
