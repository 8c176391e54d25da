"""A continuous-time Markov chain as a list of transitions, and what can be read off its graph."""

from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints

_SOON = 4


class Chain(NamedTuple):
    """States 0 to `size` − 1, starting in 0. Rates are positive, and no state jumps to itself.

    The last three fields only speed up the solver for large chains. `layers` numbers the states so
    that few transitions stay within a layer. In `codes` the low bits change fastest, so states that
    differ only there mix quickly. `stiffness` is the ratio of the fastest change to the slowest.
    """

    size: int
    sources: Ints
    targets: Ints
    rates: Floats
    layers: Ints | None = None
    codes: Ints | None = None
    stiffness: float = 1.0

    def exit_rates(self) -> Floats:
        return totals(self.sources, self.rates, self.size)

    def fastest(self) -> float:
        return float(self.exit_rates().max())

    def within(self, kept: Flags) -> "Chain":
        """The chain on the kept states alone, renumbered in order."""
        return self.merged(np.where(kept, np.cumsum(kept) - 1, -1))

    def merged(self, images: Ints, size: int = 0) -> "Chain":
        """The chain with each state renamed to its image; an image of −1 drops the state."""
        size = size or int(images.max()) + 1
        sources, targets = images[self.sources], images[self.targets]
        kept = (sources != targets) & (sources >= 0) & (targets >= 0)
        origins = np.zeros(size + 1, np.int64)
        origins[images] = np.arange(self.size)
        layers, codes = (h if h is None else h[origins[:size]] for h in (self.layers, self.codes))
        rates = self.rates[kept]
        return Chain(size, sources[kept], targets[kept], rates, layers, codes, self.stiffness)

    def renewed(self, ends: Ints) -> "Chain":
        """The chain that goes back to its start, at rate 1, from each of `ends`."""
        return self._replace(
            sources=np.concatenate([self.sources, ends]),
            targets=np.concatenate([self.targets, np.zeros_like(ends)]),
            rates=np.concatenate([self.rates, np.ones(len(ends))]),
        )


def chain_of(size: int, transitions: list[tuple[int, int, float]]) -> Chain:
    table = np.array([t for t in transitions if t[2] > 0 and t[0] != t[1]]).reshape(-1, 3)
    return Chain(size, table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2])


def totals(index: Ints, weights: Floats, size: int) -> Floats:
    """The sum of the weights that fall on each index."""
    return np.bincount(index, weights, size).astype(np.float64, copy=False)


def plainly_irreducible(chain: Chain) -> bool:
    """True if every state is entered from an earlier one and soon leads to an earlier one.

    That is enough for irreducibility, holds for most chains of repairable items, and is cheap.
    """
    rising = chain.targets > chain.sources
    entered, left = np.zeros((2, chain.size), bool)
    entered[chain.targets[rising]] = True
    left[chain.sources[~rising]] = True
    if left[1:].all() or not entered[1:].all():
        return bool(entered[1:].all())
    # A failure that waits for a part or a repairer takes several moves to undo.
    earliest = numbers = np.arange(chain.size)
    for _ in range(_SOON):
        onward, earliest = earliest[chain.targets], earliest.copy()
        np.minimum.at(earliest, chain.sources, onward)
        if (earliest < numbers)[1:].all():
            return True
    return False


def reachable(chain: Chain, start: int = 0, *, backward: bool = False) -> Flags:
    """The states that `start` leads to or, backward, those that lead to it."""
    tails, heads = (chain.targets, chain.sources) if backward else (chain.sources, chain.targets)
    found = np.zeros(chain.size, bool)
    found[start] = True
    if chain.size > 500:  # below that, importing SciPy takes longer than a plain search
        from scipy.sparse import csgraph, csr_array

        graph = csr_array((chain.rates, (tails, heads)), shape=(chain.size, chain.size))
        found[csgraph.breadth_first_order(graph, start, return_predecessors=False)] = True
        return found
    while len(fresh := heads[found[tails] & ~found[heads]]):
        found[fresh] = True
    return found


def closed_classes(chain: Chain) -> Ints:
    """For each state the number of the class it can never leave, or −1 if it is transient."""
    from scipy.sparse import csgraph, csr_array

    graph = csr_array((chain.rates, (chain.sources, chain.targets)), shape=(chain.size,) * 2)
    count, classes = csgraph.connected_components(graph, connection="strong")
    closed = np.ones(count, bool)
    closed[classes[chain.sources[classes[chain.sources] != classes[chain.targets]]]] = False
    return np.where(closed[classes], (np.cumsum(closed) - 1)[classes], -1)
