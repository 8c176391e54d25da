"""The event "less than this output" as a fault tree: and, or and voting gates over leaves.

The question is pushed down the structure, as for cut sets. Where outputs must be added, a gate's
layered diagram is spelt out: a node is reached if a member has some level, and so is the next node.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Floats
from rbd_cli.compiler.blocks import KINDS, folded
from rbd_cli.compiler.blocks.gates import Gate, Gates, real_name
from rbd_cli.compiler.blocks.kind import ANY_OUTPUT
from rbd_cli.compiler.diagrams.layered_mdd import Tables, minimised
from rbd_cli.errors import LimitError
from rbd_cli.model.units import SAME_LEVEL


class Below(NamedTuple):
    """The event that a gate or a leaf gives less than `level`; or, with a `step`, a part of it."""

    name: str
    level: float
    step: int = 0


class Vote(NamedTuple):
    """It occurs if `needed` of its members do: always if none are needed."""

    needed: int
    members: tuple[Below, ...] = ()


ALWAYS, NEVER = Vote(0), Vote(1)


def fault_tree(
    gates: Gates, top: Below, rated: Mapping[str, float], levels: Mapping[str, Floats]
) -> dict[Below, Vote]:
    """Its gates, with the top last. Any other member is a leaf below one of its `levels`."""
    builder = _Builder(gates, rated, levels)
    top = builder.ask(top.name, top.level)
    for name in (*reversed(gates), *levels):
        for level in sorted(builder.asked.pop(name, ())):
            builder.answer(Below(name, level))
    return _without_constants(dict(reversed(builder.votes.items())), top)


class _Builder:
    """`votes` has each gate before its members."""

    def __init__(
        self, gates: Gates, rated: Mapping[str, float], levels: Mapping[str, Floats]
    ) -> None:
        self._gates, self._rated, self._levels = gates, rated, dict(levels)
        self.asked: dict[str, set[float]] = {}
        self.votes: dict[Below, Vote] = {}

    def ask(self, name: str, level: float) -> Below:
        if level and name in self._gates and self._rated[real_name(name)] == math.inf:
            level = ANY_OUTPUT
        self.asked.setdefault(name, set()).add(level)
        return Below(name, level)

    def answer(self, event: Below) -> None:
        name, level, _ = event
        if not level:
            self.votes[event] = NEVER
        elif name not in self._gates:
            self._answer_leaf(event)
        elif (own := self._rated[real_name(name)]) < level * (1 - SAME_LEVEL) or not own:
            self.votes[event] = ALWAYS
        elif pushed := KINDS[self._gates[name].kind].reaching(
            self._gates[name], level, self._rated
        ):
            logic, questions = pushed
            members = {member: self.ask(member, each) for member, each in questions.items()}
            self._answer_logic(event, logic._replace(capacity=math.inf), members)
        else:
            self._answer_sum(event, self._gates[name])

    def _answer_leaf(self, event: Below) -> None:
        own = self._levels[event.name]
        reaching = own[own >= event.level * (1 - SAME_LEVEL)].tolist()
        if len(reaching) in (0, len(own)):
            self.votes[event] = NEVER if reaching else ALWAYS
        elif reaching[0] != event.level:
            self.votes[event] = Vote(1, (Below(event.name, reaching[0]),))

    def _answer_logic(self, event: Below, gate: Gate, members: Mapping[str, Below]) -> None:
        working, count = KINDS[gate.kind].needed(gate), len(gate.members)
        # Other tools refuse a vote that counts one event twice, or get it wrong.
        twice = 1 < working < count and len({*map(self._source, gate.members)}) < count
        if working and not twice:
            failed = tuple(members[name] for name in gate.members)
            self.votes[event] = Vote(len(failed) - working + 1, failed)
        else:
            levels = dict.fromkeys(members, np.array([0.0, math.inf]))
            self._spell_out(event, gate, math.inf, levels, {n: [e] for n, e in members.items()})

    def _source(self, name: str) -> str:
        """What a block only passes on, or else the block."""
        while name in self._gates and len({*self._gates[name].members}) == 1:
            name = self._gates[name].members[0]
        return name

    def _answer_sum(self, event: Below, gate: Gate) -> None:
        levels = {member: self._levels_of(member) for member in gate.members}
        below = {n: [self.ask(n, x) for x in own[1:].tolist()] for n, own in levels.items()}
        first, count = levels[gate.members[0]], len(gate.members)
        alike = len(first) == 2 and all(np.array_equal(first, own) for own in levels.values())
        if alike and len(levels) == count and KINDS[gate.kind].symmetric:
            # In state i, just i members are failed.
            states = (first[(np.arange(count + 1) <= member) * 1] for member in range(count))
            enough = KINDS[gate.kind].output(gate, states) >= event.level * (1 - SAME_LEVEL)
            self.votes[event] = Vote(int(enough.sum()), tuple(below[n][0] for n in gate.members))
        else:
            self._spell_out(event, gate, event.level, levels, below)

    def _levels_of(self, top: str) -> Floats:
        """All that it could give, were its members independent."""
        waiting = [top]
        while waiting:
            name = waiting[-1]
            if name in self._levels:
                waiting.pop()
            elif unknown := [m for m in self._gates[name].members if m not in self._levels]:
                waiting += unknown
            else:
                gate = self._gates[name]._replace(capacity=self._rated[real_name(name)])
                self._levels[name] = folded(gate, self._levels).levels
        return self._levels[top]

    def _spell_out(
        self,
        event: Below,
        gate: Gate,
        level: float,
        levels: Mapping[str, Floats],
        below: Mapping[str, Sequence[Below]],
    ) -> None:
        layers = folded(gate, levels)
        reached = (layers.levels >= level * (1 - SAME_LEVEL)).astype(float)
        if reached.min() == reached.max():
            self.votes[event] = NEVER if reached[0] else ALWAYS
            return
        layers = minimised(Tables(layers.tables).ending_in(layers.inputs, reached))
        if len(self.votes) + sum(table.size for table in layers.tables) > limits.EXPORTED_GATES:
            raise LimitError(
                f"the outputs that '{real_name(event.name)}' adds up need a fault tree of more "
                f"than {limits.EXPORTED_GATES:,} gates. Round its capacities to a common step."
            )
        steps: list[Vote] = []

        def step(vote: Vote) -> Below:
            steps.append(vote)
            return event._replace(step=len(steps))

        # From the last layer up: it falls short if it does at the member's top level, or if the
        # member is below some level and it falls short at the level under that one.
        nodes = [step(ALWAYS), step(NEVER)]
        for name, table in zip(layers.inputs[::-1], layers.tables[::-1], strict=True):
            above = []
            for row in table.tolist():
                drops = zip(below[name], row, row[1:], strict=False)
                ways = [
                    step(Vote(2, (drop, nodes[low]))) for drop, low, high in drops if low != high
                ]
                above.append(step(Vote(1, (*ways, nodes[row[-1]]))))
            nodes = above
        self.votes[event] = steps.pop()
        self.votes |= {event._replace(step=n): steps[n - 1] for n in range(len(steps), 0, -1)}


def _without_constants(votes: dict[Below, Vote], top: Below) -> dict[Below, Vote]:
    """And without the gates that only pass an event on, unless they are a block's own."""
    same: dict[Below, Below] = {}
    kept: dict[Below, Vote] = {}
    for event, (needed, members) in votes.items():
        members = tuple(same.get(member, member) for member in members)
        needed -= sum(kept.get(member) == ALWAYS for member in members)
        members = tuple(member for member in members if kept.get(member) not in (ALWAYS, NEVER))
        if not 0 < needed <= len(members):
            kept[event] = NEVER if needed > 0 else ALWAYS
            continue
        if needed in (1, len(members)):
            members = tuple(dict.fromkeys(members))
        if len(members) == 1 and event != top and (event.step or members[0].name == event.name):
            same[event] = members[0]
        else:
            kept[event] = Vote(min(needed, len(members)), members)
    used = {top}
    for event in reversed(kept):
        used.update(kept[event].members if event in used else ())
    return {event: vote for event, vote in kept.items() if event in used}
