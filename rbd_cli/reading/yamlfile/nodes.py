"""The syntax tree of a YAML document. Scalars are still text, so `NO` and `1.10` stay as typed."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from rbd_cli.model.names import normal_name
from rbd_cli.model.place import Place, Source


@dataclass(slots=True, eq=False, repr=False)
class Units:
    """What a file's bare numbers count: hours in a unit of time, and the unit of capacity."""

    time: float = 1.0
    capacity: str = ""


@dataclass(slots=True, eq=False, repr=False)
class Origin:
    """Where nodes came from. Each keeps its own, so those of several files can share one tree."""

    source: Source
    directory: Path
    units: Units


@dataclass(slots=True, eq=False, repr=False)
class Node:
    """`line` and `column` count from 0, as the parser gives them."""

    origin: Origin
    line: int
    column: int
    shape = ""

    @property
    def place(self) -> Place:
        return Place(self.origin.source, self.line + 1, self.column + 1)

    @property
    def blank(self) -> bool:
        return False


@dataclass(slots=True, eq=False, repr=False)
class Scalar(Node):
    text: str
    quoted: bool = False
    shape = "a single value"

    @property
    def place(self) -> Place:
        width = len(self.text) + 2 * self.quoted or 1
        return Place(self.origin.source, self.line + 1, self.column + 1, width)

    @property
    def blank(self) -> bool:
        """Whether this is YAML's null, which may stand for an empty list or map."""
        return not self.quoted and self.text in ("", "~", "null")

    @property
    def name(self) -> str:
        return normal_name(self.text)

    def runs_into(self, following: Scalar) -> bool:
        """Whether the two look like one number that YAML has cut at its comma."""
        return (
            not (self.quoted or following.quoted)
            and self.text[-1:].isdigit()
            and following.text[:1].isdigit()
            and (following.line, following.column) == (self.line, self.column + len(self.text) + 1)
        )


@dataclass(slots=True, eq=False, repr=False)
class List(Node):
    items: list[Node]
    shape = "a list"


Pair = tuple[Scalar, Node]


@dataclass(slots=True, eq=False, repr=False)
class Map(Node):
    """`pairs` is by the key's text. `merged` ranks the keys that came by `<<`, nearest lowest."""

    pairs: dict[str, Pair]
    merged: dict[str, int] | None = None
    shape = "a map"

    def rank(self, key: Scalar) -> int:
        return self.merged.get(key.text, 0) if self.merged else 0


def map_of(key: str, value: Node) -> Map:
    """A map of one key, which stands where its value does."""
    where = value.origin, value.line, value.column
    return Map(*where, {key: (Scalar(*where, key), value)})
