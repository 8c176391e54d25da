import copy
import math

import pytest

import rbd_cli
from rbd_cli.reading.examples import FOLDER
from tests.truth.chain import BruteForce
from tests.truth.close import close
from tests.truth.plants import dependent_plant, independent_plant, loaded
from tests.truth.structure import components_in

FIGURES = ("p_full", "p_derated", "p_down", "availability", "equivalent_availability")


@pytest.fixture(scope="module")
def foyers():
    return rbd_cli.load(FOLDER / "foyers.yaml")


def changed(written, name, rate, factor):
    """The plant as a user would edit it."""
    plant = copy.deepcopy(written)
    if hazard := plant.get("hazards", {}).get(name):
        hazard["onset_rate" if rate == "failure" else "end_rate"] *= factor
    elif cause := plant.get("common_causes", {}).get(name):
        cause["rate" if "rate" in cause else "beta"] *= factor
    else:
        for inner in components_in(plant, name):
            part = plant["components"][inner] = copy.deepcopy(plant["components"][inner])
            for move in part.get("transitions", ()):
                lowers = part["states"][move["to"]] < part["states"][move["from"]]
                move["rate"] *= factor if lowers == (rate == "failure") else 1
            if "states" not in part:
                part[f"{rate}_rate"] *= factor
    return loaded(plant)


def chance(solution, event):
    return solution.p_down + (solution.p_derated if event == "below-full" else 0)


def assert_equals_fresh_solves(written, result):
    for point in result.sweeps:
        fresh = rbd_cli.solve(changed(written, point.name, point.rate, point.factor))
        assert [getattr(point, f) for f in FIGURES] == close([getattr(fresh, f) for f in FIGURES])
    step = 1e-4
    for row in result.ranking if result.p_event else ():
        for rate in ("failure",) if row.name == "shock" else ("failure", "repair"):
            plants = (changed(written, row.name, rate, math.exp(h)) for h in (step, -step))
            more, less = (chance(rbd_cli.solve(plant), result.event) for plant in plants)
            difference = math.log(more / less) / (2 * step)
            assert getattr(row, f"elasticity_{rate}") == pytest.approx(difference, abs=2e-8)


@pytest.mark.parametrize("seed", range(16))
def test_sweeps_equal_fresh_solves_and_elasticities_central_differences(seed):
    written, plant = independent_plant(seed, size=6)
    vary = ["c*", *list(written["blocks"])[-2:]]
    event = "below-full" if seed % 2 else "down"
    result = rbd_cli.sensitivity(plant, vary=vary, factors=[0.3], event=event)
    assert len(result.sweeps) == 2 * len(result.ranking) > 0
    assert_equals_fresh_solves(written, result)


@pytest.mark.parametrize("seed", range(20))
def test_tied_parts_hazards_and_causes_equal_fresh_solves_too(seed):
    written, plant = dependent_plant(seed, size=3)
    with_beta = [m for c in plant.common_causes if c.beta for m in c.members]
    alone = [name for name in written["components"] if name not in with_beta]
    vary = [
        *alone,
        written["system"],
        *written.get("hazards", ()),
        *written.get("common_causes", ()),
    ]
    assert_equals_fresh_solves(written, rbd_cli.sensitivity(plant, vary=vary, factors=[3]))


@pytest.mark.parametrize("event", ["down", "below-full"])
@pytest.mark.parametrize("seed", range(25))
def test_importance_measures_equal_their_definitions_even_in_the_tails(seed, event):
    written, plant = independent_plant(seed, size=6, rare=seed % 2, own_chains=False)
    truth = BruteForce(written)
    happens = truth.classes == "down" if event == "down" else truth.classes != "full"
    table = {
        s.failed: (p, h) for s, p, h in zip(truth.states, truth.steady(), happens, strict=True)
    }
    total = sum(p * h for p, h in table.values())
    for row in rbd_cli.sensitivity(plant, event=event, factors=()).ranking if total else ():
        part = written["components"][row.name]
        odds = part["failure_rate"] / part["repair_rate"]
        cases = [
            (p * (1 + odds), h, table[failed | {row.name}][1])
            for failed, (p, h) in table.items()
            if row.name not in failed
        ]
        birnbaum = sum(p for p, working, failed in cases if failed and not working)
        working, failed = (sum(case[0] * case[i] for case in cases) for i in (1, 2))
        assert row.lambda_over_mu == close(odds)
        assert (row.birnbaum, row.raw) == close((birnbaum, failed / total))
        assert row.criticality == close(birnbaum * odds / (1 + odds) / total)
        assert row.rrw == close(total / working if working else math.inf)


