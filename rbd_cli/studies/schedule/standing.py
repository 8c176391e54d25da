"""How the search stands."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rbd_cli.arrays import Flags
from rbd_cli.studies.schedule.paths import Paths
from rbd_cli.studies.schedule.relaxation import Relaxation

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Standing:
    """The best plan so far and its cost, and a bound under the cost of every plan."""

    relaxation: Relaxation
    bound: float
    plan: Flags | None = None
    cost: float = math.inf

    @property
    def infeasible(self) -> bool:
        return self.bound == math.inf

    def within(self, gap: float) -> bool:
        """Whether the search is over."""
        if self.plan is None:
            return self.infeasible
        return self.cost - self.bound <= max(gap, _ROUNDING) * abs(self.cost)

    def with_plan(self, paths: Paths, plan: Flags | None) -> "Standing":
        if plan is None or not paths.admits(plan) or (cost := paths.cost_of(plan)) >= self.cost:
            return self
        return replace(self, plan=plan, cost=cost)

    def with_bound(self, bound: float) -> "Standing":
        return replace(self, bound=min(max(self.bound, bound), self.cost))

    def with_prices(self, paths: Paths, relaxation: Relaxation) -> "Standing":
        dearest = float(np.abs(paths.cost).max(axis=1).sum())
        bound = math.inf if relaxation.bound > 2 * dearest + 1 else relaxation.bound
        priced = replace(self, relaxation=relaxation).with_plan(paths, relaxation.plan)
        return priced.with_bound(bound)

    @property
    def room(self) -> float:
        """The most that the detours of a plan as good as the best so far can sum to."""
        return self.cost - self.relaxation.bound + 1e-9 * abs(self.cost)
