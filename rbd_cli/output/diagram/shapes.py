"""The marks that a picture is made of, and shapes that hold marks and other shapes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from rbd_cli.output.diagram.shading import INK, PAPER

Point = tuple[float, float]


class Wire(NamedTuple):
    """Through `points`. If `curved`, each slanting stretch leaves and arrives level."""

    points: Sequence[Point]
    dashed: bool = False
    arrow: bool = False
    curved: bool = False
    role: str = "wire"
    ink: str = INK


class Panel(NamedTuple):
    """A rectangle. Its `role` sets its outline, and its `tip` shows on hovering."""

    role: Literal["box", "card", "frame", "state", "initial", "swatch", "sign"]
    x: float
    y: float
    width: float
    height: float
    fill: str = PAPER
    tip: str = ""


class Label(NamedTuple):
    """`y` is the middle of the line."""

    text: str
    x: float
    y: float
    size: float = 11
    anchor: Literal["start", "middle", "end"] = "middle"
    bold: bool = False
    ink: str = INK


class Disc(NamedTuple):
    x: float
    y: float
    radius: float
    fill: str = PAPER
    role: str = "sign"


class Diamond(NamedTuple):
    x: float
    y: float
    filled: bool


Mark = Wire | Panel | Label | Disc | Diamond


@dataclass(slots=True)
class Shape:
    """A wire meets it at the height `enter` on the left, and at `leave` on the right.

    Its `marks` are drawn first and then its `parts`; all are placed from its top left corner. A
    `plain` shape is one box, which a wire may also meet from above or below.
    """

    width: float = 0
    height: float = 0
    enter: float = 0
    leave: float = 0
    marks: list[Mark] = field(default_factory=list)
    parts: list[tuple[float, float, Shape]] = field(default_factory=list)
    plain: bool = False

    def put(self, part: Shape, x: float, y: float) -> None:
        self.parts.append((x, y, part))

    def wire(self, *points: Point, dashed: bool = False, arrow: bool = False) -> None:
        self.marks.append(Wire(points, dashed, arrow))

    def placed(self) -> Iterator[tuple[float, float, Mark]]:
        """Every mark in the order of drawing, with the corner of the shape it belongs to."""
        waiting = [(0.0, 0.0, self)]
        while waiting:
            x, y, shape = waiting.pop()
            yield from ((x, y, mark) for mark in shape.marks)
            waiting += [(x + dx, y + dy, part) for dx, dy, part in reversed(shape.parts)]
