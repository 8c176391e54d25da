"""A component with its own Markov chain, as one variable of a larger chain. It ties nothing."""

from collections.abc import Iterable

import numpy as np

from rbd_cli.arrays import Ints
from rbd_cli.compiler.dependence.rules.rule import EffectiveRates, Event, Rule
from rbd_cli.model.components import OwnChain, Transition


class ComponentChain(Rule):
    """Its failures and repairs go at the pace that the other rules set for its row."""

    def __init__(self, row: int, chain: OwnChain) -> None:
        self.row, size = row, len(chain.states)
        self.capacities = np.array(chain.capacities, float)
        # One event for each state's first way out, one for its second, and so on.
        ways_out: list[list[Transition]] = [[] for _ in range(size)]
        for transition in chain.transitions:
            if transition.source != transition.target:
                ways_out[transition.source].append(transition)
        self.targets = np.zeros((max(map(len, ways_out)), size), np.int64)
        self.rates = np.zeros(self.targets.shape)
        for source, ways in enumerate(ways_out):
            for way, (_, target, rate) in enumerate(ways):
                self.targets[way, source], self.rates[way, source] = target, rate
        self.rises = np.sign(self.capacities[self.targets] - self.capacities)

    def events(self, states: Ints, effective: EffectiveRates) -> Iterable[Event]:
        row, now = self.row, states[self.row]
        failing = effective.failure[row] * effective.own_share[row] * effective.duty[row]
        repairing = effective.repair[row] * effective.in_repair[row]
        for targets, rates, rises in zip(self.targets, self.rates, self.rises, strict=True):
            pace = np.where(rises[now] < 0, failing, np.where(rises[now] > 0, repairing, 1.0))
            yield Event(rates[now] * pace, {row: targets[now]})
