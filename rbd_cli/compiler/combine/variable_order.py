"""Variable ordering heuristics for an MDD, whose size depends on the order by powers of ten.

Each order here walks the gates depth first, so that related inputs stay together; they differ in
which member goes first. None is best for all plants, so each is tried on a small allowance, and
the one that got furthest is then given the whole.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import TypeVar

from rbd_cli import limits
from rbd_cli.compiler.blocks.gates import Gate, Gates
from rbd_cli.compiler.blocks.network import crossings
from rbd_cli.compiler.diagrams.mdd import MddManager, TooLargeError

Built = TypeVar("Built")

_TRIAL = limits.DIAGRAM_NODES // 8


def smallest(
    gates: Gates, build: Callable[[MddManager, list[str]], Built], allowance: int
) -> Built:
    walk = _Walk(gates)
    finished: dict[tuple[str, ...], int] = {}
    for choose in (walk.fewest_new, walk.largest, walk.listed):
        if tuple(order := walk.order(choose)) not in finished:
            manager = MddManager(_TRIAL)
            try:
                return build(manager, order)
            except TooLargeError:
                finished[tuple(order)] = manager.finished
    furthest = max(finished, key=finished.__getitem__)
    return build(MddManager(allowance), list(furthest))


class _Walk:
    def __init__(self, gates: Gates) -> None:
        self.gates = gates
        uses = Counter(member for gate in gates.values() for member in gate.members)
        # The leaves under each name, and those of them that are used more than once, as bit sets.
        self.under = {name: 1 << i for i, name in enumerate(n for n in uses if n not in gates)}
        self.shared = 0
        for name, gate in gates.items():
            self.under[name] = 0
            for member in gate.members:
                self.under[name] |= self.under[member]
                self.shared |= self.under[member] if uses[member] > 1 else 0
        self.placed = 0

    def order(self, choose: Callable[[Gate], Iterator[str]]) -> list[str]:
        order, seen, self.placed = [], set(), 0
        trail = [iter([next(reversed(self.gates))])]
        while trail:
            name = next(trail[-1], None)
            if name is None:
                trail.pop()
            elif name not in seen:
                seen.add(name)
                if gate := self.gates.get(name):
                    trail.append(self.listed(gate) if gate.network else choose(gate))
                else:
                    order.append(name)
                    self.placed |= self.under[name]
        return order

    def listed(self, gate: Gate) -> Iterator[str]:
        if gate.network:
            yield from (turn.via for turn in crossings(gate.network) if turn.via)
        yield from gate.members

    def largest(self, gate: Gate) -> Iterator[str]:
        return iter(sorted(gate.members, key=lambda member: -self.under[member].bit_count()))

    def fewest_new(self, gate: Gate) -> Iterator[str]:
        """Finish with the shared inputs already met before meeting more."""
        waiting: dict[int, list[str]] = {}
        for member in gate.members:
            waiting.setdefault(self.under[member] & self.shared, []).append(member)
        while waiting:
            unplaced = ~self.placed
            yield from waiting.pop(min(waiting, key=lambda needs: (needs & unplaced).bit_count()))
