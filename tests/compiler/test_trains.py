"""Counting alike trains against the brute-force chain, which tells every train apart."""

import math
import random

import pytest

import rbd_cli
from rbd_cli.compiler.dependence import trains
from rbd_cli.compiler.engine import Compiled
from tests.truth.chain import BruteForce
from tests.truth.close import assert_solves_to, close
from tests.truth.plants import loaded

PUMP = {"failure_rate": 0.1, "repair_rate": 0.7, "capacity": 5}
VALVE = {"failure_rate": 0.23, "repair_rate": 0.3, "capacity": 7}
SERIES, STOPPING = {"series": None}, {"series": None, "stop_on_failure": True}
SUM, COLD = {"parallel": None}, {"standby": None}
WARM = {"standby": None, "dormant_factor": 0.3, "running": 2}
STARTING = {"standby": None, "start_failure": 0.2}
BY_TRAIN = ["p0", "v0", "p1", "v1", "p2", "v2"]
BY_KIND = sorted(BY_TRAIN)
STORM = {"onset_rate": 0.1, "end_rate": 0.5}


def over(kind, members):
    return {key: members if value is None else value for key, value in kind.items()}


def plant_of(train, top, count=3, **sections):
    parts = {f"{k}{i}": dict(v) for i in range(count) for k, v in (("p", PUMP), ("v", VALVE))}
    blocks = {f"t{i}": over(train, [f"p{i}", f"v{i}"]) for i in range(count)}
    blocks["top"] = over(top, list(blocks))
    return {"components": parts, "blocks": blocks, "system": "top", **sections}


def crew(policy, repairs=BY_TRAIN, size=1):
    return {"crews": {"crew": {"size": size, "repairs": repairs, "policy": policy}}}


def storm(*names):
    return {"hazards": {"storm": STORM | {"rates": {n: {"failure_rate": 0.9} for n in names}}}}


def shock(*names):
    return {"common_causes": {"fire": {"members": list(names), "rate": 0.05}}}


def counted(written, root="top"):
    groups = Compiled(loaded(written), root).groups
    return [each.names for group in groups for each in group.space.dynamics.trains]


@pytest.fixture
def always(monkeypatch):
    monkeypatch.setattr(trains, "LARGE", 0)


ALL, LAST_TWO, NONE = [("t0", "t1", "t2")], [("t1", "t2")], []
CASES = {
    "cold standby": (plant_of(SERIES, COLD), ALL),
    "warm standby, shocked": (plant_of(SERIES, WARM, **shock("p0", "p1", "p2")), ALL),
    "standby of sums": (plant_of(SUM, WARM), NONE),
    "shared crew": (plant_of(SUM, {"k_of_n": None, "k": 2}, **crew("shared")), ALL),
    "spares that may not start": (plant_of(STARTING, SUM, **crew("shared")), ALL),
    "hazard": (plant_of(SERIES, SUM, **storm(*BY_TRAIN)), ALL),
    "hazard that spares one": (plant_of(SERIES, COLD, **storm("p1", "p2")), LAST_TWO),
    "hazard that spares the middle": (plant_of(SERIES, COLD, **storm("p0", "p2")), NONE),
    "common cause": (plant_of(SUM, SERIES, **shock(*BY_TRAIN)), ALL),
    "priority by kind": (plant_of(STOPPING, SUM, **crew("priority", BY_KIND, 2)), ALL),
    "priority by kind, cold": (plant_of(SERIES, COLD, **crew("priority", BY_KIND)), ALL),
    "priority by train": (plant_of(STOPPING, SUM, **crew("priority")), NONE),
    "priority, two failures": (plant_of(SERIES, SUM, **crew("priority", BY_KIND)), NONE),
    "priority, shocked": (
        plant_of(STOPPING, SUM, **crew("priority", BY_KIND), **shock(*BY_TRAIN)),
        NONE,
    ),
    "fifo": (plant_of(STOPPING, SUM, **crew("fifo")), ALL),
    "fifo of two": (plant_of(STOPPING, WARM, **crew("fifo", size=2)), ALL),
    "fifo, two failures": (
        plant_of(SUM, SUM, 2, **crew("fifo", BY_TRAIN[:4], 2)),
        [("t0", "t1")],
    ),
    "fifo, shocked": (plant_of(STOPPING, SUM, **crew("fifo"), **shock("p0", "p1", "p2")), NONE),
}


@pytest.mark.parametrize(("written", "expected"), CASES.values(), ids=CASES)
def test_trains_are_counted_just_where_that_is_exact(written, expected, always):
    truth, solution = BruteForce(written), rbd_cli.solve(loaded(written))
    assert counted(written) == expected
    assert_solves_to(solution, *truth.figures())
    assert not expected or solution.groups[0].states < len(truth.states)


