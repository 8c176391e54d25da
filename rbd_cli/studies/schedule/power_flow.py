"""One AC optimal power flow, by PYPOWER, with a branch out or with none."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Flags, Floats
from rbd_cli.compiler.dependence.union_find import connected
from rbd_cli.model import power_case as pc
from rbd_cli.model.power_case import PowerCase


class Flow(NamedTuple):
    """`load` scales every bus's real and reactive load. `branch` is the row taken out, from 1."""

    load: float
    branch: int | None = None


def operating_costs(case: PowerCase, flows: Sequence[Flow]) -> Iterator[tuple[Flow, float | None]]:
    """The cost of an hour under each flow; None where the solver finds no operating point."""
    from pypower.opf import opf
    from pypower.ppoption import ppoption

    for flow in flows:
        base_mva, bus, gen, branch, gencost = _safe_for_pypower(_under(case, flow))
        data = {"baseMVA": base_mva, "bus": bus, "gen": gen, "branch": branch, "gencost": gencost}
        try:
            result = opf({"version": "2", **data}, ppoption(VERBOSE=0, OUT_ALL=0))
        except (ArithmeticError, LookupError, RuntimeError, TypeError, ValueError):
            yield flow, None  # A singular network ends in any of these.
        else:
            solved = result["success"] and math.isfinite(result["f"])
            yield flow, float(result["f"]) if solved else None


def in_service(case: PowerCase) -> Flags:
    """For each branch, whether it carries power in the case as given."""
    isolated = case.bus[case.bus[:, pc.BUS_TYPE] == pc.ISOLATED, pc.BUS_NUMBER]
    dead_end = np.isin(case.branch[:, [pc.FROM_BUS, pc.TO_BUS]], isolated).any(axis=1)
    serving: Flags = (case.branch[:, pc.BRANCH_STATUS] > 0) & ~dead_end
    return serving


def cut_off(case: PowerCase, branch: int) -> Flags:
    """For each bus, whether taking the branch out parts it from the network.

    Of two sides, the network is one with a generator, and then the one with more load.
    """
    serving = in_service(case)
    serving[branch - 1] = False
    ends = case.branch[:, [pc.FROM_BUS, pc.TO_BUS]]
    links = [*ends[branch - 1, :, None].tolist(), *ends[serving].tolist()]
    numbers = case.bus[:, pc.BUS_NUMBER]
    sides = [
        np.isin(numbers, [bus for position in island for bus in links[position]])
        for island in connected(links)
        if island[0] < 2
    ]
    if len(sides) == 1:
        return np.zeros(len(numbers), dtype=bool)
    fed, load = _fed(case), loads(case)
    return min(sides, key=lambda side: (fed[side].any(), load[side].sum()))


def unfed(case: PowerCase) -> Flags:
    """For each bus, whether it has a load that no generator reaches, even with every branch in."""
    fed, found = _fed(case), np.zeros(len(case.bus), dtype=bool)
    for island in _islands(case):
        found[island] = not fed[island].any() and case.bus[island, pc.REAL_LOAD].min() >= 0
    found &= (loads(case) > 0) & (case.bus[:, pc.BUS_TYPE] != pc.ISOLATED)
    return found


def _idle(case: PowerCase) -> Flags:
    """For each bus, whether its island has neither a load nor a reference that is in use."""
    load, idle = loads(case), np.zeros(len(case.bus), dtype=bool)
    reference = case.bus[:, pc.BUS_TYPE] == pc.REFERENCE
    for island in _islands(case):
        in_use = reference[island].any() and (len(island) > 1 or reference.sum() == 1)
        idle[island] = not (load[island].any() or in_use)
    return idle


def _islands(case: PowerCase) -> list[list[int]]:
    """The rows of the buses that are connected to one another."""
    buses = case.bus[:, [pc.BUS_NUMBER]].tolist()
    links = case.branch[in_service(case)][:, [pc.FROM_BUS, pc.TO_BUS]].tolist()
    return [[row for row in island if row < len(buses)] for island in connected(buses + links)]


