"""A plant written as a fault tree: solved by SCRAM, and read back."""

from pathlib import Path

import pytest

import rbd_cli
from rbd_cli.output.open_psa import as_open_psa
from rbd_cli.studies.fault_tree import fault_tree_of
from tests.scram import needs_scram, six_digits, top_probability
from tests.truth.plants import independent_plant

FOYERS = Path(__file__).parents[2] / "plants" / "foyers.yaml"
EVENTS = ("down", "below-full")
PUMP = "{mttf: 1000 h, mttr: 20 h}"

TIMED = """
components:
  never_repaired: {failure_rate: 1e-4/h, repair_rate: 0}
  worn: {failure: {weibull: {scale: 9000 h, shape: 2.5, location: 500 h}}, repair_rate: 0}
  tested: {failure_rate: 3e-5/h, mttr: 0, proof_test: {every: 720 h, first: 100 h}}
  slow: {mttf: 5000 h, mttr: 3000 h}
  steady: {unavailability: 0.03}
system: {k_of_n: [never_repaired, worn, tested, slow, steady], k: 3}
"""
ODD = {
    "a lone component": f"components: {{a: {PUMP}}}\nsystem: a",
    "a vote that counts one twice": f"components: {{a: {PUMP}, b: {PUMP}, c: {PUMP}}}\n"
    "system: {k_of_n: [a, a, b, c], k: 3}",
    "names that are none in XML": f"types: {{t: {PUMP}}}\n"
    "components: {'1 <a>': t, a.b: t, a-b: t, '--': t, 'پمپ ½': {type: t, description: \"&\\e\"}}\n"
    "name: 2 × 50 %\nsystem: {k_of_n: ['1 <a>', a.b, a-b, '--', 'پمپ ½'], k: 4}",
    "a perfect link": f"components: {{c: {PUMP}}}\n"
    "system: {network: {from: a, to: b, links: [{from: a, to: b, via: c}, {from: a, to: b}]}}",
    "a resource and levels": """
resources: {sun: {levels: [{value: 0, probability: 0.3}, {value: 0.4, probability: 0.5},
                           {value: 1, probability: 0.2}]}}
components:
  array: {availability: 0.9, capacity: 50, driven_by: sun}
  farm: {levels: [{capacity: 30, probability: 0.6}, {capacity: 20, probability: 0.3},
                  {capacity: 0, probability: 0.1}]}
system: {parallel: [array, farm, {availability: 0.8, capacity: 10}], capacity: 50}
""",
}
PLANTS = [
    pytest.param(lambda: rbd_cli.load(FOYERS), id="foyers"),
    *(pytest.param(lambda text=text: rbd_cli.loads(text), id=name) for name, text in ODD.items()),
    *(pytest.param(lambda n=n: independent_plant(n, size=8)[1], id=str(n)) for n in range(20)),
]


def exported(plant, event="down"):
    return as_open_psa(fault_tree_of(plant, event=event))


def chance(solution, event):
    return solution.p_down + solution.p_derated * (event == "below-full")


@pytest.mark.parametrize("make", PLANTS)
def test_reading_an_export_back_changes_nothing(make):
    solution = rbd_cli.solve(plant := make())
    for event in reversed(EVENTS):
        back = rbd_cli.solve(rbd_cli.loads(exported(plant, event)))
        assert back.p_down == pytest.approx(chance(solution, event), rel=1e-11, abs=0)
    if back.outages_per_year is not None:
        assert back.outages_per_year == pytest.approx(solution.outages_per_year, rel=1e-11, abs=0)


def test_rates_names_and_descriptions_survive():
    plant = rbd_cli.load(FOYERS)
    back = rbd_cli.loads(exported(plant))
    assert back.items["screen"] == plant.items["screen"]
    assert back.items["EF"].members == ("E", "F")
    assert rbd_cli.solve(back).outages_per_year == pytest.approx(
        rbd_cli.solve(plant).outages_per_year, rel=1e-11
    )


