"""The search for the least-cost plan, as a run of ever better plans and bounds.

1. Prices on the limits give a bound, and guide a beam search to a good plan.
2. At those prices, a plan that takes an arc costs at least the bound plus the arc's detour. So
   every arc whose detour is more than the gap can go, and that is nearly all of them.
3. HiGHS solves what is left. Where that is still large, it first solves smaller programmes, so
   that a search stopped early has a good bound to show.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from rbd_cli.arrays import Flags, Floats
from rbd_cli.studies.schedule.beam import beam_search
from rbd_cli.studies.schedule.paths import Paths, detours, spanned
from rbd_cli.studies.schedule.relaxation import (
    Relaxation,
    column_generation,
    relaxed,
    subgradient_steps,
)

FEW_ARCS = 2000
"""A programme of up to this many arcs goes straight to HiGHS."""

_NARROW, _WIDE = 10, 200
_BEAM_CELLS = 600_000
# Whole tasks leave some labour unused, so it is scarcer than the relaxation takes it to be.
_MARKUPS = (1.0, 1.1, 1.25, 1.5, 2.0, 4.0, 16.0)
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


def first_steps(paths: Paths, deadline: float = math.inf) -> Iterator[Standing]:
    """What can be had with NumPy alone, in short steps."""
    free = relaxed(paths, np.zeros_like(paths.limits))
    yield (now := Standing(free, free.bound).with_plan(paths, free.plan))
    yield (now := now.with_plan(paths, beam_search(paths, free.prices, _NARROW, deadline)))
    for step, relaxation in enumerate(subgradient_steps(paths, free), 1):
        now = now.with_prices(paths, relaxation)
        if step % 25 == 0:
            now = now.with_plan(paths, beam_search(paths, relaxation.prices, _NARROW, deadline))
        yield now


def exact_steps(paths: Paths, now: Standing, gap: float, seconds: float) -> Iterator[Standing]:
    """The rest of the search. The caller stops it as soon as the gap is closed."""
    deadline = time.monotonic() + seconds
    for relaxation in column_generation(paths, now.relaxation, now.plan):
        yield (now := now.with_prices(paths, relaxation))
    detour = detours(paths.lengths(now.relaxation.prices))
    if _worth_having(now, detour).sum() > FEW_ARCS:
        labour_is_scarce = paths.split(now.relaxation.prices)[1].any()
        approach = _by_openings if labour_is_scarce else _by_cores
        for now in approach(paths, now, detour, gap, deadline):  # noqa: B020
            yield now
    yield _solved_within(paths, now, detour, _room(now), gap, deadline)


def _room(now: Standing) -> float:
    """The longest detour that a plan as good as the best so far can make."""
    return now.cost - now.relaxation.bound + 1e-9 * abs(now.cost)


def _worth_having(now: Standing, detour: Floats) -> Flags:
    return np.isfinite(detour) & (detour <= _room(now))


def _solved_within(
    paths: Paths, now: Standing, detour: Floats, room: float, gap: float, deadline: float
) -> Standing:
    from rbd_cli.studies.schedule.programme import solve

    arcs = np.isfinite(detour) & (detour <= room)
    plan, bound = solve(paths, spanned(paths.cost, arcs), gap / 2, deadline)
    by_other_arcs = now.relaxation.bound + detour.min(where=~arcs, initial=math.inf)
    return now.with_plan(paths, plan).with_bound(min(bound, by_other_arcs))


def _by_cores(
    paths: Paths, now: Standing, detour: Floats, gap: float, deadline: float
) -> Iterator[Standing]:
    """Limits on numbers of tasks alone leave the optimum among the shortest detours."""
    ranked = np.sort(detour[np.isfinite(detour)])
    for size in (FEW_ARCS * 3**step for step in count()):
        if size >= _worth_having(now, detour).sum():
            return
        yield (now := _solved_within(paths, now, detour, ranked[size], gap, deadline))


def _by_openings(
    paths: Paths, now: Standing, detour: Floats, gap: float, deadline: float
) -> Iterator[Standing]:
    """Ever wider beams for the plan, in turn with ever longer openings for the bound."""
    from rbd_cli.studies.schedule.programme import opening

    prices = guide = now.relaxation.prices
    widest = max(_NARROW, _BEAM_CELLS // len(paths.asset))
    width, least = min(_WIDE, widest), math.inf
    for markup in _MARKUPS:
        plan = beam_search(paths, markup * prices, width // 4, deadline)
        if plan is not None and paths.cost_of(plan) < least:
            guide, least = markup * prices, paths.cost_of(plan)
        yield (now := now.with_plan(paths, plan))
    periods = 1
    while periods <= paths.periods // 2:
        if width <= widest:
            yield (now := now.with_plan(paths, beam_search(paths, guide, width, deadline)))
        arcs = _worth_having(now, detour)
        if arcs.sum() <= FEW_ARCS:
            return
        bound = opening(paths, arcs, prices, periods, max(gap / 10, 1e-5), deadline)
        yield (now := now.with_bound(bound))
        periods, width = periods + 1 + periods // 2, width * 4
