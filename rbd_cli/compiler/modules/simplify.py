"""Preprocessing: rewritings that keep a structure's output, and give it more, smaller modules."""

import math
from collections import Counter
from collections.abc import Callable
from typing import TypeVar

from rbd_cli.compiler.blocks import KINDS
from rbd_cli.compiler.blocks.gates import Gate, Gates, made_up, modular_gates

Key = TypeVar("Key")


def simplified(gates: Gates, unrated_leaves: set[str]) -> Gates:
    return _gathered(_factored(without_twins(gates), unrated_leaves))


def without_twins(gates: Gates) -> Gates:
    """The same gate written out in several places becomes one shared gate."""
    names: dict[Gate, str] = {}
    same: dict[str, str] = {}
    kept = {}
    for name, gate in gates.items():
        gate = gate.renamed(same)
        unordered = gate._replace(members=tuple(sorted(gate.members)))
        in_any_order = KINDS[gate.kind].symmetric or gate.network
        same[name] = names.setdefault(unordered if in_any_order else gate, name)
        if same[name] == name:
            kept[name] = gate
    return kept


def _factored(gates: Gates, unrated_leaves: set[str]) -> Gates:
    """In a sum, members that need the same unrated supports, or the same resource, share them.

    (s and a) + (s and b) is s and (a + b), and r·a + r·b is r·(a + b), in which a + b is a module.
    """
    uses = Counter(member for gate in gates.values() for member in gate.members)
    unrated = set(unrated_leaves)
    for name, gate in gates.items():
        if (
            gate.capacity == math.inf
            and KINDS[gate.kind].boolean
            and unrated.issuperset(gate.members)
        ):
            unrated.add(name)

    def factor(member: str) -> Gate | None:
        """The gate that the member would have over its own part, which is left out of it."""
        gate = gates.get(member)
        if not gate or uses[member] > 1 or gate.kind not in ("series", "product"):
            return None
        possible = unrated if gate.kind == "series" else gate.members[-1:]
        shared = {each for each in gate.members if uses[each] > 1 and each in possible}
        return Gate(gate.kind, tuple(sorted(shared))) if set() < shared < {*gate.members} else None

    result: Gates = {}
    for name, gate in gates.items():
        if gate.kind == "parallel":
            members: list[str] = []
            for common, branches in _grouped(gate, factor).items():
                if common and len(branches) > 1:
                    members.append(_factored_out(common, branches, result))
                else:
                    members += branches
            gate = gate._replace(members=tuple(members))
        result[name] = gate
    return result


def _factored_out(common: Gate, branches: list[str], gates: Gates) -> str:
    """Replace the branches, among `gates`, by one gate over their sum, and return its name."""
    rests = tuple(made_up(branch, "rest") for branch in branches)
    for branch, rest in zip(branches, rests, strict=True):
        gate = gates.pop(branch)
        own = tuple(member for member in gate.members if member not in common.members)
        gates[rest] = Gate("series", own, gate.capacity)
    total, whole = made_up(branches[0], "sum"), made_up(branches[0], "factored")
    gates[total] = Gate("parallel", rests)
    gates[whole] = common._replace(members=(total, *common.members))
    return whole


def _grouped(gate: Gate, key: Callable[[str], Key]) -> dict[Key, list[str]]:
    groups: dict[Key, list[str]] = {}
    for member in gate.members:
        groups.setdefault(key(member), []).append(member)
    return groups


def _gathered(gates: Gates) -> Gates:
    """The members that only one series or sum uses become one input of the diagram."""
    uses = Counter(member for gate in gates.values() for member in gate.members)
    modular = modular_gates(gates)
    result: Gates = {}
    for name, gate in gates.items():
        split = _grouped(gate, lambda m: uses[m] == 1 and (m in modular or m not in gates))
        if KINDS[gate.kind].associative and len(split) == 2 and len(split[True]) > 1:
            own = made_up(name, "own")
            result[own] = Gate(gate.kind, tuple(split[True]), gate.capacity)
            gate = gate._replace(members=(*split[False], own))
        result[name] = gate
    return result
