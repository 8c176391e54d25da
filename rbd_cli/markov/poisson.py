"""Poisson's equation, the adjoint of the steady state: one solve gives every derivative of a mean.

With rewards r whose long-run mean is η, the *potentials* g solve Q·g = η − r. Then for any change
in the rates, dη = Σ π(s) · dq(s, t) · (g(t) − g(s)), summed over the transitions.

The unknowns are π·g. An error in those is an error of that size in a derivative, so a mean of
1e-40 is differentiated as well as one of 0.1.
"""

from typing import Any

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.markov import gth
from rbd_cli.markov.chain import Chain, totals

_DENSE, _NARROW = 600, 3e8
_NEGLIGIBLE = 1e-280
_TOLERANCE, _MOST_RESIDUAL = 1e-12, 1e-9
_RESTART, _MOST_RESTARTS = 30, 12


def potentials(chain: Chain, probabilities: Floats, rewards: Floats) -> Floats | None:
    """Of an irreducible chain; None if they could not be found to their accuracy."""
    mean = float(probabilities @ rewards)
    if not mean or chain.size == 1:
        return np.zeros(chain.size)
    counted = probabilities > _NEGLIGIBLE
    inverse = np.divide(1, probabilities, out=np.zeros(chain.size), where=counted)
    # The chain reversed in time, whose inflow matrix is that of the scaled equation.
    rates = probabilities[chain.sources] * chain.rates * inverse[chain.targets]
    reverse = chain._replace(sources=chain.targets, targets=chain.sources, rates=rates)
    exits, forcing = chain.exit_rates(), probabilities * (rewards / mean - 1)
    direct = chain.size <= _DENSE or gth.cost(chain)[0] <= _NARROW
    pinned = int(probabilities.argmax())
    scaled = (
        _eliminated(reverse, exits, forcing, pinned)
        if direct
        else _iterated(reverse, exits, forcing)
    )
    scaled -= scaled[pinned] / probabilities[pinned] * probabilities
    inflow = totals(reverse.targets, rates * scaled[reverse.sources], chain.size)
    residual = np.abs(exits * scaled - inflow - forcing).sum()
    if not residual <= _MOST_RESIDUAL * max(1.0, 1e-5 * float(np.abs(inflow).sum())):
        return None
    return np.asarray(scaled * mean * inverse)


def _eliminated(reverse: Chain, exits: Floats, forcing: Floats, pinned: int) -> Floats:
    """The equation of the pinned state follows from the others, and is replaced by g = 0."""
    kept, every = reverse.targets != pinned, np.arange(reverse.size)
    rows, columns = (np.append(end[kept], every) for end in (reverse.targets, reverse.sources))
    values, forcing = np.append(-reverse.rates[kept], exits), forcing * (every != pinned)
    if reverse.size <= _DENSE:
        matrix = np.zeros((reverse.size, reverse.size))
        np.add.at(matrix, (rows, columns), values)
        return np.asarray(np.linalg.solve(matrix, forcing))
    from scipy.sparse import csc_array, linalg

    factors = linalg.splu(csc_array((values, (rows, columns))), "NATURAL", diag_pivot_thresh=0)
    return np.asarray(factors.solve(forcing))


def _iterated(reverse: Chain, exits: Floats, forcing: Floats) -> Floats:
    """GMRES on the fixed point of a Gauss–Seidel sweep down the layers."""
    from scipy.sparse import linalg

    from rbd_cli.markov.gauss_seidel import by_layers

    level, order, place = by_layers(reverse)
    exits, forcing = exits[order], forcing[order]

    def swept(values: Floats, source: Floats) -> Floats:
        progress.report("Solving the adjoint", 0)
        values = values.copy()
        for states, rows in reversed(level.bands):
            values[states] = (rows @ values + source[states]) / exits[states]
        return values

    zeros = np.zeros(reverse.size)
    operator: Any = linalg.LinearOperator(
        (reverse.size,) * 2, lambda values: values - swept(values, zeros), dtype=float
    )
    found, _ = linalg.gmres(
        operator, swept(zeros, forcing), rtol=_TOLERANCE, restart=_RESTART, maxiter=_MOST_RESTARTS
    )
    return np.asarray(found[place])
