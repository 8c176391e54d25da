"""Good schedules, quickly: a beam search forward in time.

Each period's tasks are chosen within that period's true limits, which is where a linear programme
is weakest. The periods still to come are judged by each part's shortest path at the relaxation's
prices. Only the most promising drafts go on to the next period, so nothing is proved here.
"""

import math
import time
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.studies.schedule.paths import LABOUR, SAME_LABOUR, Paths


class _Choices(NamedTuple):
    """Sets of tasks for one period, each on top of a `draft`. `tasks` is [choice, part].

    `mark` is a hash of every part's latest task: of choices that share it only the best matters.
    """

    draft: Ints
    tasks: Flags
    outlook: Floats
    labour: Floats
    mark: Ints

    def pick(self, which: Ints | Flags) -> "_Choices":
        return _Choices(
            self.draft[which],
            self.tasks[which],
            self.outlook[which],
            self.labour[which],
            self.mark[which],
        )


def beam_search(
    paths: Paths, prices: Floats, width: int, deadline: float = math.inf
) -> Flags | None:
    """A plan within the limits; None if every draft meets a dead end, or the time runs out."""
    parts = np.arange(len(paths.asset))
    ahead = _cost_ahead(paths, prices)
    marks = np.random.default_rng(0).integers(2**62, size=paths.arcs.shape[:2])
    latest = np.zeros((1, len(parts)), dtype=int)
    spent = np.zeros(1)
    trail = []
    for period in range(paths.periods):
        outlook = paths.cost[:, :, period] + ahead[period + 1]
        idle = _Choices(
            np.arange(len(latest)),
            np.zeros(latest.shape, dtype=bool),
            spent + outlook[parts, latest].sum(axis=1),
            paths.labour[parts, latest, period].sum(axis=1),
            marks[parts, latest].sum(axis=1),
        )
        step = _Step(paths, period, latest, outlook, marks, prices[LABOUR, period])
        choices = step.best(idle, width, deadline)
        if not len(choices.draft):
            return None
        latest = np.where(choices.tasks, period + 1, latest[choices.draft])
        spent = spent[choices.draft] + paths.cost[parts, latest, period].sum(axis=1)
        trail.append(choices)
    return _traced_back(trail)


def _cost_ahead(paths: Paths, prices: Floats) -> Floats:
    """The least priced cost from a period's start onward: [period, part, node of latest task]."""
    per_task, per_labour = paths.task_prices(prices), prices[LABOUR]
    # Leaving out a task that is owed is dear, not infinite, so that differences stay numbers.
    dear = 10 * (np.abs(paths.cost.diagonal(-1, 1, 2)).max(axis=1).sum() + paths.worth(prices) + 1)
    ahead = np.zeros((paths.periods + 1, *paths.arcs.shape[:2]))
    ahead[-1] = np.where(paths.arcs[:, :, -1], 0, dear)
    for period in reversed(range(paths.periods)):
        now = paths.cost[:, :, period] + per_labour[period] * paths.labour[:, :, period]
        wait = now + ahead[period + 1]
        act = wait[:, period + 1] + per_task[:, period]
        ahead[period] = np.where(paths.arcs[:, :, period + 1], np.minimum(wait, act[:, None]), wait)
    return ahead


class _Step:
    """One period: what a task on each part would change in each draft, as [draft, part]."""

    def __init__(
        self, paths: Paths, period: int, latest: Ints, outlook: Floats, marks: Ints, wage: float
    ) -> None:
        cells, node = (np.arange(len(paths.asset)), latest), period + 1
        labour = paths.labour[:, :, period]
        allowed = paths.arcs[:, :, node][cells]
        self.outlook = np.where(allowed, outlook[:, node] - outlook[cells], np.inf)
        self.labour = labour[:, node] - labour[cells]
        self.mark = marks[:, node] - marks[cells]
        self.owed = ~paths.arcs[:, :, -1][cells]
        self.asset, self.wage = paths.asset, wage
        tallies = paths.limits[paths.tallies].copy()
        tallies[0] = np.minimum(tallies[0], paths.asset[-1] + 1)
        self.slots, self.weights = int(tallies[0, period]), paths.weights
        self.later_room = tallies[:, node:].sum(axis=1) * (1 + SAME_LABOUR)
        self.hours = paths.limits[LABOUR, period] * (1 + SAME_LABOUR / 2)

    def best(self, idle: _Choices, width: int, deadline: float) -> _Choices:
        """The best choices within the limits, best first, built up one task at a time."""
        level, kept = idle, self._within_limits(idle)
        for size in range(1, self.slots + 1):
            if time.monotonic() > deadline:
                return idle.pick(idle.draft[:0])
            level = self._grown(level, width * min(size, 3), to_follow=self.slots - size)
            found = self._within_limits(level)
            if not len(level.draft) or (
                len(kept.draft) >= width and level.outlook.min() > kept.outlook.max()
            ):
                break
            kept = _Choices._make(map(np.concatenate, zip(kept, found, strict=True)))
            kept = kept.pick(_distinct(kept.outlook, kept.mark)[:width])
        return kept.pick(np.argsort(kept.outlook))

    def _within_limits(self, choices: _Choices) -> _Choices:
        """Those that keep this period's labour, and leave room later for the tasks still owed."""
        owed = (self.owed[choices.draft] & ~choices.tasks) @ self.weights.T
        return choices.pick((choices.labour <= self.hours) & (owed <= self.later_room).all(axis=1))

    def _grown(self, level: _Choices, count: int, to_follow: int) -> _Choices:
        """The best `count` ways to add a task. While more may follow, labour has its price."""
        outlook = level.outlook[:, None] + self.outlook[level.draft]
        labour = level.labour[:, None] + self.labour[level.draft]
        busy = np.zeros((len(level.draft), self.asset[-1] + 1), dtype=bool)
        choice, part = np.nonzero(level.tasks)
        busy[choice, self.asset[part]] = True
        # A task can save more repair labour than it takes, and so mend an overrun.
        barred = busy[:, self.asset] | (labour > np.maximum(self.hours, level.labour[:, None]))
        owed = self.owed[level.draft] & ~level.tasks
        behind = owed @ self.weights.T - self.later_room - to_follow
        for tally in np.flatnonzero((behind > 0).any(axis=0)):
            barred |= owed * self.weights[tally] < behind[:, tally, None]
        score = np.where(barred, np.inf, outlook + bool(to_follow) * self.wage * labour).ravel()
        best = np.argpartition(score, count)[:count] if count < len(score) else np.argsort(score)
        best = best[np.isfinite(score[best])]
        choice, part = np.divmod(best, len(self.asset))
        grown = _Choices(
            level.draft[choice],
            level.tasks[choice],
            outlook[choice, part],
            labour[choice, part],
            level.mark[choice] + self.mark[level.draft[choice], part],
        )
        grown.tasks[np.arange(len(part)), part] = True
        return grown.pick(_distinct(grown.outlook, grown.mark))


def _distinct(outlook: Floats, mark: Ints) -> Ints:
    """The position of the best of each mark, best first."""
    order = np.argsort(outlook, kind="stable")
    return order[np.sort(np.unique(mark[order], return_index=True)[1])]


def _traced_back(trail: list[_Choices]) -> Flags:
    periods, at = [], 0
    for choices in reversed(trail):
        periods.append(choices.tasks[at])
        at = choices.draft[at]
    return np.column_stack(periods[::-1])
