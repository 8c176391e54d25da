"""Running batches in rounds of growing size, until a study is content or the time is up.

The sizes are fixed beforehand and a study is asked only at the end of a round, so the digits do
not depend on where the batches ran.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from typing import NamedTuple

from rbd_cli import progress
from rbd_cli.simulation import runners
from rbd_cli.simulation.events.runs import Tally
from rbd_cli.simulation.sampling.jackknife import GROUPS
from rbd_cli.simulation.sampling.sampler import Sampler
from rbd_cli.simulation.sampling.totals import Totals

_FIRST_STEPS, _MOST_STEPS, _GROWTH = 4_000, 600_000, 1.5
_FEWEST_BATCHES = 8


class Place(NamedTuple):
    """Which random numbers are used, where the batches run, and the time by which to stop."""

    seed: object
    deadline: float
    jobs: int = 1
    scheduler: str | None = None


class _Job(NamedTuple):
    samplers: Sequence[Sampler]
    seed: object

    def run(self, batch: int, steps: float) -> list[Tally]:
        return [sampler.run((self.seed, batch), steps) for sampler in self.samplers]


def _batches() -> Iterator[tuple[int, float]]:
    for batch in itertools.count():
        yield batch, min(_FIRST_STEPS * _GROWTH ** min(batch // GROUPS, 50), _MOST_STEPS)


def sample(
    samplers: Sequence[Sampler], place: Place, shortfall: Callable[[list[Totals]], float]
) -> tuple[list[Totals], bool]:
    """The totals of each sampler, and whether they were enough before the deadline.

    `shortfall` says how many times the work so far is likely to be needed; 1 or less is enough.
    """
    totals = [Totals(sampler) for sampler in samplers]
    job, began = _Job(samplers, place.seed), progress.clock()
    done, needed, next_look = 0.0, math.inf, 0.0
    with closing(runners.results(job, _batches(), place.jobs, place.scheduler)) as results:
        for (batch, steps), tallies in zip(_batches(), results, strict=False):
            for each, tally in zip(totals, tallies, strict=True):
                each.add(tally)
            done += steps
            late = batch + 1 >= _FEWEST_BATCHES and progress.clock() > place.deadline
            if late or ((batch + 1) % GROUPS == 0 and done >= next_look):
                needed = done * (factor := shortfall(totals))
                if factor <= 1 or late:
                    return totals, factor <= 1
                next_look = min(0.7 * needed, 5 * done)
            spent = (progress.clock() - began) / max(place.deadline - began, 1e-9)
            progress.report("Simulating", max(done / needed, spent), 1)
    raise AssertionError("the batches have no end")
