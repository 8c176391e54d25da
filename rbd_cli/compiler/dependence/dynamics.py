"""How a group moves: its units and its rules, put together into the events of any state."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.dependence.groups import Group
from rbd_cli.compiler.dependence.rules import stock
from rbd_cli.compiler.dependence.rules.alike_trains import AlikeTrains, Trains
from rbd_cli.compiler.dependence.rules.own_chain import ComponentChain
from rbd_cli.compiler.dependence.rules.rule import (
    EffectiveRates,
    Event,
    Moves,
    Rule,
    StateLayout,
    Unit,
)
from rbd_cli.model.components import Component, OwnChain
from rbd_cli.model.plant import Plant


class Dynamics:
    """The state of all zeros is the start: everything works and no hazard is active.

    With `trains`, those are counted, and their rows no longer stand for their own members.
    """

    def __init__(
        self, plant: Plant, group: Group, units: Sequence[Unit], trains: Sequence[Trains] = ()
    ) -> None:
        self.group, self.trains = group, trains
        chains = {
            item.name: item.behaviour
            for item in map(plant.items.__getitem__, group.components)
            if isinstance(item, Component) and isinstance(item.behaviour, OwnChain)
        }
        self.layout = StateLayout(plant, units, chains)
        self.rules: list[Rule] = []
        # An item joins its crew's queue only once it has its part.
        in_order = sorted(group.ties, key=lambda tie: tie.kind != stock.KIND)
        for build in dict.fromkeys(tie.build for tie in in_order):
            self.rules += build(self.layout, [t.name for t in group.ties if t.build is build])
        self.own_chains = {
            name: ComponentChain(self.layout.row(name), chain) for name, chain in chains.items()
        }
        self.rules += self.own_chains.values()
        self.rules += [AlikeTrains(self.layout, each, self.rules) for each in trains]
        self.variables = self.layout.variables
        self.reacts = any(rule.reacts for rule in self.rules)
        largest = max((variable.size for variable in self.variables), default=1)
        self.dtype = np.int8 if largest < 127 else np.int32

    def output(self, component: str, states: Ints) -> Floats:
        return self.layout.output(component, states)

    def effective_rates(self, states: Ints) -> EffectiveRates:
        units, chains = len(self.layout.units), self.layout.chains
        rates = [self.layout.normal_rates(row) for row in range(units + len(chains))]
        effective = EffectiveRates(
            failure=[failure for failure, _ in rates],
            repair=[repair for _, repair in rates],
            own_share=[1.0] * len(rates),
            duty=[1.0] * len(rates),
            in_repair=[*states[:units], *(self.layout.jobs(row, states) for row in chains)],
        )
        for rule in self.rules:
            rule.adjust(states, effective)
        return effective

    def events(self, states: Ints) -> Iterator[Event]:
        """Each unit's failure and its repair, in turn, and then the rules' own events."""
        effective = self.effective_rates(states)
        for row, failed in enumerate(states[: len(self.layout.units)]):
            each = effective.failure[row] * effective.own_share[row] * effective.duty[row]
            yield Event((self.layout.count(row) - failed) * each, {row: failed + 1})
            yield Event(
                np.multiply(effective.in_repair[row], effective.repair[row]), {row: failed - 1}
            )
        for rule in self.rules:
            yield from rule.events(states, effective)

    def moves(self, states: Ints, event: Event) -> Moves:
        """Where an event takes each state in which it can happen, before the rules react."""
        origins = np.flatnonzero(event.rate)
        after = states[:, origins]
        for row, values in event.changes.items():
            after[row] = values if isinstance(values, int) else values[origins]
        return Moves(origins, after, event.rate[origins])

    def followed(self, states: Ints, moves: Moves) -> Moves:
        """The moves once the rules have reacted: queues reformed, spares called."""
        if self.reacts:
            self._settle(states[:, moves.origins], moves.states)
        for rule in self.rules:
            moves = rule.branch(states, moves, self._settle)
        return moves

    def _settle(self, before: Ints, after: Ints) -> None:
        for rule in self.rules:
            rule.settle(before, after)

    def combinations(self) -> int:
        return math.prod(variable.size for variable in self.variables)

    def likely_states(self, *, every_queue: bool = False) -> int:
        """The size of the chain, without building it. Only an estimate if `restricted`.

        The orders of a queue are then left out, as few may be reached, unless `every_queue`.
        """
        factors = [rule.state_factor for rule in self.rules]
        restricting = [factor for factor in factors if factor < 1 or every_queue]
        units = self.layout.units
        sizes = [len(unit.members) + 1 for unit in units if unit.rates.failure]
        sizes += [variable.size for variable in self.variables[len(units) :] if variable.speed]
        return math.ceil(math.prod(sizes) * math.prod(restricting or factors))

    def restricted(self) -> bool:
        return any(rule.restricts for rule in self.rules)