def test_birnbaum_keeps_its_digits_at_1e_40_beside_a_likely_failure():
    rare = {name: {"forced_outage_rate": 1e-10} for name in "abcde"}
    system = {"series": [{"parallel": [*rare]}, {"parallel": ["a", "b", "c", "d", "e", "x"]}, "x"]}
    plant = loaded({"components": {**rare, "x": {"availability": 0.5}}, "system": system})
    rows = {row.name: row for row in rbd_cli.sensitivity(plant).ranking}
    assert rows["a"].birnbaum == close(0.5e-40, 1e-12)


def test_on_foyers_the_main_transformer_outranks_the_diesel_supply(foyers):
    rows = {row.name: row for row in rbd_cli.sensitivity(foyers).ranking}
    published = {
        "screen": 8.9286e-5,
        "A1": 0.058269,
        "A2": 0.052134,
        "A3": 0.105669,
        "B1": 0.108232,
    }
    published |= {"C": 0.092, "D1": 0.098880, "F": 0.0061343}
    assert {name: rows[name].lambda_over_mu for name in published} == close(published, 1e-5)
    assert len(rows) == 12
    assert list(rows).index("F") < list(rows).index("A3")


@pytest.mark.parametrize(
    ("name", "rate"), [("switch", 0.0023), ("A1.switch", 0.0023), ("F", 0.0001836)]
)
def test_a_type_or_an_item_inside_a_stopping_series_equals_setting_its_rate(foyers, name, rate):
    by_factor = rbd_cli.sensitivity(foyers, vary=[name], rate="failure", factors=[3]).sweeps
    by_value = rbd_cli.sensitivity(foyers, vary=[name], rate="failure", values=[3 * rate]).sweeps
    fresh = rbd_cli.solve(rbd_cli.load(FOLDER / "foyers.yaml", {f"{name}.failure_rate": 3 * rate}))
    for (point,) in (by_factor, by_value):
        assert (point.factor, point.rate_per_hour, point.p_down) == close(
            (3, 3 * rate, fresh.p_down)
        )


def test_one_component_is_all_that_matters():
    plant = rbd_cli.loads("components: {a: {failure_rate: 1, repair_rate: 9}}\nsystem: a")
    (row,) = rbd_cli.sensitivity(plant).ranking
    assert row[1:] == close((1 / 9, 1, 1, 10, math.inf, 0.9, -0.9))


def test_a_part_that_cannot_matter_has_no_importance():
    text = """
    components: {a: {availability: 0.9}, b: {availability: 0.8}, unused: {availability: 0.7}}
    system: {series: [a, {parallel: [a, b]}]}
    """
    result = rbd_cli.sensitivity(rbd_cli.loads(text), vary=["b", "unused"])
    assert [row[2:] for row in result.ranking] == [close((0, 0, 1, 1, 0, 0))] * 2
    assert [point.p_down for point in result.sweeps] == close([0.1] * 20)


def test_a_tied_part_has_elasticities_but_no_measure_that_holds_it():
    result = rbd_cli.sensitivity(rbd_cli.load(FOLDER / "boiler_feed.yaml"))
    rows = {row.name: row for row in result.ranking}
    assert rows["pump_a"][2:6] == (None,) * 4
    assert rows["pump_a"].elasticity_failure > 0 > rows["pump_a"].elasticity_repair
    assert rows["heater"].birnbaum > 0.99


