"""Symmetry reduction: of the states that differ only in the order of alike trains, one is kept.

It ties nothing, and must be the last rule. `dependence.trains` decides where it is exact.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Ints
from rbd_cli.compiler.dependence.rules.crew import Fifo
from rbd_cli.compiler.dependence.rules.rule import EffectiveRates, Moves, Rule, Settle, StateLayout


class Trains(NamedTuple):
    """Blocks that can trade places. `rows` has the units of each, in corresponding order.

    Once they are counted, a row no longer stands for its own members: only sums over the
    corresponding rows of all the trains have a meaning. `states` is about how many each train has.
    """

    names: tuple[str, ...]
    rows: tuple[tuple[int, ...], ...]
    states: int


class AlikeTrains(Rule):
    """The canonical form has the trains sorted by their place in a queue, and then by state."""

    reacts = restricts = True

    def __init__(self, layout: StateLayout, trains: Trains, rules: Sequence[Rule]) -> None:
        self.rows = np.array(trains.rows)
        sizes = [layout.count(row) + 1 for row in trains.rows[0]]
        *self.strides, self.combinations = np.cumprod([1, *sizes])
        queues = (_Queue(rule, self.rows) for rule in rules if isinstance(rule, Fifo))
        self.queues = [queue for queue in queues if queue.tickets.any()]
        count = len(trains.names)
        # Trains that wait in a queue are in an order again, which is that of what failed in them.
        orders = [
            int(np.count_nonzero(queue.tickets[0])) ** max(0, count - queue.crew.size)
            for queue in self.queues
        ]
        states = max([math.comb(count + trains.states - 1, count), *orders])
        self.state_factor = Fraction(states, trains.states**count)

    def adjust(self, states: Ints, effective: EffectiveRates) -> None:
        """The first of some trains in one state moves for them all, which saves transitions."""
        keys = self._keys(states)
        for train in range(len(keys) - 1, 0, -1):
            same = keys[train] == keys[train - 1]
            for row, before in zip(self.rows[train], self.rows[train - 1], strict=True):
                for amounts in (effective.duty, effective.in_repair):
                    passed = amounts[row] * same
                    amounts[before], amounts[row] = (
                        amounts[before] + 1.0 * passed,
                        amounts[row] - passed,
                    )

    def branch(self, before: Ints, moves: Moves, settle: Settle) -> Moves:
        states = moves.states
        order = self._keys(states).argsort(axis=0, kind="stable")
        for rows in self.rows.T:
            states[rows] = np.take_along_axis(states[rows], order, axis=0)
        for queue in self.queues:
            queue.renumber(states, order.argsort(axis=0))
        if self.queues:
            settle(states, states)
        return moves

    def _keys(self, states: Ints) -> Ints:
        """A number for each train in each state. Trains with equal numbers are interchangeable."""
        keys = np.zeros((len(self.rows), states.shape[1]), np.int64)
        waiting = [train for queue in self.queues for train in queue.waiting(states)]
        for place, trains in enumerate(waiting, start=1):
            columns = np.flatnonzero(trains >= 0)
            keys[trains[columns], columns] = place * self.combinations
        for rows, stride in zip(self.rows.T, self.strides, strict=True):
            keys += states[rows] * stride
        return keys


class _Queue:
    """A first-come queue, with the train and the unit within it that each ticket stands for."""

    def __init__(self, crew: Fifo, rows: Ints) -> None:
        self.crew = crew
        ticket_of = {row: ticket for ticket, row in enumerate(crew.rows, start=1)}
        self.tickets = np.array([[ticket_of.get(row, 0) for row in each] for each in rows])
        self.trains, self.units = np.full((2, len(crew.rows) + 1), -1)
        trains, units = np.nonzero(self.tickets)
        self.trains[self.tickets[trains, units]] = trains
        self.units[self.tickets[trains, units]] = units

    def waiting(self, states: Ints) -> Ints:
        """The train in each place behind those under repair, or −1."""
        return np.asarray(self.trains[states[self.crew.queue][self.crew.size :]])

    def renumber(self, states: Ints, places: Ints) -> None:
        """Change the tickets, once each train has moved to its place."""
        queue = states[self.crew.queue]
        held, columns = np.nonzero(self.trains[queue] >= 0)
        old = queue[held, columns]
        queue[held, columns] = self.tickets[places[self.trains[old], columns], self.units[old]]
