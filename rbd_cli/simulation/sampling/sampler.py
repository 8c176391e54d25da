"""One way to run batches of a model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from rbd_cli.errors import LimitError
from rbd_cli.simulation.calendar import common_cycle
from rbd_cli.simulation.events import records
from rbd_cli.simulation.events.model import EventModel
from rbd_cli.simulation.events.runs import OutOfStepsError, Runner, Span, Tally
from rbd_cli.simulation.sampling.probes import Probing
from rbd_cli.simulation.streams import keys_of, uniform

Method = Literal["regenerative cycles", "forked cycles", "probed cycles", "long paths"]

_SPARE_STEPS = 30_000_000
_IDLE_PERIODS = 10_000


@dataclass(frozen=True)
class Sampler:
    """`steps_per_unit` are those of a cycle if they are regenerative, and else of an hour.

    Samplers with one `name` see the same random numbers. A long path may have `branches` an hour.
    """

    name: object
    model: EventModel
    runner: Runner
    rates: Sequence[float]
    method: Method
    steps_per_unit: float
    bias: float = 0.0
    warm_up: float = 0.0
    idle_hours: float = 0.0
    replay_every: int = 0
    awaits_orders: bool = False
    branches: float = 0.0
    probing: Probing | None = None
    warnings: tuple[str, ...] = ()

    @property
    def regenerates(self) -> bool:
        """Whether every cycle begins in the same state, so that its likelihood says all."""
        t = self.model.tables
        remembers = t.lives or not self.model.steady
        return self.method in ("regenerative cycles", "probed cycles") and not remembers

    def trial(self, seed: object, steps: int, most_steps: int) -> Tally:
        """Whole cycles, without warm-up, until they have taken so many steps."""
        hours = steps / self.probing.total_rate if self.probing else 1e30
        return self._run(seed, steps, 0.0, hours, enough_steps=steps, most_steps=most_steps)

    def hours(self, steps: float) -> float:
        """A path lasts at least the calendar's longest period, and whole cycles if it can."""
        hours = max(steps / self.steps_per_unit, self.warm_up, *self.model.periods)
        cycle = common_cycle(self.model.periods) if self.model.periods else math.inf
        return cycle * math.ceil(hours / cycle) if cycle < 2 * hours else hours

    def run(self, seed: object, steps: float) -> Tally:
        units = steps / self.steps_per_unit
        # More warm-up than is thought needed is cheap in a long batch.
        warm_up, hours = max(self.warm_up, units / 8), self.hours(steps)
        try:
            most = int(100 * steps) + _SPARE_STEPS
            return self._run(seed, math.ceil(units), warm_up, hours, most_steps=most)
        except OutOfStepsError:
            raise LimitError(
                f"the components tied by {self.model.group} change too often to be simulated. Look "
                "for a rate, or a factor on one, that is wrong by many powers of ten."
            ) from None

    def while_idle(self) -> Tally:
        """The calendar alone, with nothing failing."""
        hours = min(common_cycle(self.model.periods), _IDLE_PERIODS * max(self.model.periods))
        probes = np.array([[0.0, 0.0, hours], [0.0] * 3])
        still = [0.0] * len(self.rates)
        return self.runner.probed(still, 0, probes, 0, candidate_rate=0.0, most_steps=_SPARE_STEPS)

    def _run(self, seed: object, cycles: int, warm_up: float, hours: float, **now: float) -> Tally:
        key = keys_of([(self.name, seed)])
        start = int(key[0])
        now |= {"bias": self.bias, "idle_hours": self.idle_hours}
        now |= {"awaits_orders": self.awaits_orders}
        if self.method == "regenerative cycles":
            # So that the cycles which are run again are just their share of all.
            cycles += -cycles % max(1, self.replay_every)
            return self.runner.cycles(self.rates, start, cycles, self.replay_every, **now)
        origins = uniform(key) * (common_cycle(self.model.periods) if self.model.periods else 0.0)
        span = Span(origins, warm_up, hours)
        if self.branches:
            return self.runner.split_path(self.rates, start, span, self.branches, **now)
        if not self.probing:
            return self.runner.path(self.rates, start, span, **now)
        probes = self.probing.probes(start, float(origins[0]), warm_up, hours)
        return self.runner.probed(self.rates, start, probes, self.replay_every, **now)

    def watching(self, names: Sequence[str]) -> "Sampler":
        """Also tally the time that each of these blocks spends down and derated."""
        tables = self.runner.tables
        nodes, watches = list(tables.nodes), []
        for position, name in enumerate(names):
            index = self.model.shown[name]
            nodes[index] = replace(nodes[index], watch=position)
            watches.append(records.Watch(index, listed=True))
        now, degraded = replace(tables.now[0], degraded=len(names)), list(range(len(names)))
        tables = tables._replace(now=[now], nodes=nodes, watches=watches, degraded=degraded)
        return replace(self, runner=Runner(tables))