def test_one_member_of_a_beta_group_varies_its_own_failures_and_not_the_shock():
    def pair(a, b, cause):
        parts = {
            "a": {"failure_rate": a, "repair_rate": 1},
            "b": {"failure_rate": b, "repair_rate": 1},
        }
        causes = {"wear": {"members": ["a", "b"], **cause}}
        return loaded(
            {"components": parts, "system": {"parallel": ["a", "b"]}, "common_causes": causes}
        )

    (point,) = rbd_cli.sensitivity(
        pair(0.1, 0.1, {"beta": 0.2}), vary=["a"], rate="failure", factors=[2]
    ).sweeps
    assert point.p_down == close(rbd_cli.solve(pair(0.16, 0.08, {"rate": 0.02})).p_down)
    shocks = rbd_cli.sensitivity(pair(0.1, 0.1, {"beta": 0.3}), vary=["wear"]).sweeps
    assert [each.factor for each in shocks] == [0.25, 0.5, 1, 2]


def test_a_thousand_counted_pumps_are_varied_together():
    text = """
    types: {pump: {failure_rate: 0.001, repair_rate: 1}}
    system: {k_of_n: [{copies: 1000, of: pump}], k: 995}
    crews: {crew: {size: 3, repairs: [pump]}}
    """
    (point,) = rbd_cli.sensitivity(rbd_cli.loads(text), rate="repair", factors=[2]).sweeps
    assert point.p_down == close(
        rbd_cli.solve(rbd_cli.loads(text.replace("rate: 1}", "rate: 2}"))).p_down
    )


@pytest.mark.parametrize(
    "target", ["availability>=0.98", "p_down<0.02", "equivalent_availability>=0.9"]
)
def test_each_factor_found_for_a_target_just_reaches_it(foyers, target):
    figure, bound = target.replace("<", ">=").split(">=")
    result = rbd_cli.sensitivity(foyers, vary=["*", "switch"], target=target)
    reached = 0
    for name, *factors in result.targets:
        for rate, factor in zip(("failure", "repair"), factors, strict=True):
            tried = factor or (1e-12 if rate == "failure" else 1e12)
            (point,) = rbd_cli.sensitivity(foyers, vary=[name], rate=rate, factors=[tried]).sweeps
            value = getattr(point, figure)
            assert (value < float(bound) if "<" in target else value >= float(bound)) == bool(
                factor
            )
            assert not factor or value == close(float(bound), 1e-8)
            reached += bool(factor)
    assert 0 < reached < 2 * len(result.targets)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": ["swich"]}, "Did you mean 'switch'"),
        ({"vary": ["Z*"]}, "matches no part"),
        ({"factors": [1, 0]}, "positive"),
        ({"factors": [math.nan]}, "positive"),
        ({"factors": [1], "values": [1]}, "Choose one"),
        ({"vary": ["BCD"], "values": [1]}, "no single failure rate"),
        ({"sort": "birnbam"}, "Did you mean 'birnbaum'"),
        ({"target": "availabilty>=0.9"}, "Did you mean 'availability'"),
    ],
)
def test_a_bad_option_is_refused_with_its_mend(foyers, options, message):
    with pytest.raises(rbd_cli.InputError, match=message):
        rbd_cli.sensitivity(foyers, **options)


def test_a_block_that_cannot_be_held_alone_has_no_birnbaum():
    text = """
    resources: {w: {levels: [{value: 0, probability: 0.5}, {value: 1, probability: 0.5}]}}
    components: {a: &part {availability: 0.9}, b: *part, p: *part, q: *part}
    blocks:
      x: {series: [a, b]}
      y: {series: [a, b]}
      z: {series: [*part], capacity: 5, driven_by: w}
    system: {series: [z, {parallel: [{series: [x, p]}, {series: [y, q]}]}]}
    """
    rows = rbd_cli.sensitivity(rbd_cli.loads(text), vary=["x", "y", "z"]).ranking
    assert [row.birnbaum for row in rows] == [None] * 3


def test_a_target_on_derated_is_found_near_its_peak():
    pump = {"failure_rate": 0.01, "repair_rate": 0.1, "capacity": 10}
    crews = {"crew": {"size": 1, "repairs": ["system"], "policy": "shared"}}
    plant = loaded({"system": {"parallel": [{"copies": 2, "of": pump}]}, "crews": crews})
    (remedy,) = rbd_cli.sensitivity(plant, vary=["system"], target="p_derated>=0.41").targets
    load = remedy.failure_factor / 10
    assert 2 * load / (1 + 2 * load + 2 * load**2) == close(0.41, 1e-8)
