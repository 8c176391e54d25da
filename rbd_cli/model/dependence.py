"""What ties components together, apart from standby and `stop_on_failure`, which are on blocks.

Every component here has `Rates` or an `OwnChain`, and is listed once.
"""

from typing import Literal, NamedTuple

from rbd_cli.model.components import Lifetime
from rbd_cli.model.place import Place

Policy = Literal["priority", "shared", "fifo"]


class Delay(NamedTuple):
    """A wait of `mean` hours, which is exponential unless it has a `law`."""

    mean: float
    law: Lifetime | None = None


class Crew(NamedTuple):
    """`size` repairers for the components in `repairs`, which are in order of priority.

    `preempt` is false only under `priority`. A repairer who takes a job is held by it during the
    `call_out`, which a crew has only if it finishes what it begins.
    """

    name: str
    size: int
    repairs: tuple[str, ...]
    policy: Policy = "priority"
    place: Place | None = None
    preempt: bool = True
    call_out: Delay | None = None


class Stock(NamedTuple):
    """A base stock of `size` parts for the components in `supplies`, in order of priority.

    Each failure orders a part. An item is not repaired, and is in no queue, while it lacks one.
    """

    name: str
    size: int
    supplies: tuple[str, ...]
    lead_time: Delay
    place: Place | None = None


class SharedSpare(NamedTuple):
    """A component or block that runs for one of its `standbys` at a time: the first that calls it.

    It is a member of no other block. No standby with such a spare is inside another, all spares
    list them in the same order, and none is called while everything works, except by its last.
    """

    name: str
    standbys: tuple[str, ...]
    place: Place | None = None


class CommonCause(NamedTuple):
    """A shock that fails every working member. Exactly one of `rate` and `beta` is given.

    Where failures can lie hidden, `beta` holds for those, and `beta_detected` for the others.
    """

    name: str
    members: tuple[str, ...]
    rate: float | None = None
    beta: float | None = None
    place: Place | None = None
    beta_detected: float | None = None

    @property
    def betas(self) -> tuple[float, float, float]:
        """The common share of each kind of failure, in the order of `ProofTest.shares`."""
        hidden = self.beta or 0.0
        return hidden if self.beta_detected is None else self.beta_detected, hidden, hidden


class Factor(NamedTuple):
    """A rate under a hazard, as a multiple of the normal one."""

    factor: float


class Exposure(NamedTuple):
    """A component's rates while a hazard lasts. A rate that the hazard does not set is None.

    A component with its own chain has only factors.
    """

    component: str
    failure: float | Factor | None
    repair: float | Factor | None

    def rates(self, failure: float, repair: float) -> tuple[float | None, float | None]:
        """The rates that it sets, for a component with these normal ones."""
        return (
            self.failure.factor * failure if isinstance(self.failure, Factor) else self.failure,
            self.repair.factor * repair if isinstance(self.repair, Factor) else self.repair,
        )


class Hazard(NamedTuple):
    name: str
    onset_rate: float
    end_rate: float
    exposures: tuple[Exposure, ...]
    place: Place | None = None
