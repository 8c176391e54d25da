"""The BDD of a fault tree that is too large to be built in Python."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from oxidd.bdd import BDDFunction

from rbd_cli import limits
from rbd_cli.compiler.blocks import folded
from rbd_cli.compiler.blocks.gates import Gate, Gates
from rbd_cli.compiler.combine.variable_order import HEURISTICS, smallest
from rbd_cli.compiler.diagrams.bdd import Bdd, BddManager
from rbd_cli.compiler.diagrams.mdd import TooLargeError
from rbd_cli.compiler.modules.decompose import Module

_TRIALS = (70_000, 600_000, 1_500_000, 4_000_000)
_PROMISING = 0.5
_TWO_LEVELS = np.array([0.0, math.inf])


def boolean_diagram(
    modules: Sequence[Module], allowance: int, failures: int | None = None
) -> tuple[Bdd, list[str]]:
    """The diagram of the last module, and its order of variables.

    With `failures`, it is true wherever more inputs than that are failed, and so far smaller.
    """
    gates = {n: g for each in modules for n, g in (each.inner or {each.name: each.gate}).items()}
    furthest = 0

    def build(order: Sequence[str], most: int) -> tuple[Bdd, list[str]]:
        nonlocal furthest
        # The largest diagrams come last, so this would only be a long way to the same refusal.
        hopeless = allowance <= limits.BDD_NODES and furthest < _PROMISING * len(gates)
        if hopeless and most > _TRIALS[-2]:
            raise TooLargeError(_TRIALS[-2], "nodes")
        manager = BddManager(len(order), most)
        diagrams = {name: manager.variable(i) for i, name in enumerate(order)}
        beyond = manager.any_of([])
        if failures is not None and failures < len(order):
            within = Gate("k_of_n", tuple(order), k=len(order) - failures)
            beyond = ~_gate_diagram(within, manager, diagrams, beyond)
        for done, (name, gate) in enumerate(gates.items(), start=1):
            manager.finished, furthest = done, max(furthest, done)
            diagrams[name] = _gate_diagram(gate, manager, diagrams, beyond)
        return manager.arrays(diagrams[name]), list(order)

    orders = (_by_modules(modules, heuristic) for heuristic in HEURISTICS)
    return smallest(orders, build, [*(each for each in _TRIALS if each < allowance), allowance])


def _gate_diagram(
    gate: Gate, manager: BddManager, diagrams: dict[str, BDDFunction], beyond: BDDFunction
) -> BDDFunction:
    members = [manager.any_of([diagrams[name], beyond]) for name in gate.members]
    if gate.kind == "series":
        return manager.all_of(members)
    if gate.kind == "parallel":
        return manager.any_of(members or [beyond])
    given = dict(zip(gate.members, members, strict=True))
    in_order = tuple(sorted(gate.members, key=lambda name: manager.level(diagrams[name])))
    layers = folded(gate._replace(members=in_order), dict.fromkeys(given, _TWO_LEVELS))
    return manager.through(layers, [given[name] for name in layers.inputs])


def _by_modules(modules: Sequence[Module], heuristic: Callable[[Gates], list[str]]) -> list[str]:
    """Each module's inputs stay together, so that it adds nodes and does not multiply them."""
    inputs = {m.name: heuristic(m.inner or {m.name: m.gate}) for m in modules}
    order, waiting = [], [modules[-1].name]
    while waiting:
        name = waiting.pop()
        if name in inputs:
            waiting += reversed(inputs[name])
        else:
            order.append(name)
    return order
