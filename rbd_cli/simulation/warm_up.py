"""How long a group must run unwatched to forget its start, where that cannot be drawn exactly.

These are generous estimates of its memory, in hours. They decide only how long to run; what
happens in that time is the rules' business.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from rbd_cli.compiler.dependence.groups import Group
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, Rates
from rbd_cli.model.dependence import Crew
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.simulation import fleet

_MOST_EVENTS = 20_000
_AGEING_EVENTS = 100
_RENEWALS = 4

_MEMORIES = 10
"""Memories to wait: what is left of the start is then about e⁻¹⁰ of it."""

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


def rough_events_per_hour(plant: Plant, rates: dict[str, Rates]) -> float:
    total = sum(map(fleet.events_per_hour, rates.values()))
    for cause in plant.common_causes:
        total += (cause.rate or 0.0) * sum(2 for member in cause.members if member in rates)
    for _, onset, end, exposures, _ in plant.hazards:
        if onset and (failures := [e.failure or 0.0 for e in exposures if e.component in rates]):
            total += 2 * onset * (end + sum(failures)) / (onset + end)
    return total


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
    rates = rates_in(plant, group).values()
    life = max((1 / each.failure for each in rates if each.failure_law), default=0.0)
    wanted = max(_MEMORIES * memory(plant, group), min(3 * life, _AGEING_EVENTS * between_events))
    if names := out_of_step(plant, group):
        while wanted <= most and renewals(names, wanted) < _RENEWALS:
            wanted *= 2
    warning = (
        f"the components tied by {group} may not have reached their long run in the "
        f"{most / HOURS_PER_YEAR:,.1f} years of warm-up that the limit allows. Use "
        "`rbd simulate --mission` for figures over a stated time from new."
    )
    return min(wanted, most), [warning] * (wanted > most)


def memory(plant: Plant, group: Group) -> float:
    """The longest that a repair lasts, with its wait; or that what is never repaired survives."""
    rates = rates_in(plant, group)
    repairs = {name: 1 / each.repair for name, each in rates.items() if each.repair}
    exposures = [(h, e) for h in plant.hazards for e in h.exposures if e.component in rates]
    for hazard, (name, _, repair) in exposures:
        if repair is not None and (pace := repair + hazard.end_rate):
            repairs[name] = max(repairs.get(name, 0.0), 1 / pace)
    crews = {tie.name for tie in group.ties if tie.kind == "crew"}
    waits = [_wait(plant, crew, rates, repairs) for crew in plant.crews if crew.name in crews]
    threats = {name: each.failure for name, each in rates.items() if not each.repair}
    for cause in plant.common_causes:
        for name in threats.keys() & set(cause.members):
            threats[name] += cause.rate or 0.0
    for hazard, (name, failure, _) in exposures:
        if name in threats and failure and hazard.onset_rate:
            threats[name] += hazard.onset_rate * failure / (failure + hazard.end_rate)
    # Spares that are never repaired are used up one after another.
    survival = sum(1 / threat for threat in threats.values() if threat)
    return max([survival, *repairs.values(), *waits])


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
    for _, onset, end, exposures, _ in plant.hazards:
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
    rates = rates_in(plant, group)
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
