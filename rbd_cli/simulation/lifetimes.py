"""The mean and the quantiles of the time to a plant's first outage, from simulated missions.

Missions last until every one has had an outage, or else until the plant has long forgotten that it
was new. From then on first outages come at a constant rate (Keilson, 1979), which the second half
of the missions measures, so a plant need not be followed for many times its mean life.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.life_laws import steepness
from rbd_cli.model.components import Lifetime, OwnChain, Rates
from rbd_cli.model.plant import Plant

_NORMAL_QUANTILE = 1.96
_MEMORIES = 40
_FEWEST_EVENTS = 2_000


class Estimated(NamedTuple):
    """A figure and its 95 % interval. With no `value`, only `low` is known."""

    value: float | None
    low: float
    high: float = math.inf


def hours_to_forget(plant: Plant, root: str, events_per_hour: float) -> float:
    """A mission so long is, by its middle, many times past any trace of its start."""
    memory = max(_memories(plant, root), default=0.0)
    return max(_MEMORIES * memory, _FEWEST_EVENTS / events_per_hour if events_per_hour else 1.0)


def _memories(plant: Plant, root: str) -> Iterator[float]:
    """The time constants of whatever has a state."""
    repairs: dict[str, float] = {}
    for component in plant.components_in(root, *plant.roots):
        behaviour = component.behaviour
        if isinstance(behaviour, OwnChain):
            repairs[component.name] = sum(1 / t.rate for t in behaviour.transitions if t.rate)
        elif isinstance(behaviour, Rates) and behaviour.failure:
            if behaviour.repair:
                repairs[component.name] = _memory(1 / behaviour.repair, behaviour.repair_law)
            if behaviour.failure_law or not behaviour.repair:
                yield _memory(1 / behaviour.failure, behaviour.failure_law)
    yield from repairs.values()
    for crew in plant.crews:
        call_out = _memory(*crew.call_out) if crew.call_out else 0.0
        yield sum(repairs.get(name, 0.0) + call_out for name in crew.repairs) / crew.size
    yield from (_memory(*stock.lead_time) for stock in plant.stocks)
    yield from (1 / (h.onset_rate + h.end_rate) for h in plant.hazards if h.onset_rate)
    yield from (window.start + window.every for window in plant.windows)
    yield from (test.first + test.full_every for test in plant.proof_tests.values())


def _memory(mean: float, law: Lifetime | None) -> float:
    """A law with a long tail is remembered for much longer than its mean."""
    return mean / min(1.0, steepness(law)) ** 4 if law else mean


class Lifetimes:
    """`lives` are infinite where a mission had no outage by the `horizon`. If the plant has
    `forgotten` its start by half of that, their tail is taken to be exponential."""

    def __init__(self, lives: Floats, horizon: float, *, forgotten: bool) -> None:
        self.horizon, self.lasting = horizon, np.isinf(lives)
        self.lives = np.minimum(lives, horizon)
        self.exposures = np.maximum(self.lives - horizon / 2, 0.0)
        self.late = (self.exposures > 0) & ~self.lasting
        self.outages = int(self.late.sum()) if forgotten else 0
        self.forgotten = forgotten

    @property
    def _tail(self) -> float:
        """The mean life that is left at the horizon."""
        return float(self.exposures.sum()) / self.outages

    def mean(self) -> Estimated:
        """The interval is by the delta method, on the logarithm."""
        count, share, influences = len(self.lives), float(self.lasting.mean()), self.lives
        if share and not self.outages:
            tail = float(self.exposures.sum()) / 3 if self.forgotten else 0.0
            error = _NORMAL_QUANTILE * float(self.lives.std()) / math.sqrt(count)
            return Estimated(None, max(float(self.lives.mean()) - error, 0.0) + share * tail)
        if share:
            of_tail = (self.exposures - self._tail * self.late) * count / self.outages
            influences = self.lives + self._tail * self.lasting + share * of_tail
        value = float(influences.mean())
        error = _NORMAL_QUANTILE * float(influences.std()) / math.sqrt(count - 1)
        factor = math.exp(error / value) if value else 1.0
        return Estimated(value, value / factor, value * factor)

    def quantile(self, share: float) -> Estimated:
        """The interval is between two order statistics, widened in the tail by its error."""
        count, ordered = len(self.lives), np.sort(self.lives[~self.lasting])
        error = _NORMAL_QUANTILE * math.sqrt(share * (1 - share) / count) + 1 / count

        def at(side: int) -> float:
            reached = max(share + side * error, 0.0)
            if (rank := int(reached * count)) < len(ordered):
                return float(ordered[rank])
            if not self.outages:
                return self.horizon if side < 0 else math.inf
            tail = self._tail * math.exp(side * _NORMAL_QUANTILE / math.sqrt(self.outages))
            return self.horizon + tail * math.log((1 - len(ordered) / count) / (1 - reached))

        return Estimated(at(0) if at(0) < math.inf else None, at(-1), at(1))
