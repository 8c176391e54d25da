"""A graph in layers, for networks and state diagrams: Sugiyama's method, with room for links.

Vertices stand in columns by their distance from the first. Each link has a place of its own in the
column between its ends, so wires cross only in the empty gaps. A link within one column stands
upright between its two vertices if they can be neighbours, which makes a bridge look like one.
Columns are ordered by barycentre, and each is then drawn toward its neighbours.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

from rbd_cli.output.diagram.shapes import Shape

_SWEEPS = 8


@dataclass(slots=True, eq=False)
class Slot:
    """Where a shape stands. `left` and `right` are the edges of its column."""

    shape: Shape
    column: int
    x: float = 0
    y: float = 0
    left: float = 0
    right: float = 0
    before: list[Slot] = field(default_factory=list)
    after: list[Slot] = field(default_factory=list)

    @property
    def enter(self) -> float:
        return self.y + self.shape.enter

    @property
    def leave(self) -> float:
        return self.y + self.shape.leave


class Edge(NamedTuple):
    """A link between two vertices, with the shape it takes `across`, `upright` or as a `turn`.

    A turn has both ends on its left: the first at `enter`, and the second at `leave`.
    """

    ends: tuple[int, int]
    across: Shape
    upright: Shape
    turn: Shape


class Layers(NamedTuple):
    """A link's slot is followed by empty ones in any further columns. `slots` has them all."""

    vertices: list[Slot]
    links: list[Slot]
    slots: list[Slot]
    width: float
    height: float


def layered(
    vertices: Sequence[Shape], edges: Sequence[Edge], last: int | None, gap: float, space: float
) -> Layers:
    """Vertex 0 stands alone on the left, and `last`, if given, alone on the right.

    Columns are at least `gap` apart, and the things in a column `space`.
    """
    ranks = _ranks(len(vertices), [edge.ends for edge in edges], last)
    points = [Slot(shape, 2 * rank) for shape, rank in zip(vertices, ranks, strict=True)]
    piles = {point: [point] for point in points}
    links, loose = [], []
    for edge in edges:
        near, far = sorted((points[end] for end in edge.ends), key=lambda point: point.column)
        if near.column != far.column:
            trail = [Slot(edge.across, near.column + 1)]
            trail += [Slot(Shape(), column) for column in range(near.column + 2, far.column)]
            for one, other in zip([near, *trail], [*trail, far], strict=True):
                _connect(one, other)
        elif _pile_up(piles, near, upright := Slot(edge.upright, near.column), far):
            links.append(upright)
            continue
        else:
            trail = [Slot(edge.turn, near.column + 1)]
            _connect(near, trail[0])
            _connect(far, trail[0])
        links.append(trail[0])
        loose += trail
    columns: list[list[list[Slot]]] = [[] for _ in range(2 * max(ranks) + 2)]
    for pile in [*{id(pile): pile for pile in piles.values()}.values(), *([s] for s in loose)]:
        columns[pile[0].column].append(pile)
    columns = [column for column in columns if column]
    _set_heights(columns, space)
    slots = [slot for column in columns for pile in column for slot in pile]
    top = min(slot.y for slot in slots)
    for slot in slots:
        slot.y -= top
    width = _set_columns(columns, gap)
    return Layers(points, links, slots, width, max(s.y + s.shape.height for s in slots))


def _ranks(count: int, pairs: list[tuple[int, int]], last: int | None) -> list[int]:
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for one, other in pairs:
        neighbours[one].append(other)
        neighbours[other].append(one)
    ranks: dict[int, int] = {}
    # What can be reached only through the last vertex, or not at all, starts in the second column.
    for seed in range(count):
        if seed in ranks or seed == last:
            continue
        ranks[seed], reached = min(seed, 1), [seed]
        for vertex in reached:
            for neighbour in neighbours[vertex]:
                if neighbour not in ranks and neighbour != last:
                    ranks[neighbour] = ranks[vertex] + 1
                    reached.append(neighbour)
    final = max(ranks.values()) + 1
    return [ranks.get(vertex, final) for vertex in range(count)]


