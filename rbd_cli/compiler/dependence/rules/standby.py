"""In a standby block the first working members run, and the rest wait and may fail to start."""

from collections.abc import Iterable
from functools import partial
from typing import cast

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.blocks.claims import with_claims
from rbd_cli.compiler.blocks.structure_function import StructureFunction
from rbd_cli.compiler.dependence.rules.rule import (
    EffectiveRates,
    Moves,
    PerState,
    Rule,
    Settle,
    StateLayout,
    Tie,
)
from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Plant


def ties(plant: Plant) -> Iterable[Tie]:
    for item in plant.items.values():
        if isinstance(item, Block) and item.standby:
            components = tuple(c.name for c in plant.components_in(item.name))
            yield Tie("standby", item.name, components, _build)


def _build(layout: StateLayout, names: list[str]) -> Iterable[Rule]:
    yield Dormancy(layout, names)
    for name in names:
        block = layout.plant.items[name]
        if isinstance(block, Block) and block.standby and block.standby.start_failure:
            yield StartFailure(layout, block)


class Dormancy(Rule):
    """A member that is not running ages at the dormant factor, and so does all that is inside it.

    Factors multiply through nested blocks. Something used in several places ages at the greatest of
    the paces they give it, so it is dormant only while nothing running needs it.
    """

    def __init__(self, layout: StateLayout, standbys: list[str]) -> None:
        plant = layout.plant
        self.layout = layout
        self.blocks = [item for item in plant.below(standbys) if isinstance(item, Block)][::-1]
        claimed = with_claims(plant)
        self.offered = {
            b.name: cast(Block, claimed.items[b.name]).members for b in self.blocks if b.standby
        }
        self.members = StructureFunction(
            claimed, {name: 1 for names in self.offered.values() for name in names}
        )
        inside = {block.name for block in self.blocks}
        roots = plant.roots
        outside = [i for i in plant.below(roots) if isinstance(i, Block) and i.name not in inside]
        topmost = inside - {member for block in self.blocks for member in block.members}
        used = {*roots, *topmost, *(member for block in outside for member in block.members)}
        self.always_on = [item.name for item in plant.below(standbys) if item.name in used]
        for block in self.blocks:
            if block.standby and not block.standby.dormant_factor:
                self.restricts = True
                # A cold train stops ageing with the failure that takes it out.
                for train in (
                    m for m in block.members if getattr(plant.items[m], "kind", "") == "series"
                ):
                    self.state_factor *= layout.one_failure_at_a_time(
                        c.name for c in plant.components_in(train)
                    )

    def adjust(self, states: Ints, effective: EffectiveRates) -> None:
        outputs = self.members.outputs(partial(self.layout.output, states=states))
        duties: dict[str, PerState] = dict.fromkeys(self.always_on, 1.0)
        for block in self.blocks:
            own, ahead = duties.pop(block.name), np.zeros(states.shape[1], np.int32)
            for position, member in enumerate(block.members):
                duty = own
                if block.standby:
                    works = outputs[self.offered[block.name][position]] > 0
                    runs = works & (ahead < block.standby.running)
                    duty = own * np.where(runs, 1.0, block.standby.dormant_factor)
                    ahead += works
                duties[member] = np.maximum(duty, duties[member]) if member in duties else duty
        for row in self.layout.rows(duties):
            if row in self.layout.chains:
                effective.duty[row] = effective.duty[row] * duties[self.layout.variables[row].name]
                continue
            members = self.layout.units[row].members
            total = sum(duties[name] * self.layout.works(name, states) for name in members)
            effective.duty[row] = (
                effective.duty[row] * total / np.maximum(len(members) - states[row], 1)
            )


class StartFailure(Rule):
    """Each running member lost calls the next spare, which starts or else goes to repair."""

    reacts = True

    def __init__(self, layout: StateLayout, block: Block) -> None:
        assert block.standby
        self.layout, self.standby = layout, block.standby
        # A member can be a block only if that is one component in series with its windows.
        members = (getattr(layout.plant.items[name], "members", [name]) for name in block.members)
        self.windows = {layout.row(own): layout.rows(windows) for own, *windows in members}
        self.rows = list(self.windows)

    def _working(self, states: Ints) -> Ints:
        return np.array(
            [
                self.layout.working(row, states) * ~states[windows].any(axis=0)
                for row, windows in self.windows.items()
            ]
        )

    def branch(self, before: Ints, moves: Moves, settle: Settle) -> Moves:
        worked, works = self._working(before)[:, moves.origins], self._working(moves.states)
        ran = np.clip(self.standby.running - (np.cumsum(worked, axis=0) - worked), 0, worked)
        lost = np.where(works == 0, ran, 0)
        # When one of several alike members fails, it may have been running or waiting.
        one_of_several = (works > 0) & (works < worked) & (ran > 0)
        ageing = np.maximum(ran + self.standby.dormant_factor * (worked - ran), 1)
        was_running: Floats = np.where(one_of_several, ran / ageing, 0.0).sum(axis=0)
        outcomes = []
        for chance, gone in ((1 - was_running, lost), (was_running, lost + one_of_several)):
            some = chance > 0
            calls, spares = gone.sum(axis=0), works - (ran - gone)
            outcomes += self._call(
                moves.at(some, chance[some]), calls[some], spares[:, some], settle
            )
        return Moves.joined(outcomes)

    def _call(self, moves: Moves, calls: Ints, spares: Ints, settle: Settle) -> list[Moves]:
        """Try spares in order, one a round, until every call is answered or none is left."""
        finished = []
        while True:
            open_ = (calls > 0) & spares.any(axis=0)
            finished.append(moves.at(~open_))
            if not open_.any():
                return finished
            calls, spares = calls[open_], spares[:, open_]
            called, columns = (spares > 0).argmax(axis=0), np.arange(len(calls))
            spares[called, columns] -= 1
            started = moves.at(open_, 1 - self.standby.start_failure)
            failed = moves.at(open_, self.standby.start_failure)
            for position, row in enumerate(self.rows):
                chain, values = self.layout.chains.get(row), failed.states[row]
                values[:] = np.where(
                    called == position, chain.worst if chain else values + 1, values
                )
            settle(started.states, failed.states)
            moves = Moves.joined([started, failed])
            calls, spares = np.concatenate([calls - 1, calls]), np.tile(spares, 2)
