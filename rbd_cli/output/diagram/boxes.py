"""A box with its signs, and the frame around an open block."""

import math

from rbd_cli.output.diagram import wording
from rbd_cli.output.diagram.lettering import room_for, shortened, width_of, wrapped
from rbd_cli.output.diagram.outline import Node, Outline
from rbd_cli.output.diagram.shading import FAINT_INK, INK, PAPER, shade_of
from rbd_cli.output.diagram.shapes import Diamond, Label, Mark, Panel, Shape, Wire

_NAME, _SMALL = 12, 10
_NARROWEST, _NAME_ROOM, _LONGEST_NAME = 64, 150, 64
_PAD, _HEADING = 9, 20
_TAGS = 5


def box(outline: Outline, node: Node) -> Shape:
    name = shortened(wording.name_of(outline, node), _LONGEST_NAME)
    shade = shade_of(outline, node)
    small = [*wording.box_lines(outline, node), wording.weight_of(outline, node)]
    room = room_for(name, _NAME_ROOM, _NAME)
    lines = [(line, _NAME, True) for line in wrapped(name, room, _NAME, bold=True)]
    lines += [(shortened(line, 36), _SMALL, False) for line in small if line]
    ties = wording.ties_of(outline, node)
    tags = [str(tie + 1) for tie in ties[:_TAGS]] + ["+"] * (len(ties) > _TAGS)
    widest = max(width_of(*line) for line in lines)
    width = _even(max(_NARROWEST, widest + 18, sum(map(_tag_width, tags)) + 22))
    above = 8 if tags else 0
    text_height = sum(size + 2 for _, size, _ in lines)
    height = _even(max(32, text_height + 12 + above / 2))
    tip = ": ".join(filter(None, [node.item.name, node.item.description])) if not node.rest else ""
    shape = Shape(width, height + 2 * above, above + height / 2, above + height / 2, plain=not tags)
    shape.marks.append(Panel("box", 0, above, width, height, shade.fill, tip))
    if node.is_folded:
        shape.marks += folded_sign(above, width, height, shade.ink)
    y = above + (height - text_height + above / 2) / 2
    for text, size, bold in lines:
        shape.marks.append(Label(text, width / 2, y + size / 2 + 1, size, bold=bold, ink=shade.ink))
        y += size + 2
    x = 5.0
    for tag in tags:
        shape.marks += tie_sign(tag, x, above)
        x += _tag_width(tag)
    if sharing := wording.sharing_of(outline, node):
        shape.marks.append(Diamond(width - 1, above + 1, filled=sharing == "shared"))
    return _stacked(shape, node, Panel("card", 0, above, width, height))


def folded_sign(top: float, width: float, height: float, ink: str = INK) -> list[Mark]:
    """A doubled side, as on the flow chart's box for a process that is drawn elsewhere."""
    return [
        Wire([(x, top + 1), (x, top + height - 1)], role="sign", ink=ink) for x in (4, width - 4)
    ]


def tie_sign(tag: str, x: float, y: float) -> list[Mark]:
    width = _tag_width(tag) - 2
    return [Panel("sign", x, y - 7, width, 14), Label(tag, x + width / 2, y, 9)]


def _tag_width(tag: str) -> float:
    return 11 + 5 * len(tag)


def framed(outline: Outline, node: Node, inside: Shape) -> Shape:
    heading = shortened(wording.heading_of(outline, node), 140)
    shared = wording.sharing_of(outline, node)
    if not (heading or shared or len(node.names) > 1):
        return inside
    room = room_for(heading, max(inside.width, 200), _SMALL)
    lines = wrapped(heading, room, _SMALL, bold=True) if heading else []
    widest = max((width_of(line, _SMALL, bold=True) for line in lines), default=0)
    width = _even(max(inside.width, widest) + 2 * _PAD)
    top = _HEADING + 12 * (len(lines) - 1) if lines else _PAD
    height, left = top + inside.height + _PAD, (width - inside.width) / 2
    shape = Shape(width, height, top + inside.enter, top + inside.leave)
    tip = ": ".join(filter(None, [node.item.name, node.item.description]))
    shape.marks.append(Panel("frame", 0, 0, width, height, PAPER, tip))
    for row, line in enumerate(lines):
        shape.marks.append(Label(line, _PAD - 2, 10 + 12 * row, _SMALL, "start", True, FAINT_INK))
    shape.wire((0, shape.enter), (left, shape.enter))
    shape.wire((width - left, shape.leave), (width, shape.leave))
    shape.put(inside, left, top)
    if shared:
        shape.marks.append(Diamond(width - 1, 1, filled=True))
    return _stacked(shape, node, Panel("frame", 0, 0, width, height))


def _stacked(front: Shape, node: Node, card: Panel) -> Shape:
    """Copies are a stack of cards, with their number under it."""
    if not (caption := wording.multiple_of(node)):
        return front
    width = _even(max(front.width + 6, width_of(caption, 11, bold=True)))
    left, foot = (width - front.width - 6) / 2, card.y + card.height + 6
    shape = Shape(width, foot + 17, front.enter, front.leave)
    shape.marks += [card._replace(x=left + step, y=card.y + step) for step in (6, 3)]
    shape.marks.append(Label(caption, width / 2, foot + 10, bold=True, ink=INK))
    shape.wire((0, front.enter), (left, front.enter))
    shape.wire((left + front.width, front.leave), (width, front.leave))
    shape.put(front, left, 0)
    return shape


def _even(length: float) -> int:
    """So that a middle falls on a whole pixel."""
    return 2 * math.ceil(length / 2)
