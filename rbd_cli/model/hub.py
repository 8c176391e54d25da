"""An energy hub: supplies, converters, stores and loads on several carriers.

Power is in the plant's capacity unit, and energy in that unit times hours. A `block` is the name of
any component or block; None stands for equipment that never fails and limits nothing.
"""

import math
from typing import NamedTuple

from rbd_cli.model.place import Place
from rbd_cli.model.series import Series


class Supply(NamedTuple):
    name: str
    carrier: str
    block: str | None
    profile: float | Series = 1.0
    error: float = 0.0
    place: Place | None = None


class Converter(NamedTuple):
    """Takes any of `inputs`, and gives all of `outputs`: (carrier, efficiency) pairs."""

    name: str
    block: str | None
    inputs: tuple[str, ...]
    outputs: tuple[tuple[str, float], ...]
    place: Place | None = None


class Store(NamedTuple):
    name: str
    carrier: str
    block: str | None
    energy: float
    charge: float = math.inf
    discharge: float = math.inf
    efficiency: float = 1.0
    refill: float = 0.0
    place: Place | None = None


class Demand(NamedTuple):
    name: str
    carrier: str
    demand: float | Series
    priority: int = 1
    place: Place | None = None


class Hub(NamedTuple):
    supplies: tuple[Supply, ...]
    converters: tuple[Converter, ...]
    stores: tuple[Store, ...]
    loads: tuple[Demand, ...]
    place: Place | None = None

    @property
    def blocks(self) -> tuple[str, ...]:
        """Every component or block that the hub names, once each."""
        named = (part.block for part in self.supplies + self.converters + self.stores)
        return tuple(dict.fromkeys(name for name in named if name))
