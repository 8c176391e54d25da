"""A Markov chain small enough to draw: the whole one if it is, and else the reduced one."""

from typing import NamedTuple

import numpy as np

from rbd_cli.errors import InputError, LimitError
from rbd_cli.markov.chain import Chain
from rbd_cli.markov.steady import steady_state
from rbd_cli.model.plant import Plant
from rbd_cli.studies.solve import Solution, solve
from rbd_cli.studies.whole_chain import WholeChain, whole_chain


class Explicit(NamedTuple):
    """`probabilities` are those of the states in the long run."""

    chain: WholeChain
    probabilities: list[float]


class Reduced(NamedTuple):
    """`too_large` tells a whole chain of too many states from a plant that is not one chain."""

    solution: Solution
    too_large: bool


def drawable_chain(
    plant: Plant, block: str | None, most_drawn: int, max_states: int
) -> Explicit | Reduced:
    try:
        chain = whole_chain(plant, block=block, counted=True, max_states=most_drawn)
    except (InputError, LimitError) as refusal:
        solution = solve(plant, block=block, max_states=max_states)
        if solution.outages_per_year is None:
            raise InputError(
                "some parts or resources here have probabilities but no rates, so there is no "
                "state diagram. Give them rates, or choose a block without them: --chain BLOCK."
            ) from None
        return Reduced(solution, too_large=isinstance(refusal, LimitError))
    # The solver starts from state 0, so that and the initial state change places.
    swapped = np.arange(len(chain.outputs))
    swapped[[0, chain.initial]] = chain.initial, 0
    renumbered = Chain(len(swapped), swapped[chain.sources], swapped[chain.targets], chain.rates)
    return Explicit(chain, steady_state(renumbered).probabilities[swapped].tolist())
