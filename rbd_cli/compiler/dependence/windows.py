"""Planned outages as part of the diagram: each window is a component in series with its item."""

from dataclasses import replace
from typing import NamedTuple

from rbd_cli.compiler.blocks.gates import made_up
from rbd_cli.compiler.dependence.groups import group_around, tied_groups
from rbd_cli.errors import InputError
from rbd_cli.model.blocks import Block
from rbd_cli.model.calendar import Window
from rbd_cli.model.components import Component, Rates
from rbd_cli.model.plant import Item, Plant


class Masked(NamedTuple):
    """`plant` has no planned outages, but a component for each of the `windows`, which only the
    clock fails and mends. `renewals` has the windows that renew each component."""

    plant: Plant
    root: str
    windows: dict[str, Window]
    renewals: dict[str, list[Window]]

    @property
    def moved(self) -> set[str]:
        """The components whose states the clock changes."""
        return {*self.windows, *self.renewals, *self.plant.proof_tests}

    def timing(self, component: str) -> tuple[object, ...]:
        """When windows open or renew a component, without their names."""
        own = self.windows.get(component)
        return tuple(each[2:] for each in ([own] if own else self.renewals.get(component, ())))


def on_calendar(plant: Plant, root: str) -> bool:
    """Whether a test or a window may bear on this item."""
    if not plant.has_calendar:
        return False
    inside = (component.name for component in plant.components_in(root))
    tied = set(group_around(inside, tied_groups(plant)).components)
    windowed = plant.components_in(*(window.item for window in plant.windows))
    return not tied.isdisjoint([*plant.proof_tests, *(component.name for component in windowed)])


def refuse_calendar(plant: Plant, root: str, study: str = "this") -> None:
    """For a study of the steady state, if a test or a window bears on the item."""
    if not on_calendar(plant, root):
        return
    if on_calendar(replace(plant, planned_outages=()), root):
        name = next(iter(plant.proof_tests))
        raise InputError(
            f"{study} cannot take a proof_test, as '{name}' has: tests come by the clock, so there "
            "is no steady state. Use `rbd solve` or `rbd simulate`.",
            plant.items[name].place,
        )
    raise InputError(
        f"{study} cannot take planned_outages, which come by the clock. Use `rbd solve` or "
        "`rbd simulate`, or leave them out with --set planned_outages={}.",
        plant.planned_outages[0].place,
    )


def masked(plant: Plant, root: str) -> Masked:
    """A standby sees the windows in its members. A block that stops on failure must not, so it
    stays as it is for its rule, and its output is taken from a copy that has them. Around a
    standby it sees them all the same, so the diagram is right but that group has no chain."""
    by_item: dict[str, list[Window]] = {}
    renewals: dict[str, list[Window]] = {}
    for window in plant.windows:
        by_item.setdefault(window.item, []).append(window)
        for component in plant.components_in(window.item) if window.renews else ():
            renewals.setdefault(component.name, []).append(window)
    stopping = (name for name, i in plant.items.items() if getattr(i, "stop_on_failure", False))
    kept = {item.name for item in plant.below(stopping)}
    items: dict[str, Item] = {}
    windows: dict[str, Window] = {}
    seen_as: dict[str, str] = {}
    for name, item in plant.items.items():
        items[name] = item
        if isinstance(item, Block) and not seen_as.keys().isdisjoint(item.members):
            block = _with_members(item, seen_as)
            if name in kept and not block.standby:
                block = _without_its_rule(block)
                seen_as[name] = block.name
            items[block.name] = block
        if name in by_item:
            own = {made_up(name, f"window {window.outage}"): window for window in by_item[name]}
            windows |= own
            items |= {leaf: Component(leaf, Rates(0.0, 0.0)) for leaf in own}
            mask = made_up(name, "in service")
            items[mask] = Block(mask, "series", (seen_as.get(name, name), *own), named=False)
            seen_as[name] = mask
    spares = (each._replace(name=seen_as.get(each.name, each.name)) for each in plant.shared_spares)
    plant = replace(
        plant,
        items=items,
        system=plant.system and seen_as.get(plant.system, plant.system),
        planned_outages=(),
        shared_spares=tuple(spares),
    )
    return Masked(plant, seen_as.get(root, root), windows, renewals)


def _with_members(block: Block, seen_as: dict[str, str]) -> Block:
    def renamed(member: str) -> str:
        return seen_as.get(member, member)

    network = block.network and block.network.renamed(renamed)
    return replace(block, members=tuple(map(renamed, block.members)), network=network, copies=())


def _without_its_rule(block: Block) -> Block:
    return replace(block, name=made_up(block.name, "masked"), stop_on_failure=False, named=False)
