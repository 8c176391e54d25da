"""Plants with one subject's rates changed, each simulated beside the plant as it stands.

Variants draw their candidate failures at one common bound on the rates, so they see the same
numbers, and differ only where the change makes them.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler import Compiled
from rbd_cli.model.plant import Plant
from rbd_cli.simulation.events.model import EventModel
from rbd_cli.simulation.events.runs import Runner
from rbd_cli.simulation.sampling.jackknife import spread
from rbd_cli.simulation.sampling.sampler import Sampler
from rbd_cli.simulation.sampling.totals import Levels, Totals
from rbd_cli.simulation.sampling.tuning import has_short_cycles, tuned
from rbd_cli.studies.sampled import Sampled
from rbd_cli.studies.sensitivity.losses import losses_of
from rbd_cli.studies.sensitivity.response import Response
from rbd_cli.studies.sensitivity.responses import Request
from rbd_cli.studies.sensitivity.scaling import scaled_plant

_NEAR = 8.0
"""A variant with a greater factor, or a less one than its inverse, is simulated by itself."""


class _Variant(NamedTuple):
    """For each enclosure that it changes, the position of its sampler; None if it cannot be."""

    request: Request
    factor: float
    positions: dict[int, int] | None


class Variants:
    """`samplers` has one for each variant of each enclosure, and one for the enclosure itself."""

    def __init__(self, sampled: Sampled, requests: Sequence[Request]) -> None:
        self.sampled, self.requests = sampled, requests
        self.samplers: list[Sampler] = []
        self._owners: list[int] = []
        self._bases: dict[int, int] = {}
        self._variants = [
            _Variant(request, factor, self._add(request, factor))
            for request in requests
            for factor in request.factors
        ]
        for number in self._bases:
            self._couple(number)

    def _add(self, request: Request, factor: float) -> dict[int, int] | None:
        progress.report("Setting up the variants", 0)
        sampled, positions = self.sampled, {}
        if (
            plant := scaled_plant(sampled.run.plant, request.subject, request.rate, factor)
        ) is None:
            return None
        for number, enclosure in enumerate(sampled.enclosures):
            base, inner = sampled.samplers[number], enclosure.inner(plant)[0]
            rates = base.model.rates_of(inner)
            if rates != base.rates or not _has_rules_of(inner, base.model.plant):
                if number not in self._bases:
                    self._bases[number] = self._keep(number, base)
                variant = self._sampler(base, inner, rates, factor)
                positions[number] = self._keep(number, variant)
        return positions

    def _keep(self, number: int, sampler: Sampler) -> int:
        self.samplers.append(sampler)
        self._owners.append(number)
        return len(self.samplers) - 1

    def _sampler(self, base: Sampler, plant: Plant, rates: list[float], factor: float) -> Sampler:
        model, effort = base.model, self.sampled.run.effort
        variant = replace(base, rates=rates, warm_up=base.warm_up * max(1.0, 1 / factor))
        if 1 / _NEAR <= factor <= _NEAR and _has_rules_of(plant, model.plant):
            if base.method == "long paths":
                return variant
            # Cycles may grow long, if the change is large enough to overwhelm a crew.
            changed = np.abs(np.subtract(rates, base.rates)) > 0
            few = changed.sum() <= 2 and len(rates) > 100
            if few or has_short_cycles(_bounded([variant])[0], effort.seed):
                return variant
        own = EventModel(plant, model.group, [model.root])
        like = self.sampled.forcings[self.sampled.samplers.index(base)]
        near = 1 / _NEAR <= factor <= _NEAR and not _has_rules_of(plant, model.plant)
        return tuned(base.name, own, effort.seed, effort.deadline, like if near else None)[0]

    def _couple(self, number: int) -> None:
        """Those that share the enclosure's model, or differ from it in a rule alone."""
        model, rates = attrgetter("model", "rates")(self.sampled.samplers[number])
        positions = [
            i
            for i, (owner, sampler) in enumerate(zip(self._owners, self.samplers, strict=True))
            if owner == number and (sampler.model is model or sampler.rates == rates)
        ]
        for position, sampler in zip(
            positions, _bounded([self.samplers[i] for i in positions]), strict=True
        ):
            self.samplers[position] = sampler

    def _leaves(
        self, totals: list[Totals], settled: list[Totals], respond: Callable[[Compiled], Response]
    ) -> tuple[Response, list[Levels], dict[str, Floats]]:
        """A response that has every level seen, and the probabilities of the unchanged plant."""
        sampled, seen = self.sampled, [[each] for each in settled]
        for number, sums in zip(self._owners, totals, strict=True):
            seen[number].append(sums)
        levels = [Levels.of(each[0].sampler.model.rated, each) for each in seen]
        leaves = [enclosure.leaf for enclosure in sampled.enclosures]
        parts = {
            leaf: own.parts(sums)[0]
            for leaf, own, sums in zip(leaves, levels, settled, strict=True)
        }
        bases = [
            totals[self._bases[n]] if n in self._bases else sums for n, sums in enumerate(settled)
        ]
        base = {
            leaf: own.probabilities(sums).T
            for leaf, own, sums in zip(leaves, levels, bases, strict=True)
        }
        return respond(sampled.run.compiled(parts)), levels, base

    def losses(
        self, totals: list[Totals], settled: list[Totals], respond: Callable[[Compiled], Response]
    ) -> Iterator[tuple[Floats, Floats]]:
        """For each request, its losses by replicate and by factor, and the plant's own."""
        if not self.requests:
            return
        response, levels, base = self._leaves(totals, settled, respond)
        leaves, paired = list(base), losses_of(response.expected_with(base))
        variants = iter(self._variants)
        for request in self.requests:
            columns = []
            for _, factor, positions in (next(variants) for _ in request.factors):
                if positions is None:
                    columns.append(np.full(paired.shape, np.nan))
                    continue
                harm = factor if request.rate == "failure" else 1 / factor
                own = {
                    leaves[n]: _in_doubt(levels[n], totals[i], harm).T for n, i in positions.items()
                }
                exact = response.changed(request.subject, request.rate, [factor])
                columns.append(losses_of(response.expected_with(base | own | exact)))
            yield np.stack(columns, axis=1), paired[:, None]


