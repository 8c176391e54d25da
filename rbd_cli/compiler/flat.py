"""The textbook way: one CTMC for the whole plant, with a state for every combination.

Nothing is lumped or combined, so this checks those steps; the rules of dependence and the structure
function are the engine's own. Only resources stay outside the chain, as they are measured.
"""

import dataclasses
import math
from collections.abc import Mapping, Sequence

from rbd_cli.compiler.dependence.groups import Group, group_around, listed_units, tied_groups
from rbd_cli.compiler.dependence.rules.rule import Unit
from rbd_cli.compiler.engine import Compiled
from rbd_cli.model.components import Component, OwnChain, Probabilities, Transition
from rbd_cli.model.plant import Item, Plant


class Flat(Compiled):
    hours = math.inf
    """The time from new. Only in the long run is a series that stops one two-state item."""

    def _prepared(self, plant: Plant) -> tuple[Plant, Mapping[str, list[Component]]]:
        plant, insides = super()._prepared(plant) if self.hours == math.inf else (plant, {})
        self.timed = not any(map(_has_no_rates, plant.below([self.root])))
        items = {name: _with_rates(item) for name, item in plant.items.items()}
        return dataclasses.replace(plant, items=items), insides

    def _groups(self) -> Sequence[Group]:
        return [whole_group(self.plant, self.root)]

    def _units(self, group: Group) -> Sequence[Unit]:
        return listed_units(self.plant, group)

    def _trains(self, group: Group, units: Sequence[Unit]) -> tuple[()]:
        return ()


def whole_group(plant: Plant, *roots: str) -> Group:
    return group_around((c.name for c in plant.components_in(*roots)), tied_groups(plant))


def _has_no_rates(item: Item) -> bool:
    return isinstance(item, Component) and isinstance(item.behaviour, Probabilities)


def _with_rates(item: Item) -> Item:
    """Entering each level at the rate of its probability gives a chain with those probabilities.

    Its frequencies mean nothing, and are thrown away.
    """
    if not (isinstance(item, Component) and isinstance(item.behaviour, Probabilities)):
        return item
    capacities, probabilities = item.behaviour
    states = range(len(capacities))
    jumps = tuple(Transition(i, j, probabilities[j]) for i in states for j in states if i != j)
    return dataclasses.replace(item, behaviour=OwnChain(tuple(map(str, states)), capacities, jumps))
