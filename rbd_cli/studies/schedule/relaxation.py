"""A lower bound on the cost of every schedule, and a price for each limit.

Charge for the limits instead of enforcing them, and the parts come apart into shortest paths.
Their lengths, less the worth of the limits, are a lower bound whatever the prices (Lagrange), so
the bound does not rest on a solver's tolerances.

Subgradient steps give rough prices at once. The best prices are the duals of the linear programme
that mixes whole paths, found by column generation: solve it over the paths seen so far, add the
paths that are shortest at its prices, and repeat.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.studies.schedule.paths import LABOUR, Paths, latest_tasks, shortest

_ROUNDS = 100
_CLOSE_ENOUGH = 1e-6
# The duals swing widely at first. Paths sought part of the way to them from the best prices so
# far are of more use (Wentges' smoothing).
_SHARES = (1.0, 0.3, 0.1, 0.02)
# A limit may be overrun at a steep price, so that the mix has a solution from the first round.
_OVERRUN = 1e4


class Relaxation(NamedTuple):
    """`plan` holds the shortest paths at `prices`, and may break the limits."""

    bound: float
    prices: Floats
    plan: Flags


def relaxed(paths: Paths, prices: Floats) -> Relaxation:
    plan, distance = shortest(paths.lengths(prices))
    return Relaxation(float(distance[:, -1].sum()) - paths.worth(prices), prices, plan)


def subgradient_steps(paths: Paths, start: Relaxation) -> Iterator[Relaxation]:
    """The best relaxation so far, after each step toward dearer overrun limits."""
    best = last = start
    # Labour counts in tasks' worth, so that its prices move at the same pace as the others.
    size = np.ones_like(paths.limits)
    size[LABOUR] = max(1.0, float(paths.task_labour.mean()))
    hope = 0.05 * abs(start.bound)
    heading = np.zeros_like(size)
    for _ in range(_ROUNDS):
        overrun = (paths.usage(last.plan) - paths.limits) / size
        overrun[(overrun < 0) & (last.prices == 0)] = 0
        heading = overrun + 0.7 * heading
        if not heading.any():
            return
        step = (best.bound + hope - last.bound) / np.vdot(heading, heading)
        last = relaxed(paths, np.maximum(last.prices + step * heading / size, 0))
        hope *= 1.2 if last.bound > best.bound else 0.85
        best = last if last.bound > best.bound else best
        yield best


def column_generation(paths: Paths, best: Relaxation, known: Flags | None) -> Iterator[Relaxation]:
    """The best relaxation so far, after each round. `known` is a plan within the limits."""
    columns: dict[tuple[int, bytes], Flags] = {}
    plans = [best.plan] if known is None else [best.plan, known]
    for _ in range(_ROUNDS):
        count = len(columns)
        columns |= {(part, row.tobytes()): row for plan in plans for part, row in enumerate(plan)}
        if len(columns) == count:
            return
        parts = np.array([part for part, _ in columns])
        mix = _best_mix(paths, parts, np.array(list(columns.values())))
        if mix is None or mix[0] - best.bound <= _CLOSE_ENOUGH * abs(mix[0]):
            return
        swing = mix[1] - best.prices
        trials = [relaxed(paths, np.maximum(best.prices + share * swing, 0)) for share in _SHARES]
        plans = [trial.plan for trial in trials]
        best = max(best, *trials, key=lambda trial: trial.bound)
        yield best


def _best_mix(paths: Paths, parts: Ints, plans: Flags) -> tuple[float, Floats] | None:
    """The cost of the best mix of these paths, and the price of each limit."""
    from scipy import sparse
    from scipy.optimize import linprog

    periods, count = paths.periods, len(parts)
    cells = parts[:, None], latest_tasks(plans), np.arange(periods)
    cost = paths.cost[cells].sum(axis=1)
    column, period = np.nonzero(plans)
    by_tasks = paths.task_usage(parts[column], period, column, count)
    usage = sparse.vstack([sparse.csr_array(paths.labour[cells].T), by_tasks]).tocsr()
    limits = paths.limits.ravel()
    rows = np.flatnonzero(usage.sum(axis=1) > limits)
    size = np.maximum(limits[rows], 1)
    unit = float(np.abs(cost).mean()) or 1.0
    result = linprog(
        np.concatenate([cost / unit, np.full(len(rows), _OVERRUN)]),
        A_ub=sparse.hstack([usage[rows] / size[:, None], -sparse.eye_array(len(rows))]),
        b_ub=limits[rows] / size,
        A_eq=sparse.coo_array(
            (np.ones(count), (parts, np.arange(count))), shape=(len(paths.asset), count + len(rows))
        ),
        b_eq=np.ones(len(paths.asset)),
    )
    if not result.success:
        return None
    prices = np.zeros_like(paths.limits)
    prices.flat[rows] = np.maximum(-result.ineqlin.marginals, 0) * unit / size
    return result.fun * unit, prices
