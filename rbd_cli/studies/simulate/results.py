"""What a simulation finds. Field names are the JSON names; rates and totals are per year."""

from dataclasses import dataclass
from typing import Literal

from rbd_cli.simulation.estimates import Estimate, Spread

Shares = dict[str, dict[str, Estimate | None]]
"""By hazard and then by figure: the share of the figure that falls while the hazard is active."""


@dataclass(frozen=True)
class SystemFigures:
    """None stands for a figure that needs a load or a mission, or that the data leave undefined."""

    rated_capacity: float
    p_full: Estimate
    p_derated: Estimate
    p_down: Estimate
    availability: Estimate
    equivalent_availability: Estimate
    downtime_hours_per_year: Estimate
    spread: dict[str, Spread]
    hazard_shares: Shares
    outages_per_year: Estimate | None = None
    mean_up_hours: Estimate | None = None
    mean_down_hours: Estimate | None = None
    reliability: Estimate | None = None
    lolp: Estimate | None = None
    lole_hours: Estimate | None = None
    eens: Estimate | None = None
    lolf_per_year: Estimate | None = None


@dataclass(frozen=True)
class LoadFigures:
    carrier: str
    priority: int
    lole_hours: Estimate
    eens: Estimate
    spread: dict[str, Spread]
    hazard_shares: Shares
    lolf_per_year: Estimate | None = None


@dataclass(frozen=True)
class StoreFigures:
    """`delivered` is the energy given a year, and `mean_level` the average share that is held."""

    carrier: str
    delivered: Estimate
    mean_level: Estimate
    empty_hours: Estimate


@dataclass(frozen=True)
class HubFigures:
    loads: dict[str, LoadFigures]
    stores: dict[str, StoreFigures]


@dataclass(frozen=True)
class CrewFigures:
    """As in `solve`. The wait is None if hardly a job was seen."""

    name: str
    utilisation: Estimate
    mean_wait_hours: Estimate | None


@dataclass(frozen=True)
class StockFigures:
    name: str
    fill_rate: Estimate | None
    orders_per_year: Estimate


@dataclass(frozen=True)
class Simulation:
    """`years` were counted, in independent `replications`; `warm_up_hours` before each were not.

    `stopped` says why the run ended. `precision` is the half-width of the widest watched interval,
    as a share of its mean, and `least_precise` the figure it belongs to. `notes` give the reason
    for each figure that is undefined.
    """

    name: str
    capacity_unit: str
    years: float
    seed: int
    replications: int
    mission_hours: float | None
    warm_up_hours: float
    stopped: Literal["years", "precision", "max_years", "interrupted"]
    precision: float | None
    least_precise: str | None
    system: SystemFigures | None
    hub: HubFigures | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    crews: tuple[CrewFigures, ...] = ()
    stocks: tuple[StockFigures, ...] = ()
