"""How long a group must run unwatched to forget its start, where that cannot be drawn exactly.

These are generous estimates of its memory, in hours. They decide only how long to run; what
happens in that time is the rules' business.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import numpy as np

from rbd_cli.compiler import own_chain
from rbd_cli.compiler.dependence.groups import Group
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, OwnChain, Rates
from rbd_cli.model.dependence import Crew, Hazard
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.simulation import fleet
from rbd_cli.simulation.calendar import periods_of
from rbd_cli.simulation.events.tie_records import AT_ONCE

_MOST_EVENTS = 20_000
_AGEING_EVENTS = 100
_RENEWALS = 4

_MEMORIES = 10
"""Memories to wait: what is left of the start is then about e⁻¹⁰ of it."""

_PERIODS = 3
"""Of tests or renewals. One clears what the start left, but for the repairs that it begins."""

_Exposed = tuple[str, float | None, float | None]

_SPARE_TIME = 0.7
# The share of a spare's life that one spell of duty takes. Its start is biased by about half that.
_NOTABLE_WEAR = 0.01
# A rate of ending. A shorter outage seldom outlasts the week for which every store is run first.
_LONG_OUTAGE = 1 / 48


def rates_in(plant: Plant, group: Group) -> dict[str, Rates]:
    items = (plant.items[name] for name in group.components)
    return {
        item.name: item.behaviour
        for item in items
        if isinstance(item, Component) and isinstance(item.behaviour, Rates)
    }


def rough_rates(plant: Plant, names: Iterable[str]) -> dict[str, Rates]:
    """Each component as a two-state one: a chain by its likeliest fall and its slowest rise."""
    found = {}
    for item in plant.components_in(*names):
        if isinstance(chain := item.behaviour, OwnChain):
            falls = (move.rate for move in chain.transitions if chain.is_failure(move))
            rises = (move.rate for move in chain.transitions if chain.is_repair(move) and move.rate)
            found[item.name] = Rates(max(falls, default=0.0), min(rises, default=0.0))
        elif isinstance(rates := item.behaviour, Rates):
            found[item.name] = rates._replace(repair=min(rates.repair, AT_ONCE))
    for crew in (crew for crew in plant.crews if crew.call_out):
        for name in found.keys() & set(crew.repairs):
            repair, hours = found[name].repair, crew.call_out.mean if crew.call_out else 0.0
            found[name] = found[name]._replace(repair=repair / (1 + repair * hours))
    return found


def _exposed(hazard: Hazard, rates: Mapping[str, Rates]) -> list[_Exposed]:
    return [
        (each.component, *each.rates(*rates[each.component][:2]))
        for each in hazard.exposures
        if each.component in rates
    ]


def _chains_in(plant: Plant, group: Group) -> list[OwnChain]:
    behaviours = (component.behaviour for component in plant.components_in(*group.components))
    return [each for each in behaviours if isinstance(each, OwnChain)]


def _renewals_in(plant: Plant, group: Group) -> dict[str, float]:
    """The hours between the renewals of each component that has any."""
    found, names = dict[str, float](), set(group.components)
    for window in (window for window in plant.windows if window.renews):
        for name in names.intersection(c.name for c in plant.components_in(window.item)):
            found[name] = min(found.get(name, math.inf), window.every)
    return found


def rough_events_per_hour(plant: Plant, group: Group) -> float:
    rates, renewed = rough_rates(plant, group.components), _renewals_in(plant, group)
    total = sum(map(fleet.events_per_hour, rates_in(plant, group).values()))
    total += sum(map(chain_pace, _chains_in(plant, group)))
    total += sum(2 / every for every in renewed.values())
    for cause in plant.common_causes:
        total += (cause.rate or 0.0) * sum(2 for member in cause.members if member in rates)
    for hazard in plant.hazards:
        onset, end = hazard.onset_rate, hazard.end_rate
        if onset and (failures := [failure or 0.0 for _, failure, _ in _exposed(hazard, rates)]):
            total += 2 * onset * (end + sum(failures)) / (onset + end)
    return total


def chain_pace(chain: OwnChain) -> float:
    """Its events an hour, were each of its states as often visited."""
    exits = own_chain(chain).exit_rates()
    return float(len(exits) / (1 / exits[exits > 0]).sum()) if exits.any() else 0.0


def chains_memory(chains: Iterable[OwnChain]) -> float:
    """Ten times the slowest that a chain settles: 1 over the least real part of an eigenvalue."""
    slowest = 0.0
    for chain in map(own_chain, set(chains)):
        generator = -np.diag(chain.exit_rates())
        np.add.at(generator, (chain.sources, chain.targets), chain.rates)
        decays = -np.linalg.eigvals(generator).real
        decays = decays[decays > 1e-12 * decays.max()]
        slowest = max(slowest, 1 / float(decays.min(initial=math.inf)))
    return _MEMORIES * slowest


def choose(
    plant: Plant,
    group: Group,
    events_per_hour: float,
    renewals: Callable[[list[str], float], float],
) -> tuple[float, list[str]]:
    """The hours of warm-up, and a warning if more were wanted.

    `renewals` says how often the least renewed of some items fails within so many hours.
    """
    between_events = 1 / max(events_per_hour, 1e-30)
    most = _MOST_EVENTS * between_events
    renewed = _renewals_in(plant, group)
    rates = [each for name, each in rates_in(plant, group).items() if name not in renewed]
    life = max((1 / each.failure for each in rates if each.failure_law), default=0.0)
    wanted = max(_MEMORIES * memory(plant, group), min(3 * life, _AGEING_EVENTS * between_events))
    wanted = max(wanted, chains_memory(_chains_in(plant, group)))
    periods = [*periods_of(plant, group.components, ()), *renewed.values()]
    wanted += _PERIODS * max(periods, default=0.0)
    if names := [name for name in out_of_step(plant, group) if name not in renewed]:
        while wanted <= most and renewals(names, wanted) < _RENEWALS:
            wanted *= 2
    which = f"the components tied by {group}" if group.ties else f"'{group.components[0]}'"
    warning = (
        f"{which} may not have reached their long run in the "
        f"{most / HOURS_PER_YEAR:,.1f} years of warm-up that the limit allows. Use "
        "`rbd simulate --mission` for figures over a stated time from new."
    )
    return min(wanted, most), [warning] * (wanted > most)


def memory(plant: Plant, group: Group) -> float:
    """The longest that a repair lasts, with its wait; or that what is never repaired survives."""
    rates = rough_rates(plant, group.components)
    repairs = {name: 1 / each.repair for name, each in rates.items() if each.repair}
    exposures = [(h, e) for h in plant.hazards for e in _exposed(h, rates)]
    for hazard, (name, _, repair) in exposures:
        if repair is not None and (pace := repair + hazard.end_rate):
            repairs[name] = max(repairs.get(name, 0.0), 1 / pace)
    crews = {tie.name for tie in group.ties if tie.kind == "crew"}
    waits = [_wait(plant, crew, rates, repairs) for crew in plant.crews if crew.name in crews]
    lasting = rates.keys() - _renewals_in(plant, group).keys()
    threats = {n: each.failure for n, each in rates.items() if not each.repair and n in lasting}
    for cause in plant.common_causes:
        for name in threats.keys() & set(cause.members):
            threats[name] += cause.rate or 0.0
    for hazard, (name, failure, _) in exposures:
        if name in threats and failure and hazard.onset_rate:
            threats[name] += hazard.onset_rate * failure / (failure + hazard.end_rate)
    # Spares that are never repaired are used up one after another.
    survival = sum(1 / threat for threat in threats.values() if threat)
    leads = [s.lead_time.mean for s in plant.stocks if not rates.keys().isdisjoint(s.supplies)]
    return max([survival, *repairs.values(), *waits]) + max(leads, default=0.0)


def _wait(
    plant: Plant, crew: Crew, rates: Mapping[str, Rates], repairs: Mapping[str, float]
) -> float:
    """The time to clear a full queue; under priority, the last may wait until it fails again.

    A crew with time to spare forgets as a queue does, in the longest repair over (1 − √load)²,
    once it has cleared what a hazard or a shock leaves behind.
    """
    longest = sum(repairs.get(name, 0.0) for name in crew.repairs) / crew.size
    work = {name: repairs.get(name, math.inf) / crew.size for name in crew.repairs}
    load = sum(rates[name].failure * hours for name, hours in work.items() if rates[name].failure)
    bursts = [
        (cause.rate or 0.0, sum(work.get(name, 0.0) for name in cause.members))
        for cause in plant.common_causes
    ]
    for hazard in plant.hazards:
        onset, end, exposures = hazard.onset_rate, hazard.end_rate, _exposed(hazard, rates)
        hit = ((work[name], failure) for name, failure, _ in exposures if failure and name in work)
        bursts.append((onset, sum(hours * failure / (failure + end) for hours, failure in hit)))
    load += sum(rate * burst for rate, burst in bursts if rate)
    if load < _SPARE_TIME and not any(hazard.end_rate * longest < 1 for hazard in plant.hazards):
        slowest = max(repairs.get(name, 0.0) for name in crew.repairs) / (1 - math.sqrt(load)) ** 2
        return min(longest, slowest + max((burst for _, burst in bursts), default=0.0) / (1 - load))
    if crew.policy == "priority":
        busy = 0.0
        for failure, repair, *_ in (rates[name] for name in crew.repairs):
            if pace := failure + repair * max(0.0, 1 - busy):
                longest = max(longest, 1 / pace)
            busy += failure / repair / crew.size if repair else 0.0
    return longest


def out_of_step(plant: Plant, group: Group) -> list[str]:
    """Ageing items whose age in the long run is not what their own law makes it.

    A shock or a failure to start ends lives early. A spare's life ends during a spell of duty, and
    the next begins out of step with those spells. Only renewal shows how much.
    """
    rates = rough_rates(plant, group.components)
    duty = max((1 / each.repair for each in rates.values() if each.repair), default=0.0)
    exposed = {name for cause in plant.common_causes for name in cause.members}
    for tie in group.ties:
        block = plant.items.get(tie.name)
        if isinstance(block, Block) and block.standby:
            for spare in plant.components_in(*block.members[block.standby.running :]):
                worn = duty * rates[spare.name].failure * (1 - block.standby.dormant_factor)
                if block.standby.start_failure or worn > _NOTABLE_WEAR:
                    exposed.add(spare.name)
    return [
        name for name, each in rates.items() if each.failure_law and each.repair and name in exposed
    ]


def provoked(plant: Plant) -> Plant:
    """The plant with its rare, long outages made yearly, so that a short trial meets them."""

    def often(onset: float, end: float) -> float:
        return (
            max(onset, min(1 / HOURS_PER_YEAR, end / 4)) if onset and end < _LONG_OUTAGE else onset
        )

    items = dict(plant.items)
    for name, item in items.items():
        if isinstance(item, Component) and isinstance(rates := item.behaviour, Rates):
            items[name] = replace(item, behaviour=rates._replace(failure=often(*rates[:2])))
    hazards = tuple(h._replace(onset_rate=often(h.onset_rate, h.end_rate)) for h in plant.hazards)
    return replace(plant, items=items, hazards=hazards)
