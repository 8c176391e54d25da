"""The format's rules for outputs, written plainly and sharing no code with the product.

A plant here is the dict that its YAML holds, with every block named. Outputs are exact fractions.
A test may give a block a `rule` of its own: a function of its members' outputs.
"""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import takewhile

KINDS = ("series", "parallel", "k_of_n", "standby")


def exact(value):
    return value if value == math.inf else Fraction(str(value))


def members(block):
    if "network" in block:
        return [link["via"] for link in block["network"]["links"] if "via" in link]
    return next(block[kind] for kind in KINDS if kind in block)


def components_in(plant, name):
    if name in plant["components"]:
        return [name]
    inner = (c for member in members(plant["blocks"][name]) for c in components_in(plant, member))
    return list(dict.fromkeys(inner))


def greatest(component):
    if "states" in component:
        return exact(max(component["states"].values()))
    if "levels" in component:
        return exact(max(level["capacity"] for level in component["levels"]))
    return exact(component.get("capacity", math.inf))


def rated(plant, name):
    return output(plant, name, None)


def output(plant, name, given):
    """`given` has each component's output and each resource's fraction; None has all at best."""
    if name in plant["components"]:
        return greatest(plant["components"][name]) if given is None else given[name]
    block = plant["blocks"][name]
    outputs = [output(plant, member, given) for member in members(block)]
    working = [each for each in outputs if each > 0]
    if "rule" in block:
        total = block["rule"](outputs)
    elif "series" in block:
        total = min(outputs)
    elif "network" in block:
        total = max_flow(block["network"], dict(zip(members(block), outputs, strict=True)))
    elif "standby" in block:
        runs = running(plant, block, given)
        total = sum(outputs[block["standby"].index(member)] for member in runs)
        if total == math.inf and len(runs) < block.get("running", 1):
            total = 0
        elif given is not None:
            total = min(total, rated(plant, name))
    else:
        total = sum(working) if len(working) >= block.get("k", 1) else 0
    total = min(total, exact(block.get("capacity", math.inf)))
    return total * given[block["driven_by"]] if given and "driven_by" in block else total


def running(plant, block, given):
    """The first members of a standby that work, and that serve no standby earlier in the file."""

    def free(member):
        if (plant["components"] | plant["blocks"])[member].get("serves") != "one":
            return True
        earlier = takewhile(lambda other: other is not block, plant["blocks"].values())
        rivals = (other for other in earlier if member in other.get("standby", ()))
        return not any(member in running(plant, other, given) for other in rivals)

    working = [m for m in block["standby"] if output(plant, m, given) > 0 and free(m)]
    return working[: block.get("running", 1)]


def without_members_on_duty(plant):
    """What serves one, and runs for a standby whenever it works, is no member of a later one."""
    blocks, on_duty = dict(plant["blocks"]), set()
    for name, block in blocks.items():
        if "standby" in block:
            listed = [member for member in block["standby"] if member not in on_duty]
            blocks[name] = block | {"standby": listed}
            first = listed[: block.get("running", 1)]
            on_duty |= {
                m for m in first if (plant["components"] | blocks)[m].get("serves") == "one"
            }
    return plant | {"blocks": blocks}


def max_flow(network, capacities):
    """By augmenting paths."""
    room = defaultdict(lambda: defaultdict(int))
    for link in network["links"]:
        a, b = link.get("between") or (link["from"], link["to"])
        for tail, head in [(a, b), (b, a)] if "between" in link else [(a, b)]:
            room[tail][head] += capacities[link["via"]] if "via" in link else math.inf
    flow = 0
    while True:
        paths, queue = {network["from"]: []}, [network["from"]]
        for tail in queue:
            for head, left in room[tail].items():
                if left > 0 and head not in paths:
                    paths[head] = [*paths[tail], (tail, head)]
                    queue.append(head)
        if network["to"] not in paths:
            return flow
        extra = min(room[tail][head] for tail, head in paths[network["to"]])
        if extra == math.inf:
            return extra
        for tail, head in paths[network["to"]]:
            room[tail][head] -= extra
            room[head][tail] += extra
        flow += extra
