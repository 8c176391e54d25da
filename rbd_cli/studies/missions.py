"""Estimates from new: missions run in rounds of growing size, until a study is content."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from typing import Any, NamedTuple, Protocol

import numpy as np

from rbd_cli import extras, progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler.courses import NoCourseError
from rbd_cli.compiler.dependence.state_space import NotMarkovError
from rbd_cli.errors import LimitError, RbdError
from rbd_cli.model.components import Probabilities
from rbd_cli.model.plant import Plant
from rbd_cli.simulation import runners
from rbd_cli.simulation.missions import Missions
from rbd_cli.studies.estimating import Effort, reason_of

NOT_EXACT = (LimitError, NoCourseError, NotMarkovError)
"""The refusals of an exact study from new, in place of which missions can be simulated."""

_FEWEST = 30


class Survey(Protocol):
    """What is gathered from missions. The `job` runs batches of `size`, given the first mission's
    number and their count. `shortfall` says how many times the work so far is likely needed."""

    @property
    def job(self) -> runners.Runnable[Any]: ...
    @property
    def size(self) -> int: ...
    @property
    def count(self) -> int: ...
    def add(self, batch: Any) -> None: ...
    def shortfall(self, precision: float) -> float: ...


def why_estimated(refusal: RbdError, plant: Plant, root: str, effort: Effort) -> str:
    """The refusal of the exact study is raised, unless an estimate may take its place."""
    if not isinstance(refusal, NOT_EXACT) or not can_simulate(plant, root):
        raise refusal
    if effort.refuses:
        raise effort.refusal(refusal) from None
    return reason_of(refusal)


def can_simulate(plant: Plant, root: str) -> bool:
    return not any(
        isinstance(behaviour := component.behaviour, Probabilities)
        and np.count_nonzero(behaviour.probabilities) > 1
        for component in plant.components_in(root)
    )


def survey(surveys: Sequence[Survey], effort: Effort, result: Callable[[], Any]) -> bool:
    """Whether all were precise enough, and `until` true of the `result`, before the deadline.

    The size of a round follows from those before it, so the digits do not depend on where it ran.
    """
    needs = [math.inf] * len(surveys)
    while True:
        for each, need in zip(surveys, needs, strict=True):
            if need > 1 and not (each.count >= _FEWEST and effort.is_late()):
                _extend(each, max(_FEWEST, each.count * min(1.05 * need - 1, 1.0)), effort)
        needs = [each.shortfall(effort.precision) for each in surveys]
        if max(needs) <= 1 and effort.or_until(1.0, result) > 1:
            needs = [2.0] * len(surveys)
        if max(needs) <= 1 or effort.is_late():
            return max(needs) <= 1


def _extend(each: Survey, missions: float, effort: Effort) -> None:
    firsts = range(each.count, each.count + math.ceil(missions), each.size)
    batches = ((first, each.size) for first in firsts)
    with closing(runners.results(each.job, batches, effort.jobs, effort.scheduler)) as results:
        for batch in results:
            each.add(batch)
            progress.report("Simulating", progress.clock() - effort.began, effort.time_limit)
            if each.count >= _FEWEST and effort.is_late():
                return


def warnings_of(missions: Missions, effort: Effort, *, in_time: bool) -> list[str]:
    looped = any(group.in_event_loop for group in missions.equipment.groups)
    return [each for each in effort.warnings(in_time=in_time) if looped or each != extras.FASTER]


class Column(NamedTuple):
    """A figure in several cases, with the ends of its 95 % intervals."""

    values: Floats
    lows: Floats
    highs: Floats

    def complement(self) -> "Column":
        return Column(1 - self.values, 1 - self.highs, 1 - self.lows)

    def shortfall(self, precision: float) -> float:
        """For every interval to be within the `precision` of the greatest value."""
        width, top = float((self.highs - self.lows).max()) / 2, float(self.values.max())
        return (width / top / precision) ** 2 if top else math.inf if width else 0.0


def proportions(counts: Floats, total: int, *, certain: Any = False) -> Column:
    """With Clopper and Pearson's intervals, other than where a value is `certain`."""
    from scipy.special import betaincinv

    values, rest = counts / total, total - counts
    lows = np.where(counts > 0, betaincinv(np.maximum(counts, 1), rest + 1, 0.025), 0.0)
    highs = np.where(rest > 0, betaincinv(counts + 1, np.maximum(rest, 1), 0.975), 1.0)
    return Column(values, np.where(certain, values, lows), np.where(certain, values, highs))
