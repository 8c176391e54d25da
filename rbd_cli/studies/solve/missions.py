"""A solution at a time from new that has no exact form, from simulated missions."""

import math
from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler import root_of
from rbd_cli.compiler.distribution.levels import tidy
from rbd_cli.compiler.resources.states import lost_ends
from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR, yearly_amount
from rbd_cli.simulation.estimates import Sample, Tally
from rbd_cli.simulation.missions import Missions
from rbd_cli.studies.estimating import Effort, Interval
from rbd_cli.studies.missions import Column, proportions, survey, warnings_of
from rbd_cli.studies.solve.figures import two_state_summary
from rbd_cli.studies.solve.policies import crew_policies
from rbd_cli.studies.solve.results import BlockSummary, Level, Solution
from rbd_cli.studies.states import measures, require_output


def from_missions(
    plant: Plant, block: str | None, hours: float, blocks: bool, reason: str, effort: Effort
) -> Solution:
    """It has no frequencies, as no mission changes at the very instant, and no hazards' shares."""
    root = root_of(plant, block)
    named = [i.name for i in plant.below([root]) if blocks and isinstance(i, Block) and i.named]
    missions = Missions(plant, [*dict.fromkeys([root, *named])], effort.seed)
    missions.require_room(hours)
    require_output(rated := missions.equipment.rated[root])
    outputs, unrated = _Outputs(missions, root, hours), math.isinf(rated)
    factor, unit = yearly_amount(plant.capacity_unit) if plant.capacity_unit else (0.0, "")

    def result() -> Solution:
        figures, lost = outputs.states(root), outputs.lost()
        figures["equivalent_availability"] = lost.complement()
        figures["downtime_hours_per_year"] = _times(figures["p_down"], HOURS_PER_YEAR)
        if unit and not unrated:
            figures["lost_output_per_year"] = _times(lost, rated * factor)
        values: dict[str, Any] = {name: float(each.values) for name, each in figures.items()}
        return Solution(
            name=plant.name,
            block=block,
            capacity_unit="" if unrated else plant.capacity_unit,
            method="auto",
            rated_capacity=1.0 if unrated else tidy(rated),
            outages_per_year=None,
            mean_up_hours=None,
            mean_down_hours=None,
            levels=outputs.levels(),
            transitions=(),
            groups=(),
            blocks=tuple(map(outputs.summary, named)) if blocks else None,
            accuracy="estimate",
            accuracy_note=f"Estimated by simulation, as {reason}.",
            intervals=_intervals(figures),
            lost_output_unit="" if unrated else unit,
            crew_policies=crew_policies(plant, root),
            at_hours=hours,
            **values,
        )

    in_time = survey([outputs], effort, result)
    caveats = lost_ends(plant.resources[name] for name in missions.equipment.weather)
    return replace(result(), warnings=(*caveats, *warnings_of(missions, effort, in_time=in_time)))


def _times(column: Column, factor: float) -> Column:
    return Column(*(each * factor for each in column))


def _intervals(figures: dict[str, Column]) -> dict[str, Interval]:
    return {name: Interval(float(each.lows), float(each.highs)) for name, each in figures.items()}


class _AtTime(NamedTuple):
    missions: Missions
    hours: float

    def run(self, first: int, count: int) -> dict[str, Floats]:
        seen = self.missions.seen(np.array([self.hours]), first, count)
        return {name: each.outputs[:, 0] for name, each in seen.items()}


class _Outputs:
    """How many missions had each output of each block."""

    def __init__(self, missions: Missions, root: str, hours: float) -> None:
        self.job, self.size = _AtTime(missions, hours), missions.batch_size(hours)
        self.root, self.rated, self.count = root, missions.equipment.rated, 0
        self.certain = not hours and not missions.equipment.weather
        self.counts = {name: Counter[float]() for name in missions.equipment.roots}
        self.loss: Tally | None = None

    def add(self, batch: dict[str, Floats]) -> None:
        for name, outputs in batch.items():
            for level, count in zip(*np.unique(outputs, return_counts=True), strict=True):
                self.counts[name][tidy(float(level))] += int(count)
        sample = Sample(1 - measures(batch[self.root], self.rated[self.root])[:, -1], most=1.0)
        self.loss = self.loss.plus(sample) if self.loss else Tally.of(sample)
        self.count += len(sample.values)

    def states(self, name: str) -> dict[str, Column]:
        levels, counts = np.array([*self.counts[name].items()]).T
        full, derated, down, _ = counts @ measures(levels, self.rated[name] or 1.0)
        never_derated = self.certain or math.isinf(self.rated[name])
        p_down = proportions(down, self.count, certain=self.certain)
        return {
            "p_full": proportions(full, self.count, certain=self.certain),
            "p_derated": proportions(derated, self.count, certain=never_derated),
            "p_down": p_down,
            "availability": p_down.complement(),
        }

    def lost(self) -> Column:
        found = self.loss and self.loss.estimate()
        assert found
        ends = (found.mean, found.mean) if self.certain else (found.low, found.high)
        return Column(*np.array([found.mean, *ends]))

    def levels(self) -> tuple[Level, ...]:
        levels, counts = np.array(sorted(self.counts[self.root].items(), reverse=True)).T
        chances = np.transpose(proportions(counts, self.count, certain=self.certain)).tolist()
        return tuple(
            Level(level, p, None, None).with_intervals({"probability": Interval(*ends)})
            for level, (p, *ends) in zip(
                np.where(np.isinf(levels), 1.0, levels).tolist(), chances, strict=True
            )
        )

    def summary(self, name: str) -> BlockSummary:
        states = self.states(name)
        full, derated, down, _ = (float(each.values) for each in states.values())
        row = two_state_summary(name, self.rated[name], full, derated, down, None)
        return row.with_intervals(_intervals(states))

    def shortfall(self, precision: float) -> float:
        watched = self.states(self.root)["p_down"], self.lost()
        return max(each.shortfall(precision) for each in watched)
