"""`rbd uncertainty` beside SCRAM and RePyability, and `rbd fit` beside surpyval."""

import json
import math
import re
import shutil
import tempfile
from pathlib import Path

import numpy as np

import rbd_cli
from benchmarks import rivals
from benchmarks.harness import best_time, heading, measured, process, target
from benchmarks.solve import agree, solve_text

FAILURE, FACTOR, REPAIR = 1e-4, 3, 0.05


def main():
    _pairs(15, samples=1 << 21, rivals_draws=200)
    _pairs(500, samples=1 << 17, rivals_draws=10)
    _weibull(100_000)


def _plant(pairs):
    """Pairs in series. Each pair is a type, so its two parts share a draw."""
    part = f"{{failure_rate: {{mean: {FAILURE}, error_factor: {FACTOR}}}, repair_rate: {REPAIR}}}"
    types = "".join(f"  t{i}: {part}\n" for i in range(pairs))
    members = "".join(f"    - parallel: [t{i}, t{i}]\n" for i in range(pairs))
    return f"types:\n{types}system:\n  series:\n{members}"


def _fault_tree(pairs):
    """At SCRAM's mission time of a year, each part has long reached its steady state."""

    def floats(*values):
        return "".join(f'<float value="{value}"/>' for value in values)

    tops = "".join(f'<gate name="g{i}"/>' for i in range(pairs))
    parts = [f'<define-gate name="top"><or>{tops}</or></define-gate>']
    for i in range(pairs):
        events = "".join(f'<basic-event name="{side}{i}"/>' for side in "ab")
        law = f"<lognormal-deviate>{floats(FAILURE, FACTOR, 0.95)}</lognormal-deviate>"
        rates = f'{floats(0)}<parameter name="rate{i}"/>{floats(REPAIR)}<system-mission-time/>'
        parts += [
            f'<define-gate name="g{i}"><and>{events}</and></define-gate>',
            f'<define-parameter name="rate{i}">{law}</define-parameter>',
            *(
                f'<define-basic-event name="{side}{i}"><GLM>{rates}</GLM></define-basic-event>'
                for side in "ab"
            ),
        ]
    return f'<opsa-mef><define-fault-tree name="t">{"".join(parts)}</define-fault-tree></opsa-mef>'


def _pairs(pairs, samples, rivals_draws):
    heading(f"Uncertainty of {2 * pairs:,} parts in pairs: {samples:,} samples, whole process")

    def ours(count):
        flags = ("--samples", count, "--format", "json")
        return solve_text(_plant(pairs), *flags, command="uncertainty", repeats=1)

    run = ours(samples)
    mean = json.loads(run.output)["figures"]["p_down"]["mean"]
    measured("rbd, every figure and the drivers", samples / run.seconds, "/s")
    growth = ours(2 * samples).megabytes / run.megabytes
    target("memory with twice the samples", growth, at_most=1.05)
    if scram := shutil.which("scram"):
        with tempfile.TemporaryDirectory() as folder:
            (tree := Path(folder, "tree.xml")).write_text(_fault_tree(pairs))
            flags = ("--bdd", "--probability", 1, "--uncertainty", 1, "--num-trials", samples)
            theirs = process(scram, *flags, tree, repeats=1)
        agree(mean, float(re.search(r'<mean value="(.+?)"', theirs.output)[1]), 0.01)
        measured("SCRAM, the top event alone", samples / theirs.seconds, "/s")
        target("faster than SCRAM", theirs.seconds / run.seconds, at_least=3)
    else:
        print("  SCRAM is not installed. On Debian: apt install scram")
    seconds, result = best_time(_repyability(pairs, rivals_draws), 1)
    agree(mean, 1 - result.mean, 0.2)
    measured(f"RePyability, {rivals_draws} samples in process", rivals_draws / seconds, "/s")


def _repyability(pairs, draws):
    from scipy import stats

    sigma = math.log(FACTOR) / stats.norm.ppf(0.95)
    law = stats.lognorm(sigma, scale=FAILURE * math.exp(-(sigma**2) / 2))
    parts = rivals.repyability_parts([(FAILURE, REPAIR)] * (2 * pairs))
    for i in range(0, 2 * pairs, 2):
        parts[i + 1] = parts[i]
    diagram = rivals.repyability_pairs(parts)
    laws = {(i, i + 1): {"failure_rate": law} for i in range(0, 2 * pairs, 2)}
    return lambda: diagram.mean_availability_uncertainty(laws, n_draws=draws, seed=1)


def _weibull(count):
    from surpyval import Weibull

    heading(f"A Weibull fit of {count:,} records, censored and entered late, in process")
    rng = np.random.default_rng(1)
    entry = rng.uniform(0, 50, count).round(3)
    life = 80 * ((entry / 80) ** 3.5 + rng.exponential(size=count)) ** (1 / 3.5)
    time, failed = np.minimum(life, entry + 30).round(3) + 0.001, life < entry + 30
    with tempfile.TemporaryDirectory() as folder:
        file, table = Path(folder, "lives.csv"), np.column_stack([time, failed, entry])
        np.savetxt(file, table, "%.3f,%d,%.3f", header="time,event,entry", comments="")
        seconds, result = best_time(lambda: rbd_cli.fit(file, time_unit=1), 3)
    theirs, model = best_time(lambda: Weibull.fit(time, c=1 - failed, tl=entry), 3)
    agree(result.fits[0].weibull.shape, float(model.params[1]), 1e-4)
    measured("rbd, with the reading of the file", seconds)
    target("faster than surpyval, from arrays", theirs / seconds, at_least=1)
