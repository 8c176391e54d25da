"""The event loop states the blocks and the rules of dependence a second time. These tests hold it
to the same brute force as the compiler."""

import threading

import pytest

import rbd_cli
from rbd_cli.compiler import CapacityTables
from rbd_cli.simulation import jit
from rbd_cli.simulation.events import runs
from rbd_cli.studies.estimating import Effort
from rbd_cli.studies.long_run import LongRun
from rbd_cli.studies.solve.estimate import estimated
from tests.truth.chain import BruteForce
from tests.truth.plants import dependent_plant, independent_plant


def estimate_of_all(plant, **effort):
    run = LongRun(plant, plant.system, Effort(**effort), CapacityTables)
    run.estimate_whole("the test asks for it")
    return estimated(run, None, blocks=False)


def near(row, name, truth):
    """Within twice the 95 % interval, which is four standard errors."""
    low, high = row.intervals[name]
    return abs(getattr(row, name) - truth) <= high - low + 1e-12 * truth


@pytest.mark.parametrize(
    ("make", "seed"),
    [
        (make, seed)
        for make, n in ((dependent_plant, 60), (independent_plant, 25))
        for seed in range(n)
    ],
)
def test_every_block_and_rule_agrees_with_brute_force_to_a_few_per_cent(make, seed):
    written, plant = make(seed)
    levels, _ = BruteForce(written).figures()
    solution = estimate_of_all(plant, precision=0.02, seed=seed)
    assert not [warning for warning in solution.warnings if "time limit" in warning]
    p_down, outages = levels[-1][1:] if levels[-1][0] == 0 else (0.0, 0.0)
    assert near(solution, "p_down", p_down)
    assert near(solution, "outages_per_year", outages)
    found = {round(level.capacity, 9): level for level in solution.levels}
    for capacity, probability, _ in levels:
        if probability > 1e-3 and len(levels) > 2:
            assert near(found[round(capacity, 9)], "probability", probability)


@pytest.mark.parametrize(
    ("life", "stocks"),
    [
        ("failure_rate: 0.002", ""),
        ("failure: {weibull: {scale: 600, shape: 2}}", ""),
        ("failure_rate: 0.002", "stocks: {seals: {for: [pump], stock: 2, lead_time: 2000}}"),
    ],
)
def test_python_gives_the_digits_that_numba_does(life, stocks, monkeypatch):
    plant = rbd_cli.loads(f"""
        types:
          pump: {{{life}, repair: {{lognormal: {{mean: 30, sigma: 0.5}}}}}}
        system: {{standby: [pump, pump], dormant_factor: 0.3}}
        {stocks}
    """)
    compiled = rbd_cli.solve(plant, precision=0.3)
    monkeypatch.setattr(jit, "available", lambda: False)
    monkeypatch.setattr(runs, "_scratch", threading.local())
    interpreted = rbd_cli.solve(plant, precision=0.3)
    assert compiled.accuracy == "estimate"
    assert interpreted.p_down == pytest.approx(compiled.p_down, rel=1e-9)
