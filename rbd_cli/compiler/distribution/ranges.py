"""Sums over ranges of an array, without the subtraction that cumulative sums would need.

A range is split into aligned blocks of 1, 2, 4, … entries, at most two of each size.
"""

from collections.abc import Iterator

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.markov.chain import totals


def range_sums(values: Floats, starts: Ints, stops: Ints) -> Floats:
    """The sum of `values[start:stop]` for each range."""
    sums = np.zeros(len(starts))
    for size, ranges, blocks in _aligned_blocks(starts, stops):
        sums[ranges] += np.add.reduceat(values, np.arange(0, len(values), size))[blocks]
    return sums


def range_cover(weights: Floats, starts: Ints, stops: Ints, length: int) -> Floats:
    """For each of `length` entries, the total weight of the ranges that hold it."""
    cover = np.zeros(length)
    for size, ranges, blocks in _aligned_blocks(starts, stops):
        cover += np.repeat(totals(blocks, weights[ranges], length // size + 1), size)[:length]
    return cover


def _aligned_blocks(starts: Ints, stops: Ints) -> Iterator[tuple[int, Ints, Ints]]:
    ranges, size = np.arange(len(starts)), 1
    while (left := starts < stops).any():
        ranges, starts, stops = ranges[left], starts[left], stops[left]
        for odd, blocks in ((starts & 1 == 1, starts), (stops & 1 == 1, stops - 1)):
            yield size, ranges[odd], blocks[odd]
        starts, stops, size = (starts + 1) >> 1, stops >> 1, 2 * size


def tail_sums(values: Floats) -> Floats:
    """The sum of each entry and all after it, along the last axis."""
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
