"""Cases that are slow without care: a busy store, many small parts, a stiff chain, alike trains."""

import json
import math
import tempfile
from pathlib import Path

from benchmarks import plants
from benchmarks.harness import heading, measured, rbd, released, target
from benchmarks.solve import agree

SOLAR_BATTERY = """
components:
  pv: {capacity: 300, failure_rate: 2/yr, mttr: 48 h}
  grid: {capacity: 60, failure_rate: 12/yr, mttr: 5 h}
hub:
  supplies:
    sun: {carrier: power, block: pv, profile: {file: sun.csv}}
    mains: {carrier: power, block: grid}
  stores: {battery: {carrier: power, energy: 900, efficiency: 0.9}}
  loads: {village: {carrier: power, demand: 100}}
"""
TRAINS = """
types:
  train:
    series: [{mttf: 1000, mttr: 20}, {mttf: 2000, mttr: 5}, {mttf: 5000, mttr: 100}]
blocks: {plant: {standby: [{copies: %d, of: train}], running: 8, dormant_factor: %g}}
system: plant
"""
JSON = ("--format", "json")


def main():
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "plant.yaml"
        for benchmark in (_busy_store, _pairs, _stiff_chain, _trains):
            benchmark(file)


def _busy_store(file):
    heading("A solar plant whose battery cycles daily: years a second, whole process")
    file.write_text(SOLAR_BATTERY)
    for what, days, years in (("one day repeated", 1, 200_000), ("365 unlike days", 365, 100_000)):
        sun = [
            max(0.0, math.sin((hour - 6) * math.pi / 12)) * (0.9 + 0.1 * math.cos(day))
            for day in range(days)
            for hour in range(24)
        ]
        file.with_name("sun.csv").write_text("share\n" + "".join(f"{x:.3f}\n" for x in sun))
        before = released("simulate", file, *JSON, "--years", 2000, repeats=1)
        same = rbd("simulate", file, *JSON, "--years", 2000, repeats=1)  # and it compiles the loop
        agree(
            *(json.loads(run.output)["loads"]["village"]["eens"]["mean"] for run in (before, same))
        )
        pace = years / rbd("simulate", file, *JSON, "--years", years, repeats=1).seconds
        measured(what, pace, "yr/s")
        if days == 1:
            target("over the release", pace / (2000 / before.seconds), at_least=100)
        else:
            measured("over the release", pace / (2000 / before.seconds), "×")


def _pairs(file):
    heading("1,000 simulated years of independent pairs in series, whole process")
    seconds = {}
    for count in (500, 5000):
        file.write_text(plants.pairs(count))
        seconds[count] = rbd("simulate", file, "--years", 1000, repeats=1).seconds
        measured(f"{count:,} pairs", seconds[count])
    target("5,000 pairs over 500", seconds[5000] / seconds[500], at_most=12)


def _stiff_chain(file):
    heading("transient of 4,096 states, with repairs from 15 min to 2,000 h, whole process")
    file.write_text(plants.stiff(12))
    before, now = released("transient", file, *JSON, repeats=1), rbd("transient", file, *JSON)
    points = (json.loads(run.output)["points"] for run in (before, now))
    for old, new in zip(*points, strict=True):
        for figure in ("p_down", "mean_p_down", "unreliability"):
            agree(old[figure], new[figure], 1e-10)
    measured("rbd transient", now.seconds)
    target("faster than the release", before.seconds / now.seconds, at_least=10)


def _trains(file):
    heading("Alike trains of three components in a standby, whole process")
    for what, count, dormant_factor in (("20 cold", 20, 0), ("12 warm", 12, 0.1)):
        file.write_text(TRAINS % (count, dormant_factor))
        run = rbd("solve", file, *JSON, repeats=1)
        states = json.loads(run.output)["groups"][0]["states"]
        measured(f"{what} trains, {states:,} states", run.seconds)