def loads(case: PowerCase) -> Floats:
    """The size of each bus's load in MVA, with that of generators that only draw power."""
    load = np.hypot(case.bus[:, pc.REAL_LOAD], case.bus[:, pc.REACTIVE_LOAD])
    for row in case.gen[(case.gen[:, pc.GEN_STATUS] > 0) & (case.gen[:, pc.GEN_MOST] <= 0)]:
        load[case.bus[:, pc.BUS_NUMBER] == row[pc.GEN_BUS]] -= min(row[pc.GEN_LEAST], 0)
    return load


def _fed(case: PowerCase) -> Flags:
    feeding = (case.gen[:, pc.GEN_STATUS] > 0) & (case.gen[:, pc.GEN_MOST] > 0)
    return np.isin(case.bus[:, pc.BUS_NUMBER], case.gen[feeding, pc.GEN_BUS])


def _under(case: PowerCase, flow: Flow) -> PowerCase:
    """Buses that are cut off with no load, such as a generator's own, drop out of the case."""
    bus, branch = case.bus.copy(), case.branch.copy()
    bus[:, [pc.REAL_LOAD, pc.REACTIVE_LOAD]] *= flow.load
    if flow.branch:
        branch[flow.branch - 1, pc.BRANCH_STATUS] = 0
        lost = cut_off(case, flow.branch)
        if pc.REFERENCE in bus[lost, pc.BUS_TYPE]:
            # The reference only fixes an angle, so the branch's other end will do.
            ends = np.isin(bus[:, pc.BUS_NUMBER], branch[flow.branch - 1, [pc.FROM_BUS, pc.TO_BUS]])
            bus[ends & ~lost, pc.BUS_TYPE] = pc.REFERENCE
        bus[lost, pc.BUS_TYPE] = pc.ISOLATED
    bus[_idle(case), pc.BUS_TYPE] = pc.ISOLATED
    return case._replace(bus=bus, branch=branch)


def _safe_for_pypower(case: PowerCase) -> PowerCase:
    """The same problem, in a form that steps round three faults of PYPOWER 5.1.

    It takes the cost to be 0, or fails, unless some generator after the first has a polynomial
    cost; so two such generators are added, held at zero output. It fails unless some branch has a
    rating; so one gets a rating that no flow can reach. And it takes any angle limit of 0 for none,
    where MATPOWER does so only if both are 0; so a lone 0 becomes a number too small to matter.
    """
    spare, free = np.zeros((2, case.gen.shape[1])), np.zeros((2, case.gencost.shape[1]))
    reference = case.bus[case.bus[:, pc.BUS_TYPE] == pc.REFERENCE][0, pc.BUS_NUMBER]
    spare[:, [pc.GEN_BUS, pc.GEN_VOLTAGE, pc.GEN_STATUS]] = reference, 1, 1
    free[:, [pc.COST_MODEL, pc.COST_TERMS]] = pc.POLYNOMIAL, 1
    branch, serving = case.branch.copy(), in_service(case)
    ratings = branch[serving, pc.RATING]
    if not ((ratings != 0) & (ratings < 1e10)).any():
        branch[serving.argmax(), pc.RATING] = 100 * (loads(case).sum() + case.base_mva)
    angles = branch[:, pc.LEAST_ANGLE : pc.MOST_ANGLE + 1]
    # Eased outwards, the limit still admits the flat start, from which the solver does best.
    angles += ((angles == 0) & angles.any(axis=1, keepdims=True)) * np.array([-1e-9, 1e-9])
    # The spares go first: the last generator at a bus sets the voltage that the solver starts from.
    gen, gencost = np.vstack([spare, case.gen]), np.vstack([free, case.gencost])
    return case._replace(gen=gen, branch=branch, gencost=gencost)
