"""The price of a block's outage: the plant's mean output with it in service, less that without.

Holding a block out sets its output to 0, and changes nothing else: a part that it shares with
another block goes on serving that one. This is exact so long as what still runs behaves as it did.
Hazards and common causes strike regardless, so they do no harm. But a crew, a stock, a standby or
a `stop_on_failure` that ties what is idle to what still runs makes the loss depend on how long the
outage lasts, and then there is no one price for an hour of it.
"""

from collections.abc import Sequence
from dataclasses import replace

from rbd_cli import limits, progress
from rbd_cli.compiler import made_up, rated_outputs
from rbd_cli.compiler.dependence.rules import all_ties, common_cause, hazard
from rbd_cli.compiler.dependence.windows import on_calendar
from rbd_cli.errors import InputError
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, Probabilities
from rbd_cli.model.maintenance import Asset
from rbd_cli.model.plant import Item, Plant
from rbd_cli.studies.solve import solve

_INSTEAD = "give the asset outage_cost_per_hour."


def block_outage_costs(plant: Plant, assets: Sequence[Asset]) -> dict[str, tuple[float, ...]]:
    if assets and plant.system and on_calendar(plant, plant.system):
        key = "planned_outages" if plant.planned_outages else "a proof_test"
        raise InputError(
            f"the system has {key}, so the output that the outage of '{assets[0].block}' loses "
            f"depends on when it comes, and has no one price. Remove that, or {_INSTEAD}",
            assets[0].place,
        )
    held = {asset.block: _held_out(plant, asset) for asset in assets}
    with progress.stage(1 / (1 + len(held))):
        in_service = _mean_output(plant)
    losses = {}
    for block, without in progress.steps("Pricing outages", held.items()):
        losses[block] = max(in_service - (_mean_output(without) if without else 0.0), 0.0)
    return {
        asset.name: tuple(value * losses[asset.block] for value in asset.value_of_output or ())
        for asset in assets
    }


def _mean_output(plant: Plant) -> float:
    solution = solve(plant, max_states=limits.STATES)
    return solution.rated_capacity * solution.equivalent_availability


def _held_out(plant: Plant, asset: Asset) -> Plant | None:
    """The plant with the asset's block giving nothing; None if the whole plant then stops."""
    diagram = plant.below([plant.system] if plant.system else [])
    if asset.block not in {item.name for item in diagram}:
        raise InputError(
            f"asset '{asset.name}' names '{asset.block}', which is not part of `system`, so its "
            f"outage has no price in lost output. Put it in the system, or {_INSTEAD}",
            asset.place,
        )
    stopped: set[str] = set()
    for item in diagram:
        in_series = isinstance(item, Block) and item.kind == "series" and item.members
        if item.name == asset.block or (in_series and stopped.intersection(in_series)):
            stopped.add(item.name)
    if plant.system in stopped:
        return None
    running = {plant.system}
    for item in reversed(diagram):
        if item.name in running and isinstance(item, Block):
            running.update(set(item.members) - stopped)
    _check_ties(plant, asset, {item.name for item in diagram} - running, running)
    return _rewired(plant, diagram, stopped, running)


def _check_ties(plant: Plant, asset: Asset, idle: set[str], running: set[str | None]) -> None:
    one_way = {(tie.kind, tie.name) for rule in (hazard, common_cause) for tie in rule.ties(plant)}
    for tie in all_ties(plant):
        block = plant.items.get(tie.name) if tie.kind not in ("crew", "stock") else None
        tied = [item.name for item in plant.below([block.name])] if block else tie.components
        others = [name for name in tie.components if name in running]
        if others and idle.intersection(tied) and (tie.kind, tie.name) not in one_way:
            raise InputError(
                f"the outage of '{asset.block}' has no one price for an hour: the {tie} ties it to "
                f"'{others[0]}', which would behave differently while it lasts. Name a block that "
                f"holds all that is tied, or {_INSTEAD}",
                asset.place,
            )


def _rewired(
    plant: Plant, diagram: Sequence[Item], stopped: set[str], running: set[str | None]
) -> Plant:
    """Running blocks get a dead stand-in for each stopped member, which itself keeps its ties."""
    rated = rated_outputs(diagram)
    stand_ins = {name: made_up(name, "held") for name in sorted(stopped) if rated[name]}
    items: dict[str, Item] = {
        new: Component(new, Probabilities((rated[name], 0.0), (0.0, 1.0)), rated[name])
        for name, new in stand_ins.items()
    }

    def renamed(member: str) -> str:
        return stand_ins.get(member, member)

    for name, item in plant.items.items():
        if name in running and isinstance(item, Block):
            network = item.network and item.network.renamed(renamed)
            item = replace(item, members=tuple(map(renamed, item.members)), network=network)
        items[name] = item
    return replace(plant, items=items)
