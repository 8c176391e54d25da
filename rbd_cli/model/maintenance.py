"""A maintenance study: assets whose parts age, and the tasks that renew them. Times are hours."""

from typing import Literal, NamedTuple

from rbd_cli.model.components import Weibull
from rbd_cli.model.place import Place

TaskRule = Literal["once", "at_most_once", "any"]


class Work(NamedTuple):
    """A task or a repair: hours out of service, hours of labour, and the cost of material."""

    duration: float
    labour: float
    material: float


class Part(NamedTuple):
    """`age` is at the start, given or worked out from `condition`. Periods count from 1."""

    name: str
    weibull: Weibull
    task: Work
    repair: Work
    age: float = 0.0
    not_in: frozenset[int] = frozenset()
    place: Place | None = None


class Asset(NamedTuple):
    """Exactly one of `outage_cost_per_hour` (one a period), `branch` and `block` is given.

    `value_of_output` (one a period) goes with `block`.
    """

    name: str
    parts: tuple[Part, ...]
    outage_cost_per_hour: tuple[float, ...] | None = None
    branch: int | None = None
    block: str | None = None
    value_of_output: tuple[float, ...] | None = None
    place: Place | None = None


class Grid(NamedTuple):
    """A built-in case by name, or a MATPOWER file with its `text`; and a load factor a period."""

    case: str
    load: tuple[float, ...]
    text: str | None = None
    place: Place | None = None


class Maintenance(NamedTuple):
    """Each limit has one value a period, or is None."""

    periods: int
    period: float
    assets: tuple[Asset, ...]
    labour_cost: float = 0.0
    tasks: TaskRule = "any"
    hazard_at: Literal["end", "mean"] = "mean"
    tasks_per_period: tuple[int, ...] | None = None
    labour_per_period: tuple[float, ...] | None = None
    grid: Grid | None = None
    place: Place | None = None


class Task(NamedTuple):
    """One line of a schedule. Periods count from 1."""

    asset: str
    part: str
    period: int
