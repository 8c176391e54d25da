"""A load as its duration curve: for any output, how long and by how much demand exceeds it.

Loads here are per unit of the peak, so one curve serves every peak of a sweep and every step of the
forecast's error. A demand equal to an output, within rounding noise, is served.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.model.load import Load, years_in
from rbd_cli.model.series import Series
from rbd_cli.model.units import HOURS_PER_YEAR, SAME_LEVEL


@dataclass(frozen=True)
class Line:
    """Demand spread evenly from `low` to 1."""

    low: float
    hours = HOURS_PER_YEAR

    def share_above(self, outputs: Floats) -> Floats:
        short = outputs < 1 - SAME_LEVEL
        return np.clip((1 - outputs) / (1 - self.low), 0, 1) * short

    def mean_excess(self, outputs: Floats, shares: Floats) -> Floats:
        """`shares` are those above the same outputs."""
        least = np.maximum(outputs, self.low)
        return shares * ((1 - least) / 2 + (least - outputs))


@dataclass(frozen=True)
class Steps:
    """Demand that holds each of `values` in turn, for equal times, over `years`.

    `day_peaks` are ascending, and each stands for `days_each` days of a year.
    """

    values: Floats
    hours: float
    years: float
    day_peaks: Floats | None
    days_each: float

    def share_above(self, outputs: Floats) -> Floats:
        return _count_above(self._ascending, outputs) / len(self.values)

    def mean_excess(self, outputs: Floats, shares: Floats) -> Floats:
        count = (shares * len(self.values) + 0.5).astype(np.intp)
        excess: Floats = self._excess_over_least[count] / len(self.values)
        return excess + shares * (self._ascending[-count] - outputs)

    def days_above(self, outputs: Floats) -> Floats:
        assert self.day_peaks is not None
        return _count_above(self.day_peaks, outputs).astype(float) * self.days_each

    def rises_through(self, outputs: Floats) -> Floats:
        """Times a year: the climbs that end above an output, less those that start above it."""
        tops, bottoms = self._turning_points
        return (_count_above(tops, outputs) - _count_above(bottoms, outputs)) / self.years

    @cached_property
    def _ascending(self) -> Floats:
        return np.sort(self.values)

    @cached_property
    def _excess_over_least(self) -> Floats:
        """For the greatest n values, their summed excess over the least of them."""
        drops = np.diff(self._ascending)[::-1]
        return np.concatenate(([0.0, 0.0], np.cumsum(drops * np.arange(1, len(drops) + 1))))

    @cached_property
    def _turning_points(self) -> tuple[Floats, Floats]:
        """The series repeats, so its last value leads to its first."""
        ring = np.concatenate((self.values[-1:], self.values, self.values[:1]))
        climbs = ring[1:] > ring[:-1]
        arrives, leaves = climbs[:-1], climbs[1:]
        return np.sort(self.values[arrives > leaves]), np.sort(self.values[leaves > arrives])


class Weighted(NamedTuple):
    """Values in ascending order, and for each the summed weight of itself and those above it."""

    values: Floats
    tails: Floats

    @staticmethod
    def of(values: Floats, weights: Floats) -> "Weighted":
        order = np.argsort(values)
        return Weighted(values[order], np.append(np.cumsum(weights[order][::-1])[::-1], 0.0))

    def above(self, outputs: Floats) -> Floats:
        return self.tails[len(self.values) - _count_above(self.values, outputs)]


@dataclass(frozen=True)
class Season:
    """The part of a series that one outage table holds for. Its `samples` weigh their shares of
    the whole, and its `day_peaks` their days a year. A rise weighs its times a year at its top, and
    as much below 0 at its bottom."""

    samples: Weighted
    day_peaks: Weighted
    rises: Weighted
    hours: float
    days_each: float

    def share_above(self, outputs: Floats) -> Floats:
        return self.samples.above(outputs)

    def mean_excess(self, outputs: Floats, shares: Floats) -> Floats:
        values, tails = self.samples
        over_least = np.append(np.cumsum((np.diff(values) * tails[1:-1])[::-1])[::-1], [0.0, 0.0])
        least = len(values) - _count_above(values, outputs)
        return over_least[least] + shares * (np.append(values, 0.0)[least] - outputs)

    def days_above(self, outputs: Floats) -> Floats:
        return self.day_peaks.above(outputs)

    def rises_through(self, outputs: Floats) -> Floats:
        return self.rises.above(outputs)


Demand = Line | Steps | Season


def demand_of(load: Load) -> Line | Steps:
    series = load.series
    if series is None:
        constant = Steps(np.ones(1), HOURS_PER_YEAR, 1.0, np.ones(1), HOURS_PER_YEAR / 24)
        return Line(load.low) if load.low < 1 else constant
    values, years = series.values / (series.values.max() or 1.0), years_in(series)
    starts = starts_of_days(series)
    peaks = None if starts is None else np.sort(np.maximum.reduceat(values, starts))
    # A part of a day at either end counts as a day, but must not lengthen the year.
    days_each = 0.0 if peaks is None else series.hours / 24 / years / len(peaks)
    return Steps(values, series.hours / years, years, peaks, days_each)


def starts_of_days(series: Series) -> Ints | None:
    """By the file's dates, or else counting from the first sample."""
    per_day = 24 / series.step
    if per_day < 1 or series.hours < 24:
        return None
    if series.days is not None:
        return np.flatnonzero(np.diff(series.days, prepend=series.days[0] - 1))
    whole = abs(per_day - round(per_day)) < 1e-6
    return np.arange(0, len(series.values), round(per_day)) if whole else None


def _count_above(ascending: Floats, outputs: Floats) -> Ints:
    """Both arrays ascend, so it is the shorter that is looked up in the longer."""
    served = outputs * (1 + SAME_LEVEL)
    if len(outputs) <= len(ascending):
        return len(ascending) - np.searchsorted(ascending, served, side="right")
    edges = np.concatenate(([0], np.searchsorted(served, ascending), [len(outputs)]))
    return np.repeat(np.arange(len(ascending), -1, -1), edges[1:] - edges[:-1])
