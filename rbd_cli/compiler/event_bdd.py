"""The event "down" or "below full" as a binary decision diagram over failures.

The question "does this give at least so much?" is pushed down the structure as far as it stays a
plain and/or: a series reaches a level if all its members do, and a sum is full if all its members
are. Only where it cannot be pushed are outputs added up.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

from rbd_cli.compiler.blocks import KINDS
from rbd_cli.compiler.blocks.gates import Gate, Gates, made_up, real_name
from rbd_cli.compiler.combine.shared import build_diagram
from rbd_cli.compiler.combine.variable_order import smallest
from rbd_cli.compiler.diagrams.mdd import MddManager
from rbd_cli.compiler.to_gates import Structure
from rbd_cli.model.units import SAME_LEVEL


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
        unrated = {name for name in order if levels[name][-1] == math.inf}
        return manager, build_diagram(gates, manager, diagrams, unrated), stages

    return smallest(gates, build, allowance)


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
