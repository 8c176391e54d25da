"""A schedule as one path through time for each part.

Node 0 is the start, node s from 1 to T is a task in period s, and node T + 1 is the end. The arc
from s to t covers the periods from s to t − 1. All that happens in them follows from s, since a
task renews the part. So a part's best plan is a shortest path, and only the limits tie the parts
together. The task rule and the closed periods just take arcs away.

A plan is an array of flags, [part, period]. The limits, and their prices, are arrays [row, period].
The first row is labour; then comes a row for each asset's tasks; and last the tallies, which are
weighted counts of all tasks. The first tally weighs every task as 1.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.model.maintenance import Maintenance, Part
from rbd_cli.studies.schedule.ageing import expected_failures

LABOUR = 0
"""The row of labour, in limits and prices."""

SAME_LABOUR = 1e-9
"""Labour over a limit by less than this share of it is rounding, and within the limit."""


@dataclass(frozen=True)
class Paths:
    """`cost` and `labour` are [part, node of the latest task, period], the task's own included.

    `arcs` is [part, from node, to node], and `weights` is [tally, part]. `asset` numbers each
    part's asset. No limit is infinity.
    """

    cost: Floats
    labour: Floats
    arcs: Flags
    asset: Ints
    task_labour: Floats
    weights: Floats
    limits: Floats

    @property
    def periods(self) -> int:
        return int(self.cost.shape[2])

    @property
    def tallies(self) -> slice:
        """The rows of the tallies."""
        return slice(len(self.limits) - len(self.weights), None)

    def along(self, values: Floats, plan: Flags) -> Floats:
        """`cost` or `labour` by part and period under a plan."""
        return np.take_along_axis(values, latest_tasks(plan)[:, None, :], axis=1)[:, 0]

    def cost_of(self, plan: Flags) -> float:
        return float(self.along(self.cost, plan).sum())

    def usage(self, plan: Flags) -> Floats:
        """What a plan takes of each limit."""
        usage = np.zeros_like(self.limits)
        usage[LABOUR] = self.along(self.labour, plan).sum(axis=0)
        part, period = np.nonzero(plan)
        np.add.at(usage, (1 + self.asset[part], period), 1)
        usage[self.tallies] = self.weights @ plan
        return usage

    def admits(self, plan: Flags) -> bool:
        return bool((self.usage(plan) <= self.limits * (1 + SAME_LABOUR)).all())

    def task_usage(self, part: Ints, period: Ints, column: Ints, columns: int) -> Any:
        """A sparse matrix of what some tasks take of each limit but labour, in the given columns.

        Its rows are those of `limits.ravel()`, from the second row of `limits` on.
        """
        from scipy.sparse import csr_array

        tallies = self.asset[-1] + 1 + np.arange(len(self.weights))
        rows = np.vstack([self.asset[part], np.repeat(tallies[:, None], len(part), axis=1)])
        values = np.vstack([np.ones(len(part)), self.weights[:, part]])
        cells = (rows * self.periods + period).ravel(), np.tile(column, len(rows))
        return csr_array((values.ravel(), cells), shape=(self.limits[1:].size, columns))

    def worth(self, prices: Floats) -> float:
        """What the limits come to at these prices."""
        charged = prices > 0
        return float(prices[charged] @ self.limits[charged])

    def task_prices(self, prices: Floats) -> Floats:
        """The charge for a task, its labour apart: [part, period]."""
        charges: Floats = prices[1 + self.asset] + self.weights.T @ prices[self.tallies]
        return charges

    def lengths(self, prices: Floats) -> Floats:
        """Each arc's cost, when what it takes of each limit is paid for at these prices."""
        lengths = spanned(self.cost + prices[LABOUR] * self.labour, self.arcs)
        lengths[:, 1:] += self.task_prices(prices)[:, :, None]
        return lengths


class Shortest(NamedTuple):
    """Each part's shortest path, and the distance to each node: [part, node]."""

    plan: Flags
    distance: Floats


