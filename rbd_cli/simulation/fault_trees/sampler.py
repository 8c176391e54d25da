"""Adaptive importance sampling of a fault tree.

The mixture has three parts. The likeliest cut sets found so far serve where failures are rare.
Product laws, fitted by the cross-entropy method, serve where cut sets are too many to list. Broad
laws find what both have missed.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler import Gate
from rbd_cli.errors import LimitError
from rbd_cli.simulation.fault_trees.laws import (
    MOST,
    CutSetLaw,
    Mixture,
    Products,
    log_chances,
    log_total,
)
from rbd_cli.simulation.fault_trees.states import States, Tree
from rbd_cli.simulation.sampling.jackknife import GROUPS

_BATCH, _TRIAL, _KEPT = 2_000 * GROUPS, 100 * GROUPS, 10_000
_FITS, _FITTED_LAWS, _STEPS, _CUT_SETS = 6, 32, 3, 4_000
_BROAD_SHARE, _TEMPER, _NEAR, _USUAL = 0.15, 0.7, 0.5, 0.1
_LEAST = 1e-100


class TreeSampler:
    """`down` and `up` are the probabilities of the `inputs`.

    `sums` has a row for each group of the jackknife. Over the number of `batches`, the total of its
    first column is the probability of the top event, and those of the others are the inputs'
    Birnbaum importances.
    """

    def __init__(
        self, gates: Mapping[str, Gate], inputs: Sequence[str], down: Floats, up: Floats, seed: int
    ) -> None:
        self._tree, self._rng = Tree(gates, inputs), np.random.default_rng([abs(seed), seed < 0])
        self._down, self._up = np.maximum(down, _LEAST), np.maximum(up, _LEAST)
        self.sums, self.batches = np.zeros((GROUPS, 1 + len(inputs))), 0
        self._heaviest = 0.0
        self._cut_sets: dict[tuple[int, ...], float] = {}
        self._broad = self._broad_laws()
        self._mixture = Mixture([Products.sharing(_BATCH, self._broad, np.ones(len(self._broad)))])
        for _ in progress.steps("Trying the simulation", range(_FITS)):
            self._fit()

    def run(self, *, importance: bool) -> None:
        """Add a batch to the sums; without `importance`, to their first column alone."""
        rows, failed, weights = self._outages()
        self.batches += 1
        self._heaviest = max(self._heaviest, weights.max(initial=0.0))
        self.sums[:, 0] += np.bincount(rows % GROUPS, weights, GROUPS)
        for some, inputs in self._tree.critical(failed) if importance else ():
            cells = rows[some] % GROUPS, 1 + inputs
            np.add.at(self.sums, cells, weights[some] / self._down[inputs])

    def detection_limit(self) -> float:
        """The probability that could lie in states of a kind never drawn, by the rule of three."""
        return 3 * self._heaviest / self.batches

    def _outages(self) -> tuple[Ints, States, Floats]:
        """The states of a new batch in which the top event occurs, with their rows and weights."""
        failed = self._mixture.drawn(self._rng)
        rows = np.flatnonzero(self._tree.occurs(failed))
        failed = failed[rows]
        true = failed @ (np.log(self._down) - np.log(self._up)) + np.log(self._up).sum()
        return rows, failed, np.exp(true - self._mixture.log_expected(failed))

    def _broad_laws(self) -> Floats:
        """The true law, and then ever more failures, until the top event is often seen."""
        laws = [np.minimum(self._down, MOST)]
        # The root keeps the likelier failures likelier, and leaves none out of sight.
        spread = self._down**0.3 / (self._down**0.3).sum() + 0.3 / len(self._down)
        for more in 2.0 ** np.arange(20):
            laws.append(np.minimum(laws[0] + more * spread, MOST))
            trial = Products(laws[-1][None], np.array([_TRIAL])).drawn(self._rng)
            if more > 2 and self._tree.occurs(trial).mean() > 0.01:
                return np.array(laws)
        raise LimitError("the top event was never seen, so it cannot be estimated.")

    def _fit(self) -> None:
        _, failed, weights = self._outages()
        if not weights.any():
            return
        # Tempered, the weights favour what is still drawn too seldom, and no few states rule.
        tempered = weights**_TEMPER
        chances = np.minimum(1.0, _KEPT * (tempered / tempered.sum() + 1 / len(tempered)))
        kept = np.flatnonzero(self._rng.random(len(chances)) < chances)
        failed, tempered = failed[kept], tempered[kept] / chances[kept]
        keys = np.log(self._down[failed.indices]) + self._rng.gumbel(size=failed.nnz)
        needed = self._tree.minimal(failed, keys)
        # The cut sets draw about as much of a batch as they are known to hold of the event.
        held = self._add_cut_sets(needed) / weights.sum()
        size = int(_BATCH * min(0.5, max(0.05, held))) // GROUPS * GROUPS
        laws, shares = self._fitted(failed, needed, tempered / tempered.sum())
        shares = np.append(np.full(len(self._broad), _BROAD_SHARE / len(self._broad)), shares)
        products = Products.sharing(_BATCH - size, np.vstack([self._broad, laws]), shares)
        self._mixture = Mixture([products, CutSetLaw(list(self._cut_sets), self._down, size)])

    def _add_cut_sets(self, needed: States) -> float:
        """Keep the likeliest, and give the sum of their probabilities."""
        sets = map(tuple, map(np.ndarray.tolist, np.split(needed.indices, needed.indptr[1:-1])))
        found = self._cut_sets | dict(zip(sets, needed @ np.log(self._down), strict=True))
        self._cut_sets = dict(sorted(found.items(), key=lambda each: -each[1])[:_CUT_SETS])
        return math.fsum(map(math.exp, self._cut_sets.values()))

    def _fitted(self, failed: States, needed: States, weights: Floats) -> tuple[Floats, Floats]:
        """Product laws and their shares. Each begins at a cut set, and moves by expectation and
        maximisation. Only what was needed for the event is made likelier."""
        true, wider = self._broad[:2]
        floor = np.minimum(true + _NEAR * (wider - true) + _USUAL * (needed.T @ weights), MOST)
        seeds = needed[self._rng.choice(len(weights), _FITTED_LAWS, p=weights)].toarray()
        laws, shares = np.maximum(0.7 * seeds, floor), np.ones(_FITTED_LAWS)
        for _ in range(_STEPS):
            logs = log_chances(failed, laws) + np.log(shares)
            parts = np.exp(logs - log_total(logs)[:, None]) * weights[:, None]
            shares = parts.sum(axis=0) + 1e-4
            laws = np.minimum(floor + (needed.T @ parts).T / shares[:, None] * (1 - floor), MOST)
        return laws, shares / shares.sum() * (1 - _BROAD_SHARE)
