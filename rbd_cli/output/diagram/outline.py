"""What a diagram shows: which blocks are open, which are folded into a box, and which copies.

The plant is opened a level at a time. A block that is shared opens only where it is first met, so
an outline is never larger than the plant, however heavily that is shared.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from rbd_cli.compiler.dependence.rules.stop_on_failure import stops_as_one
from rbd_cli.errors import InputError, LimitError
from rbd_cli.model.blocks import Block
from rbd_cli.model.plant import Item, Plant
from rbd_cli.output.diagram.hub import Bus
from rbd_cli.output.diagram.survey import Survey, places_in, surveyed
from rbd_cli.studies.criticality import Weight

MOST_NODES = 50_000
"""Boxes and open blocks of one diagram."""

# With no depth given: the boxes, levels and members of one block that still read well.
_LEGIBLE_BOXES, _LEGIBLE_LEVELS, _LEGIBLE_MEMBERS = 60, 8, 300
# An inline block has no name to fold into, so up to this size it opens with the block around it.
_SMALL_INLINE = 8
# Alike neighbours with names of their own fold only if they are many and numbered in a row, so that
# "pump_1 … pump_9" hides no name.
_FEWEST_ALIKE = 5
_NUMBERED = re.compile(r"[0-9]{1,9}$")


@dataclass(slots=True, eq=False)
class Node:
    """One place in the diagram: a box or, if it has `children`, an open block.

    It stands for `names`, which are members of `parent` from `position` on. Those are alike,
    unless this is the `rest` of a list too long to show. `owner` is the nearest named block.
    """

    item: Item
    names: Sequence[str]
    parent: Node | None = None
    position: int = 0
    owner: str = ""
    are_copies: bool = False
    rest: bool = False
    children: list[Node] | None = None

    @property
    def block(self) -> Block:
        assert isinstance(self.item, Block)
        return self.item

    @property
    def is_folded(self) -> bool:
        return self.children is None and isinstance(self.item, Block) and not self.rest

    @property
    def is_spare(self) -> bool:
        standby = self.parent and self.parent.block.standby
        return bool(standby and self.position >= standby.running)


@dataclass
class Outline:
    """`nodes` lists each node before its children. `notes` are said under the diagram.

    `weights` shade the boxes by their part in the `event`. `buses` are those of the plant's hub.
    Contributions with `at_hours` are those of that time from new.
    """

    plant: Plant
    title: str
    survey: Survey
    roots: list[Node]
    nodes: list[Node]
    notes: list[str]
    weights: Mapping[str, Weight] = field(default_factory=dict)
    event: str = "down"
    buses: Sequence[Bus] = ()
    at_hours: float | None = None

    @property
    def boxes(self) -> list[Node]:
        return [node for node in self.nodes if node.children is None and not node.rest]

    def walk(self) -> Iterator[tuple[Node, bool]]:
        """Depth first: (node, True) on the way in, and (node, False) on the way out."""
        waiting = [(node, True) for node in reversed(self.roots)]
        while waiting:
            node, entering = waiting.pop()
            yield node, entering
            if entering:
                waiting.append((node, False))
                waiting += [(child, True) for child in reversed(node.children or ())]


def tops_of(plant: Plant) -> list[str]:
    """What a file without a `system` has to draw: the hub's equipment, or all that is defined."""
    tops = list(plant.hub.blocks) if plant.hub else []
    tops = tops or [name for name in plant.items if name not in plant.uses]
    if tops or plant.hub:
        return tops
    raise InputError(
        "this file has no components or blocks, so there is no diagram to draw. Add a `system`, "
        "as in `system: {series: [a, b]}`."
    )


