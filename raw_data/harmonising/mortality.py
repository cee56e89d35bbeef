"""Deaths, exposures and populations by sex, year and single age."""

from dataclasses import dataclass

import numpy as np

from raw_data.harmonising import stocks
from raw_data.harmonising.blocks import SEXES, Array
from raw_data.harmonising.cells import ESTIMATED, completed, counts_by_sex, death_rates, divide
from raw_data.harmonising.selection import NotEnoughDataError, Selection
from raw_data.harmonising.ungrouping import (
    HAZARD,
    SURVIVORS,
    between,
    bridge,
)
from raw_data.notices import year_spans

#: How many years a population is carried beyond its first or last count.
REACH = 10
#: The first year with new borders. Okinawa is in Japan's figures from 1973.
NEW_TERRITORY = {"JP": 1973}


@dataclass(frozen=True)
class Mortality:
    """Arrays [year, sex, age], NaN where unknown. `population` has one more year."""

    years: Array
    deaths: Array
    exposure: Array
    rate: Array
    estimated: Array
    population: Array
    population_estimated: Array
    #: Finite death rates for every year that has any, also outside `years`.
    hazards: dict[float, Array]
    #: Which of `population` and `mortality` came from the template.
    borrowed: frozenset[str]

    def hazard(self, year: float) -> Array:
        return between(self.hazards, year, logarithmic=True)

    def people(self, time: float) -> Array:
        return between(dict(zip(self.years + 0.5, self.exposure, strict=True)), time)


