"""Shapley values by their definition: every coalition of the items that are out, in every state."""

import itertools
import math
from collections import defaultdict

from tests.truth.chain import BruteForce
from tests.truth.structure import greatest, output, rated


def loss(plant, event, given):
    full, now = rated(plant, plant["system"]), output(plant, plant["system"], given)
    if event == "down" or now == full or full == math.inf:
        return float(now == 0)
    return 1.0 if event == "below-full" else float(1 - now / full)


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


def mean_shapley_values(plant, event, states=None):
    best = {name: greatest(each) for name, each in plant["components"].items()}
    values, losses = defaultdict(float), {}
    for p, given in states or states_of(plant):
        top = {name: best.get(name, 1) for name in given}
        out = [name for name in given if given[name] != top[name]]

        def worth(names, given=given, top=top):
            only = top | {name: given[name] for name in names}
            if (key := tuple(only.values())) not in losses:
                losses[key] = loss(plant, event, only)
            return losses[key]

        for name in out:
            others = [each for each in out if each != name]
            for size in range(len(out)):
                weight = p / len(out) / math.comb(len(others), size)
                for before in itertools.combinations(others, size):
                    values[name] += weight * (worth((*before, name)) - worth(before))
    return values


def shares(plant, event, states=None):
    values = mean_shapley_values(plant, event, states)
    total = math.fsum(values.values())
    return {name: value / total for name, value in values.items() if value}
