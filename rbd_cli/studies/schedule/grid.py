"""The price of a branch's outage: what it adds to the cost of the optimal power flow."""

from collections.abc import Mapping, Sequence
from functools import partial

from rbd_cli import extras, progress
from rbd_cli.errors import InputError, LimitError, Problem
from rbd_cli.model import power_case as pc
from rbd_cli.model.maintenance import Asset, Grid
from rbd_cli.model.power_case import PowerCase
from rbd_cli.processes import cores, running
from rbd_cli.reading.matpower import read_case
from rbd_cli.studies.schedule.flow_cache import FlowCache
from rbd_cli.studies.schedule.power_flow import (
    Flow,
    cut_off,
    in_service,
    loads,
    operating_costs,
    unfed,
)

_INSTEAD = "give the asset outage_cost_per_hour."
_MOST_LISTED = 12


def branch_outage_costs(
    grid: Grid, assets: Sequence[Asset], jobs: int | None
) -> dict[str, tuple[float, ...]]:
    extras.require("opf", "Pricing an outage by power flow")
    case = read_case(grid)
    if wrong := [problem for asset in assets if (problem := _no_such_branch(case, asset))]:
        raise InputError.of(wrong)
    _refuse([_unconnected(case, grid)])
    _refuse([_islanding(case, grid, asset) for asset in assets])
    branches = [None, *(asset.branch for asset in assets)]
    flows = dict.fromkeys(Flow(load, branch) for branch in branches for load in grid.load)
    costs = _operating_costs(case, list(flows), jobs or cores())
    _refuse([_unsolved(grid, None, costs)])
    _refuse([_unsolved(grid, asset, costs) for asset in assets])
    return {
        asset.name: tuple(costs[Flow(load, asset.branch)] - costs[Flow(load)] for load in grid.load)
        for asset in assets
    }


def _operating_costs(case: PowerCase, flows: Sequence[Flow], jobs: int) -> dict[Flow, float]:
    """The costs of those flows that converge."""
    cache = FlowCache(case)
    costs = {flow: cost for flow in flows if (cost := cache.get(flow)) is not None}
    wanted = [flow for flow in flows if flow not in costs]
    shares = [wanted[first::jobs] for first in range(min(jobs, len(wanted)))]
    done = 0
    with running([partial(operating_costs, case, share) for share in shares]) as results:
        for result in results:
            if result:
                done += 1
                flow, cost = result
                if cost is not None:
                    costs[flow] = cost
                    cache.put(flow, cost)
            progress.report("Power flows", done, len(wanted))
    return costs


def _refuse(problems: Sequence[Problem | None]) -> None:
    if found := tuple(filter(None, problems)):
        error = LimitError(*found[0])
        error.problems = InputError.of(found).problems
        raise error


def _no_such_branch(case: PowerCase, asset: Asset) -> Problem | None:
    assert asset.branch is not None
    opening = f"asset '{asset.name}' is branch {asset.branch}"
    if not 1 <= asset.branch <= len(case.branch):
        return Problem(
            f"{opening}, but the case has {len(case.branch)}. Give its row, counting from 1.",
            asset.place,
        )
    if not in_service(case)[asset.branch - 1]:
        return Problem(
            f"{opening}, which is already out of service in the case. Put it in, or {_INSTEAD}",
            asset.place,
        )
    return None


def _unconnected(case: PowerCase, grid: Grid) -> Problem | None:
    if not (numbers := case.bus[unfed(case), pc.BUS_NUMBER].astype(int).tolist()):
        return None
    return Problem(
        f"no generator is connected to the load at {_listed('bus', 'buses', numbers)}, even with "
        "every asset in service. Connect it, or give it type 4 to leave it out.",
        grid.place,
    )


def _islanding(case: PowerCase, grid: Grid, asset: Asset) -> Problem | None:
    assert asset.branch
    stranded = cut_off(case, asset.branch) & (loads(case) > 0)
    if not stranded.any():
        return None
    buses = _listed("bus", "buses", case.bus[stranded, pc.BUS_NUMBER].astype(int).tolist())
    periods = f"every period, 1 to {len(grid.load)}" if grid.load[1:] else "period 1"
    return Problem(
        f"taking '{asset.name}' (branch {asset.branch}) out islands the load at {buses} in "
        f"{periods}, and a power flow cannot price that. Check the branch, or {_INSTEAD}",
        asset.place,
    )


def _unsolved(grid: Grid, asset: Asset | None, costs: Mapping[Flow, float]) -> Problem | None:
    branch = asset.branch if asset else None
    failed = [n for n, load in enumerate(grid.load, 1) if Flow(load, branch) not in costs]
    if not failed:
        return None
    opening = f"the optimal power flow does not converge in {_listed('period', 'periods', failed)}"
    if asset is None:
        return Problem(
            f"{opening}, even with every asset in service. Check the case, and that grid.load "
            "holds factors such as 0.85.",
            grid.place,
        )
    return Problem(
        f"{opening} with '{asset.name}' (branch {branch}) out: the network may be unable to serve "
        f"the load. Lower grid.load there, or {_INSTEAD}",
        asset.place,
    )


def _listed(one: str, several: str, numbers: Sequence[int]) -> str:
    rest = f" and {len(numbers) - _MOST_LISTED} more" if numbers[_MOST_LISTED:] else ""
    return f"{several if numbers[1:] else one} {', '.join(map(str, numbers[:_MOST_LISTED]))}{rest}"
