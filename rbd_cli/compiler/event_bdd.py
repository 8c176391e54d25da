"""The event "down" or "below full" as a binary decision diagram over failures, and its cut sets.

The question "does this give at least so much?" is pushed down the structure as far as it stays a
plain and/or: a series reaches a level if all its members do, and a sum is full if all its members
are. Only where it cannot be pushed are outputs added up.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rbd_cli import limits
from rbd_cli.compiler.blocks import KINDS
from rbd_cli.compiler.blocks.gates import Gate, Gates, made_up, real_name
from rbd_cli.compiler.combine.shared import build_diagram, built_in_python
from rbd_cli.compiler.diagrams.mdd import MddManager, TooLargeError
from rbd_cli.compiler.diagrams.zbdd import Zbdd
from rbd_cli.compiler.modules.boolean import is_boolean
from rbd_cli.compiler.modules.decompose import Module, modules_of
from rbd_cli.compiler.to_gates import Structure
from rbd_cli.errors import LimitError
from rbd_cli.model.units import SAME_LEVEL

if TYPE_CHECKING:
    from rbd_cli.compiler.diagrams.bdd import Bdd


class Stage(NamedTuple):
    """A variable, whose child 0 is for the component having dropped one step further, to `level`.

    A component's stages follow each other from its top level down, and count only in that order.
    """

    component: str
    level: int


def minimal_cut_sets(
    structure: Structure,
    root: str,
    level: float,
    rated: Mapping[str, float],
    levels: Mapping[str, list[float]],
    max_states: int,
    max_order: int | None = None,
) -> tuple[Zbdd, int, list[Stage]]:
    """The sets of failures with which `root` gives less than `level`. Resources are held at 1.

    Those of more than `max_order` members may be left out.
    """
    gates = _pushed_down(_capped(structure.gates, rated), root, level, rated)
    families = Zbdd(5 * limits.diagram_nodes(max_states))

    def build(manager: MddManager, order: Sequence[str]) -> tuple[MddManager, int, list[Stage]]:
        stages: list[Stage] = []
        diagrams = {}
        for name in order:
            lowest, *higher = levels[name]
            diagrams[name] = manager.terminal(lowest)
            for below, output in enumerate(higher):
                variable = len(stages) + len(higher) - 1 - below
                diagrams[name] = manager.node(variable, (diagrams[name], manager.terminal(output)))
            stages += [Stage(name, below) for below in reversed(range(len(higher)))]
        unrated = {name for name in order if levels[name][-1] == math.inf}
        return manager, build_diagram(gates, manager, diagrams, unrated), stages

    tree = _as_fault_tree(gates, levels)
    boolean = is_boolean(tree, levels) and len(levels) <= limits.BDD_VARIABLES
    if built := built_in_python(gates, build, max_states, boolean=boolean):
        manager, top, stages = built
        return families, families.minimal(manager, top), stages
    allowance = limits.bdd_nodes(max_states)
    diagram, order = _large_diagram(modules_of(tree, lambda: set(levels)), allowance, max_order)
    family = families.adopt(*diagram.minimal_sets(len(order), allowance))
    return families, family, [Stage(name, 0) for name in order]


def _as_fault_tree(gates: Gates, levels: Mapping[str, list[float]]) -> Gates:
    """A threshold on a leaf of one or two levels is that leaf, or else it is a constant."""
    tree = dict(gates)
    for name, gate in gates.items():
        if gate.kind == "threshold" and len(own := levels.get(gate.members[0], ())) in (1, 2):
            always, ever = KINDS[gate.kind].output(gate, [np.array(own)[[0, -1]]])
            tree[name] = Gate(
                "series" if ever else "parallel", gate.members if ever and not always else ()
            )
    return tree


def _large_diagram(
    modules: Sequence[Module], allowance: int, max_order: int | None
) -> "tuple[Bdd, list[str]]":
    from rbd_cli.compiler.combine.boolean import boolean_diagram

    try:
        return boolean_diagram(modules, allowance if max_order is None else allowance // 16)
    except TooLargeError:
        if max_order is not None:
            with suppress(TooLargeError):
                return boolean_diagram(modules, allowance, max_order)
    raise LimitError(
        "the cut sets need too large a decision diagram. Ask for the shortest with --max-order "
        f"{2 if max_order is None else max(1, max_order - 1)}, or raise --max-states, which raises "
        "this limit too."
    )


def _capped(gates: Gates, rated: Mapping[str, float]) -> Gates:
    """Without resources, and with a standby's limit of what it gives when all work."""
    capped = dict(gates)
    for name, gate in gates.items():
        if gate.kind == "product":
            capped[name] = Gate("series", gate.members[:1])
        elif KINDS[gate.kind].capped_at_rating:
            capped[name] = gate._replace(capacity=rated[real_name(name)])
    return capped


def _pushed_down(gates: Gates, root: str, level: float, rated: Mapping[str, float]) -> Gates:
    asked: dict[str, set[float]] = {root: {level}}
    summed: set[str] = set()
    answers: Gates = {}
    for name, gate in reversed(gates.items()):
        for wanted in sorted(asked.pop(name, ())):
            own = rated[real_name(name)]
            within = own and own >= wanted * (1 - SAME_LEVEL)
            if not (pushed := within and KINDS[gate.kind].reaching(gate, wanted, rated)):
                summed.add(name)
                answers[made_up(name, wanted)] = Gate("threshold", (name,), level=wanted)
                continue
            logic, questions = pushed
            for member, question in questions.items():
                asked.setdefault(member, set()).add(question)
            answers[made_up(name, wanted)] = logic._replace(capacity=math.inf).renamed(
                {member: made_up(member, level) for member, level in questions.items()}
            )
        if name in summed:
            summed.update(gate.members)
    for leaf, wanteds in asked.items():
        for wanted in sorted(wanteds):
            answers[made_up(leaf, wanted)] = Gate("threshold", (leaf,), level=wanted)
    return {name: gate for name, gate in gates.items() if name in summed} | dict(
        reversed(answers.items())
    )
