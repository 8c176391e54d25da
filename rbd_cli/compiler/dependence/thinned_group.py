"""The states of a tied group when each item that is out stays out only with some probability.

This is binomial thinning. It leads to states that the chain itself may never reach, so the chain's
states are first closed under putting one item back.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.dependence.solved_group import (
    SolvedChain,
    SolvedGroup,
    classes_in,
    lump_by_outputs,
)
from rbd_cli.compiler.diagrams.layered_mdd import require_room
from rbd_cli.markov.chain import chain_of, totals

_MOST_CELLS = 40_000_000


class _Count(NamedTuple):
    """How many of `members` are out, which `row` of the states holds. A component with its own
    chain has a count for each `state` in which it gives less than it can."""

    members: tuple[str, ...]
    row: int
    state: int | None = None

    def of(self, states: Ints) -> Ints:
        row: Ints = states[self.row]
        return row if self.state is None else (row == self.state).astype(np.int8)


class ThinnedGroup:
    """`solved` is the group, with further classes if thinning leads to any.

    Probabilities have a column for each case. There is one, the group's own, less the states whose
    chances add up to `negligible`; or, if that is None, one for each state as if it were certain.
    """

    def __init__(self, base: SolvedGroup, negligible: float | None) -> None:
        self._dynamics = base.space.dynamics
        self._counts = list(self._counts_in())
        self._sizes = [len(count.members) + 1 for count in self._counts]
        self._dtype = np.int64 if math.prod(self._sizes) < 2**62 else object
        self._strides = [math.prod(self._sizes[:i]) for i in range(len(self._sizes))]
        chances = base.steady.probabilities
        notable = np.flatnonzero(
            chances > (-1 if negligible is None else negligible / len(chances))
        )
        states, keys = base.space.states[:, notable], np.zeros(len(notable), self._dtype)
        for count, stride in zip(self._counts, self._strides, strict=True):
            keys += count.of(states).astype(self._dtype) * stride
        self._keys = self._closure(np.unique(keys))
        self._places, size = self._keys.searchsorted(keys), len(self._keys)
        self._chances = totals(self._places, chances[notable], size)[:, None]
        if negligible is None:
            require_room(size * len(keys), _MOST_CELLS)
            self._chances = 1.0 * (np.arange(size)[:, None] == self._places)
        self._out = [self._digits(self._keys, i) for i in range(len(self._counts))]
        self._fewer = [
            self._keys.searchsorted(np.where(out > 0, self._keys - stride, self._keys))
            for out, stride in zip(self._out, self._strides, strict=True)
        ]
        self.solved, self._classes = self._classified(base)

    @property
    def classes(self) -> Ints:
        """That of each of the chain's states that was kept."""
        return self._classes[self._places]

    def _counts_in(self) -> Iterator[_Count]:
        for row, unit in enumerate(self._dynamics.layout.units):
            yield _Count(unit.members, row)
        for name, chain in self._dynamics.own_chains.items():
            for state in np.flatnonzero(chain.capacities < chain.capacities.max()).tolist():
                yield _Count((name,), chain.row, state)

    def _digits(self, keys: Ints, place: int) -> Ints:
        digits = keys // self._strides[place] % self._sizes[place]
        return np.asarray(digits.astype(self._dynamics.dtype))

    def _closure(self, keys: Ints) -> Ints:
        for place, stride in enumerate(self._strides):
            fresh = keys
            while len(fresh):
                fewer = fresh[self._digits(fresh, place) > 0] - stride
                places = keys.searchsorted(fewer)
                fresh = fewer[new := keys[places] != fewer]
                keys = np.insert(keys, places[new], fresh)
                require_room(len(keys) * len(self._strides), _MOST_CELLS)
        return keys

    def _classified(self, base: SolvedGroup) -> tuple[SolvedGroup, Ints]:
        size = len(self._keys)
        states = np.zeros((len(self._dynamics.variables), size), self._dynamics.dtype)
        for chain in self._dynamics.own_chains.values():
            states[chain.row] = chain.capacities.argmax()
        for (_, row, state), out in zip(self._counts, self._out, strict=True):
            states[row] = out if state is None else np.where(out, state, states[row])
        space = base.space._replace(states=states, chain=chain_of(size, []))
        closed = SolvedChain(space, base.steady._replace(probabilities=self._chances[:, 0]))
        if (classes := classes_in(base, closed)) is not None:
            return base, classes
        wider = lump_by_outputs(closed, base.ports)
        return wider, wider.classes

    def thinned(self, kept: float) -> tuple[Floats, Floats]:
        """The probability of each class, and of each state."""
        chances = self._chances
        for out, fewer, size in zip(self._out, self._fewer, self._sizes, strict=True):
            logs = np.append(0.0, np.cumsum(np.log(np.arange(1, size))))
            sources = targets = np.flatnonzero(out)
            counts, before, chances = out[sources], chances[sources], chances.copy()
            chances[sources] *= (kept ** np.arange(size))[counts, None]
            for back in range(1, 1 if kept == 1 else int(counts.max(initial=0)) + 1):
                if back > 1:
                    enough = counts >= back
                    targets, before, counts = targets[enough], before[enough], counts[enough]
                left = np.arange(size - back)
                ways = logs[back:] - logs[left] - logs[back]
                binomial = np.exp(ways + left * math.log(kept) + back * math.log1p(-kept))
                chances[targets := fewer[targets]] += before * binomial[counts - back, None]
        size = len(self.solved.values)
        return np.column_stack([totals(self._classes, each, size) for each in chances.T]), chances

    def gains(self, chances: Floats, by_class: Floats) -> dict[str, float]:
        """By how much the mean of a measure would fall if each item alone were put back. The
        cases, in each of which the measure may differ, are summed."""
        values = by_class[self._classes]
        sums = np.array(
            [
                np.vdot(chances * out[:, None], values - values[fewer])
                for out, fewer in zip(self._out, self._fewer, strict=True)
            ]
        )
        for rows in self._interchangeable():
            sums[list(rows)] = sums[list(rows)].mean()
        found: dict[str, float] = {}
        for (members, *_), total in zip(self._counts, sums.tolist(), strict=True):
            found |= {name: found.get(name, 0.0) + total / len(members) for name in members}
        return found

    def _interchangeable(self) -> Iterator[Sequence[int]]:
        """Among counted trains, only the sum over corresponding rows has a meaning."""
        for trains in self._dynamics.trains:
            yield from zip(*trains.rows, strict=True)
