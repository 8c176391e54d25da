"""The event "down" or "below full" as a binary decision diagram over failures.

The question "does this give at least so much?" is pushed down the structure as far as it stays a
plain and/or: a series reaches a level if all its members do, and a sum is full if all its members
are. Only where it cannot be pushed are outputs added up.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from rbd_cli.compiler.blocks.gates import Gate, Gates, made_up, real_name
from rbd_cli.compiler.combine.shared import MddBuilder
from rbd_cli.compiler.combine.variable_order import smallest
from rbd_cli.compiler.diagrams.mdd import MddManager
from rbd_cli.compiler.to_gates import Structure
from rbd_cli.model.units import SAME_LEVEL

ANY_OUTPUT = 5e-324


class Stage(NamedTuple):
    """A variable, whose child 0 is for the component having dropped one step further, to `level`.

    A component's stages follow each other from its top level down, and count only in that order.
    """

    component: str
    level: int


def event_diagram(
    structure: Structure,
    root: str,
    level: float,
    rated: Mapping[str, float],
    levels: Mapping[str, list[float]],
    allowance: int,
) -> tuple[MddManager, int, list[Stage]]:
    """The diagram that is 0 where `root` gives less than `level`. Resources are held at 1."""
    gates = _pushed_down(_capped(structure.gates, rated), root, level, rated)

    def build(manager: MddManager, order: list[str]) -> tuple[MddManager, int, list[Stage]]:
        stages: list[Stage] = []
        diagrams = {}
        for name in order:
            lowest, *higher = levels[name]
            diagrams[name] = manager.terminal(lowest)
            for below, output in enumerate(higher):
                variable = len(stages) + len(higher) - 1 - below
                diagrams[name] = manager.node(variable, (diagrams[name], manager.terminal(output)))
            stages += [Stage(name, below) for below in reversed(range(len(higher)))]
        builder = MddBuilder(manager, diagrams, {name: levels[name][-1] for name in order})
        return manager, builder.add_all(gates), stages

    return smallest(gates, build, allowance)


def _capped(gates: Gates, rated: Mapping[str, float]) -> Gates:
    """Without resources, and with a standby's limit of what it gives when all work."""
    capped = dict(gates)
    for name, gate in gates.items():
        if gate.kind == "product":
            capped[name] = Gate("series", gate.members[:1])
        elif gate.kind == "standby":
            capped[name] = gate._replace(capacity=rated[real_name(name)])
    return capped


def _pushed_down(gates: Gates, root: str, level: float, rated: Mapping[str, float]) -> Gates:
    asked: dict[str, set[float]] = {root: {level}}
    summed: set[str] = set()
    answers: Gates = {}
    for name, gate in reversed(gates.items()):
        for wanted in sorted(asked.pop(name, ())):
            pushed = _pushed(gate, wanted, rated[real_name(name)], rated)
            if pushed is None:
                summed.add(name)
                answers[made_up(name, wanted)] = Gate("threshold", (name,), level=wanted)
                continue
            logic, questions = pushed
            for member, question in questions.items():
                asked.setdefault(member, set()).add(question)
            answers[made_up(name, wanted)] = _asking(logic, questions)
        if name in summed:
            summed.update(gate.members)
    for leaf, wanteds in asked.items():
        for wanted in sorted(wanteds):
            answers[made_up(leaf, wanted)] = Gate("threshold", (leaf,), level=wanted)
    return {name: gate for name, gate in gates.items() if name in summed} | dict(
        reversed(answers.items())
    )


def _pushed(
    gate: Gate, wanted: float, own: float, rated: Mapping[str, float]
) -> tuple[Gate, dict[str, float]] | None:
    """A gate of yes and no, and the level to ask of each member; None if there is no such gate."""
    logic = gate._replace(capacity=math.inf)
    if own < wanted * (1 - SAME_LEVEL) or not own:
        return None
    if gate.kind == "series":
        return logic, dict.fromkeys(gate.members, wanted)
    unrated = all(rated[member] == math.inf for member in gate.members)
    if wanted == ANY_OUTPUT or unrated:
        if gate.kind == "standby":
            logic = logic._replace(kind="k_of_n", k=gate.k if unrated else 1)
        return logic, dict.fromkeys(gate.members, ANY_OUTPUT)
    every = {member: rated[member] for member in gate.members}
    if gate.kind == "parallel" and wanted >= sum(every.values()) * (1 - SAME_LEVEL):
        return Gate("series", gate.members), every
    return None


def _asking(logic: Gate, questions: Mapping[str, float]) -> Gate:
    return logic.renamed({member: made_up(member, level) for member, level in questions.items()})
