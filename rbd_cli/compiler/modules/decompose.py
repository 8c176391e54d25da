"""Modular decomposition: a module is a gate whose inputs reach nothing outside it.

A module can be solved alone and then stand as one independent input of the gate above. Sharing is
thus dealt with in the smallest module that encloses it, and costs nothing anywhere else.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from rbd_cli.compiler.blocks.gates import Gate, Gates, modular_gates
from rbd_cli.compiler.modules.boolean import is_boolean, preprocessed
from rbd_cli.compiler.modules.simplify import simplified

# A module of so few gates has a small diagram as it is.
_FEW_GATES = 8


class Module(NamedTuple):
    """`inner` is None where the gate's members are its inputs, each used once. Else it holds all
    the module's gates."""

    name: str
    gate: Gate
    inputs: tuple[str, ...]
    inner: Gates | None = None


def modules_of(gates: Gates, unrated_leaves: Callable[[], set[str]]) -> list[Module]:
    """The modules, inner ones first."""
    used = [member for gate in gates.values() for member in gate.members]
    networks = (gate for gate in gates.values() if gate.network)
    if len(used) == len(set(used)) and not any(map(_repeats_a_link, networks)):
        return [Module(name, gate, gate.members) for name, gate in gates.items()]
    unrated, modules = unrated_leaves(), []
    for module in _decomposed(simplified(gates, unrated)):
        gates = module.inner or {module.name: module.gate}
        boolean = is_boolean(gates, unrated)
        if boolean and module.gate.capacity == math.inf:
            unrated.add(module.name)
        large = boolean and len(gates) > _FEW_GATES
        modules += _decomposed(preprocessed(gates)) if large else [module]
    return modules


def _decomposed(gates: Gates) -> list[Module]:
    modular = modular_gates(gates)
    position = {name: i for i, name in enumerate(gates)}
    return [_module(name, gates, modular, position) for name in gates if name in modular]


def _repeats_a_link(gate: Gate) -> bool:
    if not gate.network:
        return False
    return sum(link.via is not None for link in gate.network.links) > len(gate.members)


def _module(top: str, gates: Gates, modular: set[str], position: dict[str, int]) -> Module:
    inner, seen = [top], {top}
    inputs: dict[str, None] = {}
    for name in inner:
        for member in gates[name].members:
            if member in modular or member not in gates:
                inputs[member] = None
            elif member not in seen:
                seen.add(member)
                inner.append(member)
    gate = gates[top]
    if len(inner) == 1 and len(inputs) == len(gate.members) and not _repeats_a_link(gate):
        return Module(top, gate, gate.members)
    inner.sort(key=position.__getitem__)
    return Module(top, gate, tuple(inputs), {name: gates[name] for name in inner})
