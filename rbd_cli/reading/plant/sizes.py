"""The size of what a definition expands to, worked out without expanding it."""

from typing import NamedTuple

from rbd_cli.errors import LimitError
from rbd_cli.model.place import Place
from rbd_cli.reading import limits


class Size(NamedTuple):
    """What one use makes: items, entries in lists of members, and characters of paths below it."""

    items: int = 1
    members: int = 0
    characters: int = 0

    def plus(self, part: "Size", characters: int, copies: int = 1) -> "Size":
        """With `copies` of `part`, whose paths each time grow by so many characters in all."""
        return Size(
            self.items + copies * part.items,
            self.members + copies * part.members,
            self.characters + copies * (part.characters + characters),
        )

    def check(self, last_added: str, place: Place) -> None:
        """Refuse a whole plant of this size if it is past a limit."""
        if self.items > limits.ITEMS:
            excess = f"{limits.ITEMS:,} components and blocks. Use fewer copies"
        elif self.members > limits.MEMBERS:
            excess = f"{limits.MEMBERS:,} members. Gather the shared ones in a named block"
        elif self.characters > limits.NAME_CHARACTERS:
            excess = f"{limits.NAME_CHARACTERS:,} characters of names. Nest types less deeply"
        else:
            return
        raise LimitError(
            f"with {last_added}, the plant expands past the limit of {excess}, or "
            "solve a part by itself and use its result as one component.",
            place,
        )
