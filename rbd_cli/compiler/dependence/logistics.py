"""What a crew or a stock does in the long run, read off its group's chain."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.dependence.rules.stock import BaseStock
from rbd_cli.compiler.dependence.state_space import StateSpace
from rbd_cli.compiler.distribution.reduced_chain import Jumps
from rbd_cli.model.dependence import Crew, Stock


class Queue(NamedTuple):
    """The mean numbers of jobs that have a repairer and that wait, and the jobs begun an hour."""

    served: float
    waiting: float
    arrivals: float


class Occupancy(NamedTuple):
    """The share of the time in each state of a chain. `jumps` are any besides its transitions."""

    space: StateSpace
    probabilities: Floats
    jumps: Jumps | None = None

    def shares(self, components: Collection[str]) -> dict[int, float] | None:
        """The share of each row that these components make up.

        None if the chain does not tell them from others, with which they are counted in an order.
        """
        dynamics, wanted = self.space.dynamics, set(components)
        layout = dynamics.layout
        shares = {
            row: 1.0
            if row in layout.chains
            else len(wanted.intersection(layout.units[row].members)) / layout.count(row)
            for row in layout.rows(components)
        }
        ordered = any(tie.ordered or tie.kind == "standby" for tie in dynamics.group.ties)
        alike = (rows for trains in dynamics.trains for rows in zip(*trains.rows, strict=True))
        if any(len({shares.get(row) for row in rows}) > 1 for rows in alike):
            return None
        return None if ordered and min(shares.values()) < 1 else shares

    def mean_jobs(self, shares: dict[int, float]) -> float:
        layout, states = self.space.dynamics.layout, self.space.states
        return sum(
            x * float(self.probabilities @ layout.jobs(row, states)) for row, x in shares.items()
        )

    def queue(self, crew: Crew) -> Queue:
        """Counted trains change places, so the units' jobs are followed only as a sum."""
        layout, states = self.space.dynamics.layout, self.space.states
        rows = layout.rows(crew.repairs)
        jobs = np.zeros(states.shape[1], np.int32)
        for row in (row for row in rows if row not in layout.chains):
            jobs += layout.jobs(row, states)
        arrivals = self._rises(jobs)
        for row in (row for row in rows if row in layout.chains):
            own = layout.jobs(row, states)
            outputs = layout.output(layout.variables[row].name, states)
            for sources, targets, frequencies in self._flows():
                fresh = (own[sources] == 0) | (outputs[targets] > outputs[sources])
                arrivals += float(frequencies @ (own[targets] * fresh))
            jobs += own
        served = np.minimum(jobs, min(crew.size, len(crew.repairs)))
        waiting = float(self.probabilities @ (jobs - served))
        return Queue(float(self.probabilities @ served), waiting, arrivals)

    def orders(self, stock: Stock) -> tuple[float, float]:
        """The orders an hour, and those of them that find a part on the shelf."""
        rules, states = self.space.dynamics.rules, self.space.states
        rule = next(r for r in rules if isinstance(r, BaseStock) and r.stock.name == stock.name)
        return self._rises(rule.on_order(states)), self._rises(states[rule.taken])

    def _flows(self) -> list[Jumps]:
        chain = self.space.chain
        own = Jumps(chain.sources, chain.targets, self.probabilities[chain.sources] * chain.rates)
        return [own, self.jumps] if self.jumps else [own]

    def _rises(self, counts: Ints) -> float:
        """By how much an hour a count goes up."""
        return sum(
            float(frequencies @ np.maximum(counts[targets] - counts[sources], 0))
            for sources, targets, frequencies in self._flows()
        )
