import math

import pytest

from rbd_cli.model.components import Fixed, Lognormal, OwnChain, Probabilities, Rates, Weibull
from tests.reading.plant.plants import RATES, component, problem, read, slips

BOILER = "states: {full: 100, fouled: 60, down: 0}"


def one(keys):
    return f"system: a\ncomponents:\n  a: {{{keys}}}"


@pytest.mark.parametrize(
    "keys",
    [
        "failure_rate: 1e-4, repair_rate: 0.05",
        "lambda: 1e-4, mu: 0.05",
        "λ: 0.876/yr, μ: 0.05",
        "Λ: 1e-4, µ: 0.05",
        "mttf: 10000, mttr: 20",
        "MTBF: 10000 h, MTTR: 1200 min",
        "Failure Rate: 100000 FIT, repair-rate: 1.2/day",
        "failure: {exponential: 10000}, repair: {exponential: 20 h}",
    ],
)
def test_each_way_to_give_two_rates_gives_the_same(keys):
    assert component(keys).behaviour[:2] == pytest.approx((1e-4, 0.05), rel=1e-15)


def test_bare_numbers_are_in_the_time_unit():
    found = component("failure_rate: 2, mttr: 24 h", top="time_unit: Year").behaviour
    assert found == Rates(2 / 8760, 1 / 24)


@pytest.mark.parametrize("keys", ["failure_rate: 0", "failure_rate: 0, mttr: 0"])
def test_what_never_fails_needs_no_repair_data(keys):
    assert component(keys).behaviour == Rates(0, 0)


@pytest.mark.parametrize(
    ("keys", "probabilities"),
    [
        ("availability: 0.9999999999", (0.9999999999, 1e-10)),
        ("availability: 99.99999999 %", (0.9999999999, 1e-10)),
        ("availability: 0.99999999999999999999", (1.0, 1e-20)),
        ("forced_outage_rate: 1e-50", (1.0, 1e-50)),
        ("FOR: 0.06", (0.94, 0.06)),
    ],
)
def test_the_other_probability_is_formed_on_the_digits(keys, probabilities):
    assert component(keys).behaviour == Probabilities((math.inf, 0), probabilities)


def test_one_rate_and_an_outage_rate_fix_the_other_rate():
    expected = pytest.approx((1 / 2940, 1 / 60), rel=1e-15)
    assert component("forced_outage_rate: 0.02, mttr: 60").behaviour[:2] == expected
    assert component("availability: 0.98, mttf: 2940").behaviour[:2] == expected


def test_levels_are_capped_merged_and_put_highest_first():
    levels = zip((0, 30, 40), (0.06, 0.5, 0.44), strict=True)
    listed = ", ".join(f"{{capacity: {c}, probability: {p}}}" for c, p in levels)
    found = component(f"levels: [{listed}], capacity: 25")
    assert (found.capacity, found.behaviour) == (25, Probabilities((25, 0), (0.94, 0.06)))


def test_an_own_chain_keeps_its_states_in_order():
    jumps = "[{from: full, to: fouled, rate: 4/yr}, {from: fouled, to: down, rate: 0.02}]"
    found = component(f"{BOILER}, transitions: {jumps}, capacity: 80")
    assert found.capacity == 80
    assert found.behaviour == OwnChain(
        ("full", "fouled", "down"), (80, 60, 0), ((0, 1, 4 / 8760), (1, 2, 0.02))
    )


def test_a_lifetime_law_comes_with_the_rate_of_its_mean():
    found = component("failure: {weibull: {scale: 1000, shape: 2}}, repair: {fixed: 8 h}").behaviour
    assert found.failure == pytest.approx(2 / (1000 * math.sqrt(math.pi)))
    assert found[1:4] == (1 / 8, Weibull(1000, 2), Fixed(8))
    found = component("mttf: 1 yr, repair: {lognormal: {mean: 1 day, sigma: 0.8}}").behaviour
    assert (found.repair, found.repair_law) == (1 / 24, Lognormal(24, 0.8))


def test_a_health_index_gives_the_rate_on_its_curve():
    condition = "{health_index: 70, best: 0.0075/yr, middle: 0.04/yr, worst: 0.14/yr}"
    rate = component(f"failure_rate: {condition}, mttr: 8").behaviour.failure
    assert rate * 8760 == pytest.approx(0.0156481 * math.exp(2.247860 * 0.3) - 0.0081481, rel=1e-5)


