"""Sites that no Markov chain holds: estimates to 1 %, their sensitivity, and the event loop."""

import json
import tempfile
from pathlib import Path

from benchmarks import plants, rivals
from benchmarks.harness import PLANTS, best_time, heading, measured, rbd, released, target

FOYERS = PLANTS / "foyers.yaml"
SITES = {
    "200 parts and a crew": plants.site(200, crew=2),
    "200 parts and a storm": plants.site(200, storm=True),
    "100 parts, a crew and a storm": plants.site(100, crew=2, storm=True),
    "60 very good parts and a repairer": plants.site(60, crew=1, scale=0.01),
    "a wind farm with two vessels": plants.wind_farm(),
    "a data centre with a crew": plants.data_centre(),
}
ONE_CREW = "crews: {fitters: {size: 1, repairs: [SSA, BCD, EF]}}"


def main():
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "plant.yaml"
        for benchmark in (_estimates, _large_chains, _event_loop):
            benchmark(file)


def _estimates(file):
    heading("solve to 1 %, and sensitivity, whole process, one job, compiled already")
    foyers = rbd("solve", FOYERS, repeats=9).seconds
    before = released("solve", FOYERS, repeats=9).seconds
    target("Foyers, over the release (a twentieth is noise)", foyers / before, at_most=1.05)
    rbd("solve", PLANTS / "water_plant.yaml", "--precision", 0.5, repeats=1)
    seconds = {}
    for what, text in SITES.items():
        file.write_text(text)
        run = rbd("solve", file, repeats=1)
        seconds[what] = run.seconds
        measured(what, run.seconds)
        target("  over the Foyers run", run.seconds / foyers, at_most=30)
        target("  peak memory", run.megabytes, at_most=500, unit="MB")
        ranked = rbd("sensitivity", file, "--time-limit", 600, repeats=1).seconds
        target("  sensitivity, over solve", ranked / run.seconds, at_most=5)
    file.write_text(plants.site(1000, crew=4))
    larger = rbd("solve", file, repeats=1).seconds
    target("1,000 parts and a crew, over 200", larger / seconds["200 parts and a crew"], at_most=5)


def _large_chains(file):
    heading("sensitivity of a large exact chain, over its solve, whole process")
    cases = {
        "19 parts and a crew": plants.k_of_n(18, 19, "crews: {c: {size: 2, repairs: [system]}}"),
        "Foyers with one crew": FOYERS.read_text(encoding="utf-8") + ONE_CREW,
    }
    for what, text in cases.items():
        file.write_text(text, encoding="utf-8")
        solved, ranked = (rbd(c, file, repeats=1).seconds for c in ("solve", "sensitivity"))
        target(f"{what}, solved in {solved:.1f} s", ranked / solved, at_most=10)


def _event_loop(file):
    heading("simulate 200 parts and a crew: years a second, whole process")
    file.write_text(SITES["200 parts and a crew"])
    rbd("simulate", file, "--years", 10, repeats=1)  # to compile it
    pace = 500_000 / rbd("simulate", file, "--years", 500_000, repeats=1).seconds
    before = 500 / released("simulate", file, "--years", 500, repeats=1).seconds
    measured("rbd simulate", pace, "yr/s")
    target("over the release", pace / before, at_least=500)

    heading("The same for 100 pairs and a crew of two that takes them in turn, beside RePyability")
    rates = [(failure / 10, repair / 4) for failure, repair in plants.unlike_rates(200)]
    stages = (f"    - {{parallel: {plants.names(2, 2 * i)}}}" for i in range(100))
    crew = "crews: {c: {size: 2, repairs: [system], policy: fifo}}"
    file.write_text(plants.text(plants.components(rates), "system:", "  series:", *stages, crew))
    run = rbd("simulate", file, "--years", 200_000, "--format", "json", repeats=1)
    measured("rbd simulate", 200_000 / run.seconds, "yr/s")
    measured("  its p_down", json.loads(run.output)["system"]["p_down"]["mean"], "")
    model = rivals.repyability_pairs(rivals.repyability_parts(rates), repair_crews=2)
    # Its first long run may compile its own simulator.
    seconds, result = best_time(lambda: model.availability(87_600.0, mc_samples=500, seed=1), 3)
    measured("RePyability, in process", 5000 / seconds, "yr/s")
    measured("  its p_down", 1 - result.system_uptime / (500 * 87_600), "")
