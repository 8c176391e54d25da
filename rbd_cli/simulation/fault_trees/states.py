"""Many states of a fault tree's inputs. Sixty-four go through a gate in one machine word."""

from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.compiler import KINDS, Gate

States = Any
"""A sparse matrix with a row for each state, and a 1 for each input that is failed in it."""

Bits = NDArray[np.uint64]
"""A row for each input, with a bit for each state."""


def states_of(rows: Ints, inputs: Ints, shape: tuple[int, int]) -> States:
    failed = csr_array((np.ones(len(rows)), (rows, inputs)), shape)
    failed.data[:] = 1.0
    return failed


def rows_of(failed: States) -> Ints:
    return np.repeat(np.arange(failed.shape[0]), np.diff(failed.indptr))


class Tree:
    """`gates` are series, parallel and k-of-n, with the top last."""

    def __init__(self, gates: Mapping[str, Gate], inputs: Sequence[str]) -> None:
        number = {name: i for i, name in enumerate((*inputs, *gates))}
        self._votes = [
            (
                len(gate.members) - KINDS[gate.kind].needed(gate) + 1,
                [*map(number.__getitem__, gate.members)],
            )
            for gate in gates.values()
        ]

    def occurs(self, failed: States) -> Flags:
        return self._top(_packed(failed), failed.shape[0])

    def critical(self, failed: States, *, mend: bool = False) -> Iterator[tuple[Ints, Ints]]:
        """The failures whose repair alone would end the top event, as their rows and inputs.

        With `mend`, each other failure stays repaired, so that those found are a minimal cut set.
        """
        bits, counts = _packed(failed), np.diff(failed.indptr)
        for turn in range(counts.max(initial=0)):
            rows = np.flatnonzero(counts > turn)
            inputs = failed.indices[failed.indptr[rows] + turn]
            _flip(bits, rows, inputs)
            ends = ~self._top(bits, len(counts))[rows]
            _flip(bits, *((rows[ends], inputs[ends]) if mend else (rows, inputs)))
            yield rows[ends], inputs[ends]

    def minimal(self, failed: States, keys: Floats) -> States:
        """A minimal cut set in each state. Failures are repaired in the order of their `keys`."""
        ordered = failed.copy()
        ordered.indices = failed.indices[np.lexsort((keys, rows_of(failed)))]
        rows, inputs = map(np.concatenate, zip(*self.critical(ordered, mend=True), strict=True))
        return states_of(rows, inputs, failed.shape)

    def _top(self, bits: Bits, count: int) -> Flags:
        down: list[Any] = list(bits)
        for needed, members in self._votes:
            down.append(_at_least(needed, [down[member] for member in members]))
        return _unpacked(down[-1], count) > 0


def count_held(failed: States, sets: Sequence[Sequence[int]]) -> Floats:
    """How many of the sets are all failed, in each state."""
    bits = _packed(failed)
    # A binary counter for each state, with a row for each of its digits.
    digits = np.zeros((len(sets).bit_length(), bits.shape[1]), np.uint64)
    for members in sets:
        carry = np.bitwise_and.reduce(bits[list(members)])
        for digit in digits:
            digit ^= carry
            carry &= ~digit
            if not carry.any():
                break
    unpacked = np.array([_unpacked(digit, failed.shape[0]) for digit in digits])
    return np.asarray(2.0 ** np.arange(len(digits)) @ unpacked)


def _at_least(needed: int, members: list[Bits]) -> Bits:
    if needed in (1, len(members)):
        return reduce(np.bitwise_or if needed == 1 else np.bitwise_and, members)
    reached = np.zeros((needed, len(members[0])), np.uint64)
    for member in members:
        reached[1:] |= reached[:-1] & member
        reached[0] |= member
    return np.asarray(reached[-1])


def _packed(failed: States) -> Bits:
    bits = np.zeros((failed.shape[1], failed.shape[0] // 64 + 1), np.uint64)
    _flip(bits, rows_of(failed), failed.indices)
    return bits


def _unpacked(row: Bits, count: int) -> NDArray[np.uint8]:
    return np.unpackbits(row.view(np.uint8), count=count, bitorder="little")


def _flip(bits: Bits, rows: Ints, inputs: Ints) -> None:
    cells = inputs.astype(np.int64) * (8 * bits.shape[1]) + (rows >> 3)
    np.bitwise_xor.at(bits.view(np.uint8).ravel(), cells, (1 << (rows & 7)).astype(np.uint8))
