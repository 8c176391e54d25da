"""A plant's responses to its rates, whether exact or estimated.

Arrays here have the jackknife's replicates along their first axis, or one row if they are exact.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler import Compiled
from rbd_cli.errors import LimitError
from rbd_cli.model.plant import Plant
from rbd_cli.studies.estimating import Effort
from rbd_cli.studies.instant import unrepaired_advice
from rbd_cli.studies.long_run import LongRun
from rbd_cli.studies.sensitivity.response import Response, odds_factors, reduced, two_states
from rbd_cli.studies.sensitivity.subjects import RATES, Rate, Subject, all_parts

if TYPE_CHECKING:
    from rbd_cli.compiler.dependence.solved_group import Chains, SolvedGroup
    from rbd_cli.simulation.sampling.sampler import Sampler
    from rbd_cli.simulation.sampling.totals import Totals
    from rbd_cli.studies.sensitivity.simulated import Simulated

# What solving one chain again and again may take, on a scale of about a second, before its results
# are estimated instead. It is counted and not timed, so that a file always gives the same answer.
_MOST_SECONDS, _SECONDS_A_VARIANT = 15.0, 0.04
_SECONDS_A_SOLVE, _SECONDS_A_TRANSITION = 2e-3, 2e-7
_RECOUNTING = 100
"""A varied train is no longer alike, so a larger chain is built afresh for each variant."""
_SMALL_CHAIN = 20_000
ROUNDING = 1e-13


class Request(NamedTuple):
    subject: Subject
    rate: Rate
    factors: Sequence[float] = ()


def long_run_of(plant: Plant, root: str, effort: Effort, **options: Any) -> LongRun[Compiled]:
    with progress.stage(0.1):
        if plant.has_calendar and "compiler" not in options:
            from rbd_cli.studies.calendar import exact_run
            from rbd_cli.studies.sensitivity.calendar import averaged

            if not isinstance(run := exact_run(plant, root, effort, averaged, forms=False), str):
                return run
            options["reason"] = run
        options |= {"fifo_form": not effort.refuses, "needs_of_tree": "importance"}
        return LongRun(plant, root, effort, reduced, **options)


class Responses:
    """`each` has a response for each replicate of the plant as it stands.

    `simulated` answers for subjects in the estimated groups. Where the plant itself is exact, it
    holds those that would cost too much, and `why` says so. `hours` is the time from new, if the
    plant is compiled for one; nothing is simulated then.
    """

    rounding_matters = False
    """True if the plant is rounded to a grid, and that has changed its loss."""

    def __init__(self, run: LongRun[Compiled], event: str) -> None:
        self.run, self.plant, self.event, self.effort = run, run.plant, event, run.effort
        self.simulated: Simulated | None = None
        self.why: dict[str, None] = {}
        self.worst: Response | None = None
        self.in_time, self.remarks = True, list[str]()
        self.hours: float | None = getattr(run.result, "hours", None)
        replicates = run.tree.replicates(reduced) if run.tree else [run.result]
        if self.hours is not None:
            from rbd_cli.studies.sensitivity.instant import ResponseAt

            self.each: list[Response] = [ResponseAt(run.plant, event, x) for x in replicates]
            return
        if run.result.takes_calendar:
            from rbd_cli.studies.sensitivity.calendar import CalendarResponse

            self.each = [CalendarResponse(run.plant, event, run.result)]
            return
        if not run.estimated:
            self.each = [Response(run.plant, event, x, run.solved) for x in replicates]
            return
        # A large exact group would otherwise be differentiated once for each replicate.
        groups = [g.group for g in run.result.groups if g.space.chain.size > _SMALL_CHAIN]
        groups += [each.enclosure.causes[0] for each in run.solved]
        names = [group.components[0] for group in groups]
        self.run = self._long_run(names, run.chains) if names else run
        self.simulated = self._simulate(self.run)
        self.each, self.worst = self.simulated.settle()

    def _long_run(self, estimate: Sequence[str], chains: Chains) -> LongRun[Compiled]:
        root = self.run.root
        return long_run_of(self.plant, root, self.effort, estimate=set(estimate), chains=chains)

    def _simulate(self, run: LongRun[Compiled]) -> Simulated:
        from rbd_cli.studies.sensitivity.simulated import Simulated

        return Simulated(run, self.event, self.run_until)

    @property
    def first(self) -> Response:
        return self.each[0]

    @cached_property
    def base(self) -> Floats:
        return np.array([response.base for response in self.each])

    @property
    def estimates(self) -> bool:
        return bool(self.simulated or self.why or self.run.tree)

    def run_until(
        self,
        samplers: Sequence[Sampler],
        shortfall: Callable[[list[Totals]], float],
        purpose: str,
        share: float,
    ) -> list[Totals]:
        """Sample for at most this `share` of the time that is left."""
        from rbd_cli.studies.sampled import run_until

        if not samplers:
            return []
        totals, in_time = run_until(samplers, self.effort, shortfall, purpose, share)
        self.in_time &= in_time
        return totals

    @property
    def note(self) -> str:
        if not self.why:
            return self.run.note
        return f"Exact, except where an interval is given: {'; and '.join(list(self.why)[:2])}."

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.hours is None:
            found = [*unrepaired_advice(self.plant, self.run.root)]
        else:
            from rbd_cli.studies.clock import on_a_jump

            found = [*on_a_jump(self.plant, [self.hours])]
        found += [*self.first.compiled.caveats(), *self.remarks]
        if self.run.tree:
            found += self.run.tree.warnings
        elif self.estimates:
            found += self.simulated.warnings if self.simulated else ()
            found += self.effort.warnings(in_time=self.in_time)
        return tuple(dict.fromkeys(found))

    def parts(self) -> list[Subject]:
        enclosures = [*(each.enclosure for each in self.run.solved), *self.run.estimated]
        return all_parts(self.first.compiled, self.plant, enclosures)

    def sampled(self, requests: Sequence[Request], *, slopes: bool = False) -> list[bool]:
        """Which requests are for `simulated`, which is then made if need be."""
        if self.run.estimated:
            assert self.simulated
            return [self.simulated.touches(request.subject) for request in requests]
        first = self.first
        on_calendar = self.hours is None and first.compiled.takes_calendar
        if self.effort.refuses or on_calendar or not (first.groups or first.forms):
            return [False] * len(requests)
        needs = [first.spoils_product_form(subject, rate) for subject, rate, _ in requests]
        if any(needs):
            self.why["with one repair rate changed, a fifo crew has no product form"] = None
        solves: dict[str, list[tuple[int, int]]] = {}
        for position, (subject, rate, factors) in enumerate(requests):
            for leaf in first.groups.keys() & first.leaves(subject):
                known = (subject.name, rate) in first.slopes.get(leaf, {})
                count = 2 * (not known) if slopes else sum(factor != 1 for factor in factors)
                solves.setdefault(leaf, []).extend([(position, count)] * bool(count))
        for leaf, asked in solves.items():
            group, count = first.groups[leaf], sum(count for _, count in asked)
            if self.hours is not None:
                _require_time_to_follow(group, count)
            elif (
                count * (seconds := _seconds(group)) > _MOST_SECONDS
                and seconds > _SECONDS_A_VARIANT
            ):
                size = f"{group.space.chain.size:,} states"
                self.why[
                    f"the chain of {group.group} has {size}, too many to solve {count:,} times"
                ] = None
                for position, _ in asked:
                    needs[position].append(group.group.components[0])
        names = {name for each in needs for name in each}
        if names and not (self.simulated and self.simulated.holds(names)):
            forms = [each.enclosure.causes[0].components[0] for each in self.run.solved]
            self.simulated = self._simulate(self._long_run([*names, *forms], self.run.chains))
            self.simulated.settle(roughly=True)
        return [bool(each) for each in needs]

    def importances(self, subjects: Sequence[Subject]) -> Floats:
        """Rows of Q₁ − Q₀, Q − Q₀, Q₁, Q₀, and dQ / d ln(rate) for failure and for repair."""
        with progress.stage(0.5):
            for response in self.each:
                response.solve_adjoints(subjects)
        tied = self.first.groups or self.first.forms or self.simulated
        requests = [Request(s, rate) for s in subjects for rate in RATES] if tied else []
        sampled = self.sampled(requests, slopes=True)
        left = {(s.name, rate) for (s, rate, _), x in zip(requests, sampled, strict=True) if x}
        found = np.array([_exact_importances(response, subjects, left) for response in self.each])
        if not left:
            return found
        assert self.simulated
        chance = self.base @ self.first.event
        columns = np.flatnonzero(
            [x and r.subject.has(r.rate) for r, x in zip(requests, sampled, strict=True)]
        )
        known = np.nan_to_num(found[0, 4:].T.ravel() / (chance[0] or 1.0))
        elasticities = self.simulated.elasticities(
            [requests[c] for c in columns], np.delete(known, columns)
        )
        found = np.broadcast_to(found, (len(elasticities), *found.shape[1:])).copy()
        found[:, 4 + columns % 2, columns // 2] = elasticities * chance[:, None]
        for position, subject in enumerate(subjects):
            if self.run.estimated and (subject.name, "failure") in left:
                found[:, :, position] = self.simulated.held(subject, found[:, 4:, position], chance)
        return found

    def expected(self, requests: Sequence[Request]) -> list[Floats]:
        """For each request, the expected measures by replicate and by factor."""
        sampled = self.sampled(requests)
        exact = [request for request, x in zip(requests, sampled, strict=True) if not x]
        with progress.stage(0.3 if any(sampled) else 1.0):
            found = iter(self._exactly_expected(exact))
        if not any(sampled):
            return list(found)
        assert self.simulated
        asked = [request for request, x in zip(requests, sampled, strict=True) if x]
        estimated = iter(self.simulated.expected(asked, self.base))
        return [next(estimated if x else found) for x in sampled]

    def _exactly_expected(self, requests: Sequence[Request]) -> list[Floats]:
        found: list[Floats | None] = [None] * len(requests)
        alike: dict[tuple[Rate, tuple[float, ...]], dict[int, str]] = {}
        for position, (subject, rate, factors) in enumerate(requests):
            if node := self.first.simple_node(subject):
                alike.setdefault((rate, tuple(factors)), {})[position] = node
        for (rate, factors), nodes in alike.items():
            rows = [_all_at_once(each, list(nodes.values()), rate, factors) for each in self.each]
            for position, each in zip(nodes, np.stack(rows, axis=1), strict=True):
                found[position] = each
        others = [position for position, each in enumerate(found) if each is None]
        for position in progress.steps("Sweeping", others):
            if len(self.each) == 1:
                found[position] = self.first.expected(*requests[position])[None]
                continue
            changed, shape = (
                self.first.changed(*requests[position]),
                (len(requests[position].factors), self.base.shape[1]),
            )
            found[position] = np.array(
                [np.broadcast_to(r.expected_with(changed), shape) for r in self.each]
            )
        return [each for each in found if each is not None]


def _seconds(group: SolvedGroup) -> float:
    seconds = _SECONDS_A_SOLVE + _SECONDS_A_TRANSITION * len(group.space.chain.rates)
    return seconds * (_RECOUNTING if group.space.dynamics.trains else 1)


def _require_time_to_follow(group: SolvedGroup, count: int) -> None:
    if count * _seconds(group) > _MOST_SECONDS and _seconds(group) > _SECONDS_A_VARIANT:
        raise LimitError(
            f"the chain of {group.group} has {group.space.chain.size:,} states, too many to follow "
            f"in time {count:,} times. Name a few parts with --vary, or give fewer --factors."
        )


def _all_at_once(
    response: Response, nodes: list[str], rate: Rate, factors: Sequence[float]
) -> Floats:
    down, up, given, _ = response.stacked(nodes)
    probabilities = two_states(down[:, None], up[:, None], odds_factors(rate, factors))
    return np.asarray(np.einsum("lnf,nlm->nfm", probabilities, given))


def _exact_importances(
    response: Response, subjects: Sequence[Subject], left: set[tuple[str, Rate]]
) -> Floats:
    """NaN is for "no meaning", and for the slopes that are `left` to an estimate."""
    found = np.full((6, len(subjects)), math.nan)
    nodes = list(map(response.simple_node, subjects))
    simple = np.array([node is not None for node in nodes], bool)
    down, up, given, birnbaum = response.stacked(list(filter(None, nodes)))
    slope = birnbaum * down * up
    found[:, simple] = birnbaum, birnbaum * down, *(given @ response.event).T, slope, 0.0 - slope
    found[:4, [node in response.tied for node in nodes]] = math.nan
    others = [
        p for p in np.flatnonzero(~simple).tolist() if (subjects[p].name, "failure") not in left
    ]
    for position in progress.steps("Ranking", others):
        subject = subjects[position]
        found[:4, position] = _held(response, subject)
        for row, rate in enumerate(RATES, start=4):
            if subject.has(rate) and (subject.name, rate) not in left:
                found[row, position] = response.slope(subject, rate)
    return found


def _held(response: Response, subject: Subject) -> tuple[float, ...]:
    """With the subject held at its lowest level, and at its highest.

    What cannot be held without changing anything else has no such measures.
    """
    if subject.node and not response.leaves(subject):
        return 0.0, 0.0, *[float(response.base @ response.event)] * 2
    if subject.node and not response.can_be_held(subject):
        return (math.nan,) * 4
    if subject.node not in response.effects:
        losses = response.held_together(subject) if subject.components else None
        failed, now, working = (math.nan,) * 3 if losses is None else losses.tolist()
        return _difference(failed, working), _difference(now, working), failed, working
    given, critical = response.effect(subject.node)
    excess = critical @ response.compiled.parts[subject.node].probabilities.cumsum()[:-1]
    # Under a calendar it is the product that is averaged, and not each factor.
    excess, *_ = getattr(response, "at_risk", {}).get(subject.node, [excess])
    return float(critical.sum()), float(excess), *(given[[0, -1]] @ response.event)


def _difference(greater: float, less: float) -> float:
    """0 where it is all rounding."""
    return 0.0 if greater - less < ROUNDING * greater else greater - less
