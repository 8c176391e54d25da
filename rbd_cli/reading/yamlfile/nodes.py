"""A YAML document as a tree whose scalars are still text, so that `NO` and `1.10` stay as typed."""

from __future__ import annotations

from pathlib import Path

from rbd_cli.model.names import normal_name
from rbd_cli.model.place import Place, Source


class Units:
    """What a file's bare numbers count: hours in a unit of time, and the unit of capacity."""

    __slots__ = ("capacity", "time")

    def __init__(self) -> None:
        self.time = 1.0
        self.capacity = ""


class Origin:
    """Where nodes came from. Each keeps its own, so those of several files can share one tree."""

    __slots__ = ("directory", "source", "units")

    def __init__(self, source: Source, directory: Path, units: Units) -> None:
        self.source = source
        self.directory = directory
        self.units = units


class Node:
    """`line` and `column` count from 0, as the parser gives them."""

    __slots__ = ("column", "line", "origin")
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


class Scalar(Node):
    __slots__ = ("quoted", "text")
    shape = "a single value"

    def __init__(
        self, origin: Origin, line: int, column: int, text: str, quoted: bool = False
    ) -> None:
        self.origin = origin
        self.line = line
        self.column = column
        self.text = text
        self.quoted = quoted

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


class List(Node):
    __slots__ = ("items",)
    shape = "a list"

    def __init__(self, origin: Origin, line: int, column: int, items: list[Node]) -> None:
        self.origin = origin
        self.line = line
        self.column = column
        self.items = items


Pair = tuple[Scalar, Node]


class Map(Node):
    """`pairs` is by the key's text. `merged` ranks the keys that came by `<<`, nearest lowest."""

    __slots__ = ("merged", "pairs")
    shape = "a map"

    def __init__(
        self,
        origin: Origin,
        line: int,
        column: int,
        pairs: dict[str, Pair],
        merged: dict[str, int] | None = None,
    ) -> None:
        self.origin = origin
        self.line = line
        self.column = column
        self.pairs = pairs
        self.merged = merged

    def rank(self, key: Scalar) -> int:
        return self.merged.get(key.text, 0) if self.merged else 0


def map_of(key: str, value: Node) -> Map:
    """A map of one key, which stands where its value does."""
    where = value.origin, value.line, value.column
    return Map(*where, {key: (Scalar(*where, key), value)})
