"""Events so rare that a run may not draw them, and plants in which they are made common.

A run's own spread says nothing of what it did not draw. A pilot run of a plant in which some rare
events are κ times as frequent does: to first order, what they add to the mean and to the variance
of a figure is κ times what they add in the real plant.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, OwnChain, Rates
from rbd_cli.model.dependence import CommonCause
from rbd_cli.model.plant import Plant
from rbd_cli.simulation.timeline import TICKS, Layout
from rbd_cli.simulation.warm_up import rough_rates

ENOUGH = 50
"""Replications that must be expected to meet an event for a run's own spread to be trusted."""

# In a pilot, the share of replications that meet an event, and the most time that its outages take,
# each and all together. More would hide one outage behind another.
_MET, _LONGEST_EACH, _LONGEST_TOGETHER = 0.5, 0.1, 1.0


class Source(NamedTuple):
    """An event, at `rate` an hour, whose harm lasts about `hours` of a replication.

    `met` is about the share of replications in which it does harm, and `most` the greatest factor
    that its rate can take. `part` numbers a transition of a component's own chain.
    """

    kind: Literal["failure", "transition", "start", "hazard", "common cause"]
    name: str
    rate: float
    hours: float
    met: float = 0.0
    most: float = math.inf
    part: int = 0

    def __str__(self) -> str:
        words = {
            "failure": "a failure of",
            "transition": "a change in",
            "start": "a failed start in",
        }
        return f"{words.get(self.kind, self.kind)} '{self.name}'"

    @property
    def factor(self) -> float:
        return max(1.0, min(_MET / self.met, _LONGEST_EACH / (self.rate * self.hours), self.most))


class Rare(NamedTuple):
    """Events that are about equally rare, and the factor by which one pilot makes them common."""

    sources: tuple[Source, ...]
    factor: float

    def doubt(self, replications: int) -> float:
        """From 1 where a run is sure to miss one of them, to 0 where it draws enough of each."""
        return max(0.0, 1 - replications * min(source.met for source in self.sources) / ENOUGH)


def rare_events(plant: Plant, layout: Layout) -> list[Rare]:
    """Whatever a replication will more likely than not go without."""
    span = layout.span / TICKS
    by_power: dict[int, list[Source]] = {}
    for source in _sources(plant):
        # What is never put right is, in the long run, always there.
        if source.rate > 1e-100 and (layout.from_new or source.hours < math.inf):
            hours = min(source.hours, span) if layout.from_new else source.hours
            met = source.rate * (span if layout.from_new else span + hours)
            if met < _MET:
                rare = source._replace(hours=hours, met=met)
                by_power.setdefault(int(math.log10(rare.factor)), []).append(rare)
    return [Rare(tuple(each), _common_factor(each)) for _, each in sorted(by_power.items())]


def _common_factor(sources: Sequence[Source]) -> float:
    out = sum(source.rate * source.hours for source in sources)
    return max(1.0, min(_LONGEST_TOGETHER / out, *(source.factor for source in sources)))


def _sources(plant: Plant) -> Iterator[Source]:
    rates = _with_waits(plant)
    for item in plant.items.values():
        if isinstance(item, Component) and isinstance(item.behaviour, Rates):
            yield Source(
                "failure", item.name, item.behaviour.failure, _mean(rates[item.name].repair)
            )
        elif isinstance(item, Component) and isinstance(item.behaviour, OwnChain):
            yield from _transitions(item.name, item.behaviour)
        elif isinstance(item, Block) and item.standby and (chance := item.standby.start_failure):
            calls = sum(rates[name].failure for name in item.members[: item.standby.running])
            calls += sum(
                1 / window.every for window in plant.windows if window.item in item.members
            )
            hours = _mean(max(rates[name].repair for name in item.members))
            yield Source("start", item.name, calls * chance, hours, most=0.5 / chance)

    def longest(names: Sequence[str]) -> float:
        return max((1 / rates[name].repair for name in names if rates[name].repair), default=0.0)

    for cause in plant.common_causes:
        if cause.members:
            rate = cause.rate or max(cause.betas) * rates[cause.members[0]].failure
            yield Source("common cause", cause.name, rate, longest(cause.members) or math.inf)
    for name, onset, end, exposures, _ in plant.hazards:
        yield Source("hazard", name, onset, _mean(end) + longest([e.component for e in exposures]))


def _with_waits(plant: Plant) -> dict[str, Rates]:
    """Rates of repair that allow for a test, an empty shelf and a renewal."""
    rates = rough_rates(plant, plant.items)
    waits = {n: s.lead_time.mean / (1 + s.size) for s in plant.stocks for n in s.supplies}
    for name, test in plant.proof_tests.items():
        hidden = (test.shares[1] * test.every + test.shares[2] * test.full_every) / 2
        waits[name] = waits.get(name, 0.0) + hidden
    repairs = {n: each.repair / (1 + each.repair * waits.get(n, 0.0)) for n, each in rates.items()}
    for window in (window for window in plant.windows if window.renews):
        for name in repairs.keys() & {each.name for each in plant.components_in(window.item)}:
            repairs[name] = max(repairs[name], 2 / window.every)
    return {name: each._replace(repair=repairs[name]) for name, each in rates.items()}


def _transitions(name: str, chain: OwnChain) -> Iterator[Source]:
    """Those from the first state, and those that lose output."""
    exits = [0.0] * len(chain.states)
    for source, _, rate in chain.transitions:
        exits[source] += rate
    for part, (source, target, rate) in enumerate(chain.transitions):
        if not source or chain.capacities[target] < chain.capacities[source]:
            yield Source("transition", name, rate, _mean(exits[target]), part=part)


def _mean(rate: float) -> float:
    return 1 / rate if rate else math.inf


def made_common(plant: Plant, rare: Rare) -> Plant:
    items, factor = dict(plant.items), rare.factor
    causes, hazards = list(plant.common_causes), {hazard.name: hazard for hazard in plant.hazards}
    for kind, name, rate, *_, part in rare.sources:
        if kind == "hazard":
            hazards[name] = hazards[name]._replace(onset_rate=rate * factor)
        elif kind == "common cause":
            members = next(cause.members for cause in causes if cause.name == name)
            causes.append(CommonCause(f"\0{name}", members, rate * (factor - 1)))
        elif isinstance(item := items[name], Block):
            assert item.standby
            chance = item.standby.start_failure * factor
            items[name] = replace(item, standby=item.standby._replace(start_failure=chance))
        elif isinstance(chain := item.behaviour, OwnChain):
            jumps = list(chain.transitions)
            jumps[part] = jumps[part]._replace(rate=rate * factor)
            items[name] = replace(item, behaviour=chain._replace(transitions=tuple(jumps)))
        elif isinstance(item.behaviour, Rates):
            items[name] = replace(item, behaviour=item.behaviour._replace(failure=rate * factor))
    return replace(plant, items=items, common_causes=tuple(causes), hazards=(*hazards.values(),))
