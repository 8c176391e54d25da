import random

import pytest

import rbd_cli
from rbd_cli.compiler import long_run
from tests.truth.chain import BruteForce
from tests.truth.close import assert_solves_to, close
from tests.truth.plants import dependent_plant, independent_plant, loaded
from tests.truth.waiting import waiting_plant


@pytest.mark.parametrize("rare", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_auto_and_flat_equal_brute_force_on_every_level_and_frequency(seed, rare):
    written, plant = independent_plant(seed, rare=rare)
    truth = BruteForce(written).figures()
    for method in ("auto", "flat"):
        assert_solves_to(rbd_cli.solve(plant, method=method), *truth)


@pytest.mark.parametrize("seed", range(25))
def test_conditioning_a_sum_on_its_supports_equals_brute_force(seed, monkeypatch):
    monkeypatch.setattr(long_run, "_LARGE_PLANT", 0)
    rng = random.Random(seed)

    def part(**more):
        return {"failure_rate": 10 ** rng.uniform(-9, -1), "repair_rate": rng.random(), **more}

    parts = {name: part() for name in "pqr"}
    parts |= {f"c{i}": part(capacity=rng.choice([0.5, 1, 3])) for i in range(4)}
    blocks = {"either": {"parallel": ["p", "q"]}, "most": {"k_of_n": ["p", "q", "r"], "k": 2}}
    for i in range(4):
        needs = rng.sample(["p", "q", "r", "either", "most"], rng.randint(0, 2))
        blocks[f"u{i}"] = {"series": [f"c{i}", *needs], "capacity": rng.choice([2, 9])}
    blocks["top"] = {"parallel": ["u0", "u1", "u2", "u3"], "capacity": rng.choice([2.5, 99])}
    written = {"components": parts, "blocks": blocks, "system": "top"}
    assert_solves_to(rbd_cli.solve(loaded(written)), *BruteForce(written).figures())


def test_the_rare_plants_reach_tails_of_1e_50():
    solutions = (rbd_cli.solve(independent_plant(seed, rare=True)[1]) for seed in range(60))
    assert min(level.probability for each in solutions for level in each.levels) < 1e-50


@pytest.mark.parametrize("seed", range(120))
def test_every_mix_of_the_rules_of_dependence_equals_brute_force(seed):
    written, plant = dependent_plant(seed)
    truth = BruteForce(written).figures()
    for method in ("auto", "flat"):
        assert_solves_to(rbd_cli.solve(plant, method=method), *truth)


@pytest.mark.parametrize("seed", range(80))
def test_every_mix_with_waits_and_shared_spares_equals_brute_force(seed):
    written, plant = waiting_plant(seed)
    truth = BruteForce(written).figures()
    for method in ("auto", "flat"):
        assert_solves_to(rbd_cli.solve(plant, method=method), *truth)


@pytest.mark.parametrize("make", [independent_plant, dependent_plant, waiting_plant])
@pytest.mark.parametrize("seed", range(12))
def test_each_block_and_component_alone_equals_brute_force(seed, make):
    written, plant = make(seed, size=3 if make is waiting_plant else 4)
    summaries = {block.name: block for block in rbd_cli.solve(plant, blocks=True).blocks}
    assert summaries.keys() == written["blocks"].keys()
    for name in [*written["blocks"], "c0", "c1"][-8:]:
        if name in plant.items:
            alone = rbd_cli.solve(plant, block=name)
            assert_solves_to(alone, *BruteForce(written, name).figures())
            if name in summaries:
                assert summaries[name].p_down == close(alone.p_down)
                assert summaries[name].failure_rate_per_hour == close(1 / alone.mean_up_hours)


@pytest.mark.parametrize("seed", range(40))
def test_downtime_by_hazard_and_by_combination_equals_brute_force(seed):
    written, plant = next(
        made for n in range(1000) if (made := dependent_plant(1000 * seed + n))[1].hazards
    )
    truth, solution = BruteForce(written), rbd_cli.solve(plant)
    weights = list(zip(truth.states, truth.steady(), truth.classes == "down", strict=True))
    for hazard in solution.hazards:
        under = [(p, p * down) for state, p, down in weights if hazard.name in state.active]
        time, downtime = map(sum, zip(*under, strict=True))
        assert hazard.share_of_time == close(time)
        assert hazard.downtime_hours_per_year == close(8760 * downtime)
        assert hazard.share_of_downtime == (close(downtime / solution.p_down) if downtime else None)
    assert len(solution.conditions) == 2 ** len(plant.hazards)
    for condition in solution.conditions:
        under = [(p, p * down) for state, p, down in weights if state.active == {*condition.active}]
        time, downtime = map(sum, zip(*under, strict=True))
        assert (condition.probability, condition.downtime_hours_per_year) == close(
            (time, 8760 * downtime)
        )
