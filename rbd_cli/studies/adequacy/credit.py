"""The capacity credit of a block, found by bisection, since risk may move in steps.

ECUC is the size of the conventional unit that, in the block's place, gives the same risk. IPLCC is
how far the peak can rise with the block before risk is back where it was without it.
"""

import dataclasses
from collections.abc import Callable
from functools import cached_property

from rbd_cli.compiler import made_up, root_of
from rbd_cli.compiler.distribution.capacity_table import CapacityTable
from rbd_cli.compiler.outage_table import rated_capacity
from rbd_cli.errors import InputError
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, Rates
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import UNRATED
from rbd_cli.studies.adequacy.risk import Outages

Measure = Callable[[Outages, float], float]
"""The risk of an outage table at a peak."""

_SAME_RISK = 1 + 1e-11
_DIGITS = 10
_MOST_DOUBLINGS = 60


class Candidate:
    """A block to be valued, and the plant's outage table with that block held at a fixed output."""

    def __init__(self, plant: Plant, name: str, solve: Callable[[Plant], Outages]) -> None:
        self.plant, self.name, self._solve = plant, root_of(plant, name), solve
        self.rated = rated_capacity(plant, self.name)
        self._paths = _blocks_above(plant, self.name)
        self.is_driven = any(block.driven_by for block in self._paths)
        self._check()

    def _check(self) -> None:
        if not self._paths and self.name != self.plant.system:
            raise InputError(f"'{self.name}' is not part of the system. Name a block that is.")
        if self.rated == UNRATED:
            raise InputError(
                f"'{self.name}' has no capacity, so it has no capacity credit. Name a block that "
                "generates, or use `rbd sensitivity` to see how much this one matters."
            )
        for block in self._paths:
            if block.standby or block.stop_on_failure:
                raise InputError(
                    f"'{self.name}' cannot be valued alone, as it decides when the other members "
                    f"of '{block.name}' run. Use --credit {block.name}.",
                    block.place,
                )
        inside = {item.name for item in self.plant.below([self.name])}
        for spare in self.plant.shared_spares:
            outside = [name for name in spare.standbys if name not in inside]
            if spare.name in inside and outside:
                raise InputError(
                    f"'{self.name}' cannot be valued alone, as it shares the spare '{spare.name}' "
                    f"with '{outside[0]}'. Use --credit on a block that holds both.",
                    spare.place,
                )

    @cached_property
    def absent(self) -> Outages:
        return self._solve(_held(self.plant, self.name, 0.0))

    @cached_property
    def _simply_adds(self) -> bool:
        inside = {self.name, *(block.name for block in self._paths)}
        return sum(m in inside for b in self._paths for m in b.members) == len(self._paths) and all(
            (block.kind == "parallel" or (block.kind == "series" and len(block.members) == 1))
            and block.capacity == UNRATED
            and not block.driven_by
            for block in self._paths
        )

    def held_at(self, output: float) -> Outages:
        if not self._simply_adds:
            return self._solve(_held(self.plant, self.name, output))
        if isinstance(self.absent, CapacityTable):
            return self.absent._replace(levels=self.absent.levels + output)
        return self.absent.raised(output)


def _blocks_above(plant: Plant, name: str) -> list[Block]:
    inside, blocks = {name}, []
    for item in plant.below([root_of(plant)]):
        if isinstance(item, Block) and not inside.isdisjoint(item.members):
            inside.add(item.name)
            blocks.append(item)
    return blocks


def _held(plant: Plant, name: str, output: float) -> Plant:
    """The block's parts stay in the plant, where they may still occupy a crew."""
    firm = Component(made_up(name, "held"), Rates(0.0, 0.0), output)

    def renamed(member: str) -> str:
        return firm.name if member == name else member

    items = {firm.name: firm, **plant.items}
    for block in _blocks_above(plant, name):
        network = block.network and block.network.renamed(renamed)
        members = tuple(map(renamed, block.members))
        items[block.name] = dataclasses.replace(block, members=members, network=network, copies=())
    return dataclasses.replace(plant, items=items, system=renamed(root_of(plant)))


def ecuc(
    candidate: Candidate,
    present: Outages,
    risk: Measure,
    peak: float,
    outage_rate: float,
    most: float,
) -> float | None:
    """None if no unit is good enough, however large. `most` is the greatest load."""
    without, target = risk(candidate.absent, peak), risk(present, peak) * _SAME_RISK

    def too_small(size: float) -> bool:
        running = risk(candidate.held_at(size), peak)
        return outage_rate * without + (1 - outage_rate) * running > target

    if without <= target:
        return 0.0
    # A resource over the unit scales it down, so it may have to be far larger than the load.
    sizes = (most * 4**n for n in range(11 if candidate.is_driven else 1))
    enough = next((size for size in sizes if not too_small(size)), None)
    return enough and _tidy(_last(too_small, 0.0, enough), enough)


def iplcc(candidate: Candidate, present: Outages, risk: Measure, peak: float) -> float | None:
    """None if no peak brings the risk back.

    LOLE moves in steps, so the peak can rise a little at the same risk even without the block.
    That rise is no merit of the block's, and is taken off.
    """
    target = risk(candidate.absent, peak) * _SAME_RISK

    def carried(outages: Outages) -> float | None:
        for doublings in range(1, _MOST_DOUBLINGS):
            if risk(outages, high := peak * 2**doublings) > target:
                return _last(lambda load: risk(outages, load) <= target, peak, high)
        return None

    with_block, without = carried(present), carried(candidate.absent)
    return None if with_block is None or without is None else _tidy(with_block - without, peak)


def _last(holds: Callable[[float], bool], low: float, high: float) -> float:
    """Where a condition that holds at `low` and not at `high` stops holding."""
    close = high * 10 ** -(_DIGITS + 2)
    while high - low > close:
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return (low + high) / 2


def _tidy(credit: float, scale: float) -> float:
    """Without the digits that the search did not settle."""
    exponent = int(f"{scale:e}".partition("e")[2])
    return max(0.0, round(credit, _DIGITS - 1 - exponent))
