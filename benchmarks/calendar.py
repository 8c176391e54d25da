"""Proof tests and planned outages: beside the plain plants, and beside RePyability.

RePyability has no diagnostic coverage, so both tools get the trip system with all failures hidden.
"""

import json
import random
import tempfile
from pathlib import Path

import rbd_cli
from benchmarks.adequacy import RTS, UNITS
from benchmarks.harness import PLANTS, best_time, heading, measured, rbd, target

TRIP = PLANTS / "trip_system.yaml"
ALL_HIDDEN = {"transmitter.diagnostic_coverage": 0, "logic.diagnostic_coverage": 0}
INTERVALS = ("1 month", "3 month", "6 month", "1 yr", "2 yr")


def repyability_trip():
    from repyability import BetaFactor, CCFGroup, RepairableRBD
    from surpyval import Exponential

    def tested(rate, mttr, **inspection):
        failure, repair = (Exponential.from_params([each]) for each in (rate, 1 / mttr))
        return {"reliability": failure, "repairability": repair, "inspection": inspection}

    sensors, valves = ["t1", "t2", "t3"], ["v1", "v2"]
    parts = {name: tested(8e-7, 8, interval=8760.0) for name in sensors}
    parts["logic"] = tested(5e-7, 8, interval=17520.0)
    parts |= {v: tested(2e-6, 24, interval=2190.0, coverage=0.6, full_test=17520.0) for v in valves}
    edges = [edge for name in sensors for edge in (("in", name), (name, "logic"))]
    edges += [edge for name in valves for edge in (("logic", name), (name, "out"))]
    causes = [CCFGroup(names, BetaFactor(0.05)) for names in (sensors, valves)]
    return RepairableRBD(edges, parts, k={"logic": 2}, ccf_groups=causes).mean_unavailability()


def tested_pairs(count):
    """Pairs in series. No two parts have the same rates, and a pair's intervals may differ."""
    chance = random.Random(61508)

    def part():
        rates = f"failure_rate: {chance.uniform(1e-7, 5e-6):.4g}, mttr: {chance.uniform(4, 48):.3g}"
        return f"{{{rates}, diagnostic_coverage: 0.6, proof_test: {chance.choice(INTERVALS)}}}"

    pairs = (f"    - parallel: [{part()}, {part()}]" for _ in range(count // 2))
    return "\n".join(["system:", "  series:", *pairs])


def rts_windows():
    """The units of each size one after another, for longer the larger they are."""
    return {
        f"of_{size}": {
            "of": [f"U{size}"],
            "every": "1 yr",
            "duration": f"{2 + size // 100} week",
            "start": f"{8 + 3 * number} week",
            "stagger": True,
        }
        for number, (size, *_) in enumerate(UNITS)
    }


def main():
    heading("Calendar: whole processes")
    foyers = rbd("solve", PLANTS / "foyers.yaml", repeats=5).seconds
    measured("Foyers", foyers)
    target("trip system / Foyers", rbd("solve", TRIP, repeats=5).seconds / foyers, at_most=2)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "tested.yaml")).write_text(tested_pairs(200))
        many = rbd("solve", path).seconds
    target("200 tested parts with five intervals / Foyers", many / foyers, at_most=10)
    plain = rbd("adequacy", RTS, repeats=5).seconds
    windows = rbd(
        "adequacy", RTS, "--set", f"planned_outages={json.dumps(rts_windows())}", repeats=5
    )
    measured("RTS-79 adequacy", plain)
    target("with a window for each unit / without", windows.seconds / plain, at_most=3)

    heading("Calendar: the trip system with all failures hidden, in process")
    plant = rbd_cli.load(TRIP, ALL_HIDDEN)
    ours, solution = best_time(lambda: rbd_cli.solve(plant), repeats=10)
    theirs, p_down = best_time(repyability_trip)
    measured(f"rbd (PFDavg {solution.p_down:.6e}, with its peak and PFH)", 1000 * ours, "ms")
    measured(f"RePyability (PFDavg {p_down:.6e})", 1000 * theirs, "ms")
    target("RePyability / rbd", theirs / ours, at_least=1)
