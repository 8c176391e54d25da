"""The chance that some members of a group without a Markov chain are all failed at once."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler import made_up
from rbd_cli.compiler.dependence.groups import Group
from rbd_cli.compiler.product_form import all_failed, crew_with_product_form
from rbd_cli.errors import LimitError
from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Plant
from rbd_cli.simulation.events.model import EventModel
from rbd_cli.simulation.sampling.sampler import Sampler
from rbd_cli.simulation.sampling.totals import Totals
from rbd_cli.simulation.sampling.tuning import tuned
from rbd_cli.studies.cutsets.chances import Chance
from rbd_cli.studies.cutsets.results import CutSet, CutSets
from rbd_cli.studies.estimating import Effort, bounds, within_range
from rbd_cli.studies.sampled import run_until

Members = tuple[str, ...]


_MOST_ESTIMATED = 500
_STEPS_TO_SEE = 5_000_000
_LEADING, _SLACK = 5, 5
"""The five likeliest sets are found to five times the precision."""


def completed(
    result: CutSets,
    chances: Sequence[Chance],
    top: int,
    plant: Plant,
    groups: Mapping[int, Group],
    effort: Effort,
) -> CutSets:
    """The result with the probabilities that its sets lack, by the product form or estimated.

    Both are for the long run, and so do not serve a time from new.
    """
    if result.at_hours is not None:
        return _with_joints(result, chances, top, {})
    exact: dict[Members, Floats] = {}
    sampled: dict[Group, list[Members]] = {}
    plant = replace(plant, planned_outages=())
    for home, group in ((home, group) for home, group in groups.items() if home >= 0):
        sets = [*dict.fromkeys(each.unknown[home] for each in chances if each.unknown.get(home))]
        with suppress(LimitError):
            if sets and (crew := crew_with_product_form(plant, group)):
                found = all_failed(plant, crew, sets)[:, None]
                exact |= dict(zip(sets, found, strict=True))
        if sets and sets[0] not in exact and not effort.refuses:
            sampled[group] = sets[:_MOST_ESTIMATED]
    if not sampled:
        return _with_joints(result, chances, top, exact)
    samplers = [_sampler(plant, *each, effort) for each in sampled.items()]
    ties = "; ".join(map(str, list(sampled)[:2]))
    note = f"The sets are exact. Their probabilities are estimated, for what is tied by {ties}."
    result = replace(result, accuracy="estimate", accuracy_note=note)

    def estimate(totals: list[Totals], in_time: bool = True) -> CutSets:
        joints = dict(exact)
        for sets, sums in zip(sampled.values(), totals, strict=True):
            joints |= zip(sets, sums.table("watches")[..., 0].T / sums.time(), strict=True)
        own = (warning for sampler in samplers for warning in sampler.warnings)
        warnings = (*own, *effort.warnings(in_time=in_time))
        return replace(_with_joints(result, chances, top, joints), warnings=warnings)

    def shortfall(totals: list[Totals]) -> float:
        found = estimate(totals)
        leading = [each for each in found.cut_sets[:_LEADING] if each.intervals]
        values = [each.probability or 0.0 for each in leading]
        intervals = [(each.intervals or {})["probability"] for each in leading]
        unseen = any(each.probability is None for each in found.cut_sets[:_LEADING])
        search = _STEPS_TO_SEE / totals[0].steps * unseen
        return effort.or_until(
            max(effort.shortfall(values, intervals, _SLACK), search), lambda: found
        )

    return estimate(*run_until(samplers, effort, shortfall))


def _with_joints(
    result: CutSets, chances: Sequence[Chance], top: int, joints: Mapping[Members, Floats]
) -> CutSets:
    """`joints` have a row for each replicate, or one if they are exact."""
    placed = []
    for cut_set, (known, unknown, cost) in zip(result.cut_sets, chances, strict=True):
        if unknown and all(members in joints for members in unknown.values()):
            values = known * np.asarray(math.prod(map(joints.__getitem__, unknown.values())))
            if found := _with_probability(cut_set, values):
                cut_set, cost = found, -math.log(values[0]) if values[0] else math.inf
        placed.append((round(cost, 11), cut_set))
    cut_sets = tuple(each for _, each in sorted(placed, key=lambda pair: pair[0])[:top])
    lacking = (
        "A set without a probability has members whose group has no Markov chain, and that were "
        "not estimated, or hardly seen failed together. It is placed as if they were independent."
    )
    notes = [lacking] * any(each.probability is None for each in cut_sets)
    return replace(result, cut_sets=cut_sets, notes=(*notes, *result.notes))


def _with_probability(cut_set: CutSet, values: Floats) -> CutSet | None:
    """None if it was seen only by luck, as it would then be listed far above its place."""
    found = cut_set._replace(probability=float(values[0]))
    if len(values) == 1:
        return found
    low, high = map(float, bounds(values))
    if high - low < 2 * values[0]:
        return found.with_intervals({"probability": within_range("p_", low, high)})
    return None


def _sampler(plant: Plant, group: Group, sets: Sequence[Members], effort: Effort) -> Sampler:
    """Each set is watched as a `parallel` block, which is down just when all of it is failed."""
    least = np.min([plant.items[name].capacity for members in sets for name in members])
    names = [made_up("", f"cut set {number}") for number in range(len(sets))]
    blocks = [Block(n, "parallel", each, float(least)) for n, each in zip(names, sets, strict=True)]
    # Failures are forced until a set as large as any of the likeliest has failed.
    order = max(map(len, sets[: 4 * _LEADING]))
    deepest = tuple(n for n, each in zip(names, sets, strict=True) if len(each) >= order)
    root = Block(made_up("", "cut sets"), "series", deepest)
    items = {**plant.items, **{block.name: block for block in (*blocks, root)}}
    model = EventModel(replace(plant, items=items), group, [root.name, *names])
    return tuned(group.components[0], model, effort.seed, effort.deadline)[0].watching(names)
