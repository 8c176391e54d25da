"""A plant with tests or windows against a load: each outage table meets its own hours of it.

Where the table changes smoothly, it is interpolated between the nodes of a quadrature. The risk is
linear in the table, so that comes to giving each node its own weights on the load's samples.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from rbd_cli.arrays import Floats
from rbd_cli.compiler import root_of
from rbd_cli.compiler.calendar.cycle import PANEL_NODES
from rbd_cli.compiler.calendar.masking import beside_calendar
from rbd_cli.compiler.calendar.seasons import Changeover, Seasons
from rbd_cli.compiler.calendar.tables import MeanTables
from rbd_cli.compiler.dependence.windows import on_calendar
from rbd_cli.compiler.distribution.capacity_table import CapacityTable
from rbd_cli.compiler.distribution.levels import distinct_levels
from rbd_cli.compiler.outage_table import supply_from
from rbd_cli.errors import LimitError
from rbd_cli.markov.chain import totals
from rbd_cli.markov.phased import PER_HOUR, instant
from rbd_cli.model.components import Component, Rates
from rbd_cli.model.load import years_in
from rbd_cli.model.plant import Plant
from rbd_cli.model.series import Series
from rbd_cli.model.units import HOURS_PER_YEAR, SAME_LEVEL
from rbd_cli.studies.adequacy.demand import Season, Weighted, starts_of_days
from rbd_cli.studies.adequacy.risk import Exposure, Outages, Output, Risks, total_probability

_MOST_PASSES = 60


def output_over_calendar(
    plant: Plant, step: float | None, max_states: int, *, bounds: bool
) -> Output | None:
    """None if the calendar does not bear on the system."""
    if not on_calendar(plant, root := root_of(plant)):
        return None
    if series := plant.load and plant.load.series:
        plant = _in_years_of(plant, series)
    (outer, forms, _), compiler = beside_calendar(plant, root, max_states)
    parts = {each.enclosure.leaf: each.part for each in forms}
    compiled = compiler(outer, root, max_states=max_states, stand_ins=parts)
    periods = {beat.every for x in compiled.clocked.values() for beat in x.chain.phased.beats}
    span = instant(series.hours) * _passes(periods, series) if series else math.lcm(*periods)
    try:
        seasons = Seasons(compiled, span, step, bounds=bounds)
    except LimitError:
        if series:
            raise
        supply = supply_from([MeanTables(compiled)[compiled.root]], step, bounds=bounds)
        return Output(supply.outages, *supply)
    step = max((supply.step for supply in seasons.supplies if supply.step), default=None)
    ways = [[supply.outages for supply in seasons.supplies]]
    if step and bounds:
        ways += [[(s.bounds or [s.outages] * 2)[way] for s in seasons.supplies] for way in (0, 1)]
    changes = seasons.changeovers() if seasons.timed else []
    mean = _mean_table(ways[0], seasons, changes)
    found: list[Outages]
    if series:
        hours = _Hours(series, seasons)
        found = [_Seasonal(tables, changes, hours) for tables in ways]
    else:
        found = [mean, *(_mean_table(tables, seasons, []) for tables in ways[1:])]
    return Output(mean, found[0], step, (found[1], found[2]) if found[1:] else None)


def _in_years_of(plant: Plant, series: Series) -> Plant:
    """A series of 52 weeks or of 366 days is one year, so a yearly window comes once in it."""
    if years_in(series) != 1 or series.hours == HOURS_PER_YEAR:
        return plant

    def fitted(first: float, every: float) -> tuple[float, float]:
        if every % HOURS_PER_YEAR:
            return first, every
        years, rest = divmod(first, HOURS_PER_YEAR)
        return years * series.hours + rest, every / HOURS_PER_YEAR * series.hours

    items, outages = dict(plant.items), []
    for name, test in plant.proof_tests.items():
        item, (first, every) = items[name], fitted(test.first, test.every)
        assert isinstance(item, Component)
        assert isinstance(item.behaviour, Rates)
        test = test._replace(first=first, every=every)
        items[name] = replace(item, behaviour=item.behaviour._replace(test=test))
    for outage in plant.planned_outages:
        start, every = fitted(outage.start, outage.every)
        outages.append(outage._replace(start=start, every=every))
    return replace(plant, items=items, planned_outages=tuple(outages))


def _passes(periods: set[int], series: Series) -> int:
    """How many times the load must repeat to meet whatever comes less often than it lasts."""
    ratios = (Fraction(period, instant(series.hours)) for period in periods)
    counts = [ratio.limit_denominator(12).numerator for ratio in ratios if ratio > 1]
    if (passes := math.lcm(*counts)) > max([_MOST_PASSES, *counts]) or passes * len(
        series.values
    ) > 5e7:
        raise LimitError(
            f"the load would have to be gone through {passes:,} times to meet every test and "
            "window equally. Give intervals that are multiples of one another and of the load."
        )
    return passes


def _mean_table(
    tables: Sequence[CapacityTable], seasons: Seasons, changes: Sequence[Changeover]
) -> CapacityTable:
    weights: dict[int, float] = {}
    for table, weight in zip(tables, seasons.rule.weights.tolist(), strict=True):
        weights[id(table)] = weights.get(id(table), 0.0) + weight
    distinct = list({id(table): table for table in tables}.values())
    levels, index = distinct_levels(np.concatenate([table.levels for table in distinct]))
    chances = np.concatenate([table.probabilities * weights[id(table)] for table in distinct])
    mean = CapacityTable(levels, totals(index, chances, len(levels)), None)
    if not changes or any(table.crossings is None for table in distinct):
        return mean.reached()
    falls = np.sum([_lost(change, levels, levels) for change in changes], axis=0)
    falls *= PER_HOUR / seasons.cycle.span
    for table in distinct:
        across = np.append(np.asarray(table.crossings), 0.0)
        falls += weights[id(table)] * across[table.levels.searchsorted(levels * (1 - SAME_LEVEL))]
    return mean._replace(flows=falls).reached()


def _lost(change: Changeover, earlier: Floats, later: Floats) -> Floats:
    """The chance that the output meets the `earlier` load before an instant, and then not the
    `later` one after it."""
    rest, before, after, chances = change
    if earlier is later:
        before, after, chances = (each[before > after] for each in change[1:])
    below = np.append(0.0, np.cumsum(rest.probabilities))
    met, missed = (
        below[rest.levels.searchsorted(load * (1 - SAME_LEVEL) - outputs[:, None])]
        for load, outputs in ((earlier, before), (later, after))
    )
    return np.asarray(chances @ np.maximum(missed - met, 0.0))


class _Hours:
    """The load as each node of the quadrature sees it, and on either side of each instant."""

    def __init__(self, series: Series, seasons: Seasons) -> None:
        self.seasons, self.step = seasons, series.step
        self.values = series.values / (series.values.max() or 1.0)
        self.span = seasons.cycle.span / PER_HOUR
        self.years = years_in(series) * self.span / series.hours
        self.is_peak, self.days_each = np.zeros(len(self.values), bool), 0.0
        if (starts := starts_of_days(series)) is not None:
            days = np.split(self.values, starts[1:])
            self.is_peak[starts + [day.argmax() for day in days]] = True
            self.days_each = series.hours / 24 / len(starts) / self.years
        places = seasons.cycle.instants / PER_HOUR / self.step
        self.before = self.values[np.ceil(places - 1e-9).astype(int) % len(self.values) - 1]
        self.after = self.values[np.floor(places + 1e-9).astype(int) % len(self.values)]

    @cached_property
    def by_node(self) -> list[Season]:
        times, weights, _ = self.seasons.rule
        count = PANEL_NODES if self.seasons.cycle.fastest else 1
        lengths = weights.reshape(-1, count).sum(axis=1) * self.span
        middles = times.hours.reshape(-1, count).mean(axis=1) if count > 1 else lengths / 2
        instants = times.instants[::count] / PER_HOUR
        panels = zip(instants, instants + middles - lengths / 2, lengths, strict=True)
        return [season for panel in panels for season in self._in_panel(*panel, count)]

    def _in_panel(self, edge: float, start: float, length: float, count: int) -> Iterator[Season]:
        """The samples' weights are the integrals of each node's Lagrange polynomial over them."""
        first = math.floor(start / self.step + 1e-9)
        numbers = np.arange(first, max(math.ceil((start + length) / self.step - 1e-9), first + 1))
        marks = np.append(numbers, numbers[-1] + 1) * self.step
        places = np.clip(2 * (marks - start) / length - 1, -1.0, 1.0)
        lagrange, integrals = _lagrange(count)
        hours = np.diff(legendre.legval(places, integrals)) * length / 2
        own = numbers % len(self.values)
        values, earlier, peaks = self.values[own], self.values[own - 1], self.is_peak[own]
        # A step of the load at the very instant is counted with that instant's changeover.
        slack = 1e-9 * self.step
        rising = (values > earlier) & (marks[:-1] > max(start - slack, edge + slack))
        ends = np.append(values[rising], earlier[rising])
        at_rises = legendre.legval(places[:-1][rising], lagrange) / self.years
        for spent, rises in zip(hours, at_rises, strict=True):
            yield Season(
                Weighted.of(values, spent / self.span),
                Weighted.of(values[peaks], spent[peaks] / self.step * self.days_each),
                Weighted.of(ends, np.append(rises, -rises)),
                self.span / self.years,
                self.days_each,
            )


@cache
def _lagrange(count: int) -> tuple[Floats, Floats]:
    """The Gauss nodes' basis polynomials and their integrals, as columns of Legendre series."""
    basis = np.linalg.inv(legendre.legvander(legendre.leggauss(count)[0], count - 1))
    return np.asarray(basis, float), legendre.legint(basis)


