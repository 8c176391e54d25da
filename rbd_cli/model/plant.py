"""A whole plant, with its types, copies and sub-plants already expanded into physical things."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, Rates
from rbd_cli.model.kinds import kinds_of
from rbd_cli.model.series import Series

if TYPE_CHECKING:
    from rbd_cli.model.calendar import PlannedOutage, ProofTest, Window
    from rbd_cli.model.dependence import CommonCause, Crew, Hazard, SharedSpare, Stock
    from rbd_cli.model.hub import Hub
    from rbd_cli.model.load import Load
    from rbd_cli.model.maintenance import Maintenance
    from rbd_cli.model.place import Remark, Source
    from rbd_cli.model.requirements import Requirement
    from rbd_cli.model.resources import Resource

Item = Component | Block


@dataclass(frozen=True, repr=False)
class Plant:
    """A plant as `rbd_cli.load` returns it. Public: `name`, `description` and `warnings`.

    `items` holds every component and block by name, each member before the blocks that use it, so
    one pass in order visits the diagram from the bottom up. `sources` holds the text of every file
    read, other than series, the plant's own first; `overrides` the `--set` changes made to it.
    `time_unit` is the hours that a bare time stands for, in the file or on the command line.
    `unsampled` holds the deviates of a fault tree that are known only by their means.
    """

    items: Mapping[str, Item]
    system: str | None
    name: str = ""
    description: str = ""
    capacity_unit: str = ""
    time_unit: float = 1.0
    crews: tuple[Crew, ...] = ()
    common_causes: tuple[CommonCause, ...] = ()
    hazards: tuple[Hazard, ...] = ()
    resources: Mapping[str, Resource] = field(default_factory=dict)
    load: Load | None = None
    hub: Hub | None = None
    maintenance: Maintenance | None = None
    requirements: tuple[Requirement, ...] = ()
    warnings: tuple[Remark, ...] = ()
    unsampled: tuple[Remark, ...] = ()
    sources: tuple[Source, ...] = ()
    overrides: tuple[str, ...] = ()
    planned_outages: tuple[PlannedOutage, ...] = ()
    stocks: tuple[Stock, ...] = ()
    shared_spares: tuple[SharedSpare, ...] = ()
    advice: tuple[Remark, ...] = ()

    def __repr__(self) -> str:
        return f"<Plant {self.name!r}: {len(self.items)} components and blocks>"

    @cached_property
    def uses(self) -> dict[str, list[tuple[Block, int]]]:
        """For each name that is a member: the blocks it is in, with its position in each."""
        uses: dict[str, list[tuple[Block, int]]] = {}
        for item in self.items.values():
            if isinstance(item, Block):
                for position, member in enumerate(item.members):
                    uses.setdefault(member, []).append((item, position))
        return uses

    @cached_property
    def kinds(self) -> dict[str, str]:
        """For each item: its type, or else its name; the same in all copies of a sub-plant."""
        return kinds_of(self.items.values())

    @cached_property
    def proof_tests(self) -> dict[str, ProofTest]:
        """The test of each component whose failures can lie hidden."""
        return {
            name: item.behaviour.test
            for name, item in self.items.items()
            if isinstance(item, Component) and isinstance(item.behaviour, Rates)
            if item.behaviour.test
        }

    @property
    def windows(self) -> list[Window]:
        return [window for outage in self.planned_outages for window in outage.windows]

    @cached_property
    def renewed(self) -> frozenset[str]:
        """The components and blocks that some window leaves as new."""
        renewing = (window.item for window in self.windows if window.renews)
        return frozenset(item.name for item in self.below(renewing))

    @property
    def has_calendar(self) -> bool:
        """Whether anything happens by the clock, so that there is no steady state."""
        return bool(self.planned_outages or self.proof_tests)

    @property
    def roots(self) -> list[str]:
        """What is always in service: the system, and the hub's equipment."""
        named = (self.system, *(self.hub.blocks if self.hub else ()))
        return list(dict.fromkeys(filter(None, named)))

    @property
    def series(self) -> list[Series]:
        """Every measured series that the plant holds."""
        held: list[object] = [resource.data for resource in self.resources.values()]
        held += [self.load.series] if self.load else []
        if self.hub:
            held += [supply.profile for supply in self.hub.supplies]
            held += [load.demand for load in self.hub.loads]
        whole = [each for each in held if isinstance(each, Series)]
        return [part for each in whole for part in (each, *(term for term, _ in each.minus))]

    @property
    def notes(self) -> list[Remark]:
        """What was assumed in reading it. Unlike a warning, a note does not fail a strict check."""
        notes = (note for each in self.series for note in each.notes)
        return list(dict.fromkeys((*self.advice, *notes)))

    @property
    def files(self) -> list[str]:
        return [*(source.name for source in self.sources), *(each.file for each in self.series)]

    def below(self, roots: Iterable[str]) -> list[Item]:
        """The roots and everything inside them, once each: members first, and in listed order."""
        found: dict[str, Item] = {}
        trail: list[tuple[Block | None, Iterable[str]]] = [(None, iter(roots))]
        while trail:
            block, members = trail[-1]
            for name in members:
                if name not in found:
                    item = self.items[name]
                    if isinstance(item, Block):
                        trail.append((item, iter(item.members)))
                        break
                    found[name] = item
            else:
                trail.pop()
                if block:
                    found[block.name] = block
        return list(found.values())

    def components_in(self, *roots: str) -> list[Component]:
        return [item for item in self.below(roots) if isinstance(item, Component)]
