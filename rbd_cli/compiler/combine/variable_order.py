"""Variable ordering heuristics for a decision diagram, whose size depends on the order by powers
of ten.

None is best for all plants, so each is tried on a small allowance, and those that got furthest are
then given more.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from rbd_cli.compiler.blocks.gates import Gate, Gates
from rbd_cli.compiler.blocks.network import crossings
from rbd_cli.compiler.diagrams.mdd import TooLargeError

Built = TypeVar("Built")

_FORCE_ROUNDS = 40
_MOST_WEIGHINGS = 5_000_000


def smallest(
    orders: Iterable[Sequence[str]],
    build: Callable[[Sequence[str], int], Built],
    allowances: Sequence[int],
) -> Built:
    """Build with each allowance in turn, the order that got furthest first. Early progress can
    mislead, so every order goes on until the last two allowances: for three, and for the best."""
    *trials, whole = allowances
    finished: dict[tuple[str, ...], int] = {}
    for trial, allowance in enumerate(trials):
        for order in map(tuple, orders):
            try:
                if trial or order not in finished:
                    return build(order, allowance)
            except TooLargeError as error:
                finished[order] = error.finished
        # Of those that got equally far, the one that was given first leads.
        ranked = sorted(finished, key=finished.__getitem__, reverse=True)
        orders = ranked[: 3 if trial == len(trials) - 2 else None]
    return build(next(iter(orders)), whole)


def fewest_new(gates: Gates) -> list[str]:
    """Depth first, finishing with the shared inputs already met before meeting more."""
    walk = _Walk(gates)
    return walk.order(walk.fewest_new)


def largest_first(gates: Gates) -> list[str]:
    """Depth first, beginning with the member that has the most inputs."""
    walk = _Walk(gates)
    return walk.order(walk.largest)


def as_listed(gates: Gates) -> list[str]:
    walk = _Walk(gates)
    return walk.order(walk.listed)


def by_weight(gates: Gates) -> list[str]:
    """Minato's dynamic weight assignment: each gate shares its weight among its members, and the
    heaviest input is placed and taken out, again and again."""
    left = {name: list(gate.members) for name, gate in reversed(gates.items())}
    inputs = as_listed(gates)
    if len(inputs) * sum(map(len, left.values())) > _MOST_WEIGHINGS:
        return inputs
    users: dict[str, list[str]] = {name: [] for name in (*inputs, *gates)}
    for name, members in left.items():
        for member in members:
            users[member].append(name)
    order = []
    while inputs:
        weights = dict.fromkeys(users, 0.0) | {next(iter(left)): 1.0}
        for name, members in left.items():
            share = weights[name] / (len(members) or 1)
            for member in members:
                weights[member] += share
        order.append(max(inputs, key=weights.__getitem__))
        inputs.remove(order[-1])
        placed = order[-1:]
        for member in placed:
            for user in users.pop(member):
                left[user].remove(member)
                if not left[user]:
                    del left[user]
                    placed.append(user)
    return order


def by_force(gates: Gates) -> list[str]:
    """FORCE, of Aloul, Markov and Sakallah: all move to the mean of the centres of their gates."""
    inputs = largest_first(gates)
    number = {name: i for i, name in enumerate((*inputs, *gates))}
    places = np.arange(len(number), dtype=float)
    for name, gate in gates.items():
        places[number[name]] = places[[number[each] for each in gate.members or [name]]].mean()
    pins = [(i, number[m]) for i, (n, gate) in enumerate(gates.items()) for m in (n, *gate.members)]
    groups, points = np.array(pins).T
    for _ in range(_FORCE_ROUNDS):
        centres = np.bincount(groups, places[points]) / np.bincount(groups)
        pulled = np.bincount(points, centres[groups]) / np.bincount(points)
        places[np.argsort(pulled, kind="stable")] = np.arange(len(places))
    return sorted(inputs, key=lambda name: places[number[name]])


def by_force_reversed(gates: Gates) -> list[str]:
    return by_force(gates)[::-1]


DEPTH_FIRST = (fewest_new, largest_first, as_listed)
HEURISTICS = (fewest_new, by_force, by_weight, largest_first, by_force_reversed, as_listed)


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
        waiting: dict[int, list[str]] = {}
        for member in gate.members:
            waiting.setdefault(self.under[member] & self.shared, []).append(member)
        while waiting:
            unplaced = ~self.placed
            yield from waiting.pop(min(waiting, key=lambda needs: (needs & unplaced).bit_count()))
