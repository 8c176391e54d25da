"""`rbd solve` beside RePyability and relibmss."""

import json
import math
import random
import sys
import tempfile
from pathlib import Path

import rbd_cli
from benchmarks import plants, rivals
from benchmarks.harness import PLANTS, best_time, heading, measured, process, rbd, script, target


def solve_text(text, *flags, command="solve", repeats=3):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "plant.yaml"
        file.write_text(text)
        return rbd(command, file, *flags, repeats=repeats)


def agree(ours, theirs, tolerance=1e-9):
    if not math.isclose(ours, theirs, rel_tol=tolerance):
        raise AssertionError(f"the answers differ: {ours} and {theirs}")


def main():
    foyers = _foyers()
    _pairs()
    _k_of_n()
    _sharing(foyers)


def _foyers():
    heading("Foyers, whole process")
    ours = rbd("solve", PLANTS / "foyers.yaml", repeats=10).seconds
    imports = script("import numpy, yaml, click, rich.table", repeats=10).seconds
    rival = process(sys.executable, "-m", "benchmarks.rivals", 6).seconds
    measured("rbd solve", ours)
    target("over importing numpy, yaml, click and rich.table", ours / imports, at_most=1.5)
    target("faster than a RePyability script of 12 parts", rival / ours, at_least=8)
    return ours


def _pairs():
    heading("5,000 parallel pairs in series")
    ours = solve_text(plants.pairs(5000), "--format", "json")
    rival = process(sys.executable, "-m", "benchmarks.rivals", 5000, repeats=1)
    agree(json.loads(ours.output)["availability"], float(rival.output))
    measured("rbd solve, whole process", ours.seconds)
    target("faster than RePyability, whole process", rival.seconds / ours.seconds, at_least=5)
    target("peak memory", ours.megabytes, at_most=200, unit="MB")
    large, small = (rbd_cli.loads(plants.pairs(count)) for count in (5000, 500))
    seconds, solution = best_time(lambda: rbd_cli.solve(large), 15)
    chances = rivals.availabilities(plants.unlike_rates(10_000))
    theirs, answer = best_time(lambda: rivals.relibmss_pairs(chances).prob(chances, [True]))
    agree(solution.availability, answer)
    measured("loaded plant to result", seconds)
    target("over relibmss", seconds / theirs, at_most=3)
    tenth = best_time(lambda: rbd_cli.solve(small), 15)[0]
    target("over 500 pairs, in process", seconds / tenth, at_most=10)
    target(
        "over 500 pairs, whole process",
        ours.seconds / solve_text(plants.pairs(500)).seconds,
        at_most=10,
    )


def _k_of_n():
    heading("50 of 100, in process")
    plant, rates = rbd_cli.loads(plants.k_of_n(50, 100)), plants.unlike_rates(100)
    parts, chances = rivals.repyability_parts(rates), rivals.availabilities(rates)
    seconds, solution = best_time(lambda: rbd_cli.solve(plant), 50)
    measured("rbd", seconds)
    for name, work in {
        "RePyability": lambda: rivals.repyability_k_of_n(parts, 50).mean_unavailability(),
        "relibmss": lambda: rivals.relibmss_k_of_n(chances, 50).prob(chances, [False]),
    }.items():
        theirs, answer = best_time(work, 10)
        agree(solution.p_down, answer)
        target(f"faster than {name}", theirs / seconds, at_least=1)


def _sharing(foyers):
    heading("Sharing and networks, whole process, over the Foyers run")
    alike, unlike = (lambda i: 50), (lambda i: 10 + i * 37 % 91)

    def one(i):
        return f"s{i % 10}"

    def either(i):
        return f"{{parallel: [s{i % 10}, s{(i + 1) % 10}]}}"

    def any_two(i):
        return ", ".join(f"s{j}" for j in random.Random(i).sample(range(10), 2))

    for what, text in {
        "200 units of one size, each on one of 10 supports": plants.supported_units(alike, one),
        "200 units of 91 sizes, each on one of 10 supports": plants.supported_units(unlike, one),
        "200 units of one size, each on either of two supports": plants.supported_units(
            alike, either
        ),
        "200 units of 91 sizes, each on either of two supports": plants.supported_units(
            unlike, either
        ),
        "200 units of one size, each on its own choice of two": plants.supported_units(
            alike, any_two
        ),
        "a ladder network of 200 links": plants.ladder(200),
    }.items():
        target(what, solve_text(text).seconds / foyers, at_most=10)
