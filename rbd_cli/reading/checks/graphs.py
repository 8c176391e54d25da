"""Searches of directed graphs: a network, the states of a chain, or blocks and their members."""

from collections.abc import Callable, Iterable, Iterator, Sequence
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


def arrows_of(links: Sequence[Link]) -> list[tuple[str, str]]:
    """A two-way link is two arrows."""
    backward = [(link.head, link.tail) for link in links if link.both_ways]
    return [(link.tail, link.head) for link in links] + backward


def post_order(
    roots: Iterable[Point],
    members_of: Callable[[Point], Iterable[Point]],
    on_cycle: Callable[[list[Point], int], None],
) -> Iterator[Point]:
    """Depth-first search, members first. A cycle comes with the position that closes it."""
    done: set[Point] = set()
    for root in roots:
        path = {} if root in done else {root: enumerate(members_of(root))}
        while path:
            for position, member in next(reversed(path.values())):
                if member in path:
                    on_cycle(list(path)[list(path).index(member) :], position)
                elif member not in done:
                    path[member] = enumerate(members_of(member))
                    break
            else:
                done.add(finished := path.popitem()[0])
                yield finished


def cycle_message(names: list[str]) -> str:
    shown = names if len(names) <= 8 else [*names[:4], "...", *names[-3:]]
    return (
        f"'{names[0]}' contains itself: {' → '.join([*shown, names[0]])}. "
        "Break the cycle; for a meshed layout, use network."
    )
