"""A block: the rule that makes one output from the outputs of its members."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from rbd_cli.model.place import Place
from rbd_cli.model.units import UNRATED

Kind = Literal["series", "parallel", "k_of_n", "standby", "network"]


class Standby(NamedTuple):
    running: int = 1
    dormant_factor: float = 0.0
    start_failure: float = 0.0


class Link(NamedTuple):
    """A link between two junctions, through the member named `via`, or perfect if that is None."""

    tail: str
    head: str
    via: str | None = None
    both_ways: bool = False


class Network(NamedTuple):
    source: str
    sink: str
    links: tuple[Link, ...]

    def renamed(self, new_name: Callable[[str], str]) -> "Network":
        """The same links, through other members."""
        links = (link._replace(via=link.via and new_name(link.via)) for link in self.links)
        return self._replace(links=tuple(links))


@dataclass(frozen=True, slots=True)
class Block:
    """One physical arrangement of members, which are given by name.

    The output follows `kind`, is then capped at `capacity`, and is last multiplied by the fraction
    of the resource `driven_by`. A network's members are the distinct `via` of its links. A
    sub-plant is a series whose one member is the system of the file `sub_plant`.

    `named` is false for a block written inline, whose name is made up from its path. `copies`
    holds (first position, count) for each run of members that came from one `copies`.
    """

    name: str
    kind: Kind
    members: tuple[str, ...]
    capacity: float = UNRATED
    k: int = 1
    stop_on_failure: bool = False
    standby: Standby | None = None
    network: Network | None = None
    driven_by: str | None = None
    named: bool = True
    types: tuple[str, ...] = ()
    copies: tuple[tuple[int, int], ...] = ()
    sub_plant: str | None = None
    description: str = ""
    place: Place | None = field(default=None, compare=False, repr=False)