def _has_rules_of(variant: Plant, plant: Plant) -> bool:
    """Whether it differs in nothing that the tables hold beside their rates."""
    rules = attrgetter("proof_tests", "planned_outages", "crews", "stocks")
    return bool(rules(variant) == rules(plant))


def _in_doubt(levels: Levels, totals: Totals, harm: float) -> Floats:
    """The probabilities, spread at an end that the run may have missed, and by what its path may
    have missed of the change. `harm` is the factor on the subject's time down. A step up is spread
    unlike a step down, lest the two cancel in an elasticity."""
    chances = levels.probabilities(totals)
    # By the rule of three, the change might show in 3 of n cycles although it did in none.
    share = min(3 / totals.trials + totals.unseen_busy_share(max(harm, 1 / harm) - 1), 1.0)
    others = np.arange(chances.shape[1]) != chances[0].argmax()
    chances[:, others] *= 1 + np.sign(harm - 1) * spread(share)[:, None]
    chances /= np.fmax(chances.sum(axis=1, keepdims=True), 1e-300)
    for end, unseen in totals.unseen_ends().items():
        doubt = spread(min(unseen * max(harm, 1.0), 1.0))
        chances *= 1 - doubt[:, None]
        chances[:, end] += doubt
    return chances


def _bounded(samplers: Sequence[Sampler]) -> list[Sampler]:
    """The samplers, with candidates at the greatest rate that any of them has."""
    bounds = np.max([sampler.rates for sampler in samplers], axis=0).tolist()
    warm_up = max(sampler.warm_up for sampler in samplers)
    one_of_each = {sampler.model: sampler.runner.tables for sampler in samplers}
    runners = {model: Runner(model.with_sources(t, bounds)) for model, t in one_of_each.items()}
    return [replace(each, runner=runners[each.model], warm_up=warm_up) for each in samplers]
