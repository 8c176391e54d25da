"""How much a definition expands to, worked out without expanding it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from rbd_cli.errors import LimitError
from rbd_cli.reading import limits

if TYPE_CHECKING:
    from rbd_cli.reading.plant.definitions import Definition, Member

# A dot, a number and another dot, roughly: what a step adds to a path beside its word.
_STEP_MARKS = 4


class Size(NamedTuple):
    """What one use makes: items, entries in lists of members, and characters of paths below it."""

    items: int = 1
    members: int = 0
    characters: int = 0


ONE_ITEM = Size()


def size_of_block(members: Iterable[Member]) -> Size:
    items, listed, characters = 1, 0, 0
    for target, _, copies, _ in members:
        count = copies or 1
        listed += count
        if target.size and not target.physical:
            renamed = 1 if target.anonymous else target.size.items
            items += count * target.size.items
            listed += count * target.size.members
            characters += count * (
                target.size.characters + renamed * (len(target.step) + _STEP_MARKS)
            )
    # Past the limit the figures no longer matter, and could grow to a million digits.
    return Size(items, listed, characters) if items <= limits.ITEMS else Size(limits.ITEMS + 1)


class Total:
    """The size of a whole plant so far, which must stay within the limits."""

    def __init__(self) -> None:
        self._items = self._members = self._characters = 0

    @property
    def as_block(self) -> Size:
        """The size of a block that holds a copy of this plant."""
        return Size(self._items + 1, self._members + 1, self._characters)

    def add(self, physical: Definition, size: Size) -> None:
        self._items += size.items
        self._members += size.members
        self._characters += size.characters + size.items * len(physical.name)
        if self._items > limits.ITEMS:
            excess = f"{limits.ITEMS:,} components and blocks. Use fewer copies"
        elif self._members > limits.MEMBERS:
            excess = f"{limits.MEMBERS:,} members. Gather the shared ones in a named block"
        elif self._characters > limits.NAME_CHARACTERS:
            excess = f"{limits.NAME_CHARACTERS:,} characters of names. Nest types less deeply"
        else:
            return
        raise LimitError(
            f"with {physical.fields.label}, the plant expands past the limit of {excess}, or "
            "solve a part by itself and use its result as one component.",
            physical.node.place,
        )
