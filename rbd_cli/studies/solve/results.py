"""What `solve` returns. In an estimate, `intervals` holds each figure's 95 % interval by name."""

from dataclasses import dataclass
from typing import NamedTuple

from rbd_cli.studies.estimating import Accuracy, Estimable, Intervals


class _Level(NamedTuple):
    capacity: float
    probability: float
    frequency_per_year: float | None
    mean_duration_hours: float | None


class Level(_Level, Estimable):
    pass


class _Transition(NamedTuple):
    from_: str
    to: str
    rate_per_hour: float | None


class Transition(_Transition, Estimable):
    """`from_` and `to` are "full", "derated" or "down"."""


class _BlockSummary(NamedTuple):
    name: str
    rated_capacity: float | None
    failure_rate_per_hour: float | None
    repair_rate_per_hour: float | None
    availability: float
    p_full: float
    p_derated: float
    p_down: float


class BlockSummary(_BlockSummary, Estimable):
    """A block as one two-state item, which is up while it gives any output."""


class GroupSummary(NamedTuple):
    """How a group was solved. Only a Markov chain has `states` and a `residual`."""

    tied_by: tuple[str, ...]
    components: int
    states: int | None
    method: str
    residual: float | None


class CrewPolicy(NamedTuple):
    """`order` is the crew's list, in which a type stands for its uses if they come in a row."""

    name: str
    size: int
    policy: str
    order: tuple[str, ...]
    preempt: bool = True
    call_out_hours: float | None = None


class _CrewLoad(NamedTuple):
    name: str
    utilisation: float | None
    mean_wait_hours: float | None


class CrewLoad(_CrewLoad, Estimable):
    """`utilisation` is the share of the repairers' time that jobs take, call-outs included. A job's
    wait is its time without a repairer, once it has its part; it is None if there are no jobs."""


class _StockLevel(NamedTuple):
    name: str
    fill_rate: float | None
    orders_per_year: float | None


class StockLevel(_StockLevel, Estimable):
    """`fill_rate` is the share of failures that find a part on the shelf; None if none come."""


class _HazardShare(NamedTuple):
    name: str
    share_of_time: float
    share_of_downtime: float | None
    downtime_hours_per_year: float


class HazardShare(_HazardShare, Estimable):
    """While this hazard is active, whatever others are; so shares overlap."""


class _Condition(NamedTuple):
    active: tuple[str, ...]
    probability: float
    downtime_hours_per_year: float


class Condition(_Condition, Estimable):
    """Exactly these hazards are active."""


@dataclass(frozen=True)
class Headlines:
    """The headline figures of a solution."""

    p_full: float
    p_derated: float
    p_down: float
    availability: float
    equivalent_availability: float
    outages_per_year: float | None
    mean_up_hours: float | None
    mean_down_hours: float | None
    downtime_hours_per_year: float
    lost_output_per_year: float | None
    accuracy: Accuracy
    intervals: Intervals | None


@dataclass(frozen=True)
class Solution:
    """A figure that needs rates is None without them; a time that never ends is infinite.

    `lost_output_per_year` is in `lost_output_unit`, and None for a plant without a unit.
    With proof tests, `p_down` is PFDavg, `sil` its band, and `pfh` the outages an hour that a
    hidden failure brings about.
    With `at_hours`, a figure a year or an hour is the rate of that instant; mean times, the
    frequencies of levels and the rates of rises are None.
    """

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
    lost_output_per_year: float | None = None
    lost_output_unit: str = ""
    crew_policies: tuple[CrewPolicy, ...] = ()
    at_hours: float | None = None
    crews: tuple[CrewLoad, ...] = ()
    stocks: tuple[StockLevel, ...] = ()
    p_down_peak: float | None = None
    sil: int | None = None
    pfh: float | None = None
    without_planned_outages: Headlines | None = None
