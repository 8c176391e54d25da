"""The search for the least-cost plan, as a run of ever better plans and bounds.

1. Prices on the limits give a bound, and guide a beam search to a good plan.
2. At those prices, a plan that takes an arc costs at least the bound plus the arc's detour. So
   every arc whose detour is more than the gap can go, and that is nearly all of them.
3. HiGHS solves what is left. Where that is still large, cheaper steps first close in from both
   sides, so that fewer arcs are left and a search stopped early has a small gap to show.
"""

import math
import time
from collections.abc import Iterator

import numpy as np

from rbd_cli.arrays import Flags, Floats
from rbd_cli.studies.schedule.beam import beam_search
from rbd_cli.studies.schedule.paths import LABOUR, Paths, detours, spanned
from rbd_cli.studies.schedule.relaxation import column_generation, relaxed, subgradient_steps
from rbd_cli.studies.schedule.standing import Standing

FEW_ARCS = 2000
"""HiGHS is quick on a programme of up to this many arcs."""

_NARROW, _MIDDLING, _WIDE = 10, 60, 1000
_BEAM_CELLS = 600_000
_PATIENCE = (15, 120)
# Whole tasks leave some labour unused, so it is scarcer than the relaxation takes it to be.
_MARKUPS = (1.0, 1.1, 1.25, 1.5, 2.0, 4.0, 16.0)


def first_steps(paths: Paths, deadline: float = math.inf) -> Iterator[Standing]:
    """What can be had with NumPy alone, in short steps."""
    free = relaxed(paths, np.zeros_like(paths.limits))
    now = Standing(free, free.bound).with_plan(paths, free.plan)
    may_do_nothing = paths.arcs[:, 0, -1].all()
    yield (now := now.with_plan(paths, np.zeros_like(free.plan) if may_do_nothing else None))
    yield (now := now.with_plan(paths, beam_search(paths, free.prices, _NARROW, deadline)))
    for step, relaxation in enumerate(subgradient_steps(paths, free), 1):
        now = now.with_prices(paths, relaxation)
        if step % 25 == 0:
            for markup in (1.0,) if now.plan is not None else (1.0, 2.0, 8.0):
                plan = beam_search(paths, markup * relaxation.prices, _NARROW, deadline)
                now = now.with_plan(paths, plan)
        yield now


def exact_steps(paths: Paths, now: Standing, gap: float, seconds: float) -> Iterator[Standing]:
    """The rest of the search. The caller stops it as soon as the gap is closed."""
    search = _Search(paths, now, gap, time.monotonic() + seconds)
    for _ in search.steps():
        yield search.now


class _Search:
    """Each stage is a generator that pauses whenever `now` may have improved."""

    def __init__(self, paths: Paths, now: Standing, gap: float, deadline: float) -> None:
        self.paths, self.now, self.gap, self.deadline = paths, now, gap, deadline
        self.detour: Floats = np.zeros(0)

    def steps(self) -> Iterator[None]:
        yield from self._price()
        if not self.now.relaxation.prices[LABOUR].any():
            yield from self._cores()
        else:
            brief, long = map(self._polish, _PATIENCE)
            quick = self._beams(), self._openings(1, 2), self._pack(), brief, self._pack()
            slow = self._openings(4, self.paths.periods // 2), long
            for stages, few in ((quick, FEW_ARCS // 4), (slow, FEW_ARCS)):
                for stage in stages:
                    if self._worth_having().sum() > few:
                        yield from stage
        yield from self._solve(self._worth_having())

    def _worth_having(self) -> Flags:
        return np.isfinite(self.detour) & (self.detour <= self.now.room)

    def _offer(self, plan: Flags | None) -> None:
        self.now = self.now.with_plan(self.paths, plan)

    def _price(self) -> Iterator[None]:
        for relaxation in column_generation(self.paths, self.now.relaxation, self.now.plan):
            self.now = self.now.with_prices(self.paths, relaxation)
            yield
        self.detour = detours(self.paths.lengths(self.now.relaxation.prices))

    def _solve(self, arcs: Flags) -> Iterator[None]:
        from rbd_cli.studies.schedule.programme import solve

        plan, bound = solve(
            self.paths, spanned(self.paths.cost, arcs), 0.95 * self.gap, self.deadline
        )
        by_other_arcs = self.now.relaxation.bound + self.detour.min(where=~arcs, initial=math.inf)
        self.now = self.now.with_plan(self.paths, plan).with_bound(min(bound, by_other_arcs))
        yield

    def _cores(self) -> Iterator[None]:
        """Limits on numbers of tasks alone leave the optimum among the shortest detours."""
        ranked, size = np.sort(self.detour[np.isfinite(self.detour)]), FEW_ARCS + 1
        while size < self._worth_having().sum():
            yield from self._solve(self.detour <= ranked[size])
            size *= 3

    def _beams(self) -> Iterator[None]:
        """Try each markup on the prices, and then the best of them with a wide beam."""
        paths, prices = self.paths, self.now.relaxation.prices
        widest = max(_NARROW, _BEAM_CELLS // len(paths.asset))
        costs = {}
        for markup in _MARKUPS:
            plan = beam_search(paths, markup * prices, min(_MIDDLING, widest), self.deadline)
            costs[markup] = math.inf if plan is None else paths.cost_of(plan)
            self._offer(plan)
            yield
        best = min(costs, key=costs.__getitem__)
        self._offer(beam_search(paths, best * prices, min(_WIDE, widest), self.deadline))
        yield

    def _polish(self, patience: int) -> Iterator[None]:
        """Improve the best plan; or, while there is none, mend the relaxation's."""
        from rbd_cli.studies.schedule.neighbourhoods import better_plans

        start = self.now.relaxation.plan if self.now.plan is None else self.now.plan
        for plan in better_plans(self.paths, start, self.detour, patience, self.deadline):
            self._offer(plan)
            yield

    def _pack(self) -> Iterator[None]:
        """Add tallies, and price again. The better the plan in hand, the tighter they are."""
        from rbd_cli.studies.schedule.packing import repair_floor, with_packing

        packed = with_packing(self.paths, repair_floor(self.paths, self.detour, self.now.room))
        prices, kept = np.zeros_like(packed.limits), packed.tallies.start + 1
        prices[:kept] = self.now.relaxation.prices[:kept]
        self.paths = packed
        for relaxation in (start := relaxed(packed, prices), *subgradient_steps(packed, start)):
            self.now = self.now.with_prices(packed, relaxation)
        yield from self._price()

    def _openings(self, periods: int, longest: int) -> Iterator[None]:
        """Ever longer openings, for as long as they tell."""
        from rbd_cli.studies.schedule.programme import opening

        prices, gap = self.now.relaxation.prices, max(self.gap / 10, 1e-5)
        while periods <= min(longest, self.paths.periods - 1):
            before = self.now
            bound = opening(self.paths, self._worth_having(), prices, periods, gap, self.deadline)
            self.now = before.with_bound(bound)
            yield
            if not bound - before.bound > 0.02 * (before.cost - before.bound):
                return
            periods += 1 + periods // 2
