"""A component, and the three ways to say how it behaves. Times are hours; rates are per hour."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from rbd_cli.model.calendar import ProofTest
from rbd_cli.model.place import Place
from rbd_cli.model.units import UNRATED

if TYPE_CHECKING:
    from rbd_cli.model.uncertainty import Uncertain


class Weibull(NamedTuple):
    scale: float
    shape: float
    location: float = 0.0

    @property
    def mean(self) -> float:
        return self.location + self.scale * math.gamma(1 + 1 / self.shape)


class Lognormal(NamedTuple):
    """`mean` is that of the time itself; `sigma` is the standard deviation of its logarithm."""

    mean: float
    sigma: float


class Fixed(NamedTuple):
    mean: float


Lifetime = Weibull | Lognormal | Fixed


class Rates(NamedTuple):
    """Works or is failed. With a lifetime law, the rate beside it is 1 / the law's mean.

    With a `test`, failures can lie hidden, and `repair` is infinite if a repair takes no time.
    """

    failure: float
    repair: float
    failure_law: Lifetime | None = None
    repair_law: Lifetime | None = None
    test: ProofTest | None = None

    @property
    def exponential(self) -> bool:
        return self.failure_law is None and self.repair_law is None

    def why_no_chain(self) -> str:
        if self.test:
            return "has a proof_test, which comes by the clock"
        return "" if self.exponential else "has a lifetime that is not exponential"


class Probabilities(NamedTuple):
    """Output levels, distinct and highest first, with their probabilities but no rates.

    An availability is the two levels (capacity, 0), each probability exact as it was typed.
    """

    capacities: tuple[float, ...]
    probabilities: tuple[float, ...]

    @property
    def two_state(self) -> bool:
        return self.capacities[1:] == (0,)

    def why_no_chain(self) -> str:
        return "has probabilities but no rates"


class Transition(NamedTuple):
    """A jump between two states of an `OwnChain`, which are given by position."""

    source: int
    target: int
    rate: float


class OwnChain(NamedTuple):
    """Any Markov chain as one component. The first state is the initial one.

    To the rules of dependence, a transition that lowers the output is a failure, and one that
    raises it a repair. They leave the others alone.
    """

    states: tuple[str, ...]
    capacities: tuple[float, ...]
    transitions: tuple[Transition, ...]

    def is_failure(self, transition: Transition) -> bool:
        return self.capacities[transition.target] < self.capacities[transition.source]

    def is_repair(self, transition: Transition) -> bool:
        return self.capacities[transition.target] > self.capacities[transition.source]

    @property
    def repairable(self) -> set[int]:
        """The states that a repair leads out of, in which it needs its crew."""
        return {each.source for each in self.transitions if self.is_repair(each)}

    @property
    def worst(self) -> int:
        """Where a shock or a failure to start takes it: the first state of the least output."""
        return self.capacities.index(min(self.capacities))

    @property
    def failure(self) -> float | None:
        """Its failure rate, if it has just one: from any better state, and to the worst."""
        worst, failures = self.worst, list(filter(self.is_failure, self.transitions))
        better = sum(capacity > self.capacities[worst] for capacity in self.capacities)
        ways = {(each.target, each.rate) for each in failures}
        one = len(failures) == better and len(ways) == 1 and failures[0].target == worst
        return failures[0].rate if one else None

    def why_no_chain(self) -> str:
        return ""


Behaviour = Rates | Probabilities | OwnChain
"""Each says why it is not a Markov chain, or nothing if it is one."""


@dataclass(frozen=True, slots=True)
class Component:
    """One physical item.

    `capacity` is its greatest output. `types` lists the types it was made from, nearest first.
    `behaviour` has the mean of each value that is `uncertain`. `failure_source` is the type or the
    item under which its failure data were written, and their place.
    """

    name: str
    behaviour: Behaviour
    capacity: float = UNRATED
    types: tuple[str, ...] = ()
    description: str = ""
    place: Place | None = field(default=None, compare=False, repr=False)
    uncertain: tuple[Uncertain, ...] = ()
    failure_source: tuple[str, Place] | None = field(default=None, compare=False, repr=False)
