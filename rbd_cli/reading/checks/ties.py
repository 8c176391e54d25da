"""Checks of dependence. Each rule acts on rates, so the components that it ties must have them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable

from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, OwnChain, Rates
from rbd_cli.model.place import Place
from rbd_cli.model.plant import Item, Plant
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.reading.checks.provenance import Provenance
from rbd_cli.reading.checks.sums import first_repeat

_Tied = dict[str, tuple[Rates, Place | None]]


class Ties:
    def __init__(self, plant: Plant, source: Provenance) -> None:
        self._plant, self._source, self._reading = plant, source, source.reading

    def check(self) -> None:
        items = (i for name, i in self._plant.items.items() if name not in self._source.invalid)
        blocks = [i for i in items if isinstance(i, Block) and (i.stop_on_failure or i.standby)]
        for block in blocks:
            if (position := first_repeat(block.members)) is not None:
                self._refuse(block, position, "is listed twice. For two alike, use a type.")
            for position, name in enumerate(block.members if block.stop_on_failure else ()):
                self._refuse(block, position, _unfit_to_stop(self._plant.items[name]))
        if standbys := [block for block in blocks if block.standby]:
            self._standbys(standbys)
        self._crews()
        self._common_causes()
        self._hazards()

    def _standbys(self, standbys: list[Block]) -> None:
        unfit = _unfit_for_standby(self._plant)
        listed = Counter(name for block in standbys for name in set(block.members))
        for block in standbys:
            for position, name in enumerate(block.members):
                if name in unfit:
                    inner, fault = unfit[name]
                    holds = "" if inner == name else f"holds '{inner}', which "
                    self._refuse(block, position, holds + fault)
                elif block.standby and block.standby.start_failure:
                    self._refuse(block, position, self._unfit_to_start(name, listed[name]))

    def _unfit_to_start(self, name: str, standbys: int) -> str:
        if isinstance(self._plant.items[name], Block):
            return "is a block, but start_failure needs single components. Remove start_failure."
        if standbys > 1:
            return "is in another standby too, so start_failure has no one meaning. Remove it."
        if name in self._source.repair_unknown:
            return "can fail to start, but has no repair data. Add mttr or repair_rate."
        return ""

    def _refuse(self, block: Block, position: int, fault: str) -> None:
        name = block.members[position]
        if fault and name not in self._source.invalid:
            kind = "standby" if block.standby else "stop_on_failure series"
            message = f"in the {kind} '{block.name}', '{name}' {fault}"
            self._reading.error(message, self._source.place_of(block, position), once="tied")

    def _tied(self, user: str, user_place: Place | None, names: Iterable[str]) -> _Tied:
        """The rates of each component that has them, and where it was named."""
        found: _Tied = {}
        for name in names:
            item = self._plant.items[name]
            place = self._source.named_at.get((user_place, name), user_place)
            if isinstance(item, Component) and isinstance(item.behaviour, Rates):
                found[name] = item.behaviour, place
            else:
                message = f"{user} acts on '{name}', which {_without_rates(item)}"
                self._reading.error(message, place, once="rates")
        return found

    def _crews(self) -> None:
        crew_of: dict[str, str] = {}
        for name, _, repairs, _, crew_place in self._plant.crews:
            for member, (_, place) in self._tied(f"crew '{name}'", crew_place, repairs).items():
                if crew_of.setdefault(member, name) != name:
                    self._reading.error(
                        f"'{member}' is repaired by two crews, '{crew_of[member]}' and '{name}'. "
                        "Leave it to one, or join them into one larger crew.",
                        place,
                        once="crews",
                    )

    def _common_causes(self) -> None:
        betas: dict[str, float] = defaultdict(float)
        for cause in self._plant.common_causes:
            label = f"common cause '{cause.name}'"
            members = self._tied(label, cause.place, cause.members)
            if cause.beta is not None:
                self._check_equal_rates(label, members)
            for member, (_, place) in members.items():
                betas[member] += cause.beta or 0.0
                if cause.rate and member in self._source.repair_unknown:
                    self._refuse_unrepaired(label, member, place)
                if cause.beta and betas[member] > 1 + 1e-12:
                    self._reading.error(
                        f"the betas on '{member}' sum to {betas[member]:.6g}, which is more than "
                        "all of its failures. They must sum to 1 at most.",
                        self._source.named_at.get((cause.place, ""), cause.place),
                        once="betas",
                    )

    def _check_equal_rates(self, cause: str, members: _Tied) -> None:
        first = next(iter(members), "")
        for member, (rates, place) in members.items():
            common = members[first][0].failure
            if not math.isclose(rates.failure, common, rel_tol=1e-9):
                self._reading.error(
                    f"beta needs members of equal failure rate, but '{first}' has "
                    f"{common * HOURS_PER_YEAR:.10g}/yr and '{member}' has "
                    f"{rates.failure * HOURS_PER_YEAR:.10g}/yr. Give {cause} a rate instead.",
                    place,
                    once="beta",
                )

    def _hazards(self) -> None:
        hazards = self._plant.hazards
        repaired = {e.component for h in hazards for e in h.exposures if e.repair is not None}
        for hazard in hazards:
            label, fails = f"hazard '{hazard.name}'", {e[0]: e.failure for e in hazard.exposures}
            for member, (_, place) in self._tied(label, hazard.place, fails).items():
                if not (fails[member] and member in self._source.repair_unknown):
                    continue
                if member in repaired:
                    self._reading.warn(
                        f"'{member}' has no repair data of its own, so if it is still failed when "
                        f"{label} ends, its repair stops. Give it an mttr.",
                        place,
                        once="stops",
                    )
                else:
                    self._refuse_unrepaired(label, member, place)

    def _refuse_unrepaired(self, user: str, member: str, place: Place | None) -> None:
        self._reading.error(
            f"{user} fails '{member}', which has no repair data. Give it mttr or repair_rate; "
            "repair_rate: 0 is never repaired.",
            place,
            once="unrepaired",
        )


def _without_rates(item: Item) -> str:
    """Why no rule of dependence can act on an item, with the fix; empty if one can."""
    if isinstance(item, Block):
        return "is a block. Name its components."
    if isinstance(item.behaviour, Rates):
        return ""
    if isinstance(item.behaviour, OwnChain):
        return "is a chain of its own. Give it failure_rate and mttr instead, or leave it out."
    return "has probabilities but no rates. Give it failure_rate and mttr, or leave it out."


def _unfit_to_stop(member: Item) -> str:
    if isinstance(member, Component):
        return _without_rates(member)
    if member.stop_on_failure and not member.driven_by:
        return ""
    return (
        "is not a two-state item: a component, or another such series without driven_by. "
        "Put it in a plain series with this one."
    )


def _unfit_for_standby(plant: Plant) -> dict[str, tuple[str, str]]:
    """For each item that cannot wait as a spare: the thing in it that is to blame, and why."""
    unfit = {}
    for name, item in plant.items.items():
        if isinstance(item, Component):
            if fault := _without_rates(item):
                unfit[name] = name, fault
        elif item.driven_by:
            unfit[name] = name, "has driven_by. Move that to the standby, or a block around it."
        elif inner := next((member for member in item.members if member in unfit), None):
            unfit[name] = unfit[inner]
    return unfit
