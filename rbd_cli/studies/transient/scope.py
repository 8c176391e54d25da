"""What a plant must have to be followed in time, and what is assumed of the parts that lack it."""

from rbd_cli.compiler.resources.states import resource_states
from rbd_cli.errors import InputError
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, OwnChain, Probabilities, Rates
from rbd_cli.model.plant import Plant
from rbd_cli.model.resources import Resource


def is_repaired(component: Component) -> bool:
    """Whether its output can rise of itself."""
    behaviour = component.behaviour
    if isinstance(behaviour, OwnChain):
        return bool(behaviour.repairable)
    return isinstance(behaviour, Rates) and bool(behaviour.repair)


def _without_rates(plant: Plant, root: str) -> list[Component]:
    return [each for each in plant.components_in(root) if isinstance(each.behaviour, Probabilities)]


def resources_of(plant: Plant, root: str) -> list[Resource]:
    drivers = (item.driven_by for item in plant.below([root]) if isinstance(item, Block))
    return [plant.resources[name] for name in dict.fromkeys(drivers) if name]


def require_rates(plant: Plant, root: str) -> None:
    still = _without_rates(plant, root)
    if len(still) == len(plant.components_in(root)) and not plant.has_calendar:
        raise InputError(
            f"'{still[0].name}' has probabilities but no rates, so it has no course in time. "
            "Give it a failure and a repair rate.",
            still[0].place,
        )


def why_no_reliability(plant: Plant, root: str) -> str:
    """Empty if the time to the first outage has a meaning."""
    for resource in resources_of(plant, root):
        if not resource_states(resource).fractions.min():
            name = resource.name
            return f"No reliability: the resource '{name}' can fall to 0, and has no start."
    still = _without_rates(plant, root)
    if still and (plant.has_calendar or any(map(is_repaired, plant.components_in(root)))):
        return (
            f"No reliability: '{still[0].name}' has no rates, which would say how often it fails."
        )
    return ""


def assumptions(plant: Plant, root: str) -> list[str]:
    notes = []
    if resources_of(plant, root):
        notes.append("A resource has no start, so it has its long-run probabilities throughout.")
    if _without_rates(plant, root):
        notes.append("A part without rates has its probabilities from the start, and keeps them.")
    return notes
