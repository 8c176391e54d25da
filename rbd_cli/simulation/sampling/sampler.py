"""One way to run batches of a model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from rbd_cli.errors import LimitError
from rbd_cli.simulation.events import records
from rbd_cli.simulation.events.model import EventModel
from rbd_cli.simulation.events.runs import OutOfStepsError, Runner, Tally
from rbd_cli.simulation.streams import keys_of

Method = Literal["regenerative cycles", "forked cycles", "long paths"]

_SPARE_STEPS = 30_000_000


@dataclass(frozen=True)
class Sampler:
    """`steps_per_unit` are those of a cycle if they are regenerative, and else of an hour.

    Samplers with one `name` see the same random numbers.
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
    warnings: tuple[str, ...] = ()

    def trial(self, seed: object, steps: int, most_steps: int) -> Tally:
        """Whole cycles, without warm-up, until they have taken so many steps."""
        return self._run(seed, steps, 0.0, 1e30, enough_steps=steps, most_steps=most_steps)

    def run(self, seed: object, steps: float) -> Tally:
        units = steps / self.steps_per_unit
        # More warm-up than is thought needed is cheap in a long batch.
        warm_up, hours = max(self.warm_up, units / 8), max(units, self.warm_up)
        try:
            most = int(100 * steps) + _SPARE_STEPS
            return self._run(seed, math.ceil(units), warm_up, hours, most_steps=most)
        except OutOfStepsError:
            raise LimitError(
                f"the components tied by {self.model.group} change too often to be simulated. Look "
                "for a rate, or a factor on one, that is wrong by many powers of ten."
            ) from None

    def _run(self, seed: object, cycles: int, warm_up: float, hours: float, **now: float) -> Tally:
        start = int(keys_of([(self.name, seed)])[0])
        now |= {"bias": self.bias, "idle_hours": self.idle_hours}
        if self.method != "regenerative cycles":
            return self.runner.path(self.rates, start, warm_up, hours, **now)
        # So that the cycles which are run again are just their share of all.
        cycles += -cycles % max(1, self.replay_every)
        return self.runner.cycles(self.rates, start, cycles, self.replay_every, **now)

    def watching(self, names: Sequence[str]) -> "Sampler":
        """Also tally the time that each of these blocks spends down and derated."""
        tables = self.runner.tables
        nodes, watches = list(tables.nodes), []
        for position, name in enumerate(names):
            index = self.model.number[name]
            nodes[index] = replace(nodes[index], watch=position)
            watches.append(records.Watch(index, listed=True))
        now, degraded = replace(tables.now[0], degraded=len(names)), list(range(len(names)))
        tables = tables._replace(now=[now], nodes=nodes, watches=watches, degraded=degraded)
        return replace(self, runner=Runner(tables))
