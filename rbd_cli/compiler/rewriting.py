"""Rewritings that leave a structure's output as it is, and give it more and smaller modules."""

import math
from collections import Counter
from collections.abc import Callable
from typing import TypeVar

from rbd_cli.compiler.gates import Gate, Gates, made_up, modular_gates

Key = TypeVar("Key")


def simplified(gates: Gates, unrated_leaves: set[str]) -> Gates:
    return _gathered(_factored(_without_twins(gates), unrated_leaves))


def _without_twins(gates: Gates) -> Gates:
    """The same gate written out in several places becomes one shared gate."""
    names: dict[Gate, str] = {}
    same: dict[str, str] = {}
    kept = {}
    for name, gate in gates.items():
        gate = gate.renamed(same)
        unordered = gate._replace(members=tuple(sorted(gate.members)))
        same[name] = names.setdefault(unordered, name)
        if same[name] == name:
            kept[name] = gate
    return kept


def _factored(gates: Gates, unrated_leaves: set[str]) -> Gates:
    """In a sum, members that need the same unrated supports share one series with them.

    (s and a) + (s and b) is s and (a + b), in which a + b is a module.
    """
    uses = Counter(member for gate in gates.values() for member in gate.members)
    modular = modular_gates(gates)
    unrated = set(unrated_leaves)
    for name, gate in gates.items():
        if gate.capacity == math.inf and unrated.issuperset(gate.members):
            unrated.add(name)

    def supports(member: str) -> frozenset[str]:
        gate = gates.get(member)
        if not gate or gate.kind != "series" or uses[member] > 1 or member in modular:
            return frozenset()
        shared = frozenset(m for m in gate.members if uses[m] > 1 and m in unrated)
        return shared if len(shared) < len(set(gate.members)) else frozenset()

    result: Gates = {}
    for name, gate in gates.items():
        if gate.kind == "parallel":
            members = []
            for number, (needs, branches) in enumerate(_grouped(gate, supports).items()):
                if not needs or len(branches) == 1:
                    members += branches
                    continue
                rests = tuple(made_up(branch, "unsupported") for branch in branches)
                for branch, rest in zip(branches, rests, strict=True):
                    series = result.pop(branch)
                    own = tuple(member for member in series.members if member not in needs)
                    result[rest] = series._replace(members=own)
                total, supported = made_up(name, f"sum {number}"), made_up(name, number)
                result[total] = Gate("parallel", rests)
                result[supported] = Gate("series", (*sorted(needs), total))
                members.append(supported)
            gate = gate._replace(members=tuple(members))
        result[name] = gate
    return result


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
        if gate.kind in ("series", "parallel") and len(split) == 2 and len(split[True]) > 1:
            own = made_up(name, "own")
            result[own] = Gate(gate.kind, tuple(split[True]), gate.capacity)
            gate = gate._replace(members=(*split[False], own))
        result[name] = gate
    return result
