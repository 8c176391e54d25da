"""What `adequacy` returns. Capacities are in `capacity_unit`, and energies in that × hours."""

from dataclasses import dataclass, field
from typing import Literal

from rbd_cli.compiler.distribution.capacity_table import CapacityTable
from rbd_cli.studies.adequacy.demand import Demand


@dataclass(frozen=True)
class Bounds:
    """The exact figures lie between these: the risk with output rounded up, and rounded down."""

    lolp_low: float
    lolp_high: float
    lole_hours_low: float
    lole_hours_high: float
    lole_days_low: float | None
    lole_days_high: float | None
    eens_low: float
    eens_high: float


@dataclass(frozen=True)
class Indices:
    """The risk at one peak, in a year. A figure is None where `Adequacy.notes` says why."""

    peak: float
    lolp: float
    lole_hours: float
    lole_days: float | None
    eens: float
    lolf_per_year: float | None
    bounds: Bounds | None = None
    ecuc: float | None = None
    iplcc: float | None = None
    lole_hours_without: float | None = None
    eens_without: float | None = None


@dataclass(frozen=True, slots=True)
class Outage:
    """A row of the capacity outage probability table. Cumulative is for this outage or more."""

    outage: float
    capacity: float
    probability: float
    cumulative_probability: float
    cumulative_frequency_per_year: float | None


@dataclass(frozen=True)
class LoadSummary:
    """`factor` is the mean load over the peak; `hours_per_year` is the length of its year."""

    kind: Literal["constant", "straight_line", "series"]
    factor: float
    uncertainty: float
    hours_per_year: float
    years: float


@dataclass(frozen=True)
class Credit:
    block: str
    rated_capacity: float
    by: Literal["eens", "lole"]
    reference_outage_rate: float


@dataclass(frozen=True)
class WithoutPlannedOutages:
    mean_output: float
    results: tuple[Indices, ...]


@dataclass(frozen=True)
class Adequacy:
    """`step` is the grid's, or None if the levels are exact. `copt` is None unless asked for."""

    name: str
    capacity_unit: str
    rated_capacity: float
    mean_output: float
    method: Literal["exact", "rounded"]
    step: float | None
    level_count: int
    load: LoadSummary | None
    credit: Credit | None
    results: tuple[Indices, ...]
    notes: tuple[str, ...]
    copt: tuple[Outage, ...] | None
    _outages: CapacityTable = field(repr=False, compare=False)
    _demand: Demand | None = field(repr=False, compare=False)
    without_planned_outages: WithoutPlannedOutages | None = None