class _Builder:
    """Rates need exposures and exposures need rates, so the two are worked out in turn."""

    def __init__(self, selection: Selection, template: Mortality | None) -> None:
        self.selection, self.template = selection, template
        self.borrowed: set[str] = set()
        self.hazards = template.hazards if template else {0.0: np.array([HAZARD, HAZARD])}
        self.shape = template.people if template else lambda _: np.array([SURVIVORS, SURVIVORS])
        self.births = selection.totals("births")
        # Another population's cohorts would leave their marks in a split, so the prior is smooth.
        smooth = self._stationary if template else self.shape
        self.given = completed(
            counts_by_sex(selection, "exposure", smooth, bool(template)), SURVIVORS
        )
        self.counts = completed(
            counts_by_sex(selection, "population", smooth, bool(template)), SURVIVORS
        )
        self.exposure = {year: values for year, (values, _) in self.given.items()}
        self._read_events()
        for year in (self.deaths.keys() & self.rates.keys()) - self.given.keys():
            if not self.counts:
                derived = divide(self.deaths[year][0], self.rates[year][0])
                self.given |= completed({year: (derived, ESTIMATED)}, SURVIVORS)
        if not self.given and not self.counts:
            self._borrow_population()
        self.years = self._span()

    def _stationary(self, time: float) -> Array:
        rates = np.minimum(self.hazard(time), 1.0)
        return np.exp(rates / 2 - np.cumsum(rates, axis=1))

    def hazard(self, year: float) -> Array:
        return between(self.hazards, year, logarithmic=True)

    def born(self, year: int) -> Array | None:
        return self.births[year] * np.array([100, 105]) / 205 if year in self.births else None

    def _read_events(self) -> None:
        def people(year: float) -> Array:
            return self.exposure[year] if year in self.exposure else self._stationary(year)

        def expected(year: float) -> Array:
            return people(year) * (self.template.hazard(year) if self.template else HAZARD)

        self.deaths = counts_by_sex(self.selection, "deaths", expected, bool(self.template))
        self.rates = death_rates(self.selection, people)

    def _borrow_population(self) -> None:
        if not self.template:
            raise NotEnoughDataError(self.selection.region, "no population or exposure by age")
        self.borrowed.add("population")
        totals = self.selection.totals("population")
        scales = {t: np.array(total / self.shape(t).sum()) for t, total in totals.items()}
        for year, people in enumerate(self.template.population, int(self.template.years[0])):
            self.counts[year] = people * (between(scales, year) if scales else 1.0), ESTIMATED

    def _span(self) -> Array:
        counted = [*self.given, *self.counts]
        first, last = int(min(counted)), int(max(counted))
        events = self.deaths.keys() | self.rates.keys()
        if not events:
            if not self.template:
                raise NotEnoughDataError(self.selection.region, "no deaths or death rates by age")
            self.borrowed.add("mortality")
            events = {*self.template.years, *self.selection.totals("deaths")}
            years = np.arange(max(first, int(min(events))), min(last, int(max(events))) + 1)
        else:
            back = REACH if self.deaths else 0
            start = min(max(first - back, int(min(events))), int(max(events)))
            years = np.arange(max(start, first - REACH), min(last + REACH, int(max(events))) + 1)
        if not len(years):
            raise NotEnoughDataError(self.selection.region, "deaths and population share no years")
        return years

    def _rate(self, year: float) -> Array | None:
        """The year's own death rates, with gaps, or None."""
        if year in self.deaths and year in self.exposure:
            return divide(self.deaths[year][0], self.exposure[year])
        if year in self.rates:
            return self.rates[year][0]
        return None

    def _update_hazards(self) -> None:
        known = {year: self._rate(year) for year in sorted(self.deaths.keys() | self.rates.keys())}
        own = {
            year: np.array([bridge(row, HAZARD) for row in rates])
            for year, rates in known.items()
            if rates is not None
        }
        if own:
            earlier = self.template.hazards if self.template else {}
            self.hazards = {year: m for year, m in earlier.items() if year < min(own)} | own

    def _update_people(self) -> tuple[Array, Array]:
        times = np.arange(self.years[0], self.years[-1] + 2)
        anchors = {time: values for time, (values, _) in self.counts.items()}
        estimated = np.array([self.counts.get(time, (0, ESTIMATED))[1] for time in times])
        exposures = {int(year): values for year, (values, _) in self.given.items()}
        for time in set(times.tolist()) - anchors.keys():
            usable = exposures
            if time == NEW_TERRITORY.get(self.selection.region) and time in exposures:
                usable = {time: exposures[time]}
            if (found := stocks.from_exposures(usable, time, self.hazard, self.born)) is not None:
                anchors[time] = found
        population = np.array([stocks.at_time(anchors, t, self.hazard, self.born) for t in times])
        for index, year in enumerate(self.years):
            mean = (population[index] + population[index + 1]) / 2
            self.exposure[year] = self.given.get(year, self.counts.get(year + 0.5, (mean,)))[0]
        return population, estimated

    def _year(self, year: int, totals: dict[float, float]) -> tuple[Array, Array, Array]:
        exposure, rate = self.exposure[year], self._rate(year)
        if rate is not None and year in self.deaths:
            deaths, split = self.deaths[year]
            return deaths, rate, split | self.given.get(year, (0, ESTIMATED))[1]
        if rate is not None:
            return np.where(exposure > 0, rate * exposure, 0.0), rate, ESTIMATED
        rate = self.hazard(year)
        if year in totals:
            rate = rate * totals[year] / (rate * exposure).sum()
            for index, sex in enumerate(SEXES):
                if block := self.selection.series("deaths", sex).get(year):
                    rate[index] *= block.count / (rate[index] @ exposure[index])
        return rate * exposure, rate, ESTIMATED

    def build(self) -> Mortality:
        settled = all(year in self.given for year in self.years)
        for _ in range(1 if settled else 2):
            self._update_hazards()
            population, population_estimated = self._update_people()
            if not settled:
                self._read_events()
        self._update_hazards()
        totals = self.selection.totals("deaths")
        deaths, rate, estimated = map(
            np.array, zip(*(self._year(year, totals) for year in self.years), strict=True)
        )
        self._report(deaths)
        exposure = np.array([self.exposure[year] for year in self.years])
        return Mortality(
            self.years,
            deaths,
            exposure,
            rate,
            estimated,
            population,
            population_estimated,
            self.hazards,
            frozenset(self.borrowed),
        )

    def _report(self, deaths: Array) -> None:
        warn, years = self.selection.warn, set(self.years.tolist())
        counted = [int(time) for time in (*self.given, *self.counts)]
        if carried := {year for year in years if not min(counted) <= year <= max(counted)}:
            warn(
                f"The population of {year_spans(carried)} is carried from the nearest count, "
                "with no migration."
            )
        if unused := {int(year) for year in self.deaths} - years:
            warn(f"Deaths of {year_spans(unused)} are not used: no population is near them.")
        if late := {year for year in counted if year > max(years) + 1}:
            warn(f"The population of {year_spans(late)} is not used: deaths end in {max(years)}.")
        bridged = years - self.deaths.keys() - self.rates.keys()
        if bridged and "mortality" not in self.borrowed:
            warn(f"Death rates of {year_spans(bridged)} are interpolated between other years.")
        if missing := int(np.isnan(deaths).sum()):
            warn(f"{missing} cell(s) have no deaths or rate. Life tables estimate them.")


def harmonise_mortality(selection: Selection, template: Mortality | None) -> Mortality:
    """Derive whatever is missing from whatever is given; `template` stands in for the rest."""
    return _Builder(selection, template).build()
