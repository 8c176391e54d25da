import copy
import math
import random

import pytest

import rbd_cli
from rbd_cli.compiler import partition
from tests.truth.chain import BruteForce
from tests.truth.close import assert_solves_to, close
from tests.truth.plants import independent_plant, loaded
from tests.truth.structure import components_in


@pytest.fixture(autouse=True)
def _however_small(monkeypatch):
    monkeypatch.setattr(partition, "SMALL_CHAIN", 0)


def with_crew(seed, policy):
    rng = random.Random(seed)
    while True:
        written, _ = independent_plant(rng.randrange(10**6), size=5, own_chains=False)
        names = components_in(written, written["system"])
        if len(names) > 2 and len(rbd_cli.solve(loaded(written)).levels) > 1:
            break
    repaired = rng.sample(names, rng.randint(3, len(names)))
    for name in repaired if policy == "fifo" else ():
        written["components"][name]["repair_rate"] = 0.05
    written["crews"] = {"c": {"size": rng.randint(1, 2), "repairs": repaired, "policy": policy}}
    return written


@pytest.mark.parametrize("policy", ["shared", "fifo"])
@pytest.mark.parametrize("seed", range(15))
def test_the_product_form_equals_brute_force(seed, policy):
    written = with_crew(seed, policy)
    solution = rbd_cli.solve(loaded(written))
    assert "product form" in solution.accuracy_note
    assert_solves_to(solution, *BruteForce(written).figures())


def elasticity(written, name, key):
    def log_down(step):
        changed = copy.deepcopy(written)
        changed["components"][name][key] *= math.exp(step)
        return math.log(BruteForce(changed).figures()[0][-1][1])

    return (log_down(1e-4) - log_down(-1e-4)) / 2e-4


@pytest.mark.parametrize("policy", ["shared", "priority"])
@pytest.mark.parametrize("seed", range(6))
def test_elasticities_of_the_product_form_and_of_the_adjoint_equal_differences(seed, policy):
    written = with_crew(seed, policy)
    for row in rbd_cli.sensitivity(loaded(written), factors=()).ranking:
        truths = [elasticity(written, row.name, key) for key in ("failure_rate", "repair_rate")]
        assert [row.elasticity_failure, row.elasticity_repair] == pytest.approx(truths, abs=1e-6)


def test_two_hundred_unlike_parts_under_a_shared_crew_are_exact():
    # In series, the plant is up only with none failed: 1 over Σ k! × the k-th symmetric sum.
    ratios = [1e-4 * (1 + i / 100) for i in range(200)]
    parts = {f"p{i}": {"failure_rate": ratio, "repair_rate": 1} for i, ratio in enumerate(ratios)}
    crew = {"size": 1, "repairs": [*parts], "policy": "shared"}
    plant = loaded({"components": parts, "system": {"series": [*parts]}, "crews": {"c": crew}})
    weights = [1.0]
    for ratio in ratios:
        weights = [
            a + k * ratio * b
            for k, (a, b) in enumerate(zip([*weights, 0], [0, *weights], strict=True))
        ]
    solution = rbd_cli.solve(plant)
    assert (solution.accuracy, solution.availability) == ("exact", close(1 / math.fsum(weights)))
