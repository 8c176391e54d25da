"""What kind of thing each item is, across the copies of a sub-plant."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import takewhile

from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component


def kinds_of(items: Iterable[Component | Block]) -> dict[str, str]:
    """Each item's type, or else its own name.

    Each copy of a sub-plant has its own names for these. Those that were written in one place are
    one kind, named by a pattern such as `station.*.pump`.
    """
    own: dict[str, str] = {}
    origins: dict[str, Hashable] = {}
    for item in items:
        kind = own[item.name] = item.types[0] if item.types else item.name
        origins.setdefault(kind, (item.place, kind.rpartition(".")[2]) if item.place else kind)
    copies: dict[Hashable, list[str]] = {}
    for kind, origin in origins.items():
        copies.setdefault(origin, []).append(kind)
    several = [(_pattern(names), names) for names in copies.values() if names[1:]]
    uses = Counter(pattern for pattern, _ in several)
    common = {
        name: pattern if uses[pattern] == 1 else f"{names[0]} … {names[-1]}"
        for pattern, names in several
        for name in names
    }
    return {name: common.get(kind, kind) for name, kind in own.items()}


def _pattern(paths: Sequence[str]) -> str:
    """The steps with which they all begin and end, around a star."""
    steps = [path.split(".") for path in paths]
    head = _common_start(steps)
    tail = _common_start([each[len(head) :][::-1] for each in steps])
    return ".".join([*head, "*", *tail[::-1]])


def _common_start(paths: Sequence[Sequence[str]]) -> list[str]:
    alike = takewhile(lambda steps: len(set(steps)) == 1, zip(*paths, strict=False))
    return [steps[0] for steps in alike]
