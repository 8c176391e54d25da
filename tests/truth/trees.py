"""Seeded random fault trees with much sharing, and their figures by exact arithmetic."""

import random
from fractions import Fraction
from functools import cache


def random_tree(seed, size=14, gates=24, rates=(-3, -1)):
    """The dict of a plant's YAML."""
    rng = random.Random(seed)
    components = {
        f"c{n}": {"failure_rate": 10 ** rng.uniform(*rates), "repair_rate": rng.uniform(0.5, 1)}
        for n in range(size)
    }
    names, unused, blocks = list(components), list(components), {}
    for n in range(gates):
        members = [unused.pop(0) for _ in range(min(2, len(unused) - 1))]
        members += rng.sample([name for name in names if name not in members], rng.randint(1, 3))
        if n == gates - 1:
            members += unused
        members = list(dict.fromkeys(members))
        kind = rng.choice(["series", "series", "parallel", "parallel", "k_of_n"])
        blocks[f"b{n}"] = {kind: members}
        if kind == "k_of_n":
            blocks[f"b{n}"]["k"] = rng.randint(1, len(members))
        names.append(f"b{n}")
        unused.append(f"b{n}")
    return {"components": components, "blocks": blocks, "system": names[-1]}


class Enumerated:
    """`down[s]` is whether the system is down in state s, whose bit i is component i failed."""

    def __init__(self, plant):
        self.names = list(plant["components"])
        rates = [[*map(Fraction, each.values())] for each in plant["components"].values()]
        self.failures = [failure for failure, _ in rates]
        self.chances = [failure / (failure + repair) for failure, repair in rates]
        states = range(1 << len(self.names))
        down = {name: [s >> i & 1 for s in states] for i, name in enumerate(self.names)}
        for name, block in plant["blocks"].items():
            members = block.get("series") or block.get("parallel") or block["k_of_n"]
            working = len(members) if "series" in block else block.get("k", 1)
            counts = map(sum, zip(*(down[member] for member in members), strict=True))
            down[name] = [int(len(members) - count < working) for count in counts]
        self.down = tuple(down[plant["system"]])

    def probability(self, held=None, failed=None):
        @cache
        def of(table):
            if len(table) == 1:
                return table[0]
            i, half = len(table).bit_length() - 2, len(table) // 2
            q = failed if i == held else self.chances[i]
            return (1 - q) * of(table[:half]) + q * of(table[half:])

        return of(self.down)

    def birnbaum(self):
        return {
            n: self.probability(i, 1) - self.probability(i, 0) for i, n in enumerate(self.names)
        }

    def frequency(self):
        terms = zip(self.birnbaum().values(), self.failures, self.chances, strict=True)
        return sum(birnbaum * failure * (1 - q) for birnbaum, failure, q in terms)

    def cut_sets(self):
        bits = range(len(self.names))
        return {
            frozenset(self.names[i] for i in bits if s >> i & 1)
            for s, down in enumerate(self.down)
            if down and not any(self.down[s ^ 1 << i] for i in bits if s >> i & 1)
        }
