"""In a block that stops on failure, nothing can fail while it gives no output."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from rbd_cli.arrays import Flags, Ints
from rbd_cli.compiler.blocks.structure_function import StructureFunction
from rbd_cli.compiler.dependence.rules.rule import EffectiveRates, Rule, StateLayout, Tie
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Rates
from rbd_cli.model.plant import Plant

KIND = "stop_on_failure series"


def ties(plant: Plant) -> Iterable[Tie]:
    for item in plant.items.values():
        if isinstance(item, Block) and item.stop_on_failure:
            components = tuple(c.name for c in plant.components_in(item.name))
            yield Tie(KIND, item.name, components, _build, noun=f"stop_on_failure {item.kind}")


def _build(layout: StateLayout, names: list[str]) -> Iterable[Rule]:
    return [Stop(layout, name) for name in names]


def stops_as_one(plant: Plant, name: str) -> bool:
    """Whether this is a series that stops, of two-state items, so that any failure stops it."""
    return getattr(plant.items[name], "stop_on_failure", False) and all(
        item.kind == "series" if isinstance(item, Block) else isinstance(item.behaviour, Rates)
        for item in plant.below([name])
    )


class Stop(Rule):
    """The resource that drives the block does not stop it."""

    restricts = True

    def __init__(self, layout: StateLayout, name: str) -> None:
        plant, block = layout.plant, layout.plant.items[name]
        assert isinstance(block, Block)
        components = [component.name for component in plant.components_in(name)]
        self.layout, self.rows = layout, layout.rows(components)
        self.block: StructureFunction | None = None
        if stops_as_one(plant, name):
            self.state_factor = layout.one_failure_at_a_time(components)
            return
        if block.driven_by:
            plant = replace(plant, items={**plant.items, name: replace(block, driven_by=None)})
        self.block = StructureFunction(plant, [name])

    def _running(self, states: Ints) -> Flags:
        if self.block is None:
            return np.asarray(~states[self.rows].any(axis=0))
        (output,) = self.block.outputs(partial(self.layout.output, states=states)).values()
        return output > 0

    def adjust(self, states: Ints, effective: EffectiveRates) -> None:
        running = self._running(states)
        for row in self.rows:
            effective.duty[row] = np.where(running, effective.duty[row], 0.0)
