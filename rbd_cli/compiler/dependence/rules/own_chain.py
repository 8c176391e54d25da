"""A component with its own Markov chain, as one variable of a larger chain. It ties nothing."""

from collections.abc import Iterable

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.dependence.rules.rule import (
    EffectiveRates,
    Event,
    Rule,
    StateLayout,
    Variable,
)
from rbd_cli.model.components import OwnChain


class ComponentChain(Rule):
    def __init__(self, layout: StateLayout, name: str, chain: OwnChain) -> None:
        size = len(chain.states)
        self.capacities = np.array(chain.capacities, float)
        # One event for each state's first way out, one for its second, and so on.
        ways_out: list[list[tuple[int, float]]] = [[] for _ in range(size)]
        for source, target, rate in chain.transitions:
            if source != target:
                ways_out[source].append((target, rate))
        self.targets = np.zeros((max(map(len, ways_out)), size), np.int64)
        self.rates = np.zeros(self.targets.shape)
        for source, ways in enumerate(ways_out):
            for way, (target, rate) in enumerate(ways):
                self.targets[way, source], self.rates[way, source] = target, rate
        speed = float(self.rates.sum(axis=0).mean())
        self.row = layout.claim(Variable(name, size, speed, chain.states))

    def output(self, states: Ints) -> Floats:
        return np.asarray(self.capacities[states[self.row]])

    def events(self, states: Ints, effective: EffectiveRates) -> Iterable[Event]:
        now = states[self.row]
        for targets, rates in zip(self.targets, self.rates, strict=True):
            yield Event(rates[now], {self.row: targets[now]})