@needs_scram
@pytest.mark.parametrize("make", PLANTS)
def test_scram_agrees(make, tmp_path):
    solution = rbd_cli.solve(plant := make())
    for event in EVENTS:
        (path := tmp_path / "tree.xml").write_text(exported(plant, event), encoding="utf-8")
        assert top_probability(path) == six_digits(chance(solution, event))


def test_a_plant_without_a_steady_state_follows_the_mission_time():
    plant = rbd_cli.loads(TIMED)
    back = rbd_cli.loads(exported(plant))
    for name in plant.items["system"].members:
        assert back.items[name].behaviour[2:] == plant.items[name].behaviour[2:]
    for hours in (300, 5000):
        assert rbd_cli.solve(back, at=hours).p_down == pytest.approx(
            rbd_cli.solve(plant, at=hours).p_down, rel=1e-11
        )


@needs_scram
@pytest.mark.parametrize("hours", [300, 5000])
def test_scram_agrees_at_a_mission_time(hours, tmp_path):
    plant = rbd_cli.loads(TIMED)
    (path := tmp_path / "tree.xml").write_text(exported(plant))
    assert top_probability(path, hours) == six_digits(rbd_cli.solve(plant, at=hours).p_down)


UNCERTAIN = """
types:
  pump: {failure_rate: {mean: 1e-3/h, error_factor: 3}, mttr: {low: 10 h, high: 30 h}}
components:
  a: pump
  b: pump
  c: {unavailability: {alpha: 2, beta: 50}}
  d: {failure_rate: {mean: 1e-3/h, shape: 4, draw: x}, repair_rate: {mean: 1/h, deviation: 0.1/h}}
  e: {failure_rate: {mean: 5e-3/h, shape: 4, draw: x}, mttr: 4 h}
system: {k_of_n: [a, b, c, d, e], k: 4}
"""


def test_uncertain_values_keep_their_laws_and_their_draws():
    def drawn(plant):
        values = [value for name in "abcde" for value in plant.items[name].uncertain]
        draws = [value.draw for value in values]
        return [(value.key, str(value.law), draws.index(value.draw)) for value in values]

    plant = rbd_cli.loads(UNCERTAIN)
    assert drawn(rbd_cli.loads(exported(plant))) == drawn(plant)


@needs_scram
def test_scram_takes_the_deviates(tmp_path):
    # It takes no multiple of a deviate for a rate, unless that is bounded away from 0.
    plant = rbd_cli.loads(UNCERTAIN.replace("5e-3", "1e-3"))
    (path := tmp_path / "tree.xml").write_text(exported(plant))
    assert top_probability(path) == six_digits(rbd_cli.solve(plant).p_down)


@pytest.mark.parametrize(
    ("b", "more", "named"),
    [
        (PUMP, "crews: {fitters: {repairs: [a, b]}}", "crew 'fitters'"),
        (PUMP, "common_causes: {flood: {members: [a, b], beta: 0.1}}", "flood"),
        (PUMP, "stocks: {seals: {for: [a, b], stock: 1, lead_time: 1 week}}", "seals"),
        (PUMP, "planned_outages: {wash: {of: [a], every: 1 yr, duration: 1 day}}", "wash"),
        (f"{{standby: [{PUMP}, {PUMP}]}}", "", "standby"),
        ("{mttf: 1 yr, mttr: 8 h, proof_test: 1 yr, diagnostic_coverage: 0.5}", "", "at once"),
        ("{mttf: 1 yr, mttr: {low: 1 h, mode: 2 h, high: 9 h}}", "", "triangular"),
        ("{failure: {fixed: 1 yr}, repair_rate: 0}", "", "law of time"),
    ],
)
def test_what_a_tree_cannot_carry_is_refused_by_name(b, more, named):
    plant = rbd_cli.loads(
        f"components: {{a: {PUMP}, b: {b}}}\nsystem: {{parallel: [a, b]}}\n{more}"
    )
    with pytest.raises(rbd_cli.InputError, match=named):
        exported(plant)
