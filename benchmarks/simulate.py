"""Simulated years a second: the IEEE RTS-79 beside other tools, the hub, two jobs, and memory.

Each tool is timed on one core, from the unit data and the load in memory to LOLE and EENS. `rbd`
also gives LOLF, the plant's states and the spread between years in that time.
"""

import json
import logging
import warnings

import numpy as np

import rbd_cli
from benchmarks.adequacy import EACH_UNIT, RTS
from benchmarks.harness import PLANTS, best_time, heading, measured, rbd, target

YEARS = 10_000


def riskmodels(load, years):
    """Its C simulator, in blocks of 1,000 years; in smaller ones it is slower."""
    import pandas as pd
    from riskmodels.adequacy.acg_models import Sequential

    rows = [(size, up / (up + down), down) for size, up, down in EACH_UNIT]
    fleet = Sequential.from_generator_df(
        pd.DataFrame(rows, columns=["capacity", "availability", "mttr"])
    )
    hours = energy = 0.0
    for seed in range(years // 1000):
        margins = fleet.simulate_seasons(1000, len(load), seed=seed + 1) - load.astype(np.float32)
        short = margins[margins < 0]
        hours, energy = hours + len(short), energy - float(short.sum())
    return hours / years, energy / years


def assetra(load, years):
    """It draws each hour's outages independently, so its battery seems better than it is."""
    import xarray as xr
    from assetra.metrics import ExpectedUnservedEnergy, LossOfLoadHours
    from assetra.simulation import ProbabilisticSimulation
    from assetra.system import EnergySystemBuilder
    from assetra.units import DemandUnit, StochasticUnit, StorageUnit

    times = xr.date_range("2019-01-01", periods=len(load), freq="h")

    def hourly(values):
        return xr.DataArray(np.broadcast_to(values, len(load)).astype(float), {"time": times})

    builder = EnergySystemBuilder()
    builder.add_unit(DemandUnit(0, hourly(load)))
    builder.add_unit(StorageUnit(1, 100, 100, 100, 400, 0.85))
    for number, (size, up, down) in enumerate(EACH_UNIT, start=2):
        builder.add_unit(StochasticUnit(number, size, hourly(size), hourly(down / (up + down))))
    simulation = ProbabilisticSimulation(times[0], times[-1], years)
    simulation.assign_energy_system(builder.build())
    simulation.run()
    return LossOfLoadHours(simulation).evaluate(), ExpectedUnservedEnergy(simulation).evaluate()


def ours(plant, years):
    result = rbd_cli.simulate(plant, years=years)
    figures = result.system or [*result.hub.loads.values()][-1]
    return figures.lole_hours.mean, figures.eens.mean


def pace(name, simulate, given, years):
    seconds, (lole, eens) = best_time(lambda: simulate(given, years), repeats=3)
    measured(f"{name} (LOLE {lole:.3g}, EENS {eens:.4g})", years / seconds, "yr/s")
    return years / seconds


def main():
    logging.getLogger("assetra").setLevel(logging.ERROR)
    warnings.simplefilter("ignore")
    rts = rbd_cli.load(RTS)
    battery, hub = (PLANTS / f"{name}.yaml" for name in ("ieee_rts_battery", "energy_hub_stage5"))
    load = rts.load.series.values

    heading("Simulation of the RTS-79 with its hourly load")
    alone = pace("rbd", ours, rts, YEARS)
    target("rbd / riskmodels", alone / pace("riskmodels", riskmodels, load, 2000), at_least=3)

    heading("The same with a battery")
    stored = pace("rbd", ours, rbd_cli.load(battery), YEARS)
    target("rbd / assetra", stored / pace("assetra", assetra, load, 200), at_least=50)

    heading("The whole energy hub")
    whole = pace("rbd", ours, rbd_cli.load(hub), YEARS)
    target("time of 10,000 years, hub / RTS-79", alone / whole, at_most=10)

    heading("Whole process, RTS-79")
    command = ("simulate", RTS, "--format", "json", "--years")
    short = rbd(*command, 50_000, repeats=1)
    one, two = (rbd(*command, 400_000, "--jobs", jobs, repeats=2) for jobs in (1, 2))
    assert json.loads(one.output) == json.loads(two.output)
    measured("400,000 years, one job", one.seconds)
    measured("400,000 years, two jobs", two.seconds)
    target("two jobs / one", one.seconds / two.seconds, at_least=1.7)
    measured("peak memory, 50,000 years", short.megabytes, "MB")
    target("peak memory, 400,000 years / 50,000", one.megabytes / short.megabytes, at_most=1.1)
