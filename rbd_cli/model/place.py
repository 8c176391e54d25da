"""Where in a file something was written, so that a message can point at it."""

from dataclasses import dataclass, field
from typing import NamedTuple


@dataclass(frozen=True, slots=True)
class Source:
    """A file as it was read: the name the user knows it by, and its text with \\n line ends."""

    name: str
    text: str = field(repr=False)


class Place(NamedTuple):
    """A span on one line. Lines and columns count from 1."""

    source: Source
    line: int
    column: int = 1
    width: int = 1

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"


class Remark(NamedTuple):
    """A warning: something legal that is probably a slip."""

    message: str
    place: Place | None = None

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message
