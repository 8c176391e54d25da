"""The risk of an outage table against a load.

Each index is a sum over the output levels below the peak, of the level's probability times what the
load does above that level. The work is therefore set by the table, not by the length of the series.
A loss of load begins when output falls through the load, or when the load steps up through output.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.distribution.capacity_table import CapacityTable
from rbd_cli.model.load import FORECAST_STEPS
from rbd_cli.studies.adequacy.demand import Demand, Line

_ROUNDING = 1e-14


def total_probability(terms: Iterable[float]) -> float:
    """A sum has no right digits in its distance from 1, so one within rounding of 1 is 1."""
    total = math.fsum(terms)
    return 1.0 if total > 1 - _ROUNDING else total


class _Case(NamedTuple):
    """One peak that may come: the levels up to it, per unit of it, and the time lost at each."""

    weight: float
    peak: float
    short: CapacityTable
    shares: Floats

    def expected(self, figures: Floats) -> float:
        return self.weight * float(self.short.probabilities @ figures)


class Risk(NamedTuple):
    """Each figure is worked out only when asked for."""

    demand: Demand
    cases: list[_Case]

    def lolp(self) -> float:
        return total_probability(case.expected(case.shares) for case in self.cases)

    def lole_hours(self) -> float:
        return self.lolp() * self.demand.hours

    def lole_days(self) -> float | None:
        if isinstance(demand := self.demand, Line) or not demand.days_each:
            return None
        return math.fsum(case.expected(demand.days_above(case.short.levels)) for case in self.cases)

    def eens(self) -> float:
        return self.demand.hours * math.fsum(
            case.peak * case.expected(self.demand.mean_excess(case.short.levels, case.shares))
            for case in self.cases
        )

    def lolf(self) -> float | None:
        total = 0.0
        for case in self.cases:
            levels, _, crossings = case.short
            if isinstance(self.demand, Line) or crossings is None:
                return None
            in_gaps = case.shares[:-1] - case.shares[1:]
            total += case.weight * self.demand.hours * float(crossings[1:] @ in_gaps)
            total += case.expected(self.demand.rises_through(levels))
        return total


class Risks(Protocol):
    def lolp(self) -> float: ...
    def lole_hours(self) -> float: ...
    def lole_days(self) -> float | None: ...
    def eens(self) -> float: ...
    def lolf(self) -> float | None: ...


class Output(NamedTuple):
    """`mean` is the outage table over all the time, and `outages` what is set against the load.
    `step` is None if they are exact. Otherwise `bounds` has output rounded down, and up."""

    mean: CapacityTable
    outages: "Outages"
    step: float | None
    bounds: "tuple[Outages, Outages] | None"


class Varying(Protocol):
    """An output whose table changes through the hours of the load."""

    def risk(self, exposure: "Exposure", forecast: float) -> Risks: ...
    def raised(self, output: float) -> "Varying": ...


Outages = CapacityTable | Varying


class Exposure(NamedTuple):
    """A load's shape, and the relative standard deviation of the forecast of its peak."""

    demand: Demand
    uncertainty: float

    def greatest(self, peak: float) -> float:
        return peak * (1 + FORECAST_STEPS[-1][0] * self.uncertainty)

    def peaks(self, forecast: float) -> list[tuple[float, float]]:
        """Each peak that may come, and its probability."""
        steps = FORECAST_STEPS if self.uncertainty else ((0, 1.0),)
        return [(forecast * (1 + z * self.uncertainty), weight) for z, weight in steps]

    def risk(self, outages: "Outages", forecast: float) -> "Risks":
        if not isinstance(outages, CapacityTable):
            return outages.risk(self, forecast)
        cases = []
        for peak, weight in self.peaks(forecast):
            short = outages.only(slice(int(np.searchsorted(outages.levels, peak)) + 1))
            short = short._replace(levels=short.levels / peak)
            cases.append(_Case(weight, peak, short, self.demand.share_above(short.levels)))
        return Risk(self.demand, cases)