def _connect(one: Slot, other: Slot) -> None:
    one.after.append(other)
    other.before.append(one)


def _pile_up(piles: dict[Slot, list[Slot]], upper: Slot, link: Slot, lower: Slot) -> bool:
    """Stand one vertex on the other with the link between, if each is at an end of its own pile."""
    above, below = piles[upper], piles[lower]
    if above is below or upper not in (above[0], above[-1]) or lower not in (below[0], below[-1]):
        return False
    if above[-1] is not upper:
        above.reverse()
    above += [link, *(below if below[0] is lower else reversed(below))]
    piles.update({slot: above for slot in below if slot in piles})
    return True


def _set_heights(columns: list[list[list[Slot]]], space: float) -> None:
    for column in columns:
        _settle(column, [0.0] * len(column), space)
    for sweep in range(_SWEEPS):
        forward, ordering = sweep % 2 == 0, sweep < _SWEEPS - 3
        for column in columns if forward else reversed(columns):
            sides = (forward, not forward) if ordering else (True, True)
            wishes = {slot: _wish(slot, *sides) for pile in column for slot in pile}
            if ordering:
                column.sort(key=lambda pile: fmean(wishes[s] + s.shape.enter for s in pile[::2]))
                for pile in column:
                    if wishes[pile[0]] > wishes[pile[-1]]:
                        pile.reverse()
            _settle(column, [_top(pile, wishes) for pile in column], space)
    # Last, what can be level is made so, since a compromise bends the wires on both sides.
    for column in columns[1:] * 3:
        wishes = {slot: _level(slot) for pile in column for slot in pile}
        _settle(column, [_top(pile, wishes) for pile in column], space)


def _wish(slot: Slot, by_left: bool, by_right: bool) -> float:
    """The top that would put the slot level with its neighbours."""
    tops = [other.leave - slot.shape.enter for other in slot.before if by_left]
    tops += [other.enter - slot.shape.leave for other in slot.after if by_right]
    return fmean(tops) if tops else slot.y


def _level(slot: Slot) -> float:
    """A link lines up with the end that has fewer links, and a vertex with its only link in."""
    if slot.column % 2 == 0:
        return _wish(slot, len(slot.before) == 1, False)
    if not slot.after:
        return _wish(slot, True, False)
    left, right = len(slot.before[0].after), len(slot.after[0].before)
    return _wish(slot, left == 1 or left <= right, left > 1 and right <= left)


def _top(pile: list[Slot], wishes: dict[Slot, float]) -> float:
    tops, offset = [], 0.0
    for slot in pile:
        tops.append(wishes[slot] - offset)
        offset += slot.shape.height
    return fmean(tops[::2])


def _settle(column: list[list[Slot]], tops: list[float], space: float) -> None:
    """As near the wished tops as order and spacing allow, by pooling adjacent violators."""
    pools: list[tuple[float, int]] = []
    offsets, offset = [], 0.0
    for pile, top in zip(column, tops, strict=True):
        offsets.append(offset)
        total, count = top - offset, 1
        while pools and pools[-1][0] * count > total * pools[-1][1]:
            earlier = pools.pop()
            total, count = total + earlier[0], count + earlier[1]
        pools.append((total, count))
        offset += sum(slot.shape.height for slot in pile) + space
    starts = [round(total / count) for total, count in pools for _ in range(count)]
    for pile, start, offset in zip(column, starts, offsets, strict=True):
        y = start + offset
        for slot in pile:
            slot.y, y = y, y + slot.shape.height


def _set_columns(columns: list[list[list[Slot]]], gap: float) -> float:
    left = right = 0.0
    for column in columns:
        slots = [slot for pile in column for slot in pile]
        right = left + max(slot.shape.width for slot in slots)
        for slot in slots:
            slot.left, slot.right, slot.x = left, right, (left + right - slot.shape.width) / 2
        # Steep wires need a wider gap to be told apart.
        rise = max((abs(s.leave - other.enter) for s in slots for other in s.after), default=0)
        left = right + round(max(gap, min(rise / 3, 3 * gap)))
    return right
