"""Shapley values by their definition: every coalition of the items that are out, in every state."""

import itertools
import math
from collections import defaultdict
from functools import cache

from tests.truth.calendar import MultiPhase
from tests.truth.chain import BruteForce
from tests.truth.structure import greatest, output, rated


def loss(plant, event, given):
    return _loss(event, output(plant, plant["system"], given), rated(plant, plant["system"]))


def _loss(event, now, full):
    if event == "down" or now == full or full == math.inf:
        return float(now == 0)
    return 1.0 if event == "below-full" else float(1 - now / full)


def _shapley(out, worth):
    """Terms of each item's value. `worth` gives the loss with just a set of them out."""
    for item in out:
        others = [each for each in out if each != item]
        for size in range(len(out)):
            for before in map(frozenset, itertools.combinations(others, size)):
                step = worth(before | {item}) - worth(before)
                yield item, step / len(out) / math.comb(len(others), size)


def _normalised(values):
    total = math.fsum(values.values())
    return {name: value / total for name, value in values.items() if value}


def states_of(plant):
    """Each state's probability, and what each component and resource gives in it."""
    blocks = {name: {**each} for name, each in plant["blocks"].items()}
    for block in blocks.values():
        block.pop("driven_by", None)
    chain = BruteForce(plant | {"blocks": blocks})
    resources = plant.get("resources", {})
    for p, state in zip(chain.steady(), chain.states, strict=True):
        for levels in itertools.product(*(each["levels"] for each in resources.values())):
            fractions = {
                name: level["value"] for name, level in zip(resources, levels, strict=True)
            }
            yield p * math.prod(x["probability"] for x in levels), chain.given(state) | fractions


def shares(plant, event):
    best = {name: greatest(each) for name, each in plant["components"].items()}
    best |= dict.fromkeys(plant.get("resources", ()), 1)
    worth, values = cache(lambda out: loss(plant, event, best | dict(out))), defaultdict(float)
    for p, given in states_of(plant):
        for (name, _), value in _shapley(
            [x for x in given.items() if x not in best.items()], worth
        ):
            values[name] += p * value
    return _normalised(values)


def shares_over_the_calendar(plant, event):
    """Each item's window is out like a component, and counts towards its planned outage."""
    model, values = MultiPhase(plant), defaultdict(float)
    names = {id(each): name for name, each in plant["planned_outages"].items()}

    @cache
    def worth(out):
        state = {name: name in out for name in model.parts}
        now = model.output(state, {model.windows[each][0] for each in out if each not in state})
        return _loss(event, now, model.rated)

    p, stretches = model.periodic()
    for time, jump, step, integral in stretches:
        windows = [
            number
            for number, (_, start, each) in enumerate(model.windows)
            if (time - start) % each["every"] < each["duration"]
        ]
        for state, spent in zip(model.states, p @ jump @ integral, strict=True):
            for item, value in _shapley([*(n for n in model.parts if state[n]), *windows], worth):
                values[names[id(model.windows[item][2])] if item in windows else item] += (
                    spent * value
                )
        p = p @ jump @ step
    return _normalised(values)
