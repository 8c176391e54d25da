"""Blocks of independent all-or-nothing members, by sums of products in plain floats.

Each is "at least k of n work": a series has k = n, a parallel k = 1. Only one member jumps at a
time, so the block fails as often as each member does while the others leave the outcome to it.
Probabilities may be floats, or arrays of cases.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.parts import TwoLevel

Shares = tuple[float, float, float]


def combined(members: Sequence[TwoLevel], k: int, capacity: float) -> TwoLevel:
    up: Any = 1.0
    down: Any = 1.0
    frequency = 0.0
    if k == len(members):
        down = 0.0
        for _, q, p, f in members:
            down, up, frequency = down + up * q, up * p, frequency * p + up * f
    elif k == 1:
        up = 0.0
        for _, q, p, f in members:
            down, up, frequency = down * q, up + down * p, frequency * q + down * f
    else:
        down, up, frequency = _counted(members, k)
    return TwoLevel(capacity, down, up, frequency)


def _counted(members: Sequence[TwoLevel], k: int) -> tuple[Any, Any, Any]:
    """Count working members, or failed ones if fewer of those decide it."""
    decisive = len(members) - k + 1
    if decisive < k:
        up, down, frequency = _counted(
            [m._replace(down=m.up, up=m.down) for m in members], decisive
        )
        return down, up, frequency
    cases = np.broadcast_shapes(*{getattr(member.up, "shape", ()) for member in members})
    # Row j holds P(j work), and the sum over members of frequency × P(j others work).
    table = np.zeros((k, 2, *cases))
    table[0, 0] = 1.0
    up = 0.0
    for _, q, p, f in members:
        up = up + table[-1, 0] * p
        after = table * q
        after[1:] += table[:-1] * p
        after[:, 1] += table[:, 0] * f
        table = after
    if cases:
        return table[:, 0].sum(axis=0), up, math.nan
    return float(table[:, 0].sum()), float(up), float(table[-1, 1])


def deciding(members: Sequence[TwoLevel], k: int) -> list[Shares]:
    """For each member, the chances that the others hold the block down, leave it to this member,
    and hold it up."""
    decisive = len(members) - k + 1
    if decisive < k:
        opposite = deciding([TwoLevel(c, p, q, f) for c, q, p, f in members], decisive)
        return [(down, open_, up) for up, open_, down in opposite]
    if k == 1:
        before, after = _none_works(members), _none_works(members[::-1])[::-1]
        return [
            (0.0, none * rest, some + none * more)
            for (none, some), (rest, more) in zip(before, after, strict=True)
        ]
    earlier, later = _counts(members, k), _counts(members[::-1], k)[::-1]
    at_most = np.cumsum(later[:, :k], axis=1)[:, ::-1]
    at_least = np.cumsum(later[:, ::-1], axis=1)
    shares = (
        (earlier[:, : k - 1] * at_most[:, 1:]).sum(axis=1),
        (earlier[:, :k] * later[:, k - 1 :: -1]).sum(axis=1),
        (earlier * at_least).sum(axis=1),
    )
    return list(zip(*(share.tolist() for share in shares), strict=True))


def _none_works(members: Sequence[TwoLevel]) -> list[tuple[float, float]]:
    """For each member, the chances that none of those before it works, and that some do."""
    chances = []
    none, some = 1.0, 0.0
    for _, q, p, _ in members:
        chances.append((none, some))
        none, some = none * q, some + none * p
    return chances


def _counts(members: Sequence[TwoLevel], k: int) -> Floats:
    """For each member, the chances that 0, 1, … and k or more of those before it work."""
    table = np.zeros((len(members), k + 1))
    table[0, 0] = 1.0
    for row, (_, q, p, _) in enumerate(members[:-1]):
        table[row + 1, :k] = table[row, :k] * q
        table[row + 1, k] = table[row, k]
        table[row + 1, 1:] += table[row, :k] * p
    return table
