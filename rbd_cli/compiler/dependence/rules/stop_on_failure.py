"""In a series that stops on failure, nothing can fail while one member is down."""

from collections.abc import Iterable

import numpy as np

from rbd_cli.arrays import Ints
from rbd_cli.compiler.dependence.rules.rule import EffectiveRates, Rule, StateLayout, Tie
from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Plant

KIND = "stop_on_failure series"


def ties(plant: Plant) -> Iterable[Tie]:
    for item in plant.items.values():
        if isinstance(item, Block) and item.stop_on_failure:
            yield Tie(
                KIND, item.name, tuple(c.name for c in plant.components_in(item.name)), _build
            )


def _build(layout: StateLayout, names: list[str]) -> Iterable[Rule]:
    return [Stop(layout, name) for name in names]


class Stop(Rule):
    restricts = True

    def __init__(self, layout: StateLayout, series: str) -> None:
        components = [component.name for component in layout.plant.components_in(series)]
        self.rows = layout.rows(components)
        self.state_factor = layout.one_failure_at_a_time(components)

    def adjust(self, states: Ints, effective: EffectiveRates) -> None:
        running = ~states[self.rows].any(axis=0)
        for row in self.rows:
            effective.duty[row] = np.where(running, effective.duty[row], 0.0)
