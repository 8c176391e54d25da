"""The sensitivity of plants with call-outs, stocks, shared spares and tied own chains."""

import copy
import json
import math
from dataclasses import replace

import pytest

import rbd_cli
from rbd_cli.compiler import partition
from tests.studies.test_bounded import assert_bounds, coarsely, plant_of  # noqa: F401
from tests.truth.chain import BruteForce
from tests.truth.close import close
from tests.truth.plants import loaded
from tests.truth.waiting import waiting_plant

PARTS = {f"c{i}": {"failure_rate": 0.002 * i, "repair_rate": 0.05} for i in (1, 2, 3)}
SITE = {
    "components": PARTS,
    "blocks": {"x": {"k_of_n": [*PARTS], "k": 2}},
    "system": "x",
    "crews": {"fitters": {"size": 2, "repairs": [*PARTS], "preempt": False, "call_out": 10}},
    "stocks": {"seals": {"for": [*PARTS], "stock": 1, "lead_time": 60}},
}


def p_down(written):
    truth = BruteForce(written)
    return truth.steady() @ (truth.classes == "down")


def with_size(written, row):
    written = copy.deepcopy(written)
    written[f"{row.kind}s"][row.name]["size" if row.kind == "crew" else "stock"] = row.size
    return written


def with_delay(written, name, factor):
    written, (owner, key) = copy.deepcopy(written), name.split(".")
    written["crews" if key == "call_out" else "stocks"][owner][key] /= factor
    return written


def with_rates(written, name, factor):
    """The failures of a component, or of those in a series, are so many times as quick."""
    written = copy.deepcopy(written)
    for each in written["blocks"].get(name, {}).get("series", [name]):
        part = written["components"][each]
        for move in part.get("transitions", ()):
            if part["states"][move["to"]] < part["states"][move["from"]]:
                move["rate"] *= factor
        if "failure_rate" in part:
            part["failure_rate"] *= factor
    return written


def elasticity(changed):
    low, high = (p_down(changed(math.exp(step))) for step in (-1e-5, 1e-5))
    return math.log(high / low) / 2e-5


@pytest.mark.parametrize("seed", range(205, 218))
def test_provisions_and_elasticities_equal_brute_force(seed):
    written, plant = waiting_plant(seed)
    result, now = rbd_cli.sensitivity(plant, factors=[1]), p_down(written)
    assert {row.name for row in result.provisions} >= {*written.get("stocks", ())}
    for row in result.provisions:
        then = p_down(with_size(written, row))
        assert row.p_down == close(then, 1e-9)
        assert row.delta_downtime_hours_per_year == pytest.approx(8760 * (then - now), abs=1e-7)
    chains = {name for name, part in written["components"].items() if "states" in part}
    assert chains <= {row.name for row in result.ranking}
    if now and not any("beta" in cause for cause in written.get("common_causes", {}).values()):
        row = max(result.ranking, key=lambda row: row.name in chains)
        slope = elasticity(lambda factor: with_rates(written, row.name, factor))
        assert row.elasticity_failure == pytest.approx(slope, abs=1e-6)


@pytest.mark.parametrize("name", ["fitters.call_out", "seals.lead_time"])
def test_a_call_out_or_a_lead_time_can_be_varied(name):
    owner = name.partition(".")[0]
    result = rbd_cli.sensitivity(loaded(SITE), vary=[owner], values=[1 / 5])
    ((row,), (point,)) = result.ranking, result.sweeps
    assert (row.name, row.elasticity_failure) == (name, None)
    slope = elasticity(lambda factor: with_delay(SITE, name, factor))
    assert row.elasticity_repair == pytest.approx(slope, abs=1e-6)
    assert point.p_down == close(p_down(with_delay(SITE, name, point.factor)), 1e-9)
    assert {(row.name, row.change) for row in result.provisions} == {(owner, 1), (owner, -1)}


def test_the_slower_of_a_rate_and_a_factor_has_its_true_slope():
    def hazard(**rates):
        return {"onset_rate": 0.02, "end_rate": 0.02, "rates": {"c1": rates}}

    written = SITE | {"hazards": {"a": hazard(repair_rate=0.02), "b": hazard(repair_factor=0.5)}}

    def repaired(factor):
        return written | {
            "components": PARTS | {"c1": PARTS["c1"] | {"repair_rate": 0.05 * factor}}
        }

    (row,) = rbd_cli.sensitivity(loaded(written), vary=["c1"], factors=[]).ranking
    assert row.elasticity_repair == pytest.approx(elasticity(repaired), abs=1e-6)


@pytest.mark.parametrize(("size", "sizes"), [(1, [2]), (2, [3, 1]), (3, [2]), (4, [])])
@pytest.mark.parametrize("small", [0, 10**4])
def test_a_crew_is_tried_at_each_size_that_differs(size, sizes, small, monkeypatch):
    monkeypatch.setattr(partition, "SMALL_CHAIN", small)
    crew = {"size": size, "repairs": [*PARTS], "policy": "shared"}
    written = SITE | {"crews": {"fitters": crew}, "stocks": {}}
    rows = rbd_cli.sensitivity(loaded(written), vary=["fitters"]).provisions
    assert [row.size for row in rows] == sizes
    assert [row.p_down for row in rows] == close([p_down(with_size(written, r)) for r in rows])


def test_at_a_time_from_new_each_equals_its_own_solution():
    for row in rbd_cli.sensitivity(loaded(SITE), factors=[1], at=100).provisions:
        assert row.p_down == close(rbd_cli.solve(loaded(with_size(SITE, row)), at=100).p_down, 1e-9)


def test_estimates_hold_the_exact_figures():
    """A Weibull time of shape 1 is exponential, but has no chain."""
    law = {"weibull": {"scale": 60, "shape": 1}}
    plant = loaded(SITE | {"stocks": {"seals": SITE["stocks"]["seals"] | {"lead_time": law}}})
    result = rbd_cli.sensitivity(plant, vary=["fitters", "seals"], factors=[2], precision=0.02)
    assert (result.accuracy, len(result.provisions), len(result.sweeps)) == ("estimate", 4, 2)

    def assert_holds(row, figure, exact):
        low, high = row.intervals[figure]
        assert abs(getattr(row, figure) - exact) < high - low < 0.3 * max(abs(exact), p_down(SITE))

    for row in result.provisions:
        assert_holds(row, "delta_p_event", p_down(with_size(SITE, row)) - p_down(SITE))
    for point in result.sweeps:
        assert_holds(point, "p_down", p_down(with_delay(SITE, point.name, 2)))


def test_they_are_shown_and_in_json(rbd):
    text = json.dumps(SITE)
    assert "2 parts (+1)" in rbd("sensitivity", "-", stdin=text).stdout
    data = json.loads(rbd("sensitivity", "-", "--format", "json", stdin=text).stdout)
    assert [(row["name"], row["size"]) for row in data["provisions"][:2]] == [
        ("seals", 2),
        ("seals", 0),
    ]


@pytest.mark.parametrize("shape", ["plain", "capped"])
def test_the_bounds_of_a_plant_of_too_many_levels_hold_them(shape, coarsely):  # noqa: F811
    plant = plant_of(shape, 0, stocks={"seals": {"for": ["u2"], "stock": 1, "lead_time": 60}})
    plant, options = replace(plant, capacity_unit="MW"), {"vary": ["seals"], "factors": [1]}
    exact = rbd_cli.sensitivity(plant, **options).provisions
    for row, truth in zip(
        coarsely(rbd_cli.sensitivity, plant, **options).provisions, exact, strict=True
    ):
        assert_bounds(row, truth)
