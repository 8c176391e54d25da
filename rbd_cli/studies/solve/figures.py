"""The figures of a solution, read off a capacity table."""

import math
from typing import Any

import numpy as np

from rbd_cli.compiler import CapacityTables
from rbd_cli.compiler.dependence.groups import Group
from rbd_cli.compiler.distribution import capacity_table as rows
from rbd_cli.compiler.distribution.capacity_table import CapacityTable
from rbd_cli.compiler.distribution.levels import tidy
from rbd_cli.model.units import HOURS_PER_YEAR, yearly_amount
from rbd_cli.studies.long_run import LongRun
from rbd_cli.studies.solve.policies import crew_policies
from rbd_cli.studies.solve.results import BlockSummary, GroupSummary, Level, Solution, Transition
from rbd_cli.studies.states import FULL, measures, shares


def solution_of(
    run: LongRun[Any],
    tables: CapacityTables,
    block: str | None,
    method: str = "auto",
    levels: tuple[Level, ...] | None = None,
) -> Solution:
    """Without its hazards and its blocks."""
    compiled = tables.compiled
    table, rated = tables[compiled.root], compiled.rated_output()
    figures, unit = headlines(tables), "" if math.isinf(rated) else run.plant.capacity_unit
    groups = [
        group_summary(solved.group, solved.space.chain.size, *solved.steady[1:])
        for each in (compiled, *(solved.form.compiled for solved in run.solved))
        for solved in each.groups
    ]
    groups += [group_summary(s.enclosure.causes[0], None, "product form") for s in run.solved]
    return Solution(
        name=run.plant.name,
        block=block,
        capacity_unit=unit,
        method=method,
        rated_capacity=rated_capacity(tables),
        levels=_levels(table) if levels is None else levels,
        transitions=_transitions(table, rated, [figures[f"p_{state}"] for state in _STATES]),
        groups=tuple(groups),
        warnings=compiled.caveats(),
        accuracy_note=run.note,
        lost_output_unit=unit and yearly_amount(unit)[1],
        crew_policies=crew_policies(run.plant, run.root),
        **figures,
    )


_STATES = ("full", "derated", "down")


def headlines(tables: CapacityTables) -> dict[str, Any]:
    table, rated = tables[tables.compiled.root], tables.compiled.rated_output()
    figures = shares(table.probabilities @ measures(table.levels, rated))
    outages, down = _outages(table), float(figures.p_down)
    return {name: float(value) for name, value in figures._asdict().items()} | {
        "outages_per_year": _yearly(outages),
        "mean_up_hours": _ratio(float(figures.availability), outages),
        "mean_down_hours": _ratio(down, outages),
        "downtime_hours_per_year": down * HOURS_PER_YEAR,
        "lost_output_per_year": yearly_output(tables, lost_output(tables)),
    }


def yearly_output(tables: CapacityTables, share: float) -> float | None:
    """What this share of the rated output adds up to in a year, if the plant has a unit."""
    rated, unit = tables.compiled.rated_output(), tables.compiled.plant.capacity_unit
    return share * rated * yearly_amount(unit)[0] if unit and math.isfinite(rated) else None


def rated_capacity(tables: CapacityTables) -> float:
    rated = tables.compiled.rated_output()
    return 1.0 if math.isinf(rated) else tidy(rated)


def lost_output(tables: CapacityTables) -> float:
    """1 − the equivalent availability, without the subtraction."""
    table, rated = tables[tables.compiled.root], tables.compiled.rated_output()
    return float(table.probabilities @ (1 - measures(table.levels, rated)[:, -1]))


def group_summary(
    group: Group, states: int | None, method: str, residual: float | None = None
) -> GroupSummary:
    return GroupSummary(
        tuple(map(str, group.ties)), len(group.components), states, method, residual
    )


def block_summary(name: str, table: CapacityTable, rated: float) -> BlockSummary:
    # A block that can give nothing is simply down, whatever it is measured against.
    full, derated, down, _ = table.probabilities @ measures(table.levels, rated or 1.0)
    return two_state_summary(name, rated, full, derated, down, _outages(table))


def two_state_summary(
    name: str, rated: float, full: float, derated: float, down: float, outages: float | None
) -> BlockSummary:
    *chances, availability, _ = map(float, shares(np.array([full, derated, down, 0.0])))
    rates = _ratio(outages, availability), _ratio(outages, chances[2])
    capacity = None if math.isinf(rated) else tidy(rated)
    return BlockSummary(name, capacity, *rates, availability, chances[0], chances[1], chances[2])


def _outages(table: CapacityTable) -> float | None:
    return None if table.flows is None else float(table.flows[rows.STOPS].sum())


def _yearly(hourly: float | None) -> float | None:
    return None if hourly is None else hourly * HOURS_PER_YEAR


def _ratio(above: float | None, below: float | None) -> float | None:
    if above is None or below is None or above == below == 0:
        return None
    return above / below if below else math.inf


def _levels(table: CapacityTable) -> tuple[Level, ...]:
    kept = np.flatnonzero(table.probabilities)[::-1]
    capacities = np.where(np.isinf(table.levels), 1.0, table.levels)[kept].tolist()
    probabilities = np.minimum(table.probabilities[kept], 1.0).tolist()
    untimed = [None] * len(kept)
    leaving = untimed if table.flows is None else table.flows[rows.LEAVING, kept].tolist()
    return tuple(
        Level(tidy(capacity), p, _yearly(f), _ratio(p, f) if f or p > 1e-300 else None)
        for capacity, p, f in zip(capacities, probabilities, leaving, strict=True)
    )


def _transitions(
    table: CapacityTable, rated: float, chances: list[float]
) -> tuple[Transition, ...]:
    """The rates between those of full, derated and down that the plant is ever in."""
    frequencies: dict[tuple[str, str], float] = {}
    if (flows := table.flows) is not None:
        full = measures(table.levels, rated)[:, FULL] > 0
        for upper, lower, where, down, up in (
            ("full", "derated", full, rows.FALLS, rows.RISES),
            ("full", "down", full, rows.STOPS, rows.STARTS),
            ("derated", "down", ~full, rows.STOPS, rows.STARTS),
        ):
            frequencies[upper, lower] = float(flows[down, where].sum())
            frequencies[lower, upper] = float(flows[up, where].sum())
    states = {s: p for s, p in zip(_STATES, chances, strict=True) if p}
    return tuple(
        Transition(source, target, _ratio(frequencies.get((source, target)), states[source]))
        for source in states
        for target in states
        if source != target
    )
