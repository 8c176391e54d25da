"""What ties components together, apart from standby and `stop_on_failure`, which are on blocks.

Every member here is the name of a component that has `Rates`, listed once.
"""

from typing import Literal, NamedTuple

from rbd_cli.model.place import Place

Policy = Literal["priority", "shared", "fifo"]


class Crew(NamedTuple):
    """`size` repairers for the components in `repairs`, which are in order of priority."""

    name: str
    size: int
    repairs: tuple[str, ...]
    policy: Policy = "priority"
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


class Exposure(NamedTuple):
    """A component's rates while a hazard lasts. A rate that the hazard does not set is None."""

    component: str
    failure: float | None
    repair: float | None


class Hazard(NamedTuple):
    name: str
    onset_rate: float
    end_rate: float
    exposures: tuple[Exposure, ...]
    place: Place | None = None
