"""A `stop_on_failure` series that nothing else touches, as the single two-state item it is.

Only one member is ever down, so in the steady state λ = Σλᵢ and λ/μ = Σλᵢ/μᵢ, whatever the
laws of the times behind those means (Barlow and Proschan, 1975).
"""

import dataclasses
from collections.abc import Collection, Iterable
from typing import NamedTuple

from rbd_cli.compiler.blocks.gates import made_up
from rbd_cli.compiler.dependence.rules import all_ties, stop_on_failure
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, Rates
from rbd_cli.model.plant import Item, Plant


class Collapsed(NamedTuple):
    """The plant with such series as components, and the components that each one stands for."""

    plant: Plant
    insides: dict[str, list[Component]]


def collapsed(plant: Plant, watched: Collection[str] = ()) -> Collapsed:
    """A series is left as it is if something `watched` is inside it."""
    stopping = [i for i in plant.items.values() if isinstance(i, Block) and i.stop_on_failure]
    if not stopping:
        return Collapsed(plant, {})
    tied = {
        c for tie in all_ties(plant) if tie.kind != stop_on_failure.KIND for c in tie.components
    }
    tied.update(plant.proof_tests, (window.item for window in plant.windows), plant.renewed)
    hidden: set[str] = set()
    stopped: set[str] = set()
    insides: dict[str, list[Component]] = {}
    replaced: dict[str, list[Item]] = {}
    for series in reversed(stopping):
        # Inside a larger block that stops, this one is stopped by failures outside itself.
        if series.name in stopped:
            continue
        *inner, _ = plant.below([series.name])
        stopped.update(item.name for item in inner)
        if stop_on_failure.stops_as_one(plant, series.name) and all(
            len(plant.uses[item.name]) == 1 and item.name not in tied and item.name not in watched
            for item in inner
        ):
            components = [item for item in inner if isinstance(item, Component)]
            hidden.update(item.name for item in inner)
            replaced[series.name] = _standing_for(series, inner, components)
            insides[replaced[series.name][0].name] = components
    items = {
        new.name: new
        for name, item in plant.items.items()
        if name not in hidden
        for new in replaced.get(name, (item,))
    }
    return Collapsed(dataclasses.replace(plant, items=items), insides)


def _standing_for(series: Block, inner: list[Item], components: list[Component]) -> list[Item]:
    name = made_up(series.name, "stopping") if series.driven_by else series.name
    capacity = min(item.capacity for item in (series, *inner))
    rates = equivalent_rates(map(rates_of, components))
    component = Component(name, rates, capacity, series.types, series.description, series.place)
    if series.driven_by:
        return [component, dataclasses.replace(series, members=(name,), stop_on_failure=False)]
    return [component]


def rates_of(component: Component) -> Rates:
    assert isinstance(component.behaviour, Rates)
    return component.behaviour


def equivalent_rates(members: Iterable[Rates]) -> Rates:
    failing = [rates for rates in members if rates.failure]
    failure = sum(rates.failure for rates in failing)
    if not failing or not all(rates.repair for rates in failing):
        return Rates(failure, 0.0)
    return Rates(failure, failure / sum(rates.failure / rates.repair for rates in failing))
