"""In a series that stops on failure, nothing can fail while one member is down."""

from collections.abc import Iterable

import numpy as np

from rbd_cli.arrays import Ints
from rbd_cli.compiler.rules.rule import Pace, Roster, Rule, Tie
from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Plant

KIND = "stop_on_failure series"


def ties(plant: Plant) -> Iterable[Tie]:
    for item in plant.items.values():
        if isinstance(item, Block) and item.stop_on_failure:
            yield Tie(
                KIND, item.name, tuple(c.name for c in plant.components_in(item.name)), _build
            )


def _build(roster: Roster, names: list[str]) -> Iterable[Rule]:
    return [Stop(roster, name) for name in names]


class Stop(Rule):
    restricts = True

    def __init__(self, roster: Roster, series: str) -> None:
        components = [component.name for component in roster.plant.components_in(series)]
        self.rows = roster.rows(components)
        self.state_factor = roster.one_failure_at_a_time(components)

    def adjust(self, states: Ints, pace: Pace) -> None:
        running = ~states[self.rows].any(axis=0)
        for row in self.rows:
            pace.duty[row] = np.where(running, pace.duty[row], 0.0)