class _Seasonal(NamedTuple):
    tables: Sequence[CapacityTable]
    changes: Sequence[Changeover]
    hours: _Hours

    def raised(self, output: float) -> "_Seasonal":
        def higher(table: CapacityTable) -> CapacityTable:
            return table._replace(levels=table.levels + output)

        changes = [change._replace(rest=higher(change.rest)) for change in self.changes]
        return _Seasonal([*map(higher, self.tables)], changes, self.hours)

    def risk(self, exposure: Exposure, forecast: float) -> Risks:
        parts = [
            exposure._replace(demand=season).risk(table, forecast)
            for table, season in zip(self.tables, self.hours.by_node, strict=True)
        ]
        return _Summed(parts, self, *map(np.array, zip(*exposure.peaks(forecast), strict=True)))


class _Summed(NamedTuple):
    parts: Sequence[Risks]
    whole: _Seasonal
    peaks: Floats
    weights: Floats

    def lolp(self) -> float:
        return max(total_probability(part.lolp() for part in self.parts), 0.0)

    def lole_hours(self) -> float:
        return self.lolp() * self.whole.hours.span / self.whole.hours.years

    def lole_days(self) -> float | None:
        return _total([part.lole_days() for part in self.parts])

    def eens(self) -> float:
        return max(math.fsum(part.eens() for part in self.parts), 0.0)

    def lolf(self) -> float | None:
        _, changes, hours = self.whole
        if (between := _total([part.lolf() for part in self.parts])) is None or not changes:
            return None
        loads = zip(changes, hours.before, hours.after, strict=True)
        lost = sum(_lost(change, a * self.peaks, b * self.peaks) for change, a, b in loads)
        return between + float(self.weights @ lost) / hours.years


def _total(figures: Sequence[float | None]) -> float | None:
    known = [figure for figure in figures if figure is not None]
    return max(math.fsum(known), 0.0) if len(known) == len(figures) else None
