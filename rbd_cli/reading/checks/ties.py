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

_Tied = dict[str, tuple[Rates | OwnChain, Place | None]]


class Ties:
    def __init__(self, plant: Plant, source: Provenance) -> None:
        self._plant, self._source, self._reading = plant, source, source.reading

    def check(self) -> None:
        items = (i for name, i in self._plant.items.items() if name not in self._source.invalid)
        blocks = [i for i in items if isinstance(i, Block) and (i.stop_on_failure or i.standby)]
        for block in blocks:
            if (position := first_repeat(block.members)) is not None:
                self._refuse(block, position, "is listed twice. For two alike, use a type.")
        unfit = _unfit_to_idle(self._plant) if blocks else {}
        listed = Counter(name for block in blocks if block.standby for name in set(block.members))
        for block in blocks:
            for position, name in enumerate(block.members):
                if name in unfit:
                    inner, fault = unfit[name]
                    holds = "" if inner == name else f"holds '{inner}', which "
                    self._refuse(block, position, holds + fault)
                elif block.standby and block.standby.start_failure:
                    self._refuse(block, position, self._unfit_to_start(name, listed[name]))
        self._one_each(
            ((crew.name, crew.place, crew.repairs) for crew in self._plant.crews),
            "crew",
            "is repaired by",
        )
        self._one_each(
            ((stock.name, stock.place, stock.supplies) for stock in self._plant.stocks),
            "stock",
            "draws its parts from",
        )
        self._common_causes()
        self._hazards()

    def _unfit_to_start(self, name: str, standbys: int) -> str:
        if isinstance(item := self._plant.items[name], Block):
            return "is a block, but start_failure needs single components. Remove start_failure."
        if isinstance(item.behaviour, OwnChain) and min(item.behaviour.capacities):
            return "can fail to start, but has no state without output. Add one."
        if standbys > 1:
            return "is in another standby too, so start_failure has no one meaning. Remove it."
        if name in self._source.repair_unknown:
            return "can fail to start, but has no repair data. Add mttr or repair_rate."
        return ""

    def _refuse(self, block: Block, position: int, fault: str) -> None:
        name = block.members[position]
        if fault and name not in self._source.invalid:
            kind = "standby" if block.standby else f"stop_on_failure {block.kind}"
            message = f"in the {kind} '{block.name}', '{name}' {fault}"
            self._reading.error(message, self._source.place_of(block, position), once="tied")

    def _tied(self, user: str, user_place: Place | None, names: Iterable[str]) -> _Tied:
        """The rates of each component that has them, and where it was named."""
        found: _Tied = {}
        for name in names:
            item = self._plant.items[name]
            place = self._source.named_at.get((user_place, name), user_place)
            if isinstance(item, Component) and isinstance(item.behaviour, Rates | OwnChain):
                found[name] = item.behaviour, place
            else:
                message = f"{user} acts on '{name}', which {_without_rates(item)}"
                self._reading.error(message, place, once="rates")
        return found

    def _one_each(
        self, ties: Iterable[tuple[str, Place | None, tuple[str, ...]]], noun: str, verb: str
    ) -> None:
        """A component has one crew and one stock at most, and needs neither when it is new."""
        owners: dict[str, str] = {}
        for name, tie_place, members in ties:
            for member, (own, place) in self._tied(f"{noun} '{name}'", tie_place, members).items():
                if owners.setdefault(member, name) != name:
                    self._reading.error(
                        f"'{member}' {verb} two {noun}s, '{owners[member]}' and '{name}'. "
                        f"Leave it to one, or join them into one larger {noun}.",
                        place,
                        once=noun,
                    )
                if isinstance(own, OwnChain) and 0 in own.repairable:
                    self._reading.error(
                        f"{noun} '{name}' serves '{member}', whose first state, "
                        f"'{own.states[0]}', already needs a repair. List its best state first.",
                        place,
                        once="first state",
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
            if rates.failure is None:
                self._reading.error(
                    f"beta is a share of one failure rate, but the chain of '{member}' does not "
                    f"fail at one rate from every state to its worst. Give {cause} a rate instead.",
                    place,
                    once="beta",
                )
            elif common is not None and not math.isclose(rates.failure, common, rel_tol=1e-9):
                self._reading.error(
                    f"beta needs members of equal failure rate, but '{first}' has "
                    f"{common * HOURS_PER_YEAR:.10g}/yr and '{member}' has "
                    f"{rates.failure * HOURS_PER_YEAR:.10g}/yr. Give {cause} a rate instead.",
                    place,
                    once="beta",
                )

    def _hazards(self) -> None:
        hazards = self._plant.hazards
        repaired = {e.component for h in hazards for e in h.exposures if _is_rate(e.repair)}
        for hazard in hazards:
            label, exposures = f"hazard '{hazard.name}'", {e.component: e for e in hazard.exposures}
            for member, (own, place) in self._tied(label, hazard.place, exposures).items():
                _, failure, repair = exposures[member]
                if isinstance(own, OwnChain) and (_is_rate(failure) or _is_rate(repair)):
                    self._reading.error(
                        f"{label} gives a rate for '{member}', which is a chain of its own and "
                        "has no one rate to replace. Write failure_factor or repair_factor.",
                        place,
                        once="rates",
                    )
                if not (_is_rate(failure) and failure and member in self._source.repair_unknown):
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


def _is_rate(given: object) -> bool:
    """Whether a hazard gives a rate itself, and not a factor or nothing."""
    return isinstance(given, int | float)


def _without_rates(item: Item) -> str:
    """Why no rule of dependence can act on an item, with the fix; empty if one can."""
    if isinstance(item, Block):
        return "is a block. Name its components."
    if isinstance(item.behaviour, Rates | OwnChain):
        return ""
    return "has probabilities but no rates. Give it failure_rate and mttr, or leave it out."


def _unfit_to_idle(plant: Plant) -> dict[str, tuple[str, str]]:
    """For each item that cannot wait as a spare or be stopped: what in it is to blame, and why."""
    unfit = {}
    for name, item in plant.items.items():
        if isinstance(item, Component):
            if fault := _without_rates(item):
                unfit[name] = name, fault
        elif item.driven_by:
            unfit[name] = name, "has driven_by. Move that to this block, or one around it."
        elif inner := next((member for member in item.members if member in unfit), None):
            unfit[name] = unfit[inner]
    return unfit
