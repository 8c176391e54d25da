"""Loss-of-load indices: the IEEE RTS-79 beside other tools, and growth with fleet and series.

Each tool is timed from the unit data and the load in memory to LOLE and EENS; `rbd` also gives LOLE
in days and LOLF in that time. "+ arrays" takes only the capacity distribution from a rival, and
gets the indices from that with NumPy.
"""

import json
import tempfile
import warnings
from pathlib import Path

import numpy as np

import rbd_cli
from benchmarks.harness import PLANTS, best_time, heading, measured, rbd, target

RTS = PLANTS / "ieee_rts.yaml"
# Capacity in MW, count, MTTF and MTTR in hours.
UNITS = (
    *((12, 5, 2940, 60), (20, 4, 450, 50), (50, 6, 1980, 20), (76, 4, 1960, 40)),
    *((100, 3, 1200, 50), (155, 4, 960, 40), (197, 3, 950, 50), (350, 1, 1150, 100)),
    (400, 2, 1100, 150),
)
EACH_UNIT = [(size, up, down) for size, count, up, down in UNITS for _ in range(count)]


def indices(levels, probabilities, load):
    short = np.searchsorted(levels, load - 1e-9)
    chance = np.append(0, np.cumsum(probabilities))[short]
    served = np.append(0, np.cumsum(probabilities * levels))[short]
    return chance.sum(), (chance * load - served).sum()


def gen_adequacy(load):
    from gen_adequacy import Generator, SingleNodeSystem

    units = [Generator(size, up / (up + down), up + down, n) for size, n, up, down in UNITS]
    system = SingleNodeSystem(units, load)
    return system.lole(), system.epns() * len(load)


def repyability_table():
    from repyability import RepairableRBD
    from surpyval import Exponential

    units = {
        f"u{i}": {
            "reliability": Exponential.from_params([1 / up]),
            "repairability": Exponential.from_params([1 / down]),
        }
        for i, (_, up, down) in enumerate(EACH_UNIT)
    }
    edges = [edge for name in units for edge in (("in", name), (name, "out"))]
    capacity = {name: unit[0] for name, unit in zip(units, EACH_UNIT, strict=True)}
    return RepairableRBD(edges, units, capacity=capacity).capacity_distribution()


def repyability(load):
    """By its own methods, which take one demand at a time; each distinct load is asked once."""
    table, (demands, hours) = repyability_table(), np.unique(load, return_counts=True)
    lost = [(1 - table.meets(d), d * (1 - table.delivered_fraction(d))) for d in demands]
    return hours @ lost


def repyability_with_arrays(load):
    table = repyability_table()
    return indices(table.levels, table.probabilities, load)


def riskmodels(load):
    import pandas as pd
    from riskmodels.adequacy.acg_models import NonSequential

    rows = [(size, up / (up + down)) for size, up, down in EACH_UNIT]
    with warnings.catch_warnings(action="ignore"):
        table = NonSequential.from_generator_df(
            pd.DataFrame(rows, columns=["capacity", "availability"])
        )
    return indices(table.support, table.pdf_values, load)


def beside_rivals(plant):
    heading("Adequacy: IEEE RTS-79 with its hourly load, in process")
    ours, result = best_time(lambda: rbd_cli.adequacy(plant).results[0], repeats=50)
    measured(f"rbd (LOLE {result.lole_hours:.6f}, EENS {result.eens:.3f})", 1000 * ours, "ms")
    load = plant.load.series.values
    for name, rival, times in (
        ("gen-adequacy", gen_adequacy, 5),
        ("RePyability", repyability, 50),
        ("RePyability's table + arrays", repyability_with_arrays, None),
        ("riskmodels' table + arrays", riskmodels, None),
    ):
        theirs, (lole, eens) = best_time(lambda rival=rival: rival(load), repeats=10)
        measured(f"{name} (LOLE {lole:.6f}, EENS {eens:.3f})", 1000 * theirs, "ms")
        if times:
            target(f"{name} / rbd", theirs / ours, at_least=times)
        else:
            measured(f"{name} / rbd", theirs / ours, "×")


def write_fleet(folder, shape, units, years):
    """Units like those of the RTS, but no two the same, against years that all differ."""
    chance = np.random.default_rng(1979)
    drawn = np.array(EACH_UNIT)[chance.integers(len(EACH_UNIT), size=units)]
    fleet = np.rint(drawn * chance.uniform(0.7, 1.3, drawn.shape))
    hours = years * 8760
    load = np.resize(shape, hours) * chance.uniform(0.97, 1.03, hours)
    load *= 0.94 * fleet[:, 0].sum() / load.max()
    np.savetxt(folder / f"load_{years}.csv", load, "%.1f", header="load", comments="")
    lines = [f"    - {{capacity: {c:g}, mttf: {up:g}, mttr: {down:g}}}" for c, up, down in fleet]
    plant = folder / f"fleet_{units}_{years}.yaml"
    text = ["capacity_unit: MW", f"load: {{file: load_{years}.csv}}", "system:", "  parallel:"]
    plant.write_text("\n".join(text + lines))
    return plant


def growth(shape, folder):
    heading("Adequacy: growth")
    small = rbd("adequacy", RTS, "--format", "json", repeats=5)
    measured("RTS-79, whole process", small.seconds)
    large = rbd("adequacy", write_fleet(folder, shape, 2000, 30), "--format", "json", repeats=5)
    method = json.loads(large.output)["method"]
    measured(f"2,000 unlike units, 30 years hourly, whole process ({method})", large.seconds)
    target("2,000 units / RTS-79", large.seconds / small.seconds, at_most=5)
    times = {}
    for years in (3, 30):
        plant = write_fleet(folder, shape, 32, years)
        times[years], _ = best_time(lambda plant=plant: rbd_cli.adequacy(rbd_cli.load(plant)))
        measured(f"32 units, {years} years hourly, file to indices in process", times[years])
    target("30 years / 3 years", times[30] / times[3], at_most=10)


def main():
    plant = rbd_cli.load(RTS)
    beside_rivals(plant)
    with tempfile.TemporaryDirectory() as folder:
        growth(plant.load.series.values, Path(folder))
