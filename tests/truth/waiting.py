"""Seeded random plants with call-outs, stocks, shared spares, factors and tied own chains."""

import math

from tests.truth.plants import _first_valid, _make_alike, _Maker, _tie_blocks, _tie_components
from tests.truth.structure import components_in

_MOST_STATES = 1500


def waiting_plant(seed, size=3):
    """A plant that mixes these with all the rules of `dependent_plant`, and the same as read."""

    def make(rng):
        maker = _Maker(rng, size, False, False)
        rated = rng.random() < 0.6
        system = rng.choice([_duties, _spares, _diagram, _diagram])(rng, maker, rated)
        plant = {"components": maker.components, "blocks": maker.blocks, "system": system}
        if not 2 <= len(maker.components) <= size + 1:
            return None
        _make_alike(rng, plant)
        _tie_blocks(rng, plant)
        _tie_components(rng, plant, maker)
        for change in (_share_spares, _stop_blocks, _add_waits, _add_factors, _add_own_chains):
            change(rng, plant)
        return _rough_states(plant) <= _MOST_STATES and plant

    return _first_valid(seed, make)


def _diagram(rng, maker, rated):
    return maker.block(rated, 2)


def _spares(rng, maker, rated):
    listed = [maker.component(rated) for _ in range(3)]
    block = {"standby": listed, "running": rng.randint(1, 2), "start_failure": 0.3}
    return maker.add(maker.blocks, "b", block | {"dormant_factor": rng.choice([0, 0.3])}, rated)


def _duties(rng, maker, rated):
    """Standbys that draw on a few items, some of them in common."""
    pool = [maker.component(rated) for _ in range(rng.choice([3, 3, 4]))]
    if rng.random() < 0.2:
        pool[-1] = maker.add(maker.blocks, "b", {"series": [pool[-1]]}, rated)
    count, duties = rng.choice([2, 2, len(pool) - 1]), []
    for duty in pool[:count]:
        listed = [duty, *rng.sample(pool[count:], len(pool) - count)]
        if rng.random() < 0.2:
            listed = rng.sample(pool, 3)
        block = {"standby": listed, "dormant_factor": rng.choice([0, 0.3])}
        block["running"] = rng.choice([1, 1, len(listed) - 1])
        duties.append(maker.add(maker.blocks, "b", block, rated))
    for name in pool:
        if sum(name in maker.blocks[duty]["standby"] for duty in duties) > 1:
            (maker.components | maker.blocks)[name]["serves"] = "one"
    top = {rng.choice(["series", "parallel"]): rng.sample(duties, count)}
    used = {name for duty in duties for name in maker.blocks[duty]["standby"]}
    return maker.add(maker.blocks, "b", top, rated) if len(used) == len(pool) else duties[0]


def _share_spares(rng, plant):
    standbys = [block["standby"] for block in plant["blocks"].values() if "standby" in block]
    for name, item in (plant["components"] | plant["blocks"]).items():
        item.pop("serves", None)
        if sum(name in listed for listed in standbys) > 1:
            item["serves"] = rng.choice(["one", "one", "one", "all"])


def _stop_blocks(rng, plant):
    for block in plant["blocks"].values():
        if rng.random() < 0.2:
            block["stop_on_failure"] = True


def _add_waits(rng, plant):
    for crew in plant.get("crews", {}).values():
        if crew["policy"] == "priority" and rng.random() < 0.7:
            crew["preempt"] = False
        if (crew["policy"] == "fifo" or "preempt" in crew) and rng.random() < 0.5:
            crew["call_out"] = 10 ** rng.uniform(0, 2)
    left = components_in(plant, plant["system"])
    for number in range(rng.choice([0, 1, 1, 1, 2])):
        if left:
            count = rng.randint(1, len(left))
            supplied = left[:count] if rng.random() < 0.6 else rng.sample(left, count)
            left = [name for name in left if name not in supplied]
            plant.setdefault("stocks", {})[f"stock{number}"] = {
                "for": supplied,
                "stock": rng.randint(0, 2),
                "lead_time": 10 ** rng.uniform(1, 2.5),
            }


def _add_factors(rng, plant):
    for hazard in plant.get("hazards", {}).values():
        if rng.random() < 0.7:
            factors = {
                "failure_factor": rng.choice([0.5, 8]),
                "repair_factor": rng.choice([0.3, 2]),
            }
            keys = rng.sample(sorted(factors), rng.randint(1, 2))
            hazard["rates"] = {
                name: {key: factors[key] for key in keys} for name in hazard["rates"]
            }


def _add_own_chains(rng, plant):
    """Alike components get alike chains."""
    rated = [name for name, part in plant["components"].items() if "capacity" in part]
    if not rated or rng.random() < 0.5:
        return
    model = dict(plant["components"][rng.choice(rated)])
    top, failure, repair = model["capacity"], model["failure_rate"], model["repair_rate"]
    moves = [("new", "out", failure), ("new", "worn", 0.02), ("out", "new", repair)]
    moves += [("worn", "out", rng.choice([failure, 0.03]))]
    moves += rng.sample([("worn", "new", 0.05), ("out", "worn", 0.04)], rng.randint(0, 2))
    states = {"new": top, "worn": rng.choice([top, top / 2, top / 2, 0]), "out": 0}
    for name in rated:
        part = plant["components"][name]
        if part["failure_rate"] == failure and part["capacity"] == top:
            plant["components"][name] = {
                "states": dict(states),
                "transitions": [{"from": a, "to": b, "rate": rate} for a, b, rate in moves],
            } | {key: part[key] for key in part.keys() & {"serves"}}


def _rough_states(plant):
    sizes = {name: len(part.get("states", "01")) for name, part in plant["components"].items()}
    count = 2 ** len(plant.get("hazards", ()))
    for stock in plant.get("stocks", {}).values():
        count *= stock["stock"] + 1
        sizes |= {name: 2 * sizes[name] - 1 for name in stock["for"]}
    for crew in plant.get("crews", {}).values():
        count *= len(crew["repairs"]) ** (crew["policy"] == "fifo" or "preempt" in crew)
        count *= 2 ** ("call_out" in crew)
    return count * math.prod(sizes.values())
