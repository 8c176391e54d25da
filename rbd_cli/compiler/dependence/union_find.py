"""Sets that overlap, gathered together."""

from collections.abc import Hashable, Iterable


def connected(sets: Iterable[Iterable[Hashable]]) -> list[list[int]]:
    """The positions of the sets, in classes joined by common elements (union–find)."""
    leaders: list[int] = []
    first_holder: dict[Hashable, int] = {}

    def leader(position: int) -> int:
        while leaders[position] != position:
            leaders[position] = leaders[leaders[position]]
            position = leaders[position]
        return position

    for position, elements in enumerate(sets):
        leaders.append(position)
        for element in elements:
            leaders[leader(position)] = leader(first_holder.setdefault(element, position))
    classes: dict[int, list[int]] = {}
    for position in range(len(leaders)):
        classes.setdefault(leader(position), []).append(position)
    return list(classes.values())
