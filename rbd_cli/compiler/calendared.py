"""A compiled plant of which the clock moves some leaves."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from rbd_cli.compiler.blocks.structure_function import StructureFunction, up_or_down
from rbd_cli.compiler.dependence.clocked import Clocked, ClockedChain, clocked_chain
from rbd_cli.compiler.dependence.equivalent_series import collapsed
from rbd_cli.compiler.dependence.groups import Group
from rbd_cli.compiler.dependence.solved_group import (
    SolvedChain,
    SolvedGroup,
    classes_in,
    lump_by_outputs,
)
from rbd_cli.compiler.dependence.windows import Masked, masked, on_calendar
from rbd_cli.compiler.distribution.reduced_chain import MultiState
from rbd_cli.compiler.engine import Compiled
from rbd_cli.markov.steady import Steady
from rbd_cli.model.components import Component
from rbd_cli.model.plant import Plant

MULTI_PHASE = "multi-phase"


class Calendared(Compiled):
    """`plant` has a component for each window, and `root` is a made-up name if it has one itself.

    The `parts` of the leaves in `clocked` are those of a new plant, and serve for their levels.
    """

    takes_calendar = True

    masked_groups: Mapping[str, Clocked] = {}
    """The leaves of those stand-ins that have windows inside."""

    def __init__(self, plant: Plant, root: str, **options: Any) -> None:
        self.calendar = Masked(plant, root, {}, {})
        self.clocked: dict[str, Clocked] = {}
        self._moved: set[str] = set()
        if on_calendar(plant, root):
            self.calendar = masked(plant, root)
            self._moved = self.calendar.moved
        super().__init__(*self.calendar[:2], **options)
        self.source = plant, root
        alike: dict[object, str] = {}
        for component in (each for each in self.components if each.name in self._moved):
            name = component.name
            key = component.behaviour, component.capacity, *self.calendar.timing(name)
            if (first := alike.setdefault(key, name)) == name:
                ports = StructureFunction(self.plant, [name])
                self.parts[name] = self._clock(Group((name,)), ports).part()
            self.parts[name], self.clocked[name] = self.parts[first], self.clocked[first]
        for name, leaf in self.masked_groups.items():
            if leaf.phases and name in self.parts:
                first_phase = leaf.phases.resting[:, 0].sum(axis=1)
                self.parts[name] = MultiState(leaf.levels, first_phase, None)
                self.clocked[name] = leaf
                self.timed &= leaf.phases.within is not None

    def _prepared(self, plant: Plant) -> tuple[Plant, Mapping[str, list[Component]]]:
        return collapsed(plant, {self.root, *self._moved})

    def _solved(self, group: Group, ports: StructureFunction) -> SolvedGroup:
        if self._moved.isdisjoint(group.components):
            return super()._solved(group, ports)
        return self._clock(group, ports)

    def _clock(self, group: Group, ports: StructureFunction) -> SolvedGroup:
        known = cast("dict[object, ClockedChain]", self.chains)
        timings = (self.calendar.timing(name) for name in group.components)
        key = group.components, *self._units(group), *timings, self.root in group.components
        key += (bool(self.apart),)
        if key not in known:
            calendar = self.calendar._replace(plant=self.plant)
            known[key] = clocked_chain(calendar, group, self.max_states, counted=not self.apart)
        chain = known[key]
        solved = lump_by_outputs(_as_new(chain), ports)
        levels = solved.part().levels
        self.clocked[solved.leaf] = Clocked(chain, levels, solved.classes, solved.ordered)
        return solved

    def leaf_in(self, plant: Plant, leaf: str) -> Clocked | None:
        """A clocked leaf, were `self.plant` to have other rates. None if its levels then differ."""
        base = next((solved for solved in self.groups if solved.leaf == leaf), None)
        calendar, before = self.calendar._replace(plant=plant), self.clocked[leaf]
        chain = clocked_chain(calendar, base.group if base else Group((leaf,)), self.max_states)
        if base:
            classes = classes_in(base, _as_new(chain))
        else:
            same = np.array_equal(chain.space.states, before.chain.space.states)
            classes = before.classes if same else None
        return None if classes is None else before._replace(chain=chain, classes=classes)

    def up_or_down(self) -> "Calendared":
        plant, root = self.source
        options = {"max_states": self.max_states, "chains": self.chains}
        return type(self)(up_or_down(plant, root), root, stand_ins=self.stand_ins, **options)


def _as_new(chain: ClockedChain) -> SolvedChain:
    return SolvedChain(chain.space, Steady(np.eye(1, chain.space.chain.size)[0], MULTI_PHASE, 0.0))
