"""What can be reached along arrows: in a network, or among the states of a chain."""

from collections.abc import Iterable
from typing import TypeVar

from rbd_cli.model.blocks import Link

Point = TypeVar("Point")


def reachable(start: Point, arrows: Iterable[tuple[Point, Point]]) -> set[Point]:
    onward: dict[Point, list[Point]] = {}
    for tail, head in arrows:
        onward.setdefault(tail, []).append(head)
    found, waiting = {start}, [start]
    while waiting:
        for head in onward.get(waiting.pop(), ()):
            if head not in found:
                found.add(head)
                waiting.append(head)
    return found


def arrows_of(links: Iterable[Link]) -> list[tuple[str, str]]:
    """A two-way link is two arrows."""
    arrows = []
    for link in links:
        arrows.append((link.tail, link.head))
        if link.both_ways:
            arrows.append((link.head, link.tail))
    return arrows
