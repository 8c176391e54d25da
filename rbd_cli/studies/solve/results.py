"""What `solve` returns. In an estimate, `intervals` holds each figure's 95 % interval by name."""

from dataclasses import dataclass
from typing import NamedTuple

from rbd_cli.studies.estimating import Accuracy, Intervals


class Level(NamedTuple):
    capacity: float
    probability: float
    frequency_per_year: float | None
    mean_duration_hours: float | None
    intervals: Intervals | None = None


class Transition(NamedTuple):
    """`from_` and `to` are "full", "derated" or "down"."""

    from_: str
    to: str
    rate_per_hour: float | None
    intervals: Intervals | None = None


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
    intervals: Intervals | None = None


class GroupSummary(NamedTuple):
    """How a group was solved. Only a Markov chain has `states` and a `residual`."""

    tied_by: tuple[str, ...]
    components: int
    states: int | None
    method: str
    residual: float | None


class HazardShare(NamedTuple):
    """While this hazard is active, whatever others are; so shares overlap."""

    name: str
    share_of_time: float
    share_of_downtime: float | None
    downtime_hours_per_year: float
    intervals: Intervals | None = None


class Condition(NamedTuple):
    """Exactly these hazards are active."""

    active: tuple[str, ...]
    probability: float
    downtime_hours_per_year: float
    intervals: Intervals | None = None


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
    hazards: tuple[HazardShare, ...] = ()
    conditions: tuple[Condition, ...] = ()
    blocks: tuple[BlockSummary, ...] | None = None
    warnings: tuple[str, ...] = ()
    accuracy: Accuracy = "exact"
    accuracy_note: str = ""
    intervals: Intervals | None = None