def paths_of(study: Maintenance, outage_costs: Mapping[str, Sequence[float]]) -> Paths:
    tables = [
        (*_cost_and_labour(study, part, np.array(outage_costs[asset.name])), _arcs(study, part), n)
        for n, asset in enumerate(study.assets)
        for part in asset.parts
    ]
    cost, labour, arcs, asset = map(np.array, zip(*tables, strict=True))
    limits = np.ones((len(study.assets) + 2, study.periods))
    limits[LABOUR] = study.labour_per_period or np.inf
    limits[-1] = study.tasks_per_period or np.inf
    # Far over the limit is no worse than over it, and a solver is spared the wide range.
    labour = np.minimum(labour, 2 * limits[LABOUR] + 1)
    hours = np.array([part.task.labour for each in study.assets for part in each.parts], float)
    return Paths(cost, labour, arcs, asset, hours, np.ones((1, len(asset))), limits)


def _cost_and_labour(study: Maintenance, part: Part, outage: Floats) -> tuple[Floats, Floats]:
    period = np.arange(study.periods)
    renewed = expected_failures(study, part, 0.0)
    since = period - period[:, None]
    failures = np.vstack(
        [expected_failures(study, part, part.age), np.where(since >= 0, renewed[since], 0)]
    )
    task, repair, wage = part.task, part.repair, study.labour_cost
    cost = failures * (outage * repair.duration + wage * repair.labour + repair.material)
    cost[period + 1, period] += (
        outage * task.duration * max(0.0, 1 - renewed[0]) + wage * task.labour + task.material
    )
    labour = failures * repair.labour
    labour[period + 1, period] += task.labour
    return cost, labour


def _arcs(study: Maintenance, part: Part) -> Flags:
    end = study.periods + 1
    arcs = np.triu(np.ones((end, end + 1), dtype=bool), 1)
    if study.tasks != "any":
        arcs[1:, :end] = False
    arcs[0, end] = study.tasks != "once"
    closed = sorted(part.not_in)
    arcs[closed, :] = arcs[:, closed] = False
    return arcs


def latest_tasks(plan: Flags) -> Ints:
    """For each period, the node of the latest task in or before it."""
    return np.maximum.accumulate(plan * np.arange(1, plan.shape[-1] + 1), axis=-1)


def least_covering(values: Floats) -> Floats:
    """The least of a value on arcs, over those from a node that cover a period; else infinity.

    The result is [part, node, period].
    """
    least = np.minimum.accumulate(values[:, :, :1:-1], axis=2)[:, :, ::-1]
    nodes = np.arange(values.shape[1])
    return np.where(nodes[:, None] <= nodes[1:], least, np.inf)


def spanned(values: Floats, arcs: Flags) -> Floats:
    """The sum of `values` over the periods of each arc; infinity where there is no arc."""
    sums = np.zeros(arcs.shape)
    np.cumsum(values, axis=2, out=sums[:, :, 2:])
    sums[~arcs] = np.inf
    return sums


def shortest(lengths: Floats) -> Shortest:
    parts, end, _ = lengths.shape
    every = np.arange(parts)
    distance = np.zeros((parts, end + 1))
    before = np.zeros((parts, end + 1), dtype=int)
    for node in range(1, end + 1):
        through = distance[:, :node] + lengths[:, :node, node]
        before[:, node] = through.argmin(axis=1)
        distance[:, node] = through[every, before[:, node]]
    visited = np.zeros((parts, end), dtype=bool)
    at = before[:, end]
    while at.any():
        visited[every, at] = True
        at = before[every, at]
    return Shortest(visited[:, 1:], distance)


def remaining(lengths: Floats) -> Floats:
    """The distance from each node to the end: [part, node]."""
    parts, end, _ = lengths.shape
    rest = np.zeros((parts, end + 1))
    for node in reversed(range(end)):
        rest[:, node] = (lengths[:, node, node + 1 :] + rest[:, node + 1 :]).min(axis=1)
    return rest


def detours(lengths: Floats) -> Floats:
    """For each arc, how much longer the best path through it is than the part's shortest."""
    distance = shortest(lengths).distance
    through = distance[:, :-1, None] + lengths + remaining(lengths)[:, None, :]
    return np.maximum(through - distance[:, -1, None, None], 0)