def outlined(
    plant: Plant,
    roots: Sequence[str],
    title: str,
    depth: float | None = None,
    unfold: bool = False,
    members: int | None = None,
) -> Outline:
    """Open `depth` levels of blocks, or as many as stay legible if that is None.

    With `unfold`, copies are drawn one by one and `stop_on_failure` series open like other blocks.
    A list is cut short after so many `members`, and at 0 nothing opens.
    """
    members = _LEGIBLE_MEMBERS if depth is None and members is None else members
    opener = _Opener(plant, surveyed(plant, roots), unfold, members)
    tops = [Node(plant.items[name], [name]) for name in roots]
    opener.nodes += tops
    closed, level = opener.open_level(tops), 1
    while closed and level < (depth or math.inf):
        before = len(opener.nodes)
        boxes = opener.count_boxes() if depth is None else 0
        deeper = opener.open_level(closed)
        if depth is None and (
            level == _LEGIBLE_LEVELS or opener.count_boxes() > max(boxes, _LEGIBLE_BOXES)
        ):
            del opener.nodes[before:]
            for node in closed:
                node.children = None
            break
        closed, level = deeper, level + 1
    notes = [f"Folded at depth {level}; --depth {level + 1} opens more."] if closed else []
    if any(node.rest for node in opener.nodes):
        notes.append(f"A long list is cut short; --depth {level} draws it whole.")
    return Outline(plant, title, opener.survey, tops, opener.nodes, notes)


class _Opener:
    def __init__(self, plant: Plant, survey: Survey, unfold: bool, members: int | None) -> None:
        self.plant, self.survey, self.unfold, self.members = plant, survey, unfold, members
        self.nodes: list[Node] = []
        self._opened: set[str] = set()

    def count_boxes(self) -> int:
        return sum(node.children is None for node in self.nodes)

    def open_level(self, closed: Sequence[Node]) -> list[Node]:
        """Open these, and give the blocks that the next level would open."""
        waiting = list(closed)
        deeper: list[Node] = []
        for node in waiting:
            if not self._can_open(node):
                continue
            self._opened.add(node.item.name)
            node.children = self._children(node)
            self.nodes += node.children
            for child in filter(self._can_open, node.children):
                (waiting if self._is_small_inline(child.block) else deeper).append(child)
            if len(self.nodes) > MOST_NODES and self.members is None:
                raise LimitError(
                    f"this diagram would have more than {MOST_NODES:,} boxes. Lower --depth, or "
                    "draw one part of the plant with --block."
                )
        return list(filter(self._can_open, deeper))

    def _can_open(self, node: Node) -> bool:
        if not node.is_folded or node.item.name in self._opened or self.members == 0:
            return False
        return self.unfold or node.parent is None or not stops_as_one(self.plant, node.item.name)

    def _is_small_inline(self, block: Block) -> bool:
        inline, size = [block], 0
        for each in inline:
            places = places_in(each)
            if each.named or len(each.copies) > _SMALL_INLINE:
                return False
            runs = () if self.unfold else each.copies
            size += len(places) - sum(count - 1 for _, count in runs)
            if size > _SMALL_INLINE:
                return False
            inner = (self.plant.items[name] for name in places)
            inline += [item for item in inner if isinstance(item, Block) and not item.named]
        return True

    def _children(self, parent: Node) -> list[Node]:
        block, places = parent.block, places_in(parent.block)
        owner = block.name if block.named or parent.parent is None else parent.owner
        children: list[Node] = []
        for first, count, are_copies in self._runs(block):
            item, names = self.plant.items[places[first]], places[first : first + count]
            if len(children) == self.members and not block.network:
                return [*children, Node(item, places[first:], parent, first, owner, rest=True)]
            children.append(Node(item, names, parent, first, owner, are_copies))
        return children

    def _runs(self, block: Block) -> Iterator[tuple[int, int, bool]]:
        """The first position and the length of each run drawn as one, and whether it is copies."""
        places, survey = places_in(block), self.survey
        if self.unfold or block.network:
            yield from ((position, 1, False) for position in range(len(places)))
            return
        copied = {first + i: first for first, count in block.copies for i in range(count)}
        copies = set(block.copies)
        running = block.standby.running if block.standby else 0

        def traits(position: int) -> object:
            name = places[position]
            alike = survey.likeness[name], position < running
            if position in copied:
                return alike, "copies", copied[position]
            numbered = _NUMBERED.search(name)
            if not numbered or name in survey.shared or name in survey.entangled:
                return position
            return alike, survey.tied[name], name[: numbered.start()], int(numbered[0]) - position

        for _, group in groupby(range(len(places)), traits):
            run = list(group)
            if run[0] in copied or len(run) >= _FEWEST_ALIKE:
                whole = (run[0], len(run)) in copies
                yield run[0], len(run), whole and len(run) > 1
            else:
                yield from ((position, 1, False) for position in run)
