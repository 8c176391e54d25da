"""The builder of a plant from a YAML file, which remembers the definition of each item."""

from collections.abc import Collection
from functools import cached_property
from typing import TYPE_CHECKING

from rbd_cli.errors import LimitError
from rbd_cli.model.place import Place
from rbd_cli.model.plant import Item, Plant
from rbd_cli.reading import limits
from rbd_cli.reading.checks.provenance import Provenance
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.plant.definitions import Definition, Outline
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.nodes import Scalar

if TYPE_CHECKING:
    from rbd_cli.model.calendar import PlannedOutage
    from rbd_cli.model.dependence import CommonCause, Crew, Hazard, Stock
    from rbd_cli.model.resources import Resource


class Assembly(Provenance):
    def __init__(self, outline: Outline, reading: Reading) -> None:
        super().__init__(reading)
        self.outline = outline
        self.items: dict[str, Item] = {}
        self.diagram = Plant(self.items, outline.system)
        self.definitions: dict[str, Definition] = {}
        self.crews: list[Crew] = []
        self.stocks: list[Stock] = []
        self.common_causes: list[CommonCause] = []
        self.hazards: list[Hazard] = []
        self.planned_outages: list[PlannedOutage] = []
        self.resources: dict[str, Resource] = {}
        self._tied = 0

    def add(self, item: Item, definition: Definition) -> None:
        name = item.name
        named = self.outline.catalogue.named.get(name)
        if named and named is not definition:
            self.reading.error(
                f"{quoted(name)} is also the path of the item at {item.place}. Rename it.",
                named.node.place,
            )
            self.reading.used.add(name)
            self.invalid.add(name)
        elif name in self.items and name not in self.invalid:
            self.reading.error(
                f"this item's path, {quoted(name)}, is also that of the one at "
                f"{self.items[name].place}. Take the dots out of the names that lead to one.",
                item.place,
                once="path",
            )
            self.invalid.add(name)
        if name not in self.items:
            self.items[name] = item
            self.definitions[name] = definition

    def place_of(self, item: Item, part: str | int) -> Place:
        definition = self.definitions[item.name]
        if isinstance(part, str):
            return (self.outline.top if part == "system" else definition.fields).key_place(part)
        for member in definition.members:
            part -= member.copies or 1
            if part < 0:
                return member.node.place
        return definition.node.place

    def item_named(self, node: Scalar, user: str) -> str | None:
        """The one component or block that a name or a path stands for."""
        if node.name in self.items:
            self.reading.used.add(self.definitions[node.name].name)
            return node.name
        if node.name in self.outline.catalogue.named:
            self.reading.error(
                f"{user} names '{node.name}', which is a type. Name one component or block, "
                f"such as one defined as {{type: {node.name}}}.",
                node.place,
            )
        else:
            self._missing(node, user, self.items)
        return None

    def components_named(self, node: Scalar, user: str) -> list[str]:
        """All the components in what a name stands for: an item, or every use of a type."""
        found = self.diagram.components_in(*self.items_named(node, user))
        self.reading.used.update(self.definitions[each.name].name for each in found)
        self._tied += len(found)
        if self._tied > limits.TIED:
            raise LimitError(
                "crews, stocks, common causes and hazards name more than the limit of "
                f"{limits.TIED:,} components in all. Name smaller blocks.",
                node.place,
            )
        return [component.name for component in found if component.name not in self.invalid]

    def items_named(self, node: Scalar, user: str) -> list[str]:
        """The item that a name stands for, or every use of the type that it names, in order."""
        name = node.name
        if name == "system" and name not in self.outline.catalogue.named:
            name = self.outline.system or name
        if roots := [name] if name in self.items else self._uses_of_types.get(name):
            return roots
        if name in self.outline.catalogue.named:
            if not self.reading.failed:
                self.reading.error(
                    f"{user} names the type '{name}', of which nothing is made. "
                    "Remove it here, or use it in the plant.",
                    node.place,
                )
        else:
            self._missing(node, user, self.items.keys() | self._uses_of_types)
        return []

    @cached_property
    def _uses_of_types(self) -> dict[str, list[str]]:
        uses: dict[str, list[str]] = {}
        for item in self.items.values():
            for name in item.types:
                uses.setdefault(name, []).append(item.name)
        return uses

    def _missing(self, node: Scalar, user: str, known: Collection[str]) -> None:
        if node.name.partition(".")[0] not in self.invalid:
            self.outline.catalogue.missing(node, user, known)
