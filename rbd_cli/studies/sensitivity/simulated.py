"""The responses of estimated groups, each kind from one run.

Elasticities come from the scores of regenerative cycles, for every item at once. So do the sweeps
of a subject that is seldom in a cycle: by likelihood ratios for its failure rate, and by running
the cycles that it is in again for its repair rate. Anything else is simulated as a variant, on
the same random numbers as the plant that it is set against.
"""

import math
from collections.abc import Callable, Collection, Sequence
from functools import cached_property, partial

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler import Compiled, component_part
from rbd_cli.simulation.sampling.jackknife import spread
from rbd_cli.simulation.sampling.sampler import Sampler
from rbd_cli.simulation.sampling.totals import Levels, Totals
from rbd_cli.studies.estimating import Interval, bounds
from rbd_cli.studies.long_run import LongRun
from rbd_cli.studies.sampled import Sampled, headline_shortfall
from rbd_cli.studies.sensitivity.losses import from_losses, losses_of, ratio
from rbd_cli.studies.sensitivity.response import Response
from rbd_cli.studies.sensitivity.responses import Request
from rbd_cli.studies.sensitivity.scoring import Scoring
from rbd_cli.studies.sensitivity.subjects import Subject
from rbd_cli.studies.sensitivity.variants import Variants

_LEADING, _SLACK, _SLIGHT = 5, 5, 0.02
"""The five greatest elasticities are found to five times the precision, a slight one as if 0.02,
and one that takes variants as if it were the greatest. So are the sweeps."""

_FEW_VARIANTS = 24
_MOST_RATIO = 3.0
"""A variant that differs from the plant by more than this factor stands on its own estimate."""

# In ln(rate). A power of the rate is differenced exactly, and the rest errs by about 0.4 %.
_STEP = 0.15

_MISSED = (
    "some elasticities are left out, as their run never met the event. Raise --time-limit or "
    "--jobs, or name fewer parts with --vary."
)

RunUntil = Callable[[Sequence[Sampler], Callable[[list[Totals]], float], str, float], list[Totals]]


