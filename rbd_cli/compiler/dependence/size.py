"""The size of a group's chain, judged without building it, and the refusal of one too large."""

import math
from collections.abc import Callable

import numpy as np

from rbd_cli.arrays import Flags, Ints
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.rules.rule import Event, Moves
from rbd_cli.errors import LimitError

Ends = Callable[[Ints], Flags]

# At some 500 bytes a state, more would need half a terabyte.
_MOST_IN_ANY_MEMORY = 10**9
_STEPS = 30


def too_large(dynamics: Dynamics, size: str, max_states: int, *, ends: bool = False) -> LimitError:
    """The refusal. A chain that `ends` may be far smaller than its variables suggest."""
    group = dynamics.group
    tied = f", tied by {group}," if group.ties else ""
    might_fit = ends or dynamics.likely_states(every_queue=True) <= _MOST_IN_ANY_MEMORY
    return LimitError(
        f"the Markov chain of {len(group.components):,} components{tied} has {size} states; the "
        f"limit is {max_states:,}. Use `rbd simulate`"
        + (", or raise --max-states if memory allows." if might_fit else ".")
    )


def about(count: int) -> str:
    return f"about {count:,}" if count < 10**13 else f"about 10^{math.log10(count):.0f}"


def surely_exceeds(dynamics: Dynamics, count: int, ends: Ends | None = None) -> bool:
    """Whether random walks show that the chain has more than `count` states.

    Say that independent walks stand alone on f₁ states, and in twos on f₂. Whatever their
    distribution, there are at least f₁² / 2f₂ states (Chao's bound); f₂ is taken four standard
    deviations high. A chain that is only a few times too large is not found out.
    """
    if dynamics.combinations() <= count:
        return False
    random = np.random.default_rng(0)
    states = np.zeros((len(dynamics.variables), 8 * math.isqrt(count)), dynamics.dtype)
    weights = random.integers(2**63, size=len(states), dtype=np.uint64)
    for _ in range(_STEPS):
        _step(dynamics, states, ends, random)
        walks = np.unique(weights @ states.astype(np.uint64), return_counts=True)[1]
        ones, twos = np.count_nonzero(walks == 1), np.count_nonzero(walks == 2)
        if ones**2 > 2 * count * (2 + math.sqrt(twos + 4)) ** 2:
            return True
    return False


def _step(
    dynamics: Dynamics, states: Ints, ends: Ends | None, random: "np.random.Generator"
) -> None:
    """Move each walk by one of the events that can happen to it, whatever their rates."""
    events = list(dynamics.events(states))
    lots = np.array([event.rate > 0 for event in events], np.int32)
    # Most states have many items failed, so the units' failures are given more lots.
    lots[: 2 * len(dynamics.layout.units) : 2] *= 4
    ends_of_lots = lots.cumsum(axis=0, dtype=np.int32)
    drawn = random.random(states.shape[1]) * ends_of_lots[-1]
    taken = (ends_of_lots - lots <= drawn) & (drawn < ends_of_lots)
    chosen = (Event(e.rate * each, e.changes) for e, each in zip(events, taken, strict=True))
    moves = dynamics.followed(states, Moves.joined([dynamics.moves(states, e) for e in chosen]))
    open_ = (moves.rates > 0) & ~(ends(moves.states) if ends else np.False_)
    # Of the outcomes of one event, the last written stands.
    moves = moves.at(random.permutation(np.flatnonzero(open_)))
    states[:, moves.origins] = moves.states
