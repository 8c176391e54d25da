"""The state diagram as a picture. Each pair of states has a place of its own for its two rates."""

from collections import Counter

from rbd_cli.output.diagram.layered import Edge, Slot, layered
from rbd_cli.output.diagram.lettering import shortened, width_of
from rbd_cli.output.diagram.shading import STATE_SHADES
from rbd_cli.output.diagram.shapes import Label, Panel, Point, Shape, Wire
from rbd_cli.output.diagram.sheet import Entry, on_sheet, swatch
from rbd_cli.output.diagram.states import Form, State, StateDiagram
from rbd_cli.output.numbers import brief

_GAP, _SPACE = 40, 14
# Half the distance between the two arrows of a pair, and the straight run that holds an arrowhead.
_APART, _TIP = 4, 10
_NAME_LINES = 6


def state_picture(diagram: StateDiagram) -> Shape:
    pairs = list(dict.fromkeys((min(ends), max(ends)) for ends in diagram.rates))
    degrees = Counter(end for pair in pairs for end in pair)
    boxes = [
        _state(state, degrees[i], diagram.form_of(i)) for i, state in enumerate(diagram.states)
    ]
    edges = [_edge(diagram, pair) for pair in pairs]
    layers = layered(boxes, edges, None, _GAP, _SPACE)
    whole = Shape(layers.width, layers.height)
    for edge, slot in zip(edges, layers.links, strict=True):
        ends = sorted(
            edge.ends, key=lambda end: (layers.vertices[end].column, layers.vertices[end].y)
        )
        one, other = (layers.vertices[end] for end in ends)
        route = _upright if slot.shape is edge.upright else _across if slot.after else _turning
        for side, jump in ((-1, (ends[0], ends[1])), (1, (ends[1], ends[0]))):
            if jump in diagram.rates:
                points, label = route(one, slot, other, side, brief(diagram.rates[jump]))
                arrow = Wire(points[::-side], arrow=True, curved=True, role="jump")
                whole.marks += [arrow, label]
    for slot in layers.vertices:
        whole.put(slot.shape, slot.x, slot.y)
    kinds = {state.kind for state in diagram.states}
    key: list[Entry] = [(swatch(shade), k) for k, shade in STATE_SHADES.items() if k in kinds]
    if diagram.whole:
        key.append(([Panel("initial", 0, -6, 22, 12)], "the start"))
    return on_sheet(whole, diagram.title, [key], diagram.notes)


def _state(state: State, degree: int, form: Form) -> Shape:
    names = state.name
    if len(names) > _NAME_LINES:
        names = [*names[: _NAME_LINES - 1], f"and {len(names) - _NAME_LINES + 1} more"]
    lines = [(shortened(name, 40), 12, True) for name in names]
    lines += [(detail, 10, False) for detail in state.details]
    width = round(max(width_of(*line) for line in lines)) + 28
    height = max(14 * len(lines) + 16, 4 * _APART * degree + 16)
    shade = STATE_SHADES[state.kind]
    shape = Shape(width, height, height / 2, height / 2)
    shape.marks.append(Panel(form, 0, 0, width, height, shade.fill, ", ".join(state.name)))
    for row, (text, size, bold) in enumerate(lines):
        y = height / 2 + 14 * (row - (len(lines) - 1) / 2)
        shape.marks.append(Label(text, width / 2, y, size, bold=bold, ink=shade.ink))
    return shape


def _edge(diagram: StateDiagram, pair: tuple[int, int]) -> Edge:
    rates = [diagram.rates.get(jump, 0.0) for jump in (pair, (pair[1], pair[0]))]
    width = round(max(width_of(brief(rate), 10) for rate in rates)) + 8
    return Edge(
        pair, Shape(width, 34, 17, 17), Shape(2 * width + 16, 56), Shape(2 * width + 16, 34, 17, 17)
    )


def _port(state: Slot, links: list[Slot], link: Slot) -> float:
    """Pairs of arrows meet the side of a state in the order of their heights."""
    place = sorted(links, key=lambda each: each.y).index(link) - (len(links) - 1) / 2
    return state.enter + 4 * _APART * place


def _from_right(state: Slot, link: Slot, shift: float) -> list[Point]:
    y = _port(state, state.after, link) + shift
    return [(state.x + state.shape.width, y), (state.right + _TIP, y)]


def _across(left: Slot, link: Slot, right: Slot, side: int, rate: str) -> tuple[list[Point], Label]:
    """Each route runs from the first state to the second, on one `side` of the pair's middle."""
    shift = side * _APART
    y, arrival = link.enter + shift, _port(right, right.before, link) + shift
    points = [
        *_from_right(left, link, shift),
        *((link.left, y), (link.right, y)),
        *((right.left - _TIP, arrival), (right.x, arrival)),
    ]
    return points, Label(rate, (link.left + link.right) / 2, y + 7.5 * side, 10)


def _upright(
    upper: Slot, link: Slot, lower: Slot, side: int, rate: str
) -> tuple[list[Point], Label]:
    x = (link.left + link.right) / 2 + side * 1.5 * _APART
    label = Label(
        rate, x + 4 * side, link.y + link.shape.height / 2, 10, "end" if side < 0 else "start"
    )
    return [(x, upper.y + upper.shape.height), (x, lower.y)], label


def _turning(
    upper: Slot, link: Slot, lower: Slot, side: int, rate: str
) -> tuple[list[Point], Label]:
    """Out to the right and back: the way down turns outside the way up, each beside its rate."""
    reach = 15 if side < 0 else 9
    half = (link.right - link.left) / 2
    x, top, foot = link.left + half - 3 * side, link.enter - reach, link.enter + reach
    points = [
        *_from_right(upper, link, side * _APART),
        *((link.left, top), (x, top), (x, foot), (link.left, foot)),
        *reversed(_from_right(lower, link, -side * _APART)),
    ]
    return points, Label(rate, x - 3 * side, link.enter, 10, "start" if side < 0 else "end")
