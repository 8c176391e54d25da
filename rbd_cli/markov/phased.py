"""A multi-phase Markov process: a chain whose state also jumps at fixed, periodic instants.

Instants are whole milliseconds, so that whether two coincide, and when a pattern of them repeats,
are questions about integers.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.errors import LimitError
from rbd_cli.markov.chain import Chain
from rbd_cli.markov.evolution import Squaring
from rbd_cli.markov.steady import steady_state

PER_HOUR = 3_600_000
LONGEST = 2**61
"""The latest instant that can be counted to: some 70 million years."""

_MOST_INSTANTS, _MOST_CELLS, _MOST_PRODUCTS = 200_000, 20_000_000, 2e11
_ROUNDS, _SETTLED = 8, 1e-12
_FEW_TURNS = 200


def instant(hours: float) -> int:
    return round(hours * PER_HOUR)


class Beat(NamedTuple):
    """The instant `first`, and each `every` after it."""

    first: int
    every: int

    @staticmethod
    def of(first: float, every: float) -> "Beat":
        return Beat(instant(first), max(instant(every), 1))


class Times(NamedTuple):
    """Each time is some `hours` after one of the `instants`, with no jump in between. A time that
    reaches the next jump is the moment before it."""

    instants: Ints
    hours: Floats

    def only(self, kept: Ints | slice) -> "Times":
        return Times(self.instants[kept], self.hours[kept])


class Run(NamedTuple):
    """The states' probabilities `before` and `after` each of the `instants`, a row for each.
    The jump at an instant is the one of the `matrices` that `kinds` names."""

    instants: Ints
    before: Floats
    after: Floats
    kinds: Ints
    matrices: list[Floats]


class Phased:
    """It starts in state 0. `jump` gives the stochastic matrix of an instant, from which of the
    `beats` are due then. From the instant `begun`, the jumps repeat each `period`."""

    def __init__(
        self, chain: Chain, beats: Sequence[Beat], jump: Callable[[Flags], Floats]
    ) -> None:
        self.chain, self.beats, self._jump = chain, beats, jump
        self.period = math.lcm(*(beat.every for beat in beats))
        self.begun = max(beat.first for beat in beats)
        self._from_new: tuple[int, Run] | None = None

    @cached_property
    def cycle(self) -> Run:
        """The periodic steady state, over one `period`."""
        beats = [Beat(first % every, every) for first, every in self.beats]
        instants, kinds, matrices = self._schedule(beats, self.period)
        steps = self._steps(np.diff(instants, append=instants[0] + self.period))
        start = np.eye(1, self.chain.size)[0]
        for _ in range(_ROUNDS):
            before, after = _followed(start, kinds, matrices, steps)
            if (np.abs(before[-1] - start) <= _SETTLED * start + 1e-290).all():
                break
            start = before[-1]
        else:
            before, after = _followed(
                self._stationary(kinds, matrices, steps), kinds, matrices, steps
            )
        return Run(instants, before[:-1], after, kinds, matrices)

    def in_cycle(self, times: Times) -> tuple[Floats, Ints]:
        """The probabilities at the distinct phases among the times, and which each time has."""
        run, phases = self.cycle, times.instants % self.period
        last = np.searchsorted(run.instants, phases, side="right") - 1
        if not len(self.chain.rates):
            return run.after, last
        since = (phases - run.instants[last]) % self.period / PER_HOUR + times.hours
        distinct, which = np.unique(last + 1j * since, return_inverse=True)
        return self.advance(run.after[distinct.real.astype(np.intp)], distinct.imag), which

    def from_new(self, until: float) -> Run:
        """From time 0, which is its first instant, to at least so many hours."""
        if not self._from_new or self._from_new[0] <= instant(until):
            end = instant(until) + 1
            instants, kinds, matrices = self._schedule(self.beats, end, [0])
            steps = self._steps(np.diff(instants, append=instants[-1]))
            before, after = _followed(np.eye(1, self.chain.size)[0], kinds, matrices, steps)
            self._from_new = end, Run(instants, before[:-1], after, kinds, matrices)
        return self._from_new[1]

    def at(self, hours: Floats) -> Floats:
        """The probabilities at each time from new, after any jump at that time."""
        instants = np.rint(hours * PER_HOUR)
        if (
            self.period < LONGEST
            and instants.max(initial=0) > self.begun + _FEW_TURNS * self.period
        ):
            turns, rest = np.divmod(np.maximum(instants - self.begun, 0), self.period)
            hours = np.where(turns > 0, (self.begun + rest) / PER_HOUR, hours)
        else:
            turns = np.zeros(len(hours))
        run = self.from_new(float(hours.max(initial=0)))
        last = np.searchsorted(run.instants, np.rint(hours * PER_HOUR), side="right") - 1
        starts = run.after[last]
        if (later := turns > 0).any():
            starts[later] = self._turned(turns[later], last[later])
        return self.advance(starts, np.maximum(hours - run.instants[last] / PER_HOUR, 0))

    def edges(self, until: float) -> Floats:
        """The hours of the jumps from new, up to a time."""
        instants = self.from_new(until).instants
        return instants[instants <= instant(until)] / PER_HOUR

    def _turned(self, turns: Floats, positions: Ints) -> Floats:
        """After the instants at these positions of the first whole period, so many periods later.

        The matrix of a period is squared again and again."""
        first, start, legs, powers = self._turn
        distinct, which = np.unique(turns, return_inverse=True)
        rows = np.tile(start, (len(distinct), 1))
        for doubling in range(int(distinct.max()).bit_length()):
            if doubling == len(powers):
                square = powers[-1] @ powers[-1]
                powers.append(square / square.sum(axis=1, keepdims=True))
            distinct, odd = np.divmod(distinct, 2.0)
            rows[odd > 0] = rows[odd > 0] @ powers[doubling]
        found = np.empty((len(turns), self.chain.size))
        for position, (step, jump) in enumerate(legs, start=first):
            here = positions == position
            found[here] = rows[which[here]]
            rows = rows @ step @ jump
        return found

    @cached_property
    def _turn(self) -> tuple[int, Floats, list[tuple[Floats, Floats]], list[Floats]]:
        """The position of the instant `begun`, the probabilities after it, the step and the jump
        to each next instant of a period, and the powers so far of the period's matrix."""
        run = self.from_new((self.begun + self.period) / PER_HOUR)
        first, last = np.searchsorted(run.instants, [self.begun, self.begun + self.period]).tolist()
        self._require_room(2 * (last - first) + 60)
        steps = self._steps(np.diff(run.instants[first : last + 1]))
        jumps = (run.matrices[kind] for kind in run.kinds[first + 1 : last + 1].tolist())
        legs, whole = list(zip(steps, jumps, strict=True)), np.eye(self.chain.size)
        for step, jump in legs:
            whole = whole @ step @ jump
        return first, run.after[first], legs, [whole]

    def advance(self, starts: Floats, hours: Floats) -> Floats:
        return self._squaring.advance(starts, hours) if len(self.chain.rates) else starts

    @cached_property
    def _squaring(self) -> Squaring:
        return Squaring(self.chain, np.zeros(self.chain.size, np.int64), 1)

    def _schedule(
        self, beats: Sequence[Beat], end: int, also: Sequence[int] = ()
    ) -> tuple[Ints, Ints, list[Floats]]:
        count = sum(max(0, end - first) // every + 1 for first, every in set(beats))
        if end > LONGEST or count > min(_MOST_INSTANTS, _MOST_CELLS / self.chain.size):
            raise LimitError(
                f"there are too many tests and windows to follow in {end / PER_HOUR:.3g} h. "
                "Give intervals that are multiples of one another, or ask for an earlier time."
            )
        each = [np.arange(min(first, end), end, min(every, end)) for first, every in beats]
        instants = np.unique(np.concatenate([*each, np.array(also, np.int64)]))
        due = np.column_stack([np.isin(instants, own) for own in each])
        patterns, kinds = np.unique(due, axis=0, return_inverse=True)
        self._require_room(0, len(patterns) * self.chain.size**2 // 4)
        return instants, kinds.ravel(), [*map(self._jump, patterns)]

    def _steps(self, gaps: Ints) -> list[Floats]:
        """The transition matrix over each gap."""
        size, (distinct, which) = self.chain.size, np.unique(gaps, return_inverse=True)
        self._require_room(40 * len(distinct), len(distinct) * size * size)
        starts = np.tile(np.eye(size), (len(distinct), 1))
        matrices = self.advance(starts, distinct.repeat(size) / PER_HOUR).reshape(-1, size, size)
        return [matrices[number] for number in which.tolist()]

    def _stationary(self, kinds: Ints, matrices: list[Floats], steps: list[Floats]) -> Floats:
        """For a process that forgets slowly: the steady state of the chain of whole cycles."""
        self._require_room(2 * len(steps))
        whole = np.eye(self.chain.size)
        for kind, step in zip(kinds.tolist(), steps, strict=True):
            whole = whole @ matrices[kind] @ step
        np.fill_diagonal(whole, 0.0)
        sources, targets = np.nonzero(whole > 1e-200)
        cycles = Chain(self.chain.size, sources, targets, whole[sources, targets])
        return steady_state(cycles).probabilities

    def _require_room(self, products: int, cells: int = 0) -> None:
        if products * self.chain.size**3 > _MOST_PRODUCTS or cells > _MOST_CELLS:
            raise LimitError(
                f"a chain of {self.chain.size:,} states is too large to follow through its tests "
                "and windows. Tie fewer components together."
            )


def _followed(
    start: Floats, kinds: Ints, matrices: list[Floats], steps: list[Floats]
) -> tuple[Floats, Floats]:
    """The probabilities before each jump and at the end, and those after each jump."""
    before, after = [start], []
    for kind, step in zip(kinds.tolist(), steps, strict=True):
        after.append(before[-1] @ matrices[kind])
        before.append(after[-1] @ step)
    return np.array(before), np.array(after)