@pytest.mark.parametrize(
    ("base", "top", "behaviour"),
    [
        ("mttf: 100, mttr: 2", "failure_rate: 1e-3", Rates(1e-3, 0.5)),
        ("mttr: 2", "mttf: 100", Rates(0.01, 0.5)),
        ("mttf: 100, mttr: 2", "availability: 0.9", Probabilities((math.inf, 0), (0.9, 0.1))),
        ("availability: 0.9", "mttf: 100, mttr: 2", Rates(0.01, 0.5)),
        ("availability: 0.5, mttr: 100", "availability: 0.8", Rates(0.0025, 0.01)),
        (f"{BOILER}, transitions: []", "mttf: 100, mttr: 2", Rates(0.01, 0.5)),
    ],
)
def test_a_key_replaces_whichever_key_of_the_type_said_the_same(base, top, behaviour):
    plant = read(f"types: {{t: {{{base}}}}}\n" + one(f"type: t, {top}"))
    assert (plant.items["a"].behaviour, plant.warnings) == (behaviour, ())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("failure_rate: -1, mttr: 2", "3:21: failure_rate of component 'a': '-1' is negative"),
        (
            "failure_rate: 24 h, mttr: 2",
            "a rate belongs here, such as 2/yr. Or change the key to mttf",
        ),
        ("mttf: 100, mttr: 2/yr", "change the key to repair_rate"),
        ("failure_rate: 1e-4", "3:3: component 'a' has no repair data"),
        ("mttr: 2", "has no failure data"),
        ("capacity: 2", "does not say how it fails"),
        ("failure_rate: , mttr: 2", "has no value. It must be a rate"),
        ("failure_rate: [1], mttr: 2", "is a list"),
        ("failure_rat: 1e-4, mttr: 2", "3:7: component 'a' has an unknown key 'failure_rat'. Did"),
        ("mttf:100, mttr: 2", "Put a space after the colon"),
        ("mttf: 100, lambda: 1, mttr: 2", "has both mttf and lambda"),
        ("mttf: 100, MTTF: 200, mttr: 2", "has both mttf and MTTF"),
        ("mttf: 0, mttr: 2", "is zero"),
        ("mttf: 100, mttr: 0", "never down"),
        ("mttf: 1e200, mttr: 1", "too large"),
        ("availability: 98", "For a percentage, write 98 %"),
        ("availability: 1.00000000000000000001", "from 0 to 1"),
        ("availability: 1, mttf: 100", "no rate gives"),
        ("levels: [{capacity: 1, probability: 0.9}]", "sum to 0.9"),
        ("levels: [{capacity: 1}]", "needs probability"),
        (BOILER, "states goes with transitions"),
        (f"{BOILER}, transitions: [{{from: ful, to: down, rate: 1}}]", "Did you mean 'full'"),
        (f"{BOILER}, transitions: [{{from: full, to: full, rate: 1}}]", "never leaves"),
        (f"{RATES}, k: 2", "k goes with k_of_n"),
        (f"{RATES}, capacity: 50 %", "capacity_unit"),
        ("mttr: 1, failure: {weibull: {scale: 1, shape: 0.001}}", "at least 0.05"),
        ("mttr: 1, lambda: {health_index: 1, best: 3, middle: 2, worst: 1}", "must rise"),
    ],
)
def test_a_faulty_component_gets_one_message_with_its_cause(keys, message):
    assert message in problem(one(keys))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("failure_rate: 1e-2, mttr: 500", "longer to repair"),
        ("failure_rate: 0.5, mttr: 1 h", "write 0.5/yr or set time_unit: year"),
        ("mttf: 5, mttr: 1 h", "write 5 yr"),
        ("failure_rate: 1e-4, repair_rate: 24", "repaired in 2.5 minutes"),
        ("mttf: 2940, mttr: 60, forced_outage_rate: 0.1", "which give 0.02. The rates are used"),
        ("states: {up: 1, down: 0}, transitions: []", "no transitions lead"),
        ("levels: [{capacity: 1, probability: 0.999999}]", "scaled to 1"),
    ],
)
def test_a_likely_slip_is_warned_of(keys, message):
    (warning,) = slips(one(keys))
    assert message in warning


@pytest.mark.parametrize(
    "keys",
    [
        "failure_rate: 0.5/h, repair_rate: 24/h",
        "failure_rate: 1e-4, repair_rate: 0",
        "mttf: 2940, mttr: 60, forced_outage_rate: 0.02",
        "levels: [{capacity: 1, probability: 0.06}, {capacity: 2, probability: 0.94}]",
    ],
)
def test_what_is_plainly_meant_is_not_warned_of(keys):
    assert slips(one(keys)) == []


def test_a_slip_in_a_type_is_warned_of_once():
    text = (
        "types: {t: {mttf: 100, mttr: 500}}\ncomponents: {a: t, b: t}\nsystem: {series: [a, b, t]}"
    )
    assert len(slips(text)) == 1


def test_a_plant_without_a_unit_takes_that_on_which_its_capacities_agree():
    text = (
        "system: {parallel: [{availability: 1, capacity: 5 MW}, {availability: 1, capacity: %s}]}"
    )
    assert read(text % "7 mw").capacity_unit == "MW"
    assert "Say which the plant uses" in problem(text % "7 kW")
