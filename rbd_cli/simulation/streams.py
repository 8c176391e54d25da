"""Random numbers by address: the draw is a function of seed, replication, name and position.

Each stream is the generator SplitMix64, started at a hash of the first three.
Nothing is consumed, so no draw depends on what else is in the plant or on how the work was divided,
and the weather of one hour can be had without that of the hours before. NumPy's generators serve
one stream at a time, where a batch needs millions side by side.
"""

from collections.abc import Iterable
from hashlib import blake2b

import numpy as np
from numpy.typing import NDArray

from rbd_cli.arrays import Floats, Ints

Streams = NDArray[np.uint64]

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_ONE = np.uint64(0x3FF << 52)


def keys_of(names: Iterable[object]) -> Streams:
    """A key for each name, which is a string, a number or a tuple of those."""
    digests = b"".join(blake2b(ascii(name).encode(), digest_size=8).digest() for name in names)
    return np.frombuffer(digests, "<u8").astype(np.uint64)


def streams(seed: int, replications: Ints, keys: Streams) -> Streams:
    """A row for each replication and a column for each key."""
    roots = _mixed(keys_of([seed]) + replications.astype(np.uint64) * _GOLDEN)
    return _mixed(roots[:, None] ^ keys)


def uniform(starts: Streams, positions: Ints | int = 0) -> Floats:
    """The draw at a position of each stream, strictly between 0 and 1."""
    bits = _mixed(starts + np.atleast_1d(positions).astype(np.uint64) * _GOLDEN)
    bits >>= np.uint64(12)
    bits |= _ONE
    from_one_to_two = bits.view(np.float64)
    from_one_to_two -= 1 - 2.0**-53
    return from_one_to_two


def choice(probabilities: Floats, draws: Floats) -> Ints:
    """The outcome that each uniform draw picks."""
    ends = np.cumsum(probabilities)
    outcomes: Ints = ends.searchsorted(draws * ends[-1])
    return outcomes


def _mixed(bits: Streams) -> Streams:
    """SplitMix64's output function, in place."""
    bits ^= bits >> np.uint64(30)
    bits *= np.uint64(0xBF58476D1CE4E5B9)
    bits ^= bits >> np.uint64(27)
    bits *= np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return bits
