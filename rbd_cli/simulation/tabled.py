"""A small group's chain as a table: what can happen next in each state, and what comes of it.

A *channel* is one of the events that the compiler's `Dynamics` lists, by position.
"""

from collections.abc import Sequence

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler import StructureFunction
from rbd_cli.compiler.dependence.state_space import StateSpace


class Tabled:
    """A state is its number in the chain. `rates` has a row of channel rates for each."""

    def __init__(
        self, space: StateSpace, diagram: StructureFunction, sums: Sequence[list[int]]
    ) -> None:
        dynamics, states, chain = space
        events = list(dynamics.events(states))
        self.rates = np.empty((chain.size, len(events)))
        self._states = states
        counts = (states[rows].sum(axis=0) for rows in sums)
        self._outputs = np.array([*space.outputs(diagram).values(), *counts], float)
        if not events:
            return
        cells, chances, targets = [], [], []
        names = _as_bytes(states)
        order = np.argsort(names)
        for channel, event in enumerate(events):
            self.rates[:, channel] = event.rate
            # With the event made certain, a move's rate is its probability.
            certain = event._replace(rate=(self.rates[:, channel] > 0).astype(float))
            moves = dynamics.followed(states, dynamics.moves(states, certain))
            cells.append(moves.origins * len(events) + channel)
            chances.append(moves.rates)
            targets.append(
                order.take(names[order].searchsorted(_as_bytes(moves.states)), mode="clip")
            )
        self._outcomes = _Outcomes(np.concatenate(cells), np.concatenate(chances), self.rates.size)
        self._targets = np.concatenate(targets)

    def variables(self, states: Ints) -> Ints:
        return self._states[:, states]

    def outputs(self, states: Ints) -> Floats:
        """A row for each of the diagram's names, then for each sum of variables."""
        return np.asarray(self._outputs.take(states, axis=1))

    def advance(self, states: Ints, channels: Ints, draws: Floats) -> Ints:
        cells = states * self.rates.shape[1] + channels
        return np.asarray(self._targets[self._outcomes.picked(cells, draws)])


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


def _as_bytes(states: Ints) -> Ints:
    """Each column as one value that can be sorted and searched for."""
    return np.ascontiguousarray(states.T).view(f"S{len(states) * states.itemsize}").ravel()
