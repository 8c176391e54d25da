"""What can fail in an event simulation, and all its rates, which a variant may then replace."""

from collections.abc import Iterator, Mapping, Sequence
from typing import assert_never

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler import made_up
from rbd_cli.compiler.dependence.groups import Group
from rbd_cli.compiler.resources.states import resource_states
from rbd_cli.errors import InputError, LimitError
from rbd_cli.model.calendar import Window
from rbd_cli.model.components import Component, OwnChain, Probabilities, Rates, Transition
from rbd_cli.model.dependence import CommonCause, Factor, Hazard
from rbd_cli.model.plant import Plant
from rbd_cli.model.resources import Resource
from rbd_cli.simulation.events.records import DRIFT, FALL, RISE
from rbd_cli.simulation.events.tie_records import AT_ONCE

Key = tuple[str, str, object]
"""What the rate is, whose it is, and under which hazard or from which state."""

_UNTIMED_RATE = 1 / 24
"""How often what has probabilities but no rates is made to change. Only its frequencies show it."""


def hazard_item(name: str) -> str:
    return made_up(name, "hazard")


def shock_item(name: str) -> str:
    return made_up(name, "shock")


def window_item(window: Window) -> str:
    return made_up(window.item, f"window {window.outage}")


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
    common = {name: np.zeros(3) for cause in causes for name in cause.members}
    for cause in causes:
        for name in cause.members:
            common[name] += cause.betas
    rates: dict[Key, float] = {}
    shares: dict[str, float] = {}
    for name, process in processes.items():
        kinds = _kinds(plant, [name])
        own = np.maximum(1 - common[name], 0.0) * kinds if name in common else kinds
        shares[name] = float(sum(own))
        if isinstance(process, Rates):
            rates["failure", name, None] = process.failure * shares[name]
            rates["repair", name, None] = min(process.repair, AT_ONCE)
            rates.update(_kind_rows(name, own if process.test else ()))
        else:
            rates.update(_chain_rates(name, process, shares[name]))
    # A beta's shock follows the rate of its first member.
    following: dict[str, list[str]] = {}
    for cause in causes:
        name, own = shock_item(cause.name), _kinds(plant, cause.members)
        rate = cause.rate or 0.0
        if any(cause.betas):
            own = np.multiply(cause.betas, own)
            shares[name] = float(sum(own))
            rate = shares[name] * (processes[cause.members[0]].failure or 0.0)
            following.setdefault(min(cause.members), []).append(name)
        rates["failure", name, None] = rate
        tested = any(member in plant.proof_tests for member in cause.members)
        rates.update(_kind_rows(name, own if tested else ()))
    for hazard in hazards:
        under = hazard_item(hazard.name)
        rates["failure", under, None] = hazard.onset_rate
        rates["repair", under, None] = hazard.end_rate
        for name, failure, repair in hazard.exposures:
            if isinstance(repair, float | int):
                rates["repair", name, under] = repair
            for each in () if failure is None else (name, *following.get(name, ())):
                if isinstance(failure, Factor):
                    normal = rates.get(("exit", each, (0, FALL)), rates["failure", each, None])
                    rates["failure", each, under] = failure.factor * normal
                else:
                    rates["failure", each, under] = (failure or 0.0) * shares[each]
    return rates


def _kinds(plant: Plant, names: Sequence[str]) -> Sequence[float] | Floats:
    """The shares of failures that are seen at once, by any test, and only by a full test."""
    tests = (plant.proof_tests[name] for name in names if name in plant.proof_tests)
    return next((test.shares for test in tests), (1.0, 0.0, 0.0))


def _kind_rows(name: str, shares: Sequence[float] | Floats) -> Iterator[tuple[Key, float]]:
    return ((("kind", name, kind), float(share)) for kind, share in enumerate(shares))


def kind_of_move(chain: OwnChain, move: Transition) -> int:
    return FALL if chain.is_failure(move) else RISE if chain.is_repair(move) else DRIFT


def _chain_rates(name: str, chain: OwnChain, own_share: float) -> Iterator[tuple[Key, float]]:
    exits = [[0.0] * 3 for _ in chain.states]
    for number, move in enumerate(chain.transitions):
        if move.source != move.target:
            kind = kind_of_move(chain, move)
            rate = move.rate * (own_share if kind == FALL else 1.0)
            exits[move.source][kind] += rate
            yield ("move", name, number), rate
    yield ("failure", name, None), sum(exits[0])
    yield ("drift", name, None), exits[0][RISE] + exits[0][DRIFT]
    for state, rates in enumerate(exits):
        yield from ((("exit", name, (state, kind)), rate) for kind, rate in enumerate(rates))


def require_constant_rates(plant: Plant, rates: Mapping[str, Rates]) -> None:
    """Refuse a rule that speaks of a constant rate where an item has none."""
    for hazard in plant.hazards:
        for name, failure, repair in (e for e in hazard.exposures if e.component in rates):
            own = rates[name]
            for kind, rate, law in (
                ("failure", failure, own.failure_law),
                ("repair", repair, own.repair_law),
            ):
                if law and not isinstance(rate, Factor | None):
                    raise InputError(
                        f"hazard '{hazard.name}' replaces the {kind} rate of '{name}', whose time "
                        f"to {kind} is not exponential and so has no rate to replace. Give "
                        f"'{name}' a {kind}_rate, or give the hazard a {kind}_factor instead.",
                        hazard.place,
                    )
    for cause in plant.common_causes:
        for name in cause.members:
            if any(cause.betas) and name in rates and rates[name].failure_law:
                raise InputError(
                    f"common cause '{cause.name}' has a beta, a share of a constant failure rate, "
                    f"but the life of '{name}' is not exponential. Give the common cause a rate.",
                    cause.place,
                )


def require_no_repair_factor(hazards: Sequence[Hazard], name: str) -> None:
    """Of a chain whose first state has a repair, which the simulator takes as it comes."""
    for hazard in hazards:
        if any(each.component == name and each.repair is not None for each in hazard.exposures):
            raise LimitError(
                f"hazard '{hazard.name}' has a repair_factor on '{name}', whose first state is one "
                "that a repair leads out of. That cannot be simulated: list a sound state first.",
                hazard.place,
            )
