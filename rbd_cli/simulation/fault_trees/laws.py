"""The laws that states are drawn from, each with its likelihood ratio to the true law."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import vstack

from rbd_cli.arrays import Floats, Ints
from rbd_cli.simulation.fault_trees.states import States, count_held, rows_of, states_of
from rbd_cli.simulation.sampling.jackknife import GROUPS

MOST = 0.98
"""The greatest chance of being failed in a product law."""


class Products(NamedTuple):
    """Laws of independent inputs. Each has a row of `chances`, and draws `counts` of a batch."""

    chances: Floats
    counts: Ints

    @classmethod
    def sharing(cls, size: int, chances: Floats, shares: Floats) -> "Products":
        """Each draws equally for every group of the jackknife, so that the groups are alike."""
        edges = np.rint(np.append(0, np.cumsum(shares)) / shares.sum() * (size // GROUPS))
        counts = np.diff(edges).astype(np.int64) * GROUPS
        return cls(chances[counts > 0], counts[counts > 0])

    def drawn(self, rng: np.random.Generator) -> States:
        """An input is failed in the states where a Poisson process has any points."""
        points = rng.poisson(-np.log1p(-self.chances) * self.counts[:, None])
        laws, inputs = np.indices(points.shape).reshape(2, -1).repeat(points.ravel(), axis=1)
        rows = (np.cumsum(self.counts) - self.counts)[laws] + rng.integers(self.counts[laws])
        return states_of(rows, inputs, (int(self.counts.sum()), points.shape[1]))

    def log_expected(self, failed: States) -> Floats:
        """The logarithm of how often a batch holds each state."""
        return log_total(log_chances(failed, self.chances) + np.log(self.counts))


class CutSetLaw:
    """Karp and Luby's: a cut set is chosen by its probability and failed, and the other inputs
    follow the true law. Where failures are rare, this leaves almost no variance."""

    def __init__(self, sets: Sequence[Sequence[int]], down: Floats, size: int) -> None:
        self._sets, self._others = sets, Products(np.minimum(down, MOST)[None], np.array([size]))
        rows = np.repeat(np.arange(len(sets)), list(map(len, sets)))
        self._rows = states_of(rows, np.concatenate(sets), (len(sets), len(down)))
        logs = self._rows @ np.log(self._others.chances[0])
        self._log_sum = log_total(logs[None])[0]
        self._shares = np.exp(logs - self._log_sum)

    def drawn(self, rng: np.random.Generator) -> States:
        others = self._others.drawn(rng)
        failed = others + self._rows[rng.choice(len(self._sets), others.shape[0], p=self._shares)]
        return states_of(rows_of(failed), failed.indices, failed.shape)

    def log_expected(self, failed: States) -> Floats:
        with np.errstate(divide="ignore"):
            held = np.log(count_held(failed, self._sets))
        return np.asarray(self._others.log_expected(failed) + held - self._log_sum)


class Mixture(NamedTuple):
    laws: Sequence[Products | CutSetLaw]

    def drawn(self, rng: np.random.Generator) -> States:
        return vstack([law.drawn(rng) for law in self.laws], format="csr")

    def log_expected(self, failed: States) -> Floats:
        return log_total(np.column_stack([law.log_expected(failed) for law in self.laws]))


def log_chances(failed: States, chances: Floats) -> Floats:
    """Of each state under each product law."""
    working = np.log1p(-chances)
    return np.asarray(failed @ (np.log(chances) - working).T + working.sum(axis=1))


def log_total(logs: Floats) -> Floats:
    """Of each row."""
    greatest = logs.max(axis=1)
    return np.asarray(greatest + np.log(np.exp(logs - greatest[:, None]).sum(axis=1)))
