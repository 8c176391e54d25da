"""The rows of an event simulation that hold its rules of dependence and its calendar."""

import math
from dataclasses import dataclass

AT_ONCE = 1e9
"""The rate that stands for a repair which takes no time."""


@dataclass(slots=True)
class Exposure:
    """`failure` is a row of `rates`, and so is `repair` unless the hazard gives a factor on it.

    A factor that the hazard does not give is −1.
    """

    hazard: int
    failure: int
    repair: int
    failure_factor: float = -1.0
    repair_factor: float = -1.0


@dataclass(slots=True)
class Crew:
    """If it `holds`, a repairer who has `taken` a job keeps it. `call_out` is the mean of a law."""

    size: int
    shared: bool
    by_priority: bool
    holds: bool = False
    call_out: float = 0.0
    law: int = -1
    jobs: int = 0
    served: int = 0
    taken: int = 0


@dataclass(slots=True)
class Stock:
    """Its items are `first` to `last` in `lists`, and `lacking` counts the parts they wait for.

    The times at which its `count` orders arrive are in `orders` from `first_order`, latest first.
    """

    size: int
    lead_time: float
    law: int
    first: int
    last: int
    first_order: int
    count: int = 0
    lacking: int = 0
    saved_count: int = -1


@dataclass(slots=True)
class Service:
    """A crew's jobs, and the hours for which they had a repairer or waited for one; or a stock's
    orders, and those that found a part on the shelf."""

    demands: float = 0.0
    met: float = 0.0
    waiting: float = 0.0


@dataclass(slots=True)
class Cluster:
    """Standby blocks and stopping blocks that overlap, whose duties are worked out together."""

    first_edge: int
    last_edge: int
    first_stop: int
    last_stop: int
    first_item: int
    last_item: int


@dataclass(slots=True)
class Edge:
    """A block and one of its members, from the top down. `running` is 0 except in a standby.

    `seen` is the node of what the block gets from the member.
    """

    block: int
    member: int
    seen: int
    running: int = 0
    dormant_factor: float = 1.0
    start_failure: float = 0.0
    started: bool = False


@dataclass(slots=True)
class Stop:
    """While `node` gives nothing, the items `first` to `last` in `lists` cannot fail."""

    node: int
    first: int
    last: int


@dataclass(slots=True)
class Schedule:
    """Tests at `first` and each `every` after."""

    first: float
    every: float


@dataclass(slots=True)
class Window:
    """`item` is in state 1 while it lasts, and it next begins or ends at `due`.

    Its end renews the items `first` to `last` in `lists`.
    """

    item: int
    start: float
    every: float
    duration: float
    first: int = 0
    last: int = 0
    due: float = math.inf
