"""What can fail in an event simulation, and all its rates, which a variant may then replace."""

from collections.abc import Iterator, Mapping, Sequence
from typing import assert_never

import numpy as np

from rbd_cli.compiler import made_up
from rbd_cli.compiler.dependence.groups import Group
from rbd_cli.compiler.resources.states import resource_states
from rbd_cli.errors import InputError
from rbd_cli.model.components import Component, OwnChain, Probabilities, Rates, Transition
from rbd_cli.model.dependence import CommonCause, Hazard
from rbd_cli.model.plant import Plant
from rbd_cli.model.resources import Resource

Key = tuple[str, str, object]
"""What the rate is, whose it is, and under which hazard or from which state."""

_UNTIMED_RATE = 1 / 24
"""How often what has probabilities but no rates is made to change. Only its frequencies show it."""


def hazard_item(name: str) -> str:
    return made_up(name, "hazard")


def shock_item(name: str) -> str:
    return made_up(name, "shock")


def causes_in(plant: Plant, group: Group) -> tuple[list[Hazard], list[CommonCause]]:
    ties = {(tie.kind, tie.name) for tie in group.ties}
    return (
        [hazard for hazard in plant.hazards if ("hazard", hazard.name) in ties],
        [cause for cause in plant.common_causes if ("common cause", cause.name) in ties],
    )


def process_of(component: Component) -> Rates | OwnChain:
    """A stochastic process with the component's probabilities."""
    match behaviour := component.behaviour:
        case Rates() | OwnChain():
            return behaviour
        case Probabilities(capacities, probabilities):
            if behaviour.two_state and probabilities[0]:
                return Rates(_UNTIMED_RATE * probabilities[1] / probabilities[0], _UNTIMED_RATE)
            chances = np.array(probabilities)
            return _chain(capacities, chances, _UNTIMED_RATE * np.outer(chances, chances))
        case _:
            assert_never(behaviour)


def resource_process(resource: Resource) -> OwnChain:
    """Jumps are made as frequent each way, which gives each state just its counted probability."""
    states = resource_states(resource)
    chances = states.probabilities
    flows = _UNTIMED_RATE * np.outer(chances, chances)
    if states.rates is not None:
        # The trace of an even flow joins states that only the record's gaps led between.
        counted = chances[:, None] * states.rates
        flows = (counted + counted.T) / 2 + 1e-9 * flows
    return _chain(states.fractions.tolist(), chances, flows)


def _chain(outputs: Sequence[float], chances: np.ndarray, flows: np.ndarray) -> OwnChain:
    kept = [int(state) for state in np.argsort(-chances, kind="stable") if chances[state]]
    moves = tuple(
        Transition(i, j, float(flows[source, target] / chances[source]))
        for i, source in enumerate(kept)
        for j, target in enumerate(kept)
        if i != j
    )
    return OwnChain(tuple(map(str, kept)), tuple(outputs[state] for state in kept), moves)


def rates_by_key(
    plant: Plant, group: Group, processes: Mapping[str, Rates | OwnChain]
) -> dict[Key, float]:
    """The keys, and their order, are the same for a plant with other rates."""
    hazards, causes = causes_in(plant, group)
    own = dict.fromkeys(processes, 1.0)
    for cause in causes:
        for name in cause.members:
            own[name] = max(0.0, own[name] - (cause.beta or 0.0))
    rates: dict[Key, float] = {}
    for name, process in processes.items():
        if isinstance(process, Rates):
            rates["failure", name, None] = process.failure * own[name]
            rates["repair", name, None] = process.repair
        else:
            rates.update(_chain_rates(name, process))
    # A beta's shock follows the rate of its first member.
    following: dict[str, list[CommonCause]] = {}
    for cause in causes:
        first = processes[cause.members[0]]
        assert isinstance(first, Rates)
        shock = cause.beta * first.failure if cause.beta else cause.rate or 0.0
        rates["failure", shock_item(cause.name), None] = shock
        if cause.beta:
            following.setdefault(min(cause.members), []).append(cause)
    for hazard in hazards:
        under = hazard_item(hazard.name)
        rates["failure", under, None] = hazard.onset_rate
        rates["repair", under, None] = hazard.end_rate
        for name, failure, repair in hazard.exposures:
            if repair is not None:
                rates["repair", name, under] = repair
            if failure is not None:
                rates["failure", name, under] = failure * own[name]
                for cause in following.get(name, ()):
                    rates["failure", shock_item(cause.name), under] = failure * (cause.beta or 0.0)
    return rates


def _chain_rates(name: str, chain: OwnChain) -> Iterator[tuple[Key, float]]:
    exits = [0.0] * len(chain.states)
    for number, (source, target, rate) in enumerate(chain.transitions):
        if source != target:
            exits[source] += rate
            yield ("move", name, number), rate
    yield ("failure", name, None), exits[0]
    yield from ((("exit", name, state), rate) for state, rate in enumerate(exits))


def require_constant_rates(plant: Plant, rates: Mapping[str, Rates]) -> None:
    """Refuse a rule that speaks of a constant rate where an item has none."""
    for hazard in plant.hazards:
        for name, failure, repair in (e for e in hazard.exposures if e.component in rates):
            own = rates[name]
            for kind, rate, law in (
                ("failure", failure, own.failure_law),
                ("repair", repair, own.repair_law),
            ):
                if rate is not None and law:
                    raise InputError(
                        f"hazard '{hazard.name}' replaces the {kind} rate of '{name}', whose time "
                        f"to {kind} is not exponential and so has no rate to replace. Give "
                        f"'{name}' a {kind}_rate, or leave that rate out of the hazard.",
                        hazard.place,
                    )
    for cause in plant.common_causes:
        for name in cause.members:
            if cause.beta and name in rates and rates[name].failure_law:
                raise InputError(
                    f"common cause '{cause.name}' has a beta, a share of a constant failure rate, "
                    f"but the life of '{name}' is not exponential. Give the common cause a rate.",
                    cause.place,
                )
