import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import rbd_cli
from rbd_cli.compiler.dependence import state_space
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.groups import listed_units, tied_groups
from rbd_cli.compiler.dependence.size import surely_exceeds
from rbd_cli.reading.examples import FOLDER
from tests.truth.chain import BruteForce
from tests.truth.close import assert_solves_to, close
from tests.truth.plants import dependent_plant, loaded

PUMP = {"failure_rate": 0.01, "repair_rate": 0.5}


def pumps(count, block, capacity=None, **sections):
    names = [f"p{i}" for i in range(count)]
    parts = {name: PUMP | ({"capacity": capacity} if capacity else {}) for name in names}
    blocks = {"pumps": {key: names if value is None else value for key, value in block.items()}}
    return {"components": parts, "blocks": blocks, "system": "pumps", **sections}


def crew(size, **more):
    return {"crew": {"size": size, "repairs": ["pumps"], **more}}


def test_cold_standby_with_one_repairer_is_the_textbook_chain():
    result = rbd_cli.solve(loaded(pumps(2, {"standby": None}, crews=crew(1))))
    rho = 0.01 / 0.5
    assert result.p_down == close(rho**2 / (1 + rho + rho**2), 1e-13)
    assert result.mean_down_hours == close(2, 1e-13)


@pytest.mark.parametrize("policy", ["priority", "shared", "fifo"])
def test_a_thousand_alike_pumps_are_the_machine_repairman_model(policy):
    written = pumps(1000, {"parallel": None}, capacity=1, crews=crew(3, policy=policy))
    result = rbd_cli.solve(loaded(written))
    weights = [Fraction(1)]
    for failed in range(1000):
        weights.append(weights[-1] * (1000 - failed) / (50 * min(failed + 1, 3)))
    total = sum(weights)
    exact = {1000 - failed: float(weight / total) for failed, weight in enumerate(weights)}
    found = {level.capacity: level.probability for level in result.levels}
    assert result.groups[0].states == 1001
    assert {c: p for c, p in found.items() if p > 1e-250} == close(
        {c: p for c, p in exact.items() if p > 1e-250}, 1e-11
    )


def test_a_beta_factor_pair_equals_its_three_state_chain():
    cause = {"flood": {"members": ["p0", "p1"], "beta": 0.1}}
    result = rbd_cli.solve(loaded(pumps(2, {"parallel": None}, common_causes=cause)))
    failure, repair = 0.01, 0.5
    one = (2 * 0.9 + 0.1) * failure / repair
    both = (0.1 * failure + one * failure) / (2 * repair)
    assert result.p_down == close(both / (1 + one + both), 1e-13)


@pytest.mark.parametrize("policy", ["priority", "shared", "fifo"])
@pytest.mark.parametrize("dormant", [0, 0.25])
def test_counting_alike_spares_that_may_not_start_changes_nothing(policy, dormant):
    block = {"standby": None, "running": 2, "dormant_factor": dormant, "start_failure": 0.3}
    written = pumps(5, block, capacity=10)
    written["components"]["p4"]["repair_rate"] = 0.1
    names = list(written["components"])
    written["crews"] = {"crew": {"size": 2, "repairs": names, "policy": policy}}
    written["common_causes"] = {"fire": {"members": names[:2], "rate": 0.002}}
    result, truth = rbd_cli.solve(loaded(written)), BruteForce(written)
    assert_solves_to(result, *truth.figures())
    assert result.groups[0].states < len(truth.states)


def test_only_tied_items_share_a_chain():
    parts = {f"p{i}": {"failure_rate": 0.01 * (i + 1), "repair_rate": 1} for i in range(9)}
    crews = {
        "east": {"size": 1, "repairs": ["p0", "p1", "p2"]},
        "west": {"size": 1, "repairs": ["p3", "p4"]},
        "idle": {"size": 2, "repairs": ["p5", "p6"]},
    }
    result = rbd_cli.solve(
        loaded({"components": parts, "system": {"k_of_n": [*parts], "k": 7}, "crews": crews})
    )
    assert [(g.tied_by, g.states) for g in result.groups] == [
        (("crew 'east'",), 8),
        (("crew 'west'",), 4),
    ]


