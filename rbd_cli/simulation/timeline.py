"""Time in a batch: independent replications laid end to end, so that a history is one array.

Time is counted in whole ticks of about a quarter of a millisecond. Sums of durations are then
exact, and things that happen together have the very same time.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.simulation.streams import Streams, keys_of, streams, uniform

TICKS = 3600 * 4096
"""Ticks in an hour."""

WEEK = 168 * TICKS

_GOLDEN_SECTION = 0.618


def ticks(hours: float) -> int:
    return max(1, round(hours * TICKS))


class Passes(NamedTuple):
    """The calendar's cycle is so many `turns` through the plant's series, each of `stride` hours.

    A replication begins at a random point of the first `scatter` ticks of a pass. With no such
    scatter, its counted part begins with the pass.
    """

    stride: float
    turns: int
    scatter: int


class Layout(NamedTuple):
    """One replication: a `lead` that is not counted, then a `span` that is, in years of `year`."""

    lead: int
    span: int
    year: int
    from_new: bool = False
    passes: Passes | None = None

    @property
    def length(self) -> int:
        return self.lead + self.span

    @property
    def years(self) -> float:
        return self.span / self.year


@dataclass(frozen=True)
class Frame:
    """`count` replications, numbered from `first`. A *slot* is the lead or a year of one."""

    layout: Layout
    seed: int
    first: int
    count: int

    @property
    def end(self) -> int:
        return self.count * self.layout.length

    @cached_property
    def starts(self) -> Ints:
        return np.arange(self.count) * self.layout.length

    @cached_property
    def edges(self) -> Ints:
        """When each slot begins."""
        lead, year = self.layout.lead, self.layout.year
        within = np.union1d([0], np.arange(lead, self.layout.length, year))
        return np.ravel(self.starts[:, None] + within)

    @cached_property
    def positions(self) -> Ints:
        """Where each replication begins in its pass through the calendar."""
        if (passes := self.layout.passes) and passes.scatter:
            draws = uniform(self.streams(keys_of([("calendar",)])))[:, 0]
            return (draws * passes.scatter).astype(np.int64)
        return np.full(self.count, -self.layout.lead)

    @cached_property
    def origins(self) -> Floats:
        """The hour of the calendar at which each replication begins.

        They take the passes in turn, by a step that spreads any run of them over the whole cycle.
        """
        if not (passes := self.layout.passes):
            return np.zeros(self.count)
        steps = count(round(passes.turns * _GOLDEN_SECTION))
        step = next(step for step in steps if math.gcd(step, passes.turns) == 1)
        first = (self.first * step + int(keys_of([self.seed])[0])) % passes.turns
        turns = (first + np.arange(self.count) * step) % passes.turns
        return np.asarray(turns * passes.stride + self.positions / TICKS)

    def streams(self, keys: Streams) -> Streams:
        return streams(self.seed, self.first + np.arange(self.count), keys)

    def slots(self, times: Ints) -> Ints:
        lead, year = self.layout.lead, self.layout.year
        replications, within = np.divmod(times, self.layout.length)
        years = np.maximum((within - lead) // year + bool(lead), 0)
        slots: Ints = replications * (len(self.edges) // self.count) + years
        return slots

    def by_year(self, by_slot: Floats) -> Floats:
        """A row for each replication and a column for each counted year of it."""
        return by_slot.reshape(self.count, -1)[:, bool(self.layout.lead) :]


class Trace(NamedTuple):
    """A step function: each value holds from its time to the next. Times rise strictly from 0."""

    times: Ints
    values: Floats

    @staticmethod
    def constant(value: float) -> "Trace":
        return Trace(np.zeros(1, np.int64), np.array([value], float))

    def on(self, times: Ints) -> Floats:
        """The values at `times`, which include all of this trace's own."""
        if len(times) == len(self.times):
            return self.values
        return np.repeat(self.values, np.diff(times.searchsorted(self.times), append=len(times)))

    def changes(self) -> "Trace":
        """The same function, without the steps that change nothing."""
        kept = np.flatnonzero(first_of_runs(self.values))
        return Trace(self.times[kept], self.values[kept])


def merged(times: Iterable[Ints]) -> Ints:
    """Every time that is in any of some rising arrays, once."""
    *others, longest = sorted(times, key=len)
    if 8 * sum(map(len, others)) < len(longest):
        if not others:
            return longest
        few = np.unique(np.concatenate(others))
        places = longest.searchsorted(few)
        new = longest.take(places, mode="clip") != few
        return np.insert(longest, places[new], few[new]) if new.any() else longest
    every = np.sort(np.concatenate([*others, longest]))
    return every[first_of_runs(every)]


def first_of_runs(values: Floats | Ints) -> Flags:
    firsts = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=firsts[1:])
    return firsts


def last_at_each(times: Ints, end: int) -> Ints:
    """Of events in order, the last at each time before `end`: the one whose state lasts."""
    lasts = np.empty(len(times), bool)
    np.not_equal(times[1:], times[:-1], out=lasts[:-1])
    lasts[-1] = times[-1] < end
    return np.flatnonzero(lasts)


def ragged(firsts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Every number in each range from `firsts` up to `stops`, after the position of its range."""
    counts = stops - firsts
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (stops - np.cumsum(counts))[owners]


def in_pieces(entries: Iterable[tuple[Any, ...]], columns: int) -> Iterator[tuple[Any, ...]]:
    """Tuples of arrays, joined into pieces wide enough to be quick and narrow enough to hold."""
    held: list[tuple[Any, ...]] = []
    width = 0
    for entry in chain(entries, [None]):
        if held and (entry is None or width > columns):
            yield tuple(np.concatenate(each, axis=-1) for each in zip(*held, strict=True))
            held, width = [], 0
        if entry:
            held.append(entry)
            width += len(entry[0])
