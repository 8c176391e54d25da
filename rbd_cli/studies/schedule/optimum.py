"""The search, run against the clock."""

import math
import time
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from rbd_cli import progress
from rbd_cli.errors import LimitError
from rbd_cli.model.maintenance import Maintenance, Task
from rbd_cli.processes import running
from rbd_cli.studies.schedule import blame
from rbd_cli.studies.schedule.paths import Paths, paths_of
from rbd_cli.studies.schedule.search import exact_steps, first_steps
from rbd_cli.studies.schedule.standing import Standing


class Found(NamedTuple):
    """The best schedule, its cost as the search reckons it, and a bound under every schedule."""

    tasks: tuple[Task, ...]
    cost: float
    bound: float


def least_cost(
    study: Maintenance, outage_costs: Mapping[str, Sequence[float]], gap: float, seconds: float
) -> Found:
    """Raises LimitError if there is no schedule within the limits, or none is found in time."""
    deadline = time.monotonic() + seconds
    blame.check_counts(study)
    paths = paths_of(study, outage_costs)
    blame.check_labour(study, paths)
    now = _searched(paths, gap, deadline)
    if now.infeasible:
        raise blame.infeasible(study)
    if now.plan is None:
        raise LimitError(
            f"no schedule within the limits was found in {seconds:g} s, though there may be one. "
            "Raise --time-limit, or ease the limits."
        )
    parts = [(asset.name, part.name) for asset in study.assets for part in asset.parts]
    tasks = (Task(*parts[part], period + 1) for part, period in np.argwhere(now.plan).tolist())
    return Found(tuple(tasks), now.cost, now.bound)


def _searched(paths: Paths, gap: float, deadline: float) -> Standing:
    steps = first_steps(paths, deadline)
    now = _followed(steps, next(steps), gap, deadline)
    if now.within(gap) or (left := deadline - time.monotonic()) <= 0:
        return now
    # HiGHS is asked to stop a little early, so that what it has found arrives in time.
    job = partial(exact_steps, paths, now, gap, max(0.8 * left, left - 2))
    with running([job], deadline) as later_steps:
        return _followed(later_steps, now, gap, deadline)


def _followed(
    steps: Iterator[Standing | None], now: Standing, gap: float, deadline: float
) -> Standing:
    while not now.within(gap) and time.monotonic() < deadline:
        progress.report(_caption(now, timed=deadline < math.inf), 0)
        try:
            now = next(steps) or now
        except StopIteration:
            break
    return now


def _caption(now: Standing, *, timed: bool) -> str:
    if now.plan is None:
        return "Seeking a schedule within the limits"
    hint = "" if timed else "; --gap or --time-limit stops sooner"
    return f"Scheduling, gap {100 * relative_gap(now.cost, now.bound):.2g} %{hint}"


def relative_gap(cost: float, bound: float) -> float:
    return max(cost - bound, 0.0) / (abs(cost) or abs(bound) or 1.0)
