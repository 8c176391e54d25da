"""Binary k-out-of-n systems of independent members, by sums of products in plain floats.

Each is "at least k of n work": a series has k = n, a parallel k = 1. Only one member jumps at a
time, so the block fails as often as each member does while the others leave the outcome to it.
Probabilities may be floats, or arrays of cases.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.distribution.reduced_chain import TwoState

Chances = tuple[float, float]
"""Of being down, and of being up."""

Shares = tuple[float, float, float]


def combined(members: Sequence[TwoState], k: int, capacity: float) -> TwoState:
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
    return TwoState(capacity, down, up, frequency)


def probabilities(members: Sequence[Floats], k: int) -> Floats:
    """The block's from its members'. All have rows for down and up, and a column a case."""
    block = combined([TwoState(1.0, each[0], each[1], 0.0) for each in members], k, 1.0)
    return np.array(np.broadcast_arrays(block.down, block.up))


def _counted(members: Sequence[TwoState], k: int) -> tuple[Any, Any, Any]:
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


def deciding(members: Sequence[Chances], k: int) -> list[Shares]:
    """For each member, the chances that the others hold the block down, leave it to this member,
    and hold it up."""
    if k == 1:
        return _deciding_any(members)
    decisive = len(members) - k + 1
    if decisive < k:
        opposite = deciding([(p, q) for q, p in members], decisive)
        return [(down, open_, up) for up, open_, down in opposite]
    earlier, later = _counts(members, k), _counts(members[::-1], k)[::-1]
    at_most = np.cumsum(later[:, :k], axis=1)[:, ::-1]
    at_least = np.cumsum(later[:, ::-1], axis=1)
    shares = (
        (earlier[:, : k - 1] * at_most[:, 1:]).sum(axis=1),
        (earlier[:, :k] * later[:, k - 1 :: -1]).sum(axis=1),
        (earlier * at_least).sum(axis=1),
    )
    return list(zip(*(x.tolist() if x.ndim == 1 else x for x in shares), strict=True))


def _deciding_any(members: Sequence[Chances]) -> list[Shares]:
    # The chances that none, and that some, of those before each member work; then of those after.
    before, shares = [], []
    none, some = 1.0, 0.0
    for q, p in members:
        before.append((none, some))
        none, some = none * q, some + none * p
    rest, more = 1.0, 0.0
    for q, p in reversed(members):
        none, some = before.pop()
        shares.append((0.0, none * rest, some + none * more))
        rest, more = rest * q, more + rest * p
    return shares[::-1]


def _counts(members: Sequence[Chances], k: int) -> Floats:
    """For each member, the chances that 0, 1, … and k or more of those before it work."""
    table = np.zeros((len(members), k + 1, *np.shape(members[0][0])))
    table[0, 0] = 1.0
    for row, (q, p) in enumerate(members[:-1]):
        table[row + 1, :k] = table[row, :k] * q
        table[row + 1, k] = table[row, k]
        table[row + 1, 1:] += table[row, :k] * p
    return table
