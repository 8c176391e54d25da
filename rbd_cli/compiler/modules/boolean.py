"""Preprocessing of a fault tree: gates whose members all give either nothing or no limit.

Nested gates of one kind are coalesced, which shows the inputs that always occur together. Those
become a module, and so one variable of the decision diagram.
"""

import math
from collections import Counter
from collections.abc import Collection

from rbd_cli.compiler.blocks import KINDS
from rbd_cli.compiler.blocks.gates import Gate, Gates, made_up, modular_gates
from rbd_cli.compiler.modules.simplify import without_twins
from rbd_cli.errors import LimitError

_PASSES = 4


class LargeTreeError(LimitError):
    """A `module` that is a fault tree has no decision diagram within the limits."""

    module = ""


def is_boolean(gates: Gates, unrated: Collection[str]) -> bool:
    """Whether all the leaves are `unrated`, and only the top gate may have a capacity."""
    top = next(reversed(gates))
    return all(
        KINDS[gate.kind].boolean
        and not KINDS[gate.kind].capped_at_rating
        and (gate.capacity == math.inf or name == top)
        and all(member in gates or member in unrated for member in gate.members)
        for name, gate in gates.items()
    )


def preprocessed(gates: Gates) -> Gates:
    """The same top gate over the same leaves."""
    for _ in range(_PASSES):
        before, gates = len(gates), without_twins(_coalesced(_without_idle_gates(gates)))
        if len(gates) == before:
            break
    return _with_common_inputs_merged(gates)


def _without_idle_gates(gates: Gates) -> Gates:
    """A gate of one member is that member, and a 1-of-n or an n-of-n is no vote."""
    top, same, kept = next(reversed(gates)), dict[str, str](), {}
    for name, gate in gates.items():
        gate = gate.renamed(same)
        if gate.kind == "k_of_n" and gate.k in (1, len(gate.members)):
            gate = Gate("parallel" if gate.k == 1 else "series", gate.members, gate.capacity)
        if KINDS[gate.kind].associative and len(set(gate.members)) == 1 and name != top:
            same[name] = gate.members[0]
        else:
            kept[name] = gate
    return kept


def _coalesced(gates: Gates) -> Gates:
    uses = Counter(member for gate in gates.values() for member in gate.members)
    left, kept = dict(gates), {}
    while left:
        name, gate = left.popitem()
        if KINDS[gate.kind].associative:
            members, waiting = dict[str, None](), list(reversed(gate.members))
            while waiting:
                member = waiting.pop()
                if uses[member] == 1 and member in left and left[member].kind == gate.kind:
                    waiting += reversed(left.pop(member).members)
                else:
                    members[member] = None
            gate = gate._replace(members=tuple(members))
        kept[name] = gate
    return dict(reversed(kept.items()))


def _with_common_inputs_merged(gates: Gates) -> Gates:
    modular = modular_gates(gates)
    parents: dict[str, list[str]] = {}
    for name, gate in gates.items():
        for member in gate.members:
            if member in modular or member not in gates:
                parents.setdefault(member, []).append(name)
    together: dict[tuple[str, ...], list[str]] = {}
    for member, users in parents.items():
        together.setdefault(tuple(users), []).append(member)
    merged: dict[str, str] = {}
    before: dict[str, Gates] = {}
    for (first, *others), members in together.items():
        kind = gates[first].kind
        alike = KINDS[kind].associative and all(gates[other].kind == kind for other in others)
        if alike and len(members) > 1 and (others or len(members) < len(gates[first].members)):
            name = made_up(first, f"with {members[0]}")
            before.setdefault(first, {})[name] = Gate(kind, tuple(members))
            merged |= dict.fromkeys(members, name)
    result: Gates = {}
    for name, gate in gates.items():
        result |= before.get(name, {})
        if KINDS[gate.kind].associative:
            gate = gate._replace(members=tuple(dict.fromkeys(gate.renamed(merged).members)))
        result[name] = gate
    return result
