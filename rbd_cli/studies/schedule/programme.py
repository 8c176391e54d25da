"""The mixed-integer programme, for HiGHS: a binary for each arc, and a unit flow for each part.

It is given only the arcs still worth having, and may be given only the opening periods.
"""

import math
import time
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.errors import LimitError
from rbd_cli.studies.schedule.paths import LABOUR, SAME_LABOUR, Paths, remaining, shortest

_SOLVED, _OUT_OF_TIME, _INFEASIBLE = 0, 1, 2
# HiGHS's tolerances are absolute, so the total cost and the labour limit are scaled to these.
_TOTAL_COST, _LABOUR_LIMIT = 1e6, 1e3
_DEAREST_ARC = 1e15


class Solution(NamedTuple):
    """The best plan found, if any, and a proven bound: infinity when there can be no plan."""

    plan: Flags | None
    bound: float


def opening(
    paths: Paths, arcs: Flags, prices: Floats, periods: int, gap: float, deadline: float
) -> float:
    """A lower bound, from enforcing the limits of the first periods and charging for the rest.

    Tasks come whole, and cannot fill a labour limit as a linear programme does. That matters most
    early on, where a task has longest to pay for itself, so a short opening closes most of the gap.
    """
    later = prices * (np.arange(paths.periods) >= periods)
    lengths = np.where(arcs, paths.lengths(later), np.inf)
    nodes = periods + 1
    onward = lengths[:, :nodes, nodes:] + remaining(lengths)[:, None, nodes:]
    cut_short = replace(
        paths,
        cost=paths.cost[:, :nodes, :periods],
        labour=paths.labour[:, :nodes, :periods],
        limits=paths.limits[:, :periods],
    )
    lengths = np.dstack([lengths[:, :nodes, :nodes], onward.min(axis=2)])
    return solve(cut_short, lengths, gap, deadline).bound - paths.worth(later)


def solve(paths: Paths, lengths: Floats, gap: float, deadline: float) -> Solution:
    """The shortest paths that keep the limits together, over the arcs of finite length."""
    least = shortest(lengths).distance[:, -1]
    if np.isinf(least).any():
        return Solution(None, math.inf)
    part, tail, head = np.nonzero(np.isfinite(lengths))
    unit = (float(np.abs(least).sum()) or 1.0) / _TOTAL_COST
    rows = [_one_path_each(paths, part, tail, head), _limits(paths, part, tail, head)]
    while (seconds := deadline - time.monotonic()) > 0:
        result = milp(
            np.minimum(lengths[part, tail, head] / unit, _DEAREST_ARC),
            constraints=rows,
            integrality=1,
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": gap, "time_limit": seconds},
        )
        bound = _proven(result) * unit
        if result.x is None:
            return Solution(None, bound)
        taken = result.x > 0.5
        nodes = np.zeros(lengths.shape[:2], dtype=bool)
        nodes[part[taken], tail[taken]] = True
        if paths.admits(nodes[:, 1:]):
            return Solution(nodes[:, 1:], bound)
        # The solver's tolerance let a hair too much labour through. Forbid that plan.
        rows.append(LinearConstraint(taken.astype(float), ub=taken.sum() - 1))
    return Solution(None, -math.inf)


def _proven(result: Any) -> float:
    if result.status == _INFEASIBLE:
        return math.inf
    if result.status not in (_SOLVED, _OUT_OF_TIME):
        raise LimitError(
            f"the solver gave up: {result.message} Check for costs or rates of an extreme size."
        )
    return -math.inf if result.mip_dual_bound is None else float(result.mip_dual_bound)


def _one_path_each(paths: Paths, part: Ints, tail: Ints, head: Ints) -> LinearConstraint:
    nodes, arc = paths.periods + 1, np.arange(len(part))
    shape, inner = (len(paths.asset) * nodes, len(arc)), head < nodes
    leaving = sparse.csr_array((np.ones(len(arc)), (part * nodes + tail, arc)), shape)
    arriving = sparse.csr_array(
        (np.ones(inner.sum()), ((part * nodes + head)[inner], arc[inner])), shape
    )
    starts = (np.arange(shape[0]) % nodes == 0).astype(float)
    return LinearConstraint(leaving - arriving, starts, starts)


def _limits(paths: Paths, part: Ints, tail: Ints, head: Ints) -> LinearConstraint:
    limits = paths.limits * (1 + SAME_LABOUR)
    labour = sparse.csr_array((paths.periods, len(part)))
    if np.isfinite(limits[LABOUR]).any():
        scale = _LABOUR_LIMIT / np.maximum(limits[LABOUR], 1)
        extra, unavoidable = _labour_above_least(paths, part, tail, head)
        labour = sparse.csr_array((extra * scale).T)
        limits[LABOUR] = (limits[LABOUR] - unavoidable) * scale
    tasks = np.flatnonzero(tail)
    by_tasks = paths.task_usage(part[tasks], tail[tasks] - 1, tasks, len(part))
    usage = sparse.vstack([labour, by_tasks]).tocsr()
    binding = usage.sum(axis=1) > limits.ravel()
    return LinearConstraint(usage[binding], ub=limits.ravel()[binding])


def _labour_above_least(paths: Paths, part: Ints, tail: Ints, head: Ints) -> tuple[Floats, Floats]:
    """Each arc's labour over its part's least, as [arc, period], and the sum of those leasts.

    A path covers each period once, so the least can move to the right-hand side. That leaves a
    sparser row, and one whose knapsack the solver can see.
    """
    period = np.arange(1, paths.periods + 1)
    covered = (tail[:, None] <= period) & (period < head[:, None])
    labour = np.where(covered, paths.labour[part, tail], np.inf)
    least = np.minimum.reduceat(labour, np.flatnonzero(np.diff(part, prepend=-1)))
    return np.where(covered, labour - least[part], 0), least.sum(axis=0)
