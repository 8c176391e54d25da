"""Mending and improving a plan a few periods at a time.

The tasks of some periods are set free, the rest stay, and HiGHS solves that small programme. No
limit may be overrun by more than it is already, and one that is overrun is charged for steeply.
"""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rbd_cli.arrays import Flags, Floats
from rbd_cli.studies.schedule.paths import LABOUR, SAME_LABOUR, Paths
from rbd_cli.studies.schedule.programme import solve

_FREE_PERIODS = 7
_NEW_ARCS = 450
_SECONDS_EACH = 1.0


def better_plans(
    paths: Paths, plan: Flags, detour: Floats, patience: int, deadline: float
) -> Iterator[Flags]:
    """Plans that overrun the limits less, or cost less, until `patience` tries bring none."""
    random = np.random.default_rng(patience)
    size = np.ones_like(paths.limits)
    size[LABOUR] = max(1.0, float(paths.task_labour.mean()))
    steep = (abs(paths.cost_of(plan)) + 1) / size

    def overrun(plan: Flags) -> Floats:
        return np.maximum(paths.usage(plan) - paths.limits * (1 + SAME_LABOUR), 0)

    def merit(plan: Flags) -> tuple[float, float]:
        return float((overrun(plan) / size).sum()), paths.cost_of(plan)

    failures = 0
    while failures < patience and (moment := time.monotonic()) < deadline:
        over = overrun(plan) > 0
        arcs = _around(plan, _some_periods(over, random), detour)
        eased = replace(paths, limits=np.maximum(paths.limits, paths.usage(plan)))
        lengths = np.where(arcs, paths.lengths(steep * over), np.inf)
        found = solve(eased, lengths, 1e-5, min(deadline, moment + _SECONDS_EACH)).plan
        failures += 1
        if found is not None and merit(found) < merit(plan):
            plan, failures = found, 0
            yield plan


def _some_periods(overrun: Flags, random: np.random.Generator) -> Flags:
    """A period, an overrun one if there is any, and others drawn from near it or from afar."""
    periods = np.arange(overrun.shape[1])
    centre = random.choice(np.nonzero(overrun)[1] if overrun.any() else periods)
    reach = random.choice([2, 6, len(periods)])
    remoteness = np.abs(periods - centre) / reach - random.gumbel(size=len(periods))
    remoteness[centre] = -np.inf
    return np.isin(periods, np.argsort(remoteness)[:_FREE_PERIODS])


def _around(plan: Flags, free: Flags, detour: Floats) -> Flags:
    """The plan's own arcs, and the most promising others that change only the free periods."""
    own = _arcs_between(plan, plan)
    others = np.where(_arcs_between(plan & ~free, plan | free) & ~own, detour, np.inf)
    finite = others[np.isfinite(others)]
    longest = np.sort(finite)[:_NEW_ARCS].max(initial=0)
    arcs: Flags = own | (others <= longest)
    return arcs


def _arcs_between(must: Flags, may: Flags) -> Flags:
    """The arcs that join tasks which may be done, and skip none that must."""
    must, may = (np.pad(tasks, [(0, 0), (1, 1)], constant_values=True) for tasks in (must, may))
    passed = must.cumsum(axis=1)
    skips_none = (passed - must)[:, None, :] == passed[:, :-1, None]
    return np.triu(may[:, :-1, None] & may[:, None, :] & skips_none, 1)
