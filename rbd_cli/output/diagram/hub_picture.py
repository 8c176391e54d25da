"""A carrier of a hub as a picture: a bus bar, fed from the left and drawn on from the right."""

from collections.abc import Sequence

from rbd_cli.output.diagram.hub import Bus, Station
from rbd_cli.output.diagram.lettering import shortened, width_of
from rbd_cli.output.diagram.shading import INK, PAPER, STORE
from rbd_cli.output.diagram.shapes import Label, Panel, Point, Shape, Wire

_NAME, _SMALL, _LONGEST = 12, 10, 40
_LEAD, _GAP, _HEADING = 40, 10, 22


def bus_picture(bus: Bus) -> Shape:
    """A store stands with the loads, rounded, and its arrow points both ways."""
    carrier = shortened(bus.carrier, _LONGEST)
    half = width_of(carrier, _NAME, bold=True) / 2
    left = [_station(each) for each in bus.feeds]
    stores = [_station(each, store=True) for each in bus.stores]
    right = [*stores, *map(_station, bus.draws)]
    bar = round(max([half, *(shape.width + _LEAD for shape in left)]))
    height = max(_height(left), _height(right))
    whole = Shape(bar + max([half, *(shape.width + _LEAD for shape in right)]), _HEADING + height)
    for side in (left, right):
        y = _HEADING + (height - _height(side)) / 2
        for shape in side:
            middle = y + shape.height / 2
            if side is left:
                whole.put(shape, bar - _LEAD - shape.width, y)
                whole.marks.append(_flow((bar - _LEAD, middle), (bar - 2, middle)))
            else:
                whole.put(shape, bar + _LEAD, y)
                ends = (bar + 2, middle), (bar + _LEAD, middle)
                whole.marks.append(_flow(*ends))
                whole.marks += [_flow(*ends[::-1])] * any(shape is each for each in stores)
            y += shape.height + _GAP
    whole.marks.append(Panel("swatch", bar - 2, _HEADING - 4, 4, height + 4, INK))
    whole.marks.append(Label(carrier, bar, 7, _NAME, bold=True))
    return whole


def _flow(tail: Point, head: Point) -> Wire:
    return Wire([tail, head], arrow=True, role="flow")


def _height(column: Sequence[Shape]) -> float:
    return max(0, sum(shape.height + _GAP for shape in column) - _GAP)


def _station(station: Station, store: bool = False) -> Shape:
    lines = [(shortened(station.name, _LONGEST), _NAME, True)]
    lines += [(shortened(line, _LONGEST), _SMALL, False) for line in station.lines]
    width = round(max(width_of(*line) for line in lines)) + 24
    shape = Shape(width, sum(size + 2 for _, size, _ in lines) + 12)
    fill = STORE if store else PAPER
    shape.marks.append(Panel("state" if store else "card", 0, 0, width, shape.height, fill))
    y = 6.0
    for text, size, bold in lines:
        shape.marks.append(Label(text, width / 2, y + size / 2 + 1, size, bold=bold))
        y += size + 2
    return shape
