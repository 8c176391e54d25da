"""A network as the graph it is: junctions are dots, and a one-way link carries an arrow."""

from collections.abc import Sequence

from rbd_cli.model.blocks import Link, Network
from rbd_cli.output.diagram.layered import Edge, Layers, Slot, layered
from rbd_cli.output.diagram.lettering import shortened, width_of
from rbd_cli.output.diagram.shading import FAINT_INK, INK
from rbd_cli.output.diagram.shapes import Disc, Label, Mark, Point, Shape

_LEAD, _GAP, _SPACE = 14, 24, 16


def as_network(network: Network, members: Sequence[Shape]) -> Shape:
    """`members` has a shape for each link that has a `via`, in order."""
    ends = (end for link in network.links for end in link[:2])
    numbers = {name: i for i, name in enumerate(dict.fromkeys([network.source, *ends]))}
    remaining = iter(members)
    cores = [next(remaining) if link.via else Shape(0, 8, 4, 4) for link in network.links]
    edges = [
        Edge((numbers[link.tail], numbers[link.head]), _across(core), _upright(core), _turn(core))
        for link, core in zip(network.links, cores, strict=True)
    ]
    layers = layered(list(map(_junction, numbers)), edges, numbers[network.sink], _GAP, _SPACE)
    source, sink = layers.vertices[0], layers.vertices[numbers[network.sink]]
    whole = Shape(layers.width, layers.height, source.enter, sink.leave)
    for link, edge, slot in zip(network.links, edges, layers.links, strict=True):
        _point(link, edge, slot, *(layers.vertices[end] for end in edge.ends))
    junctions = set(layers.vertices)
    for slot in layers.slots:
        whole.put(slot.shape, slot.x, slot.y)
        # A junction is a dot in the middle of its shape, so its wires run right up to that.
        inset = slot.shape.width / 2 if slot in junctions else 0
        if slot.before or slot is source:
            for y in _entries(slot):
                whole.wire((slot.left, y), (slot.x + inset, y))
        if slot.after or slot is sink:
            whole.wire((slot.x + slot.shape.width - inset, slot.leave), (slot.right, slot.leave))
    _join_piles(whole, layers, edges)
    _cross_gaps(whole, layers, junctions)
    return whole


def _junction(name: str) -> Shape:
    text = shortened(name, 20)
    half = round(width_of(text, 10)) + 6
    marks: list[Mark] = [
        Disc(half, 16, 2.5, INK, "junction"),
        Label(text, half + 4, 7, 10, "start", ink=FAINT_INK),
    ]
    return Shape(2 * half, 32, 16, 16, marks)


def _across(core: Shape) -> Shape:
    shape = Shape(core.width + 2 * _LEAD, core.height, core.enter, core.leave)
    shape.wire((0, core.enter), (_LEAD, core.enter))
    shape.wire((_LEAD + core.width, core.leave), (shape.width, core.leave))
    shape.put(core, _LEAD, 0)
    return shape


def _upright(core: Shape) -> Shape:
    """Met from above and below. What can be met only from the side is reached by a detour."""
    direct = core.plain or not core.width
    margin = _LEAD if direct else 2 * _LEAD
    shape = Shape(core.width + (0 if direct else 2 * _LEAD), core.height + 2 * margin)
    middle, foot = shape.width / 2, shape.height - _LEAD
    shape.put(core, middle - core.width / 2, margin)
    shape.wire((middle, 0), (middle, _LEAD if core.width else foot))
    shape.wire((middle, foot), (middle, shape.height))
    if not direct:
        enter, leave, right = margin + core.enter, margin + core.leave, shape.width - 4
        shape.wire((middle, _LEAD), (4, _LEAD), (4, enter), (_LEAD, enter))
        shape.wire((_LEAD + core.width, leave), (right, leave), (right, foot), (middle, foot))
    return shape


def _turn(core: Shape) -> Shape:
    shape = _across(core)
    shape.height, shape.leave = core.height + 14, core.height + 10
    shape.wire((shape.width, core.leave), (shape.width, shape.leave), (0, shape.leave))
    return shape


def _point(link: Link, edge: Edge, slot: Slot, tail: Slot, head: Slot) -> None:
    """Put an arrow on the lead by which flow leaves a one-way link."""
    shape = slot.shape
    if link.both_ways:
        return
    if shape is edge.upright:
        x, down = shape.width / 2, tail.y < head.y
        y = shape.height - _LEAD if down else _LEAD
        shape.wire((x, y), (x, y + (12 if down else -12)), arrow=True)
    elif shape is edge.turn:
        shape.wire((_LEAD, shape.leave), (2, shape.leave), arrow=True)
    elif tail.column < head.column:
        shape.wire((shape.width - _LEAD, shape.leave), (shape.width - 2, shape.leave), arrow=True)
    else:
        shape.wire((_LEAD, shape.enter), (2, shape.enter), arrow=True)


def _entries(slot: Slot) -> list[float]:
    """Where wires meet a slot from the left: at one height, or at two for a link that turns."""
    turns = slot.column % 2 and not slot.after
    return [slot.enter, slot.leave] if turns else [slot.enter]


def _join_piles(whole: Shape, layers: Layers, edges: Sequence[Edge]) -> None:
    for edge, slot in zip(edges, layers.links, strict=True):
        if slot.shape is edge.upright:
            x = (slot.left + slot.right) / 2
            upper, lower = sorted(layers.vertices[end].enter for end in edge.ends)
            whole.wire((x, upper), (x, slot.y))
            whole.wire((x, slot.y + slot.shape.height), (x, lower))


def _cross_gaps(whole: Shape, layers: Layers, junctions: set[Slot]) -> None:
    """A junction's wires are squared off along a bus, unless that would run into another's."""
    gaps: dict[int, dict[Point, list[Point]]] = {}
    for slot in layers.slots:
        for other, y in zip(slot.before, _entries(slot) * len(slot.before), strict=False):
            near, far = (other.right, other.leave), (slot.left, y)
            hub, spoke = (far, near) if slot in junctions else (near, far)
            gaps.setdefault(slot.column, {}).setdefault(hub, []).append(spoke)
    for fans in gaps.values():
        spans = {hub: sorted(y for _, y in [hub, *spokes]) for hub, spokes in fans.items()}
        for hub, spokes in fans.items():
            low, high = spans[hub][0] - 4, spans[hub][-1] + 4
            clear = all(at == hub or ys[-1] < low or ys[0] > high for at, ys in spans.items())
            for spoke in spokes:
                bus = (hub[0] + spoke[0]) / 2
                whole.wire(hub, *([(bus, hub[1]), (bus, spoke[1])] if clear else []), spoke)
