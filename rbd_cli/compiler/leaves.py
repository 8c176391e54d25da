"""The reduced chain of a leaf: an independent component, or a resource."""

import math
from typing import assert_never

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.distribution.levels import distinct_levels
from rbd_cli.compiler.distribution.reduced_chain import (
    Jumps,
    MultiState,
    ReducedChain,
    TwoState,
    lumped,
    simplest,
)
from rbd_cli.markov.chain import Chain, chain_of, totals
from rbd_cli.model.components import Component, OwnChain, Probabilities, Rates
from rbd_cli.model.resources import Resource


def component_part(component: Component) -> ReducedChain:
    match behaviour := component.behaviour:
        case Rates():
            failure, repair = behaviour[:2]
            if not component.capacity:
                return _lumped(chain_of(1, []), np.ones(1), np.zeros(1))
            if not failure:
                return TwoState(component.capacity, 0.0, 1.0, 0.0)
            up = repair / (failure + repair)
            return TwoState(component.capacity, failure / (failure + repair), up, up * failure)
        case OwnChain():
            from rbd_cli.markov.steady import steady_state

            chain = own_chain(behaviour)
            return _lumped(chain, steady_state(chain).probabilities, np.array(behaviour.capacities))
        case Probabilities(capacities, chances):
            if behaviour.two_state:
                return TwoState(capacities[0], chances[1], chances[0], math.nan)
            levels, index = distinct_levels(np.array(capacities, float))
            return MultiState(levels, totals(index, np.array(chances), len(levels)), None)
    assert_never(behaviour)


def own_chain(behaviour: OwnChain) -> Chain:
    return chain_of(len(behaviour.states), list(behaviour.transitions))


def _lumped(chain: Chain, probabilities: Floats, outputs: Floats) -> ReducedChain:
    return simplest(lumped(chain, probabilities, *distinct_levels(outputs.astype(float))))


def resource_part(resource: Resource) -> MultiState:
    from rbd_cli.compiler.resources.states import resource_states

    states = resource_states(resource)
    if states.rates is None:
        return MultiState(states.fractions, states.probabilities, None)
    sources, targets = np.nonzero(states.rates)
    frequencies = states.probabilities[sources] * states.rates[sources, targets]
    return MultiState(states.fractions, states.probabilities, Jumps(sources, targets, frequencies))
