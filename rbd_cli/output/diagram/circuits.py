"""Shapes wired in series or in parallel. A very long row wraps, and a very tall stack splits."""

import math
from collections.abc import Callable, Sequence

from rbd_cli.output.diagram.lettering import width_of
from rbd_cli.output.diagram.shading import INK
from rbd_cli.output.diagram.shapes import Disc, Label, Mark, Panel, Shape, Wire

_LEAD, _GAP, _RAIL = 16, 10, 12
_WIDEST, _TALLEST = 1150, 800
# The proportions that a row or a stack too large for one screen is brought toward.
_ASPECT = 1.5


def in_series(shapes: Sequence[Shape]) -> Shape:
    area = sum((shape.width + _LEAD) * (shape.height + 3 * _GAP) for shape in shapes)
    room = max(_WIDEST, math.sqrt(area * _ASPECT), 1.3 * max(shape.width for shape in shapes))
    rows = [_row(each) for each in _split(shapes, lambda shape: shape.width + _LEAD, room)]
    if len(rows) == 1:
        return rows[0]
    whole = Shape(max(row.width for row in rows) + 2 * _LEAD, enter=rows[0].enter)
    whole.wire((0, whole.enter), (_LEAD, whole.enter))
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        whole.put(row, _LEAD, whole.height)
        end, whole.leave = _LEAD + row.width, whole.height + row.leave
        whole.height += row.height
        if following is None:
            whole.wire((end, whole.leave), (whole.width, whole.leave))
            continue
        # The wire runs back between the rows, so that every row reads from left to right.
        back, turn = whole.height + 1.5 * _GAP, end + _LEAD / 2
        whole.height += 3 * _GAP
        start = whole.height + following.enter
        whole.wire(
            (end, whole.leave), (turn, whole.leave), (turn, back), (turn / 2, back), arrow=True
        )
        whole.wire((turn / 2, back), (_LEAD / 2, back), (_LEAD / 2, start), (_LEAD, start))
    return whole


def _row(shapes: Sequence[Shape]) -> Shape:
    tops, level = [], 0.0
    for shape in shapes:
        tops.append(level - shape.enter)
        level = tops[-1] + shape.leave
    highest = min(tops)
    row = Shape(-_LEAD, enter=-highest, leave=level - highest)
    for shape, top in zip(shapes, tops, strict=True):
        x, y = row.width + _LEAD, top - highest
        if row.parts:
            row.wire((row.width, y + shape.enter), (x, y + shape.enter))
        row.put(shape, x, y)
        row.width, row.height = x + shape.width, max(row.height, y + shape.height)
    return row


def _split(
    shapes: Sequence[Shape], length: Callable[[Shape], float], room: float
) -> list[list[Shape]]:
    """In order, into as few runs as fit the room, of about equal length."""

    def filled(limit: float) -> list[list[Shape]]:
        runs: list[list[Shape]] = []
        used = math.inf
        for shape in shapes:
            if used + length(shape) > limit:
                runs.append([])
                used = 0
            runs[-1].append(shape)
            used += length(shape)
        return runs

    runs = filled(room)
    if len(runs) == 1:
        return runs
    tighter = (filled(room * share / 20) for share in range(10, 20))
    return next((each for each in tighter if len(each) == len(runs)), runs)


def in_parallel(shapes: Sequence[Shape], spares: Sequence[Shape] = ()) -> Shape:
    """The branches of `spares` are dashed."""
    area = sum((shape.width + 4 * _RAIL) * (shape.height + _GAP) for shape in shapes)
    room = max(_TALLEST, math.sqrt(area / _ASPECT), 4 * max(shape.height for shape in shapes))
    dashed = set(map(id, spares))
    runs = _split(shapes, lambda shape: shape.height + _GAP, room)
    if len(runs) == 1:
        return _stack(shapes, dashed)
    # A rail along the top feeds each stack's left side, and one along the foot collects its right.
    stacks = [_stack(run, dashed) for run in runs]
    foot = max(stack.height for stack in stacks) + 3 * _GAP
    whole = Shape(0, foot + 2, 2, foot)
    lefts = []
    for stack in stacks:
        left = whole.width + _RAIL
        whole.put(stack, left, 1.5 * _GAP)
        whole.width = left + stack.width
        whole.wire((left, 2), (left, 1.5 * _GAP + stack.enter))
        whole.wire((whole.width, 1.5 * _GAP + stack.leave), (whole.width, foot))
        lefts.append(left)
    whole.wire((0, 2), (lefts[-1], 2))
    whole.wire((_RAIL + stacks[0].width, foot), (whole.width, foot))
    return whole


def _stack(shapes: Sequence[Shape], dashed: set[int]) -> Shape:
    # Dashes need a longer lead to be seen.
    stack = Shape(max(shape.width for shape in shapes) + (4 if dashed else 2) * _RAIL, -_GAP)
    enters, leaves = [], []
    for shape in shapes:
        x, y, spare = (stack.width - shape.width) / 2, stack.height + _GAP, id(shape) in dashed
        enters.append(y + shape.enter)
        leaves.append(y + shape.leave)
        stack.put(shape, x, y)
        stack.wire((0, enters[-1]), (x, enters[-1]), dashed=spare)
        stack.wire((x + shape.width, leaves[-1]), (stack.width, leaves[-1]), dashed=spare)
        stack.height = y + shape.height
    if len(shapes) > 1:
        stack.wire((0, enters[0]), (0, enters[-1]))
        stack.wire((stack.width, leaves[0]), (stack.width, leaves[-1]))
    stack.enter, stack.leave = _middle(enters), _middle(leaves)
    return stack


def _middle(heights: list[float]) -> float:
    """Halfway; or level with a branch that is nearly there, since a slight step looks a slip."""
    half = round((heights[0] + heights[-1]) / 2)
    nearest = min(heights, key=lambda height: abs(height - half))
    return nearest if abs(nearest - half) < _RAIL else half


def voter(k: int, n: int) -> Shape:
    text = f"{k}/{n}"
    width = max(32, 2 * math.ceil(width_of(text, 11, bold=True) / 2) + 12)
    marks: list[Mark] = [Panel("sign", 0, 0, width, 26), Label(text, width / 2, 13, bold=True)]
    return Shape(width, 26, 13, 13, marks)


def changeover() -> Shape:
    """The switch that calls a spare."""
    shape = Shape(32, 26, 13, 13, [Panel("sign", 0, 0, 32, 26)])
    shape.marks += [Disc(x, y, 1.2, INK) for x, y in ((8, 13), (23, 7.5), (23, 18.5))]
    shape.marks.append(Wire([(8, 13), (23, 7.5)], role="sign"))
    return shape


def joined(*shapes: Shape) -> Shape:
    """In one row, however long."""
    return _row(shapes)
