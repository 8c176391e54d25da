"""How much each box of a diagram matters: the figures of `sensitivity --vary`, one for each box."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from rbd_cli.model.plant import Plant
from rbd_cli.studies.sensitivity import sensitivity
from rbd_cli.studies.sensitivity.subjects import can_vary
from rbd_cli.studies.states import Event


class Weight(NamedTuple):
    """A criticality; or, for what is not independent and so has none, its failure elasticity."""

    value: float
    is_elasticity: bool = False


def weights(
    plant: Plant, root: str, names: Iterable[str], event: Event, max_states: int
) -> dict[str, Weight]:
    """The weight in the `event` of `root` of each name that has one."""
    varied = [n for n in dict.fromkeys(names) if any(map(can_vary, plant.components_in(n)))]
    if not varied:
        return {}
    plant = replace(plant, system=root)
    result = sensitivity(plant, vary=varied, factors=(), event=event, max_states=max_states)
    found = {}
    for row in result.ranking:
        if row.criticality is not None:
            found[row.name] = Weight(row.criticality)
        elif row.elasticity_failure is not None:
            found[row.name] = Weight(row.elasticity_failure, is_elasticity=True)
    return found
