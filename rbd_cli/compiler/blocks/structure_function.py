"""The multi-state structure function of a plant: its outputs, given its components'."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.blocks import KINDS
from rbd_cli.compiler.blocks.claims import with_claims
from rbd_cli.compiler.blocks.gates import gate_of
from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Item, Plant


class StructureFunction:
    """Some blocks of a plant, ready to be evaluated again and again."""

    def __init__(self, plant: Plant, names: Iterable[str]) -> None:
        self.names = tuple(names)
        self.items = with_claims(plant).below(self.names)
        self.rated = rated_outputs(self.items)
        self._blocks = [(item, gate_of(item)) for item in self.items if isinstance(item, Block)]
        self._uses = Counter([*self.names, *(m for _, gate in self._blocks for m in gate.members)])

    def outputs(
        self, output_of: Callable[[str], Floats], fractions: Mapping[str, Floats] | None = None
    ) -> dict[str, Floats]:
        """The output of each name in each state, given each component's and each resource's."""
        known: dict[str, Floats] = {}
        uses = self._uses.copy()

        def take(name: str) -> Floats:
            # An output is forgotten after its last use: there may be a million states.
            uses[name] -= 1
            if name not in known:
                known[name] = output_of(name)
            return known[name] if uses[name] else known.pop(name)

        for block, gate in self._blocks:
            kind = KINDS[gate.kind]
            cap = self.rated[block.name] if kind.capped_at_rating else gate.capacity
            output = np.minimum(kind.output(gate, map(take, gate.members)), cap)
            if block.driven_by:
                output = output * (fractions or {})[block.driven_by]
            known[block.name] = output
        return {name: take(name) for name in self.names}


def rated_outputs(items: Sequence[Item]) -> dict[str, float]:
    """Each output with every component at its greatest and every resource at 1."""
    rated: dict[str, float] = {}
    for item in items:
        output = math.inf
        if isinstance(item, Block):
            output = KINDS[item.kind].rating(gate_of(item), [rated[name] for name in item.members])
        rated[item.name] = output if output < item.capacity else item.capacity
    return rated


def up_or_down(plant: Plant, root: str) -> Plant:
    """The plant with `root` down in the same states, but with as few levels as can be.

    Rated blocks are capped low, unless something above them asks how much they give.
    """
    rated = {n: x for n, x in rated_outputs(plant.below([root])).items() if 0 < x < math.inf}
    cap = min(rated.values(), default=math.inf)
    blocks = [item for item in plant.items.values() if isinstance(item, Block)]
    measured = plant.below(m for b in blocks if not KINDS[b.kind].boolean for m in b.members)
    free = rated.keys() - {item.name for item in measured}
    capped = {block.name: replace(block, capacity=cap) for block in blocks if block.name in free}
    return replace(plant, items={**plant.items, **capped})
