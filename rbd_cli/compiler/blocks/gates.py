"""The structure that the compiler works on: gates over independent leaves."""

import math
from collections.abc import Mapping
from typing import Literal, NamedTuple

from rbd_cli.model.blocks import Block, Kind, Network


class Gate(NamedTuple):
    """A block's rule, or one of those in `auxiliary.py`. A standby's `k` members run."""

    kind: Kind | Literal["product", "port", "threshold", "unclaimed"]
    members: tuple[str, ...]
    capacity: float = math.inf
    k: int = 1
    network: Network | None = None
    level: float = 0.0

    def renamed(self, names: Mapping[str, str]) -> "Gate":
        """The gate with some of its members replaced."""
        members = tuple(names.get(member, member) for member in self.members)
        if not self.network:
            return self._replace(members=members)
        network = self.network.renamed(lambda member: names.get(member, member))
        return self._replace(members=tuple(dict.fromkeys(members)), network=network)


Gates = dict[str, Gate]
"""By name, members first, the root last. A member that is not a gate is a leaf."""


def gate_of(block: Block) -> Gate:
    k = block.standby.running if block.standby else block.k
    return Gate(block.kind, block.members, block.capacity, k, block.network)


def made_up(name: str, role: object) -> str:
    """A name for something of the compiler's own, which no name in a file can equal."""
    return f"{name}\0{role}"


def real_name(name: str) -> str:
    """The name in the plant that a name of the compiler's own was made from."""
    return name.partition("\0")[0]


def modular_gates(gates: Gates) -> set[str]:
    """Dutuit and Rauzy's test: in one walk, all below a module is met only while inside it."""
    root = next(reversed(gates))
    first, last, left = {root: 0}, {root: 0}, {}
    trail, clock = [(root, iter(gates[root].members))], 0
    while trail:
        clock += 1
        name = next(trail[-1][1], None)
        if name is None:
            left[trail.pop()[0]] = clock
            continue
        if name not in first:
            first[name] = clock
            if name in gates:
                trail.append((name, iter(gates[name].members)))
        last[name] = clock
    modular = set()
    for name, gate in gates.items():
        earliest = min((first[member] for member in gate.members), default=math.inf)
        latest = max((last[member] for member in gate.members), default=0)
        if first[name] < earliest and latest < left[name]:
            modular.add(name)
        first[name], last[name] = int(min(first[name], earliest)), max(last[name], latest)
    return modular
