"""A plant while it is being put together, with what the checks need beyond the model itself."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

from rbd_cli.errors import LimitError
from rbd_cli.model.components import Component
from rbd_cli.model.place import Place
from rbd_cli.model.plant import Item, Plant
from rbd_cli.reading import limits
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.plant.definitions import Definition
from rbd_cli.reading.plant.outline import Outline
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.nodes import Scalar

if TYPE_CHECKING:
    from rbd_cli.model.dependence import CommonCause, Crew, Hazard
    from rbd_cli.model.resources import Resource


class Assembly:
    """`doubtful` names the items with an error of their own, of which nothing more is said.

    `repair_unknown` names the components that never fail and were given no repair data.
    """

    def __init__(self, outline: Outline, reading: Reading) -> None:
        self.outline, self.reading = outline, reading
        self.items: dict[str, Item] = {}
        self.diagram = Plant(self.items, outline.system)
        self.definitions: dict[str, Definition] = {}
        self.doubtful: set[str] = set()
        self.repair_unknown: set[str] = set()
        self.crews: list[Crew] = []
        self.common_causes: list[CommonCause] = []
        self.hazards: list[Hazard] = []
        self.resources: dict[str, Resource] = {}
        self._tied = 0
        self._uses: dict[str, list[str]] | None = None

    def add(self, item: Item, definition: Definition) -> None:
        name = item.name
        named = self.outline.catalogue.named.get(name)
        if named and named is not definition:
            self.reading.error(
                f"{quoted(name)} is also the path of the item at {item.place}. Rename it.",
                named.node.place,
            )
            self.doubtful.add(name)
        elif name in self.items and name not in self.doubtful:
            self.reading.error(
                f"this item's path, {quoted(name)}, is also that of the one at "
                f"{self.items[name].place}. Take the dots out of the names that lead to one.",
                item.place,
                once="path",
            )
            self.doubtful.add(name)
        if name not in self.items:
            self.items[name] = item
            self.definitions[name] = definition

    def place_of(self, name: str, key: str) -> Place:
        """Where the definition of an item has that key."""
        return self.definitions[name].fields.key_place(key)

    def place_of_member(self, block: str, position: int) -> Place:
        """Where a block lists a member; in a network, `position` counts the links with a `via`."""
        for member in self.definitions[block].members:
            position -= member.copies or 1
            if position < 0:
                return member.node.place
        return self.definitions[block].node.place

    def item_named(self, node: Scalar, user: str) -> str | None:
        """The one component or block that a name or a path stands for."""
        if node.name in self.items:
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

    def components_named(self, node: Scalar, user: str) -> list[Component]:
        """All the components in what a name stands for: an item, or every use of a type."""
        name = node.name
        roots = [name] if name in self.items else self._uses_of_types().get(name)
        if roots:
            found = self.diagram.components_in(*roots)
            self._count_tied(len(found), node)
            return [component for component in found if component.name not in self.doubtful]
        if name in self.outline.catalogue.named:
            if not self.reading.failed:
                self.reading.error(
                    f"{user} names the type '{name}', of which nothing is made. "
                    "Remove it here, or use it in the plant.",
                    node.place,
                )
        else:
            self._missing(node, user, self.items.keys() | self._uses_of_types())
        return []

    def _count_tied(self, count: int, node: Scalar) -> None:
        self._tied += count
        if self._tied > limits.TIED:
            raise LimitError(
                "crews, common causes and hazards name more than the limit of "
                f"{limits.TIED:,} components in all. Name smaller blocks.",
                node.place,
            )

    def _uses_of_types(self) -> dict[str, list[str]]:
        if self._uses is None:
            self._uses = {}
            for item in self.items.values():
                for name in item.types:
                    self._uses.setdefault(name, []).append(item.name)
        return self._uses

    def _missing(self, node: Scalar, user: str, known: Collection[str]) -> None:
        owner = node.name.partition(".")[0]
        if owner not in self.doubtful:
            self.outline.catalogue.missing(node, user, known)