def test_one_crew_across_many_trains_equals_a_sum_over_its_states():
    """Under a shared crew the chance of a set of failures has a product form."""
    count, valve = 15, 0.1
    odds = [0.01 * (i + 1) for i in range(count)]
    parts = {f"p{i}": {"failure_rate": each, "repair_rate": 1} for i, each in enumerate(odds)}
    trains = [
        {"series": [name, {"failure_rate": valve, "repair_rate": 1 - valve}]} for name in parts
    ]
    crews = {"crew": {"size": 1, "repairs": [*parts], "policy": "shared"}}
    result = rbd_cli.solve(
        loaded({"components": parts, "system": {"parallel": trains}, "crews": crews})
    )
    weights = [math.factorial(n) * each for n, each in enumerate(np.poly([-each for each in odds]))]
    down = sum(weight * valve ** (count - n) for n, weight in enumerate(weights)) / sum(weights)
    assert result.p_down == close(down)


@pytest.mark.parametrize("unused", [{"series": None, "stop_on_failure": True}, {"standby": None}])
def test_a_block_that_is_not_in_use_ties_nothing_that_is(unused):
    written = pumps(2, {"parallel": None})
    written["blocks"]["old"] = pumps(2, unused)["blocks"]["pumps"]
    plant = loaded(written)
    assert rbd_cli.solve(plant).p_down == close(1 / 51**2)
    assert any("is left out" in warning.message for warning in plant.warnings)


@pytest.mark.parametrize(("trains", "parts"), [(2, 12), (6, 4)])
def test_cold_trains_have_one_failure_each_and_so_few_states(trains, parts):
    train = {
        "series": [{"failure_rate": 0.001 * (i + 1), "repair_rate": 0.5} for i in range(parts)]
    }
    result = rbd_cli.solve(loaded({"system": {"standby": [{"copies": trains, "of": train}]}}))
    # With a repairer each this is Erlang's loss model, with the working trains as servers.
    load = 0.001 * math.comb(parts + 1, 2) / 0.5
    terms = [load**n / math.factorial(n) for n in range(trains + 1)]
    assert result.groups[0].states == (parts + 1) ** trains
    assert result.p_down == close(terms[-1] / sum(terms))


def test_spares_that_few_states_can_hold_are_not_refused_on_an_estimate():
    written = pumps(30, {"standby": None})
    for number, part in enumerate(written["components"].values()):
        part["failure_rate"] += number
    written["crews"] = {"crew": {"size": 1, "repairs": [*written["components"]][::-1]}}
    assert rbd_cli.solve(loaded(written)).groups[0].states == 31


def test_a_hazard_on_a_large_sum_with_shared_supports_has_its_share():
    supports = {f"s{i}": dict(PUMP) for i in range(8)}
    pairs = list(itertools.combinations(supports, 2))
    units = [{"series": [PUMP | {"capacity": 5 + i % 7}, *pairs[i % 28]]} for i in range(120)]
    units[0]["series"][0] = "first"
    storm = {"onset_rate": 1, "end_rate": 3, "rates": {"first": {"failure_rate": 0.01}}}
    parts = supports | {"first": PUMP | {"capacity": 5}}
    written = {"components": parts, "system": {"parallel": units}, "hazards": {"storm": storm}}
    # This storm changes no rate, so it has as much of the downtime as of the time.
    assert rbd_cli.solve(loaded(written)).hazards[0].share_of_downtime == close(0.25)


def test_an_item_outside_the_system_still_keeps_the_crew_busy():
    crews = {"crew": {"size": 1, "repairs": ["other", "a"]}}
    written = {
        "components": {"a": PUMP, "other": dict(PUMP)},
        "blocks": {},
        "system": "a",
        "crews": crews,
    }
    assert_solves_to(rbd_cli.solve(loaded(written)), *BruteForce(written).figures())


