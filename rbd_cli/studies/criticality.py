"""How much each box of a diagram matters: the figures of `sensitivity --vary`, one for each box."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, Probabilities
from rbd_cli.model.plant import Plant
from rbd_cli.studies.sensitivity import sensitivity
from rbd_cli.studies.states import Event


class Weight(NamedTuple):
    """A criticality; or, for what is not independent and so has none, its failure elasticity."""

    value: float
    is_elasticity: bool = False


def weights(
    plant: Plant, root: str, names: Iterable[str], event: Event, max_states: int
) -> dict[str, Weight]:
    """The weight in the `event` of `root` of each name that has one."""
    varied = [n for n in dict.fromkeys(names) if any(map(_can_fail, plant.components_in(n)))]
    if not varied:
        return {}
    plant = _addressable(replace(plant, system=root), varied)
    result = sensitivity(plant, vary=varied, factors=(), event=event, max_states=max_states)
    found = {}
    for row in result.ranking:
        if row.criticality is not None:
            found[row.name] = Weight(row.criticality)
        elif row.elasticity_failure is not None:
            found[row.name] = Weight(row.elasticity_failure, is_elasticity=True)
    return found


def _can_fail(component: Component) -> bool:
    """A table of levels has no failure to make more or less likely."""
    behaviour = component.behaviour
    return not isinstance(behaviour, Probabilities) or behaviour.capacities[1:] == (0,)


def _addressable(plant: Plant, names: list[str]) -> Plant:
    """The plant with each name meaning its item, be that inline or the namesake of a hazard."""
    items = dict(plant.items)
    for name in names:
        if isinstance(item := items[name], Block):
            items[name] = replace(item, named=True)

    def distinct(name: str) -> str:
        return f"{name} (the event)" if name in items else name

    return replace(
        plant,
        items=items,
        hazards=tuple(h._replace(name=distinct(h.name)) for h in plant.hazards),
        common_causes=tuple(c._replace(name=distinct(c.name)) for c in plant.common_causes),
    )
