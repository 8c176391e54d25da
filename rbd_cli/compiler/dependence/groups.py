"""Which components must share a Markov chain, and which of those can be counted together."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

from rbd_cli.compiler.blocks import KINDS
from rbd_cli.compiler.dependence.rules import all_ties
from rbd_cli.compiler.dependence.rules.rule import Tie, Unit
from rbd_cli.compiler.dependence.union_find import connected
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, Rates
from rbd_cli.model.plant import Item, Plant


class Group(NamedTuple):
    components: tuple[str, ...]
    ties: tuple[Tie, ...] = ()

    def __str__(self) -> str:
        named = [str(tie) for tie in self.ties[:6]]
        return ", ".join(named) + (f" and {len(self.ties) - 6} more" if self.ties[6:] else "")


def tied_groups(plant: Plant) -> list[Group]:
    """Every group with a tie. Any other component is independent."""
    ties = all_ties(plant)
    linked = [[ties[i] for i in each] for each in connected(tie.components for tie in ties)]
    return [
        Group(tuple(dict.fromkeys(name for tie in each for name in tie.components)), tuple(each))
        for each in linked
    ]


def group_around(components: Iterable[str], groups: Sequence[Group]) -> Group:
    """One group of these components and all that are tied to them."""
    names = dict.fromkeys(components)
    touched = [group for group in groups if any(name in names for name in group.components)]
    names.update(dict.fromkeys(name for group in touched for name in group.components))
    return Group(tuple(names), tuple(tie for group in touched for tie in group.ties))


def homes_of(items: Sequence[Item], groups: Sequence[Group]) -> dict[str, int]:
    """The group of each item whose output depends on that group alone. Members come first."""
    homes = {name: number for number, group in enumerate(groups) for name in group.components}
    for item in items:
        if isinstance(item, Block) and not item.driven_by:
            found = {homes.get(member) for member in item.members}
            if len(found) == 1 and None not in found:
                homes[item.name] = homes[item.members[0]]
    return homes


def listed_units(plant: Plant, group: Group) -> list[Unit]:
    """A unit for each two-state component."""
    items = (plant.items[name] for name in group.components)
    return [
        Unit((item.name,), item.behaviour)
        for item in items
        if isinstance(item, Component) and isinstance(item.behaviour, Rates)
    ]


def lumped_units(
    plant: Plant, group: Group, apart: Collection[str], marks: Mapping[str, Hashable] = {}
) -> list[Unit]:
    """Units of alike components that can trade places without anything changing.

    They have the same rates and capacity, the same blocks over them and the same ties, and stand
    side by side wherever order matters. Whatever is looked at by itself must be in `apart`.
    Those with different `marks` are not alike.
    """
    traits: dict[str, list[Hashable]] = {name: [marks.get(name)] for name in group.components}
    positions: dict[str, list[int]] = {name: [] for name in group.components}
    for tie in group.ties:
        for position, name in enumerate(tie.components):
            traits[name].append((tie.kind, tie.name, tie.traits and tie.traits[name]))
            if tie.ordered:
                positions[name].append(position)
    for name in group.components:
        for block, position in plant.uses.get(name, ()):
            traits[name].append(block.name if _symmetric(plant, block, name) else name)
            if block.standby:
                positions[name].append(position)
    always_on, serving_one = plant.roots, {spare.name for spare in plant.shared_spares}
    alike: dict[tuple[Rates, Hashable], list[str]] = {}
    for (name,), rates in listed_units(plant, group):
        alone = name if name in apart or name in always_on else None
        likeness = (plant.items[name].capacity, alone, name in serving_one, *traits[name])
        alike.setdefault((rates, likeness), []).append(name)
    return [
        Unit(tuple(run), rates)
        for (rates, _), names in alike.items()
        for run in _side_by_side(names, positions)
    ]


def _symmetric(plant: Plant, block: Block, member: str) -> bool:
    if block.standby and block.standby.start_failure:
        # Whether a counted member was running is told from the dormant factor, which holds only
        # for one that nothing else keeps in service.
        return len(plant.uses[member]) == 1
    return KINDS[block.kind].symmetric or block.standby is not None


def _side_by_side(names: list[str], positions: dict[str, list[int]]) -> list[list[str]]:
    runs: list[list[str]] = []
    for name in sorted(names, key=positions.__getitem__):
        if runs and [p + 1 for p in positions[runs[-1][-1]]] == positions[name]:
            runs[-1].append(name)
        else:
            runs.append([name])
    return runs
