"""A shape as SVG. It has no style sheet and no ids, so it can stand inside any web page."""

import math
from itertools import pairwise

from rbd_cli.output.diagram.shading import INK, PAPER
from rbd_cli.output.diagram.shapes import Diamond, Disc, Label, Mark, Panel, Point, Shape, Wire
from rbd_cli.output.markup import drawn_text, markup

_FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif"
_LINE = f'stroke="{INK}" stroke-width="1.25"'
_SHARED = "#0b5cad"
_OUTLINES = {
    "box": f'rx="2" {_LINE}',
    "card": f'rx="2" stroke="{INK}" stroke-width="0.75"',
    "frame": 'rx="6" stroke="#a3adb8"',
    "state": f'rx="14" {_LINE}',
    "initial": f'rx="14" stroke="{INK}" stroke-width="3"',
    "swatch": f'stroke="{INK}" stroke-width="0.5"',
    "sign": f'rx="12" {_LINE}',
}


def as_svg(shape: Shape, title: str) -> str:
    width, height = math.ceil(shape.width), math.ceil(shape.height)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img" aria-label="{markup(title)}" '
        f'font-family="{_FONT}">',
        f'<rect width="{width}" height="{height}" fill="{PAPER}"/>',
        *(_element(x, y, mark) for x, y, mark in shape.placed()),
        "</svg>\n",
    ]
    return "\n".join(lines)


def _n(length: float) -> str:
    return f"{length:.2f}".rstrip("0").rstrip(".")


def _at(*points: Point) -> str:
    return " ".join(f"{_n(x)},{_n(y)}" for x, y in points)


def _element(x: float, y: float, mark: Mark) -> str:
    if isinstance(mark, Wire):
        return _wire(mark, [(x + dx, y + dy) for dx, dy in mark.points])
    x, y = x + mark.x, y + mark.y
    match mark:
        case Panel(role, _, _, width, height, fill, tip):
            return (
                f'<rect class="{role}" x="{_n(x)}" y="{_n(y)}" width="{_n(width)}" '
                f'height="{_n(height)}" fill="{fill}" {_OUTLINES[role]}'
            ) + (f"><title>{markup(tip)}</title></rect>" if tip else "/>")
        case Label(text, _, _, size, anchor, bold, ink):
            weight = ' font-weight="bold"' if bold else ""
            return (
                f'<text x="{_n(x)}" y="{_n(y + 0.35 * size)}" font-size="{size:g}"{weight} '
                f'text-anchor="{anchor}" fill="{ink}" pointer-events="none">'
                f"{markup(drawn_text(text))}</text>"
            )
        case Disc(_, _, radius, fill, role):
            return (
                f'<circle class="{role}" cx="{_n(x)}" cy="{_n(y)}" r="{radius:g}" fill="{fill}" '
                f"{_LINE}/>"
            )
        case Diamond(_, _, filled):
            corners = _at((x - 6, y), (x, y - 6), (x + 6, y), (x, y + 6))
            fill, edge = (_SHARED, PAPER) if filled else (PAPER, _SHARED)
            return (
                f'<polygon class="shared" points="{corners}" fill="{fill}" stroke="{edge}" '
                f'stroke-width="{1 if filled else 1.5}"/>'
            )


def _wire(wire: Wire, points: list[Point]) -> str:
    path = [f"M{_at(points[0])}"]
    for (x0, y0), (x1, y1) in pairwise(points):
        if wire.curved and x0 != x1 and y0 != y1:
            middle = (x0 + x1) / 2
            path.append(f"C{_at((middle, y0), (middle, y1), (x1, y1))}")
        else:
            path.append(f"L{_at((x1, y1))}")
    dashes = ' stroke-dasharray="3 2.5"' if wire.dashed else ""
    stroke = _LINE.replace(INK, wire.ink) + dashes
    line = f'<path class="{wire.role}" d="{" ".join(path)}" fill="none" {stroke}/>'
    return line + _arrowhead(*points[-2:]) if wire.arrow else line


def _arrowhead(before: Point, tip: Point) -> str:
    length, (x, y) = math.dist(before, tip), tip
    dx, dy = (x - before[0]) / length, (y - before[1]) / length
    barbs = ((x - 8 * dx + side * dy, y - 8 * dy - side * dx) for side in (3.5, -3.5))
    return f'<polygon class="arrow" points="{_at(tip, *barbs)}" fill="{INK}"/>'
