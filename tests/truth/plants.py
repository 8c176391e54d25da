"""Seeded random plants, as the dicts that their YAML holds."""

import random

import yaml

import rbd_cli
from tests.truth.structure import components_in, members

CAPACITIES = (0.1, 0.2, 0.3, 1, 2, 3, 5, 0.7071067811865476)


def loaded(plant):
    return rbd_cli.loads(yaml.safe_dump(plant, sort_keys=False))


def unreliable(written, key=None):
    """The plant with its rates drawn close together, so that a simulation sees every state."""
    if isinstance(written, dict):
        return {name: unreliable(value, name) for name, value in written.items()}
    if isinstance(written, list):
        return [unreliable(each) for each in written]
    usual = {"failure_rate": 0.003, "repair_rate": 0.006, "rate": 0.003}
    return usual[key] * written**0.1 if key in usual else written


class _Maker:
    def __init__(self, rng, size, rare, own_chains):
        self.rng, self.size, self.rare, self.own_chains = rng, size, rare, own_chains
        self.components, self.blocks, self.made = {}, {}, {False: [], True: []}

    def rates(self):
        exponent = self.rng.uniform(-15, -8) if self.rare else self.rng.uniform(-3, -1)
        return {"failure_rate": 10**exponent, "repair_rate": 10 ** self.rng.uniform(-2, 0)}

    def component(self, rated):
        component = self.rates()
        if rated and self.own_chains and self.rng.random() < 0.15:
            a, b = self.rates(), self.rates()
            moves = [
                ("new", "worn", a["failure_rate"]),
                ("worn", "out", b["failure_rate"]),
                ("new", "out", component["failure_rate"]),
                ("out", "new", a["repair_rate"]),
                ("worn", "new", b["repair_rate"]),
            ]
            component = {
                "states": {"new": 3, "worn": self.rng.choice([1, 2, 3]), "out": 0},
                "transitions": [{"from": s, "to": t, "rate": rate} for s, t, rate in moves],
            }
        elif rated:
            component["capacity"] = self.rng.choice(CAPACITIES)
        return self.add(self.components, "c", component, rated)

    def add(self, section, prefix, item, rated):
        name = f"{prefix}{len(section)}"
        section[name] = item
        self.made[rated].append(name)
        return name

    def member(self, rated, depth):
        full = len(self.components) >= self.size
        if self.made[rated] and (full or self.rng.random() < (0.1 if rated else 0.35)):
            return self.rng.choice(self.made[rated])
        if depth == 0 or full or self.rng.random() < 0.25:
            return self.component(rated)
        return self.block(rated, depth)

    def block(self, rated, depth):
        rng = self.rng
        kind = rng.choice(["series", "series", "parallel", "parallel", "k_of_n", "network"])
        count = rng.randint(2, 4 if kind in ("k_of_n", "network") else 3)
        kinds = [rated and (kind != "series" or i == 0 or rng.random() < 0.3) for i in range(count)]
        names = [self.member(each, depth - 1) for each in kinds]
        block = {kind: names}
        if kind == "k_of_n":
            block["k"] = rng.randint(1, count)
        if kind == "network":
            block = {"network": self.network(names)}
        if rated and rng.random() < 0.2:
            block["capacity"] = rng.choice(CAPACITIES)
        return self.add(self.blocks, "b", block, rated)

    def network(self, names):
        ends = [("s", "x"), ("x", "t"), ("s", "y"), ("y", "t"), ("x", "y"), ("y", "z"), ("z", "x")]
        ends[2:] = self.rng.sample(ends[2:], 5)
        links = []
        for (a, b), via in zip(ends, [*names, None, None], strict=False):
            link = {"between": [a, b]} if self.rng.random() < 0.5 else {"from": a, "to": b}
            links.append(link | ({"via": via} if via else {}))
        return {"from": "s", "to": "t", "links": links}


def _first_valid(seed, make):
    rng = random.Random(seed)
    while True:
        try:
            if plant := make(rng):
                return plant, loaded(plant)
        except rbd_cli.InputError:
            continue


def independent_plant(seed, size=7, rare=False, own_chains=True):
    """A plant with sharing, capacities and networks, and the same as the product reads it."""

    def make(rng):
        maker = _Maker(rng, size, rare, own_chains)
        system = maker.block(rng.random() < 0.7, 3)
        plant = {"components": maker.components, "blocks": maker.blocks, "system": system}
        chains = sum("states" in component for component in maker.components.values())
        return (
            size - 3 <= len(maker.components)
            and len(maker.components) + chains <= size + 1
            and plant
        )

    return _first_valid(seed, make)


def dependent_plant(seed, size=4):
    """A plant that mixes standby, crews, common causes, hazards and stop_on_failure."""

    def make(rng):
        maker = _Maker(rng, size, False, False)
        system = maker.block(rng.random() < 0.6, 2)
        plant = {"components": maker.components, "blocks": maker.blocks, "system": system}
        if not 3 <= len(maker.components) <= size + 1:
            return None
        _make_alike(rng, plant)
        _tie_blocks(rng, plant)
        _tie_components(rng, plant, maker)
        return plant

    return _first_valid(seed, make)


def _make_alike(rng, plant):
    for block in plant["blocks"].values():
        plain = [name for name in members(block) if name in plant["components"]]
        if plain and rng.random() < 0.5:
            model = plant["components"][plain[0]]
            for name in plain:
                if ("capacity" in model) == ("capacity" in plant["components"][name]):
                    plant["components"][name] = dict(model)


def _tie_blocks(rng, plant):
    for block in plant["blocks"].values():
        plain = all(name in plant["components"] for name in members(block))
        if ("parallel" in block or "k_of_n" in block) and rng.random() < 0.7:
            block["standby"] = block.pop("parallel", None) or block.pop("k_of_n")
            block["running"] = min(block.pop("k", 1), len(block["standby"]) - 1)
            block["dormant_factor"] = rng.choice([0, 0.3, 1])
            if plain and rng.random() < 0.6:
                block["start_failure"] = rng.choice([0.05, 0.4])
        elif "series" in block and plain and rng.random() < 0.5:
            block["stop_on_failure"] = True


def _tie_components(rng, plant, maker):
    names = components_in(plant, plant["system"])

    def some():
        count = rng.randint(2, len(names))
        return names[:count] if rng.random() < 0.6 else rng.sample(names, count)

    if rng.random() < 0.7:
        policy = rng.choice(["priority", "shared", "fifo"])
        plant["crews"] = {"crew": {"size": rng.randint(1, 2), "repairs": some(), "policy": policy}}
    with_beta = []
    if rng.random() < 0.5:
        cause = {"members": some()}
        if len({plant["components"][name]["failure_rate"] for name in cause["members"]}) == 1:
            cause["beta"], with_beta = 0.2, cause["members"]
        else:
            cause["rate"] = 0.003
        plant["common_causes"] = {"shock": cause}
    for number in range(rng.choice([0, 0, 1, 2])):
        rates = {key: 3 * rate for key, rate in maker.rates().items() if rng.random() < 0.8}
        exposed = {name: dict(rates or maker.rates()) for name in with_beta} or {
            name: dict(rates or maker.rates()) for name in some()
        }
        if len({str(each) for each in exposed.values()}) == 1 or not with_beta:
            hazard = {"onset_rate": 10 ** rng.uniform(-5, -2), "end_rate": 0.05, "rates": exposed}
            plant.setdefault("hazards", {})[f"hazard{number}"] = hazard
