"""The long run of a plant: its levels, how likely each is, and how often it leaves them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from rbd_cli import limits, progress
from rbd_cli.collector import collector_paused
from rbd_cli.compiler.distribution import capacity_table as rows
from rbd_cli.compiler.distribution.capacity_table import CapacityTable
from rbd_cli.compiler.distribution.levels import tidy
from rbd_cli.compiler.engine import Compiled, root_of
from rbd_cli.compiler.long_run import CapacityTables
from rbd_cli.errors import InputError
from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.studies.states import FULL, measures, shares

if TYPE_CHECKING:
    from rbd_cli.compiler.dependence.solved_group import SolvedChain, SolvedGroup
    from rbd_cli.studies.hazards import Condition, HazardShare


class Level(NamedTuple):
    capacity: float
    probability: float
    frequency_per_year: float | None
    mean_duration_hours: float | None


class Transition(NamedTuple):
    """`from_` and `to` are "full", "derated" or "down"."""

    from_: str
    to: str
    rate_per_hour: float | None


class BlockSummary(NamedTuple):
    """A block as one two-state item, which is up while it gives any output."""

    name: str
    rated_capacity: float | None
    failure_rate_per_hour: float | None
    repair_rate_per_hour: float | None
    availability: float
    p_full: float
    p_derated: float
    p_down: float


class GroupSummary(NamedTuple):
    """A Markov chain that was built, and how it was solved."""

    tied_by: tuple[str, ...]
    components: int
    states: int
    method: str
    residual: float


@dataclass(frozen=True)
class Solution:
    """A figure that needs rates is None without them; a time that never ends is infinite."""

    name: str
    block: str | None
    capacity_unit: str
    method: str
    rated_capacity: float
    p_full: float
    p_derated: float
    p_down: float
    availability: float
    equivalent_availability: float
    outages_per_year: float | None
    mean_up_hours: float | None
    mean_down_hours: float | None
    downtime_hours_per_year: float
    levels: tuple[Level, ...]
    transitions: tuple[Transition, ...]
    groups: tuple[GroupSummary, ...]
    hazards: tuple[HazardShare, ...]
    conditions: tuple[Condition, ...]
    blocks: tuple[BlockSummary, ...] | None
    warnings: tuple[str, ...]


@collector_paused()
def solve(
    plant: Plant,
    *,
    block: str | None = None,
    blocks: bool = False,
    method: Literal["auto", "flat"] = "auto",
    max_states: int = limits.STATES,
) -> Solution:
    """Solve the plant's system, or one `block`, exactly.

    With `blocks`, also sum up every named block in it. The method "flat" builds the whole Markov
    chain. No chain may have more than `max_states` states.
    """
    root = root_of(plant, block)
    chains: dict[object, SolvedChain] = {}
    compiled = _compiler(method)(plant, root, max_states=max_states, chains=chains)
    profiles = CapacityTables(compiled)
    profile, rated = profiles[root], compiled.rated_output()
    figures = shares(profile.probabilities @ measures(profile.levels, rated))
    p_full, p_derated, p_down, availability, equivalent = map(float, figures)
    outages = _outages(profile)
    hazards: tuple[tuple[HazardShare, ...], tuple[Condition, ...]] = ((), ())
    if plant.hazards:
        from rbd_cli.studies.hazards import under_hazards

        hazards = under_hazards(compiled, p_down, chains)
    unrated = math.isinf(rated)
    return Solution(
        name=plant.name,
        block=block,
        capacity_unit="" if unrated else plant.capacity_unit,
        method=method,
        rated_capacity=1.0 if unrated else tidy(rated),
        p_full=p_full,
        p_derated=p_derated,
        p_down=p_down,
        availability=availability,
        equivalent_availability=equivalent,
        outages_per_year=_yearly(outages),
        mean_up_hours=_ratio(availability, outages),
        mean_down_hours=_ratio(p_down, outages),
        downtime_hours_per_year=p_down * HOURS_PER_YEAR,
        levels=_levels(profile),
        transitions=_transitions(profile, rated, (p_full, p_derated, p_down)),
        groups=tuple(map(_group, compiled.groups)),
        hazards=hazards[0],
        conditions=hazards[1],
        blocks=_blocks(plant, profiles, chains) if blocks else None,
        warnings=compiled.caveats(),
    )


def _compiler(method: str) -> type[Compiled]:
    if method == "auto":
        return Compiled
    if method != "flat":
        raise InputError(f"there is no method '{method}'. Choose 'auto' or 'flat'.")
    from rbd_cli.compiler.flat import Flat

    return Flat


def _outages(profile: CapacityTable) -> float | None:
    return None if profile.flows is None else float(profile.flows[rows.STOPS].sum())


def _yearly(hourly: float | None) -> float | None:
    return None if hourly is None else hourly * HOURS_PER_YEAR


def _ratio(above: float | None, below: float | None) -> float | None:
    if above is None or below is None or above == below == 0:
        return None
    return above / below if below else math.inf


def _levels(profile: CapacityTable) -> tuple[Level, ...]:
    kept = np.flatnonzero(profile.probabilities)[::-1]
    capacities = np.where(np.isinf(profile.levels), 1.0, profile.levels)[kept].tolist()
    probabilities = np.minimum(profile.probabilities[kept], 1.0).tolist()
    untimed = [None] * len(kept)
    leaving = untimed if profile.flows is None else profile.flows[rows.LEAVING, kept].tolist()
    return tuple(
        Level(tidy(capacity), p, _yearly(f), _ratio(p, f) if f or p > 1e-300 else None)
        for capacity, p, f in zip(capacities, probabilities, leaving, strict=True)
    )


def _transitions(
    profile: CapacityTable, rated: float, chances: tuple[float, float, float]
) -> tuple[Transition, ...]:
    """The rates between those of full, derated and down that the plant is ever in."""
    frequencies: dict[tuple[str, str], float] = {}
    if (flows := profile.flows) is not None:
        full = measures(profile.levels, rated)[:, FULL] > 0
        for upper, lower, where, down, up in (
            ("full", "derated", full, rows.FALLS, rows.RISES),
            ("full", "down", full, rows.STOPS, rows.STARTS),
            ("derated", "down", ~full, rows.STOPS, rows.STARTS),
        ):
            frequencies[upper, lower] = float(flows[down, where].sum())
            frequencies[lower, upper] = float(flows[up, where].sum())
    states = {s: p for s, p in zip(("full", "derated", "down"), chances, strict=True) if p}
    return tuple(
        Transition(source, target, _ratio(frequencies.get((source, target)), states[source]))
        for source in states
        for target in states
        if source != target
    )


def _group(solved: SolvedGroup) -> GroupSummary:
    ties = tuple(map(str, solved.group.ties))
    size = solved.space.chain.size
    return GroupSummary(ties, len(solved.group.components), size, *solved.steady[1:])


def _blocks(
    plant: Plant, whole: CapacityTables, chains: dict[object, SolvedChain]
) -> tuple[BlockSummary, ...]:
    """A block that is a module of one solved already needs no more work; any other is compiled."""
    compiled = whole.compiled
    named = [i.name for i in plant.below([compiled.root]) if isinstance(i, Block) and i.named]
    solved = {compiled.root: whole}
    summaries: dict[str, BlockSummary] = {}
    for name in reversed(named):
        progress.report("Solving blocks", len(summaries), len(named))
        if name not in solved:
            alone = type(compiled)(plant, name, max_states=compiled.max_states, chains=chains)
            solved[name] = CapacityTables(alone)
        profiles = solved.pop(name)
        if name == profiles.compiled.root and profiles.compiled.timed:
            solved |= {inner: profiles for inner in profiles.compiled.rated if inner in profiles}
        summaries[name] = _summary(name, profiles[name], profiles.compiled.rated[name])
    return tuple(summaries[name] for name in named)


def _summary(name: str, profile: CapacityTable, rated: float) -> BlockSummary:
    # A block that can give nothing is simply down, whatever it is measured against.
    figures = shares(profile.probabilities @ measures(profile.levels, rated or 1.0))
    p_full, p_derated, p_down, availability, _ = map(float, figures)
    outages = _outages(profile)
    rates = _ratio(outages, availability), _ratio(outages, p_down)
    capacity = None if math.isinf(rated) else tidy(rated)
    return BlockSummary(name, capacity, *rates, availability, p_full, p_derated, p_down)
