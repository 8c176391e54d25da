"""What `schedule` returns. Costs are in the file's own currency, and periods count from 1."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from rbd_cli.model.maintenance import Task


class Costs(NamedTuple):
    """The kinds of cost, which sum to the total. Those of repairs are expected values."""

    task_labour: float
    task_material: float
    task_outage: float
    repair_labour: float
    repair_material: float
    repair_outage: float


class PartPlan(NamedTuple):
    """One part under a schedule: the `periods` of its tasks, and its rate in every period."""

    asset: str
    part: str
    periods: tuple[int, ...]
    expected_failures: float
    cost: float
    failure_rate_per_hour: tuple[float, ...]


class Period(NamedTuple):
    """`labour_hours` counts expected repairs as well as tasks."""

    period: int
    tasks: int
    labour_hours: float
    expected_failures: float
    cost: float


class Violation(NamedTuple):
    """`limit` is tasks, not_in, tasks_per_asset, tasks_per_period or labour_per_period."""

    limit: str
    period: int | None
    asset: str | None
    part: str | None
    message: str


class Optimum(NamedTuple):
    """The best schedule found, to set beside one that was given."""

    total_cost: float
    gap: float
    tasks: tuple[Task, ...]
    costs: Costs


@dataclass(frozen=True)
class Schedule:
    """The least-cost schedule, or, if `evaluated`, the one that was given.

    No schedule within the limits costs less than `lower_bound`, and `gap` is the share of
    `total_cost` that lies above it. A given schedule that breaks a limit has no gap. `optimum` and
    `excess_cost`, the cost above it, go with a given schedule, unless no optimum was found.
    """

    name: str
    evaluated: bool
    period_hours: float
    total_cost: float
    gap: float | None
    lower_bound: float | None
    tasks: tuple[Task, ...]
    costs: Costs
    do_nothing_cost: float
    do_nothing_costs: Costs
    violation_count: int
    violations: tuple[Violation, ...]
    optimum: Optimum | None
    excess_cost: float | None
    periods: tuple[Period, ...]
    parts: tuple[PartPlan, ...]
    outage_cost_per_hour: Mapping[str, tuple[float, ...]]
    warnings: tuple[str, ...]
