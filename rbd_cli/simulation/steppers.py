"""What can happen next in a group, and what comes of it, for many replications at once.

Both steppers get their answers from the compiler's `Dynamics`. `Live` asks it at every step, so it
takes a group of any size. `Tabled` has asked it once about every state, and is much quicker.
A *channel* is one of the events that `Dynamics` lists, by position.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.blocks.structure_function import StructureFunction
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.rules.rule import Event, Moves
from rbd_cli.compiler.dependence.state_space import StateSpace

Advance = Callable[[Ints, Ints, Floats], Ints]
"""From some columns of the states, the channel that fires in each, and a draw: the next states."""


class Live:
    """A state is a column of the group's variables. `flags` are rows to report as outputs."""

    def __init__(
        self, dynamics: Dynamics, diagram: StructureFunction, flags: Sequence[int]
    ) -> None:
        self.dynamics, self.diagram, self.flags = dynamics, diagram, flags

    def new(self, count: int) -> Ints:
        return np.zeros((len(self.dynamics.variables), count), self.dynamics.dtype)

    def variables(self, states: Ints) -> Ints:
        return states

    def outlook(self, states: Ints) -> tuple[Floats, Advance]:
        """A row of channel rates for each state, and the way to take a step from there."""
        events = list(self.dynamics.events(states))
        return _rates(events, states), partial(self._advance, states, events)

    def outputs(self, states: Ints) -> Floats:
        """A row for each of the diagram's names, then for each flag."""
        found = self.diagram.outputs(partial(self.dynamics.output, states=states))
        rows = [*found.values(), *states[list(self.flags)]]
        return np.array([np.broadcast_to(row, states.shape[1]) for row in rows], float)

    def moves(self, states: Ints, event: Event, columns: Ints) -> Moves:
        """The event made certain in some columns, so that a move's rate is its probability."""
        certain = np.zeros(states.shape[1])
        certain[columns] = 1.0
        return self.dynamics.moves(states, event._replace(rate=certain))

    def _advance(
        self, states: Ints, events: list[Event], columns: Ints, channels: Ints, draws: Floats
    ) -> Ints:
        fired = np.unique(channels)
        moves = Moves.joined([self.moves(states, events[c], columns[channels == c]) for c in fired])
        if self.dynamics.reacts:
            moves = self.dynamics.followed(states, moves)
        outcomes = _Outcomes(moves.origins, moves.rates, states.shape[1])
        return moves.states[:, outcomes.picked(columns, draws)]


class Tabled:
    """A state is its number in the group's chain, in a single row."""

    def __init__(self, live: Live, space: StateSpace) -> None:
        self.states = states = space.states
        events = list(live.dynamics.events(states))
        self.rates = _rates(events, states)
        self.table = live.outputs(states)
        cells, chances, targets = [], [], []
        names = _as_bytes(states)
        order = np.argsort(names)
        for channel, event in enumerate(events):
            moves = live.moves(states, event, np.flatnonzero(self.rates[:, channel]))
            moves = live.dynamics.followed(states, moves)
            cells.append(moves.origins * len(events) + channel)
            chances.append(moves.rates)
            targets.append(
                order.take(names[order].searchsorted(_as_bytes(moves.states)), mode="clip")
            )
        self.outcomes = _Outcomes(np.concatenate(cells), np.concatenate(chances), self.rates.size)
        self.targets = np.concatenate(targets)

    def new(self, count: int) -> Ints:
        return np.zeros((1, count), np.int64)

    def variables(self, states: Ints) -> Ints:
        return self.states[:, states[0]]

    def outlook(self, states: Ints) -> tuple[Floats, Advance]:
        return self.rates.take(states[0], axis=0), partial(self._advance, states[0])

    def outputs(self, states: Ints) -> Floats:
        outputs: Floats = self.table.take(states[0], axis=1)
        return outputs

    def _advance(self, states: Ints, columns: Ints, channels: Ints, draws: Floats) -> Ints:
        cells = states[columns] * self.rates.shape[1] + channels
        return self.targets[self.outcomes.picked(cells, draws)][None]


class _Outcomes:
    """Outcomes that each belong to one of `size` cases, within which their chances sum to 1."""

    def __init__(self, cases: Ints, chances: Floats, size: int) -> None:
        possible = np.flatnonzero(chances > 0)
        self.order = possible[np.argsort(cases[possible], kind="stable")]
        self.counts = np.bincount(cases[possible], minlength=size)
        self.firsts = np.cumsum(self.counts) - self.counts
        self.before = np.concatenate([[0.0], np.cumsum(chances[self.order])])
        self.certain = self.counts.max() <= 1

    def picked(self, cases: Ints, draws: Floats) -> Ints:
        places = firsts = self.firsts[cases]
        if not self.certain:
            places = self.before.searchsorted(self.before[firsts] + draws) - 1
            places = np.clip(places, firsts, firsts + self.counts[cases] - 1)
        return np.asarray(self.order[places])


def _rates(events: list[Event], states: Ints) -> Floats:
    rates = np.empty((len(events), states.shape[1]))
    for channel, event in enumerate(events):
        rates[channel] = event.rate
    return np.ascontiguousarray(rates.T)


def _as_bytes(states: Ints) -> Ints:
    """Each column as one value that can be sorted and searched for."""
    return np.ascontiguousarray(states.T).view(f"S{len(states) * states.itemsize}").ravel()