def test_a_long_stopping_series_under_a_crew_has_a_state_for_each_member():
    parts = {f"p{i}": {"failure_rate": 0.001 * (i + 1), "repair_rate": 1} for i in range(70)}
    line = {"series": [*parts], "stop_on_failure": True}
    written = {"components": parts, "blocks": {"pumps": line}, "system": "pumps", "crews": crew(1)}
    result = rbd_cli.solve(loaded(written))
    assert result.groups[0].states == 71
    assert result.availability == close(1 / (1 + 0.001 * math.comb(71, 2)))


@pytest.mark.parametrize(("policy", "size"), [("priority", "1,073,741,824"), ("fifo", r"10\^")])
def test_an_exact_solve_past_the_limit_is_refused_with_its_size_and_its_tie(policy, size):
    written = pumps(30, {"parallel": None}, crews=crew(2, policy=policy))
    for number, part in enumerate(written["components"].values()):
        part["repair_rate"] += number
    with pytest.raises(rbd_cli.LimitError, match=f"crew 'crew'.*{size}"):
        rbd_cli.solve(loaded(written), exact=True)


def test_a_beta_whose_members_a_hazard_makes_unequal_is_refused():
    written = pumps(2, {"parallel": None})
    written["common_causes"] = {"wear": {"members": ["p0", "p1"], "beta": 0.1}}
    written["hazards"] = {
        "storm": {"onset_rate": 0.01, "end_rate": 1, "rates": {"p0": {"failure_rate": 0.1}}}
    }
    with pytest.raises(rbd_cli.InputError, match="storm"):
        rbd_cli.solve(loaded(written))


def test_the_energy_hub_gives_the_studys_exact_figures():
    hub = rbd_cli.load(FOLDER / "energy_hub.yaml")
    whole, grid = rbd_cli.solve(hub), rbd_cli.solve(hub, block="grid")
    assert round(whole.downtime_hours_per_year, 7) == 2.0979627
    assert round(grid.downtime_hours_per_year, 6) == 83.174959
    attack = next(hazard for hazard in grid.hazards if hazard.name == "attack")
    assert round(attack.downtime_hours_per_year, 7) == 9.0232816
    found = {each.active: round(each.probability, 8) for each in whole.conditions}
    published = {
        (): 0.99639044,
        ("attack",): 0.00204738,
        ("flood",): 0.00082120,
        ("earthquake",): 0.00005460,
        ("storm",): 0.00054597,
        ("other",): 0.00013649,
        ("attack", "flood"): 0.00000169,
    }
    assert {active: found[active] for active in published} == published


def test_a_queue_over_stopping_series_is_refused_before_it_is_built(tmp_path, monkeypatch):
    crews = "crews: {fitters: {size: 1, repairs: [SSA, BCD, EF], policy: fifo}}"
    (path := tmp_path / "plant.yaml").write_text((FOLDER / "foyers.yaml").read_text() + crews)
    built, transitions = [], state_space._transitions

    def counted(dynamics, keys, batch, states):
        built.append(len(batch))
        return transitions(dynamics, keys, batch, states)

    monkeypatch.setattr(state_space, "_transitions", counted)
    with pytest.raises(rbd_cli.LimitError, match=r"more than 4,200,000.*`rbd simulate`\. Without"):
        rbd_cli.solve(rbd_cli.load(path), max_states=4_200_000)
    assert sum(built) < 25_000


@pytest.mark.parametrize(("count", "advised"), [(24, True), (160, False)])
def test_more_states_are_advised_only_where_some_memory_could_hold_them(count, advised):
    written = pumps(count, {"parallel": None}, crews=crew(1))
    for number, part in enumerate(written["components"].values()):
        part["repair_rate"] += number
    with pytest.raises(rbd_cli.LimitError) as refusal:
        rbd_cli.solve(loaded(written), max_states=1000)
    assert ("raise --max-states" in str(refusal.value)) == advised


@pytest.mark.parametrize("seed", range(20))
def test_random_walks_never_take_a_chain_for_larger_than_it_is(seed):
    plant = dependent_plant(seed)[1]
    for group in tied_groups(plant):
        dynamics = Dynamics(plant, group, listed_units(plant, group))
        assert not surely_exceeds(dynamics, state_space.state_space(dynamics, 10**6).chain.size)