class Simulated:
    def __init__(self, run: LongRun[Compiled], event: str, run_until: RunUntil) -> None:
        self.sampled = Sampled(run)
        self.effort, self.respond = run.effort, partial(Response, run.plant, event)
        self._run = run_until

    def settle(self, *, roughly: bool = False) -> tuple[list[Response], Response | None]:
        """Estimate the plant as it stands, just as `solve` does."""
        sampled = self.sampled

        def shortfall(totals: list[Totals]) -> float:
            return 0.0 if roughly else headline_shortfall(sampled, totals)

        with progress.stage(0.25):
            self.totals = self._run(sampled.samplers, shortfall, "", 0.4)
        levels = [Levels.of(each.sampler.model.rated, [each], middle=True) for each in self.totals]
        found = sampled.replicates(self.totals, self.respond, levels)
        self.each = found.results
        self.warnings = sampled.warnings(found.levels)
        self.scorings = [
            Scoring(enclosure, sampler, sampled.run.plant, self.each[0], self.effort.seed)
            for enclosure, sampler in zip(sampled.enclosures, sampled.samplers, strict=True)
        ]
        return found.results, found.worst

    @cached_property
    def _inside(self) -> set[str]:
        return {name for scoring in self.scorings for name in scoring.components}

    def holds(self, names: Collection[str]) -> bool:
        return self._inside.issuperset(names)

    def touches(self, subject: Subject) -> bool:
        groups = (enclosure.group for enclosure in self.sampled.enclosures)
        return not self._inside.isdisjoint(subject.components) or (
            not subject.components and any(map(subject.acts_on, groups))
        )

    def elasticities(self, requests: Sequence[Request], others: Floats) -> Floats:
        """By replicate and by request. `others` are those that are known, and may lead these."""
        weights = [[each.weights(request) for each in self.scorings] for request in requests]
        scored = np.array([all(row is not None for row in each) for each in weights], bool)
        scored &= np.array([not request.subject.tie for request in requests], bool)
        steps = (math.exp(_STEP), math.exp(-_STEP))
        varied = [r._replace(factors=steps) for r, x in zip(requests, scored, strict=True) if not x]
        variants = Variants(self.sampled, varied)
        scorings = [
            (scoring, [row[number] or {} for row, x in zip(weights, scored, strict=True) if x])
            for number, scoring in enumerate(self.scorings)
        ]
        scorings = [(scoring, rows) for scoring, rows in scorings if any(rows)]
        outside = self._outside([r for r, x in zip(requests, scored, strict=True) if x])

        def found(totals: list[Totals]) -> Floats:
            table = np.zeros((len(self.each), len(requests)))
            table[:, scored] = outside + sum(
                scoring.elasticities(sums, rows)
                for (scoring, rows), sums in zip(scorings, totals, strict=False)
            )
            event = losses_of(self.each[0].event)
            seen = (
                s.base_losses(x)[0] @ event for (s, _), x in zip(scorings, totals, strict=False)
            )
            missed = scored & (bool(scorings) and not any(seen))
            pairs = variants.losses(totals[len(scorings) :], self.totals, self.respond)
            for column, (own, paired) in zip(np.flatnonzero(~scored), pairs, strict=True):
                table[:, column] = _log_slope(ratio(own @ event, paired @ event))
                missed[column] = not (paired[0] @ event).any()
            if losses_of(self.each[0].base) @ event > 0:
                # A run that never met the event says nothing of its slopes, so it must go on.
                table[1:, missed] = np.nan
            return table

        def shortfall(totals: list[Totals]) -> float:
            table = found(totals)
            sizes = np.nan_to_num(np.abs(table[0]))
            greatest = np.sort(np.append(sizes, np.abs(others)))[-_LEADING:]
            leading = (sizes >= greatest[0]) & ~np.isnan(table[0])
            intervals = map(Interval, *(each.tolist() for each in bounds(table[:, leading])))
            scales = np.fmax(np.where(scored, sizes, greatest[-1]), _SLIGHT)
            return self.effort.shortfall(scales[leading], intervals, _SLACK)

        samplers = [scoring.of_items() for scoring, _ in scorings] + variants.samplers
        table = found(self._run(samplers, shortfall, "elasticities", 0.55 if varied else 0.8))
        if (missed := np.isnan(table[1:]).all(axis=0) & ~np.isnan(table[0])).any():
            table[0, missed] = np.nan
            self.warnings.append(_MISSED)
        return table

    def _outside(self, requests: Sequence[Request]) -> Floats:
        """The part of each elasticity that comes from what is not estimated."""
        found = np.zeros((len(self.each), len(requests)))
        columns = [c for c, request in enumerate(requests) if self.each[0].leaves(request.subject)]
        for row, response in zip(found, self.each if columns else (), strict=False):
            response.solve_adjoints([requests[column].subject for column in columns])
            chance = response.base @ response.event or 1.0
            row[columns] = [response.slope(*requests[column][:2]) / chance for column in columns]
        return found

    def held(self, subject: Subject, slopes: Floats, chance: Floats) -> Floats:
        """Its importances. The event's chance is linear in an independent part's, so the slope by
        its failure rate gives them all."""
        found = np.column_stack([np.full((len(slopes), 4), math.nan), slopes])
        for scoring in self.scorings:
            if part := scoring.independent(subject):
                down, up = component_part(part).probabilities
                birnbaum = slopes[:, 0] / (down * up)
                held = np.clip([chance + birnbaum * up, chance - birnbaum * down], 0.0, 1.0)
                found = np.column_stack(
                    [birnbaum, birnbaum * down, *held, slopes[:, 0], -slopes[:, 0]]
                )
        return found

    def expected(self, requests: Sequence[Request], base: Floats) -> list[Floats]:
        """For each request, `base` changed in the ratios that are simulated."""
        points = [[Request(*r[:2], (f,)) for f in r.factors if f != 1] for r in requests]
        left = [point for each in points for point in each]
        plans = []
        for scoring in self.scorings:
            others = [each for each in self.scorings if each is not scoring]
            taken = scoring.cheap(
                point
                for point in left
                if not self.each[0].leaves(point.subject)
                and not any(each.rows(point.subject) for each in others)
            )
            if taken:
                plans.append((scoring, taken))
                chosen = set(map(id, taken))
                left = [point for point in left if id(point) not in chosen]
        with progress.stage(0.5 if left else 1.0):
            ratios = self._scored_ratios(plans, 0.5 if left else 1.0) if plans else {}
        found, same = [], np.broadcast_to(losses_of(base), (len(self.each), 3))
        losses = {key: same * each for key, each in ratios.items()}
        if len(left) > _FEW_VARIANTS:
            # The sizes of crews and stocks would else be left as rough as any point of a sweep.
            losses |= self._varied([each for each in left if each.subject.sized], same, 0.5)
        losses |= self._varied([each for each in left if id(each) not in losses], same, 1.0)
        for request, own in zip(requests, map(iter, points), strict=True):
            columns = [same if f == 1 else losses[id(next(own))] for f in request.factors]
            found.append(from_losses(np.stack(columns, axis=1)))
        return found

    def _scored_ratios(
        self, plans: Sequence[tuple[Scoring, list[Request]]], share: float
    ) -> dict[int, Floats]:
        def found(totals: list[Totals]) -> tuple[Floats, Floats]:
            pairs = list(zip(plans, totals, strict=True))
            ratios = [scoring.ratios(sums, points) for (scoring, points), sums in pairs]
            bases = [scoring.base_losses(sums) for (scoring, _), sums in pairs]
            return np.concatenate(ratios, axis=1), np.stack(bases, axis=1)

        samplers = [scoring.of_points(points) for scoring, points in plans]
        totals = self._run(samplers, lambda t: self._shortfall(*found(t), 1), "sweeps", share)
        keys = (id(point) for _, points in plans for point in points)
        return dict(zip(keys, found(totals)[0].swapaxes(0, 1), strict=True))

    def _varied(self, points: Sequence[Request], base: Floats, share: float) -> dict[int, Floats]:
        """Their losses. Each variant is a run, so the more there are, the rougher each is left."""
        if not points:
            return {}
        variants = Variants(self.sampled, points)
        slack = math.sqrt(max(1.0, len(variants.samplers) / _FEW_VARIANTS))

        def found(totals: list[Totals]) -> tuple[Floats, Floats]:
            own, paired = zip(*variants.losses(totals, self.totals, self.respond), strict=True)
            return np.concatenate(own, axis=1), paired[0]

        def shortfall(totals: list[Totals]) -> float:
            own, paired = found(totals)
            return self._shortfall(
                ratio(own, np.where(paired[0] > 0, paired, own[0])), paired, slack
            )

        own, paired = found(self._run(variants.samplers, shortfall, "variants", share))
        # A variant near the plant shares its error, which their ratio is then free of.
        ratios = ratio(own, paired)
        near = (
            (paired > 0).all(axis=0)
            & (base[0] > 0)
            & (ratios[0] > 1 / _MOST_RATIO)
            & (ratios[0] < _MOST_RATIO)
        )
        near &= own[0, :, :2].sum(axis=1, keepdims=True) < 0.5
        losses = np.where(near, base[:, None] * ratios, own)
        return dict(zip(map(id, points), losses.swapaxes(0, 1), strict=True))

    def _shortfall(self, ratios: Floats, bases: Floats, slack: float) -> float:
        """Of the event's ratios at nine points in ten, and of the plant's own time down and lost
        output in the same run, which show that it has seen enough."""
        counted = losses_of(self.each[0].event) > 0
        ratios, bases = ratios[:, ~np.isnan(ratios[0, :, 0])][..., counted], bases[..., 1:]
        (lows, highs), (low, high) = bounds(ratios), bounds(bases)
        widths = ((highs - lows) / np.maximum(ratios[0], 1.0)).max(axis=1)
        most = float(np.quantile(np.append(widths, 0.0), 0.9, method="higher"))
        values = [1.0, *bases[0].ravel().tolist()]
        intervals = [
            Interval(0.0, most),
            *map(Interval, low.ravel().tolist(), high.ravel().tolist()),
        ]
        return self.effort.shortfall(values, intervals, _SLACK * slack)


def _log_slope(ratios: Floats) -> Floats:
    """From the ratios a step up and a step down. A beta near 1 has only the step down.

    The error of the difference is in the third derivative, which is taken as twice the second.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        more, less = np.log(ratios).T
        central = (more - less) / (2 * _STEP) + spread(abs(more[0] + less[0]) / 3)
        return np.asarray(np.where(np.isnan(more), -less / _STEP, central))
