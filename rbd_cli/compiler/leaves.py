"""The solved part of an independent component, or of a resource."""

import math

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
from rbd_cli.model.components import Component, OwnChain, Rates
from rbd_cli.model.resources import Resource


def component_part(component: Component) -> ReducedChain:
    behaviour = component.behaviour
    if isinstance(behaviour, Rates):
        failure, repair = behaviour[:2]
        if not component.capacity:
            return _lumped(chain_of(1, []), np.ones(1), np.zeros(1))
        if not failure:
            return TwoState(component.capacity, 0.0, 1.0, 0.0)
        up = repair / (failure + repair)
        return TwoState(component.capacity, failure / (failure + repair), up, up * failure)
    if isinstance(behaviour, OwnChain):
        from rbd_cli.markov.steady import steady_state

        chain = own_chain(behaviour)
        return _lumped(chain, steady_state(chain).probabilities, np.array(behaviour.capacities))
    if behaviour.two_state:
        up, down = behaviour.probabilities
        return TwoState(behaviour.capacities[0], down, up, math.nan)
    levels, index = distinct_levels(np.array(behaviour.capacities, float))
    return MultiState(levels, totals(index, np.array(behaviour.probabilities), len(levels)), None)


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