def random_plant(seed):
    """Trains that are alike or nearly so, with a shared bus and any mix of ties."""
    rng = random.Random(seed)
    count = rng.choice([2, 3, 3])
    train = rng.choice([SERIES, STOPPING, STOPPING, SUM, COLD, STARTING])
    top = rng.choice([SUM, SERIES, COLD, COLD, WARM, {"k_of_n": None, "k": 2}])
    written = plant_of(train, top, count)
    parts, blocks = written["components"], written["blocks"]
    names = rng.choice([list(parts), sorted(parts), sorted(parts)[:count]])
    if rng.random() < 0.4:
        parts["bus"] = {"failure_rate": 0.02, "repair_rate": 0.4}
        users = (
            [f"t{i}" for i in range(count)] if "series" in train and rng.random() < 0.6 else ["top"]
        )
        parts["bus"] |= {"capacity": 6} if users == ["top"] else {}
        for user in users:
            next(iter(blocks[user].values())).append("bus")
        if rng.random() < 0.7:
            names.insert(rng.choice([0, 1, len(names)]), "bus")
    policy = rng.choice(["shared", "priority", "fifo", "own", None])
    if policy == "own":
        crews = [{"size": 1, "repairs": [f"v{i}", f"p{i}"]} for i in range(count)]
        rng.choice(crews)["repairs"].sort(reverse=rng.random() < 0.7)
        written["crews"] = {f"crew{i}": each for i, each in enumerate(crews)}
    elif policy and (policy != "fifo" or len(names) < 5 or (train is STOPPING and len(names) < 7)):
        written |= crew(policy, names, rng.choice([1, 2]))
    if rng.random() < 0.4:
        written |= storm(*names[rng.random() < 0.3 :])
    if rng.random() < 0.3 and (policy != "fifo" or len(names) < 5):
        written |= shock(*rng.choice([names, ["p0", "v0"], names[:count]]))
    if rng.random() < 0.15:
        parts["v0"]["capacity"] = 3
    return written


@pytest.mark.parametrize("seed", range(80))
def test_any_mix_of_trains_and_ties_equals_brute_force(seed, always):
    written = random_plant(seed)
    assert_solves_to(rbd_cli.solve(loaded(written)), *BruteForce(written).figures())


def test_many_of_those_mixes_are_counted(always):
    assert sum(bool(counted(random_plant(seed))) for seed in range(80)) > 20


def test_trains_within_trains_are_both_counted(always):
    written = plant_of(STOPPING, SUM, 4, **crew("fifo", [*BY_TRAIN, "p3", "v3"], 2))
    halves = {"east": {"standby": ["t0", "t1"]}, "west": {"standby": ["t2", "t3"]}}
    written["blocks"] |= halves | {"top": {"parallel": list(halves)}}
    assert counted(written) == [("t0", "t1"), ("t2", "t3"), ("east", "west")]
    assert_solves_to(rbd_cli.solve(loaded(written)), *BruteForce(written).figures())


@pytest.mark.parametrize("case", ["cold standby", "shared crew", "priority by kind", "fifo"])
def test_what_is_looked_at_by_itself_is_not_counted_with_the_rest(case, always):
    written = CASES[case][0]
    plant = loaded(written)
    summaries = {block.name: block for block in rbd_cli.solve(plant, blocks=True).blocks}
    assert counted(written, "v0") == LAST_TWO
    for name in ("t0", "t1", "t2", "v0", "p2"):
        alone = rbd_cli.solve(plant, block=name)
        assert_solves_to(alone, *BruteForce(written, name).figures())
        assert name not in summaries or summaries[name].p_down == close(alone.p_down)


@pytest.mark.parametrize("case", ["cold standby", "hazard", "priority by kind", "fifo"])
def test_sensitivity_and_transient_are_the_same_with_trains_counted(case, monkeypatch):
    def figures():
        plant = loaded(CASES[case][0])
        ranking = rbd_cli.sensitivity(plant, factors=()).ranking
        over_time = rbd_cli.transient(plant, [2, 30])
        slopes = {row.name: (row.elasticity_failure, row.elasticity_repair) for row in ranking}
        return slopes, [over_time.mttf_hours, *over_time.points[0], *over_time.points[1]]

    slopes, over_time = figures()
    monkeypatch.setattr(trains, "LARGE", 0)
    counted_slopes, counted_over_time = figures()
    assert counted_over_time == close(over_time)
    assert counted_slopes == {name: close(pair, 1e-6) for name, pair in slopes.items()}


def test_twenty_cold_trains_are_erlangs_loss_model_and_few_are_left_as_they_are():
    parts = [{"failure_rate": 0.1 * (i + 1), "repair_rate": 0.5 / (i + 1)} for i in range(3)]
    load = sum(part["failure_rate"] / part["repair_rate"] for part in parts)
    for count, states in ((20, math.comb(23, 3)), (4, 4**4)):
        standby = [{"copies": count, "of": {"series": parts}}]
        result = rbd_cli.solve(loaded({"system": {"standby": standby}}))
        terms = [load**n / math.factorial(n) for n in range(count + 1)]
        assert result.groups[0].states == states
        assert result.p_down == close(terms[-1] / sum(terms))
