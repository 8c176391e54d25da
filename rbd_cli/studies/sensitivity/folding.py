"""Alike parts, which people are shown as one row."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.model.plant import Plant
from rbd_cli.studies.estimating import bounds
from rbd_cli.studies.sensitivity.subjects import Subject

_CLOSE = 0.02
_MANY_ROWS = 3
_HALF_WIDTHS = 1.5
"""Of both their intervals, by which two estimates of one figure may differ among many."""


class Fold(NamedTuple):
    """`name` is as people see it, and `members` are positions among the subjects."""

    name: str
    members: list[int]
    type: str = ""


def folds(plant: Plant, subjects: Sequence[Subject], table: Floats) -> list[Fold]:
    """Subjects of one type, rates and capacity, whose figures in the table, which is by replicate,
    measure and subject, agree to 2 % or within their errors."""
    kinds: dict[Hashable, list[int]] = {}
    for position, subject in enumerate(subjects):
        item = plant.items.get(subject.name)
        rates = item and (subject.rates or getattr(item, "behaviour", None))
        kind = (_type_of(plant, item.name), rates, item.capacity) if item and rates else position
        kinds.setdefault(kind, []).append(position)
    low, high = bounds(table) if len(table) > 1 else (table[0], table[0])
    with np.errstate(invalid="ignore"):
        errors = np.nan_to_num(_HALF_WIDTHS * (high - low) / 2, nan=0.0, posinf=1e300)
    values = np.nan_to_num(table[0], posinf=1e300)
    groups = [group for each in kinds.values() for group in _agreeing(each, values, errors)]
    return _named(plant, subjects, sorted(groups))


def _type_of(plant: Plant, name: str) -> str:
    return plant.kinds[name] if name in plant.items and plant.items[name].types else ""


def _agreeing(positions: list[int], values: Floats, errors: Floats) -> list[list[int]]:
    groups = []
    while len(positions) > 1:
        own, room = values[:, positions], errors[:, positions]
        allowed = _CLOSE * np.abs(own[:, :1]) + room + room[:, :1]
        alike = (np.abs(own - own[:, :1]) <= allowed).all(axis=0)
        groups.append(np.compress(alike, positions).tolist())
        positions = np.compress(~alike, positions).tolist()
    return groups + [positions] * bool(positions)


def _named(plant: Plant, subjects: Sequence[Subject], groups: Sequence[list[int]]) -> list[Fold]:
    firsts = [subjects[group[0]].name for group in groups]
    types = {name: _type_of(plant, name) for name in firsts}
    rows_of_type = Counter(types.values())
    endings = Counter(end for first in firsts for end in _endings(first))

    def name_of(first: str, count: int) -> str:
        if count == 1:
            return first
        if not (own := types[first]):
            return f"{first} and {count - 1:,} alike"
        example = next((f"…{end}" for end in _endings(first) if endings[end] == 1), first)
        return f"{own} × {count:,}" + (f", as {example}" if rows_of_type[own] > 1 else "")

    return [
        Fold(name_of(first, len(group)), group, types[first])
        for first, group in zip(firsts, groups, strict=True)
    ]


def _endings(path: str) -> list[str]:
    """Its last steps, fewest first, that begin with a name and leave out more than one."""
    steps = path.split(".")
    return [".".join(steps[i:]) for i in range(len(steps) - 2, 1, -1) if not steps[i].isdigit()]


def gathered(folds: Sequence[Fold], shares: Floats) -> list[Fold]:
    """For a list of causes. A type that is spread over many rows becomes one, so that it shows
    where it belongs; but a row that has most of its type's share stays by itself."""
    by_type: dict[str, list[Fold]] = {}
    for fold in folds:
        by_type.setdefault(fold.type, []).append(fold)
    found = by_type.pop("", [])
    for name, rows in by_type.items():
        sums = [shares[row.members].sum() for row in rows]
        half, many = sum(sums) / 2, len(rows) > _MANY_ROWS
        alone = [row for row, own in zip(rows, sums, strict=True) if own > half or not many]
        rest = [m for row in rows if many and row not in alone for m in row.members]
        if rest:
            alone.append(Fold(f"{'other ' * len(alone)}{name} × {len(rest):,}", sorted(rest), name))
        found += alone
    return sorted(found, key=lambda fold: fold.members)
