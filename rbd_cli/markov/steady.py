"""The long-run probabilities of any chain, reducible or not, from its first state."""

import math
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import LimitError
from rbd_cli.markov import gth
from rbd_cli.markov.chain import Chain, closed_classes, plainly_irreducible, reachable, totals

# (multiplications, stored numbers) up to which elimination is quick, and up to which it is bearable
_QUICK = (3e8, 2e7)
_BEARABLE = (1e11, 1e8)
_MOST_RESIDUAL = 1e-10


class Steady(NamedTuple):
    """`residual` is the greatest relative gap between a state's inflow and its outflow."""

    probabilities: Floats
    method: str
    residual: float


def steady_state(chain: Chain, guess: Floats | None = None) -> Steady:
    """`guess` is the solution of a like chain, from which an iteration can start."""
    if plainly_irreducible(chain):
        return _irreducible(chain, guess)
    reached = reachable(chain)
    inner = chain.within(reached)
    if reachable(inner, backward=True).all():
        steady = _irreducible(inner, guess if guess is None else guess[reached])
    else:
        steady = _reducible(inner)
    probabilities = np.zeros(chain.size)
    probabilities[reached] = steady.probabilities
    return steady._replace(probabilities=probabilities)


def mean_time_to(chain: Chain, end: int) -> float:
    """The mean time to reach `end`, a state with no way out; infinite if it may never be reached.

    If the chain starts again after one unit of time in `end`, the rest of the time is spent getting
    there, so the steady state gives the answer with no subtraction.
    """
    if end == 0:
        return 0.0
    if (reachable(chain) & ~reachable(chain, end, backward=True)).any():
        return math.inf
    probabilities = steady_state(chain.renewed(np.array([end]))).probabilities
    there = float(probabilities[end])
    return float(np.delete(probabilities, end).sum()) / there if there else math.inf


def _irreducible(chain: Chain, guess: Floats | None) -> Steady:
    if chain.size == 1:
        return Steady(np.ones(1), "GTH", 0.0)
    work, memory = gth.cost(chain)
    if work > _QUICK[0] or memory > _QUICK[1]:
        from rbd_cli.markov.gauss_seidel import iterate

        try:
            return _checked(chain, iterate(chain, guess), "Gauss–Seidel")
        except LimitError:
            if work > _BEARABLE[0] or memory > _BEARABLE[1]:
                raise
    with np.errstate(all="ignore"):
        return _checked(chain, gth.eliminate(chain), "GTH")


def _checked(chain: Chain, probabilities: Floats, method: str) -> Steady:
    flows = probabilities[chain.sources]
    flows *= chain.rates
    inflow, outflow = (totals(end, flows, chain.size) for end in (chain.targets, chain.sources))
    counted = ~(np.maximum(inflow, outflow) < 1e-250)
    gaps = np.abs(inflow - outflow)[counted] / np.maximum(inflow, outflow)[counted]
    residual = float(gaps.max(initial=0))
    if not residual <= _MOST_RESIDUAL:
        raise LimitError(
            f"the solution of a Markov chain of {chain.size:,} states does not balance (residual "
            f"{residual:.1e}). Look for a rate that is wrong by many powers of ten."
        )
    return Steady(probabilities, method, residual)


def _reducible(chain: Chain) -> Steady:
    """Each closed class has its own steady state, weighed by the chance of ending up in it.

    Those chances are in the ratio of the classes' probabilities in a chain where each class is one
    state that leads back to the start.
    """
    classes = closed_classes(chain)
    passing = classes < 0
    count, first = int(classes.max()) + 1, int(passing.sum())
    solved = []
    chances = np.ones(1)
    if count > 1:
        merged = chain.merged(np.where(passing, np.cumsum(passing) - 1, first + classes))
        solved.append(_irreducible(merged.renewed(first + np.arange(count)), None))
        chances = solved[0].probabilities[first:]
        chances = chances / chances.sum()
    probabilities = np.where(passing, 0.0, chances[classes])
    for number in np.flatnonzero(np.bincount(classes[~passing]) > 1):
        members = classes == number
        solved.append(_irreducible(chain.within(members), None))
        probabilities[members] *= solved[-1].probabilities
    worst = max(solved, key=lambda s: s.residual, default=Steady(probabilities, "GTH", 0.0))
    return worst._replace(probabilities=probabilities)
