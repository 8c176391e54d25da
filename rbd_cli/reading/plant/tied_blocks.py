"""What may stand in a standby or a `stop_on_failure` series, whose rules act on members' rates."""

from collections import Counter

from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, OwnChain, Rates
from rbd_cli.reading.plant.assembly import Assembly
from rbd_cli.reading.plant.sums import first_repeat


def check_tied_blocks(assembly: Assembly) -> None:
    blocks = [
        item
        for item in assembly.items.values()
        if isinstance(item, Block)
        and (item.stop_on_failure or item.standby)
        and item.name not in assembly.doubtful
    ]
    for block in blocks:
        if (position := first_repeat(block.members)) is not None:
            _refuse(block, position, "is listed twice. For two alike, use a type.", assembly)
        if block.stop_on_failure:
            _check_stopping(block, assembly)
    if standbys := [block for block in blocks if block.standby]:
        _check_standbys(standbys, assembly)


def without_rates(component: Component) -> str:
    """Why no rule of dependence can act on a component, with the mend; empty if one can."""
    if isinstance(component.behaviour, Rates):
        return ""
    if isinstance(component.behaviour, OwnChain):
        return "is a chain of its own. Give it failure_rate and mttr instead, or leave it out."
    return "has probabilities but no rates. Give it failure_rate and mttr, or leave it out."


def _check_stopping(block: Block, assembly: Assembly) -> None:
    for position, name in enumerate(block.members):
        member = assembly.items[name]
        if isinstance(member, Component):
            fault = without_rates(member)
        elif member.stop_on_failure and not member.driven_by:
            continue
        else:
            fault = (
                "is not a two-state item: a component, or another such series without driven_by. "
                "Put it in a plain series with this one."
            )
        if fault:
            _refuse(block, position, fault, assembly)


def _check_standbys(standbys: list[Block], assembly: Assembly) -> None:
    unfit = _unfit_for_standby(assembly)
    listed = Counter(name for block in standbys for name in set(block.members))
    for block in standbys:
        may_not_start = block.standby and block.standby.start_failure
        for position, name in enumerate(block.members):
            if name in unfit:
                inner, fault = unfit[name]
                holds = "" if inner == name else f"holds '{inner}', which "
                _refuse(block, position, holds + fault, assembly)
            elif may_not_start and (fault := _unfit_to_start(name, listed[name], assembly)):
                _refuse(block, position, fault, assembly)


def _unfit_for_standby(assembly: Assembly) -> dict[str, tuple[str, str]]:
    """For each item that cannot wait as a spare: the thing in it that is to blame, and why."""
    unfit = {}
    for name, item in assembly.items.items():
        if isinstance(item, Component):
            if fault := without_rates(item):
                unfit[name] = name, fault
        elif item.driven_by:
            unfit[name] = name, "has driven_by. Move that to the standby, or a block around it."
        elif inner := next((member for member in item.members if member in unfit), None):
            unfit[name] = unfit[inner]
    return unfit


def _unfit_to_start(name: str, standbys: int, assembly: Assembly) -> str:
    if isinstance(assembly.items[name], Block):
        return "is a block, but start_failure needs single components. Remove start_failure."
    if standbys > 1:
        return "is in another standby too, so start_failure has no one meaning. Remove that key."
    if name in assembly.repair_unknown:
        return "can fail to start, but has no repair data. Add mttr or repair_rate."
    return ""


def _refuse(block: Block, position: int, fault: str, assembly: Assembly) -> None:
    name = block.members[position]
    if name not in assembly.doubtful:
        kind = "standby" if block.standby else "stop_on_failure series"
        assembly.reading.error(
            f"in the {kind} '{block.name}', '{name}' {fault}",
            assembly.place_of_member(block.name, position),
            once="tied",
        )
