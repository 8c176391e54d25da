"""Windows on the members of tied groups that are solved one phase at a time."""

import random
from dataclasses import astuple

import pytest

import rbd_cli
from rbd_cli.compiler import partition
from rbd_cli.compiler.calendar import masking
from tests.studies.calendar.test_against_brute_force import always_fold, assert_agrees, tied
from tests.truth.close import close
from tests.truth.plants import loaded


@pytest.fixture
def by_phase(monkeypatch):
    monkeypatch.setattr(masking, "FEW_STATES", 0)
    monkeypatch.setattr(partition, "SMALL_CHAIN", 0)


def bank(seed, tie):
    """Three alike units and one other, tied, beside a tested part."""
    rng = random.Random(seed)
    units = [f"u{number}" for number in range(4)]
    parts = {name: {"failure_rate": 0.01, "repair_rate": 0.05, "capacity": 10} for name in units}
    parts["u3"] |= {"failure_rate": 0.02, "capacity": 5}
    parts["relay"] = {"failure_rate": 1e-3, "repair_rate": 0.1, "proof_test": {"every": 180}}
    rule = rng.choice([{"parallel": units}, {"k_of_n": units, "k": 2}])
    ties = {
        "priority": {"crews": {"crew": {"repairs": units, "size": 1 + seed % 2}}},
        "shared": {"crews": {"crew": {"repairs": units, "size": 2, "policy": "shared"}}},
        "shock": {"common_causes": {"shock": {"members": units, "rate": 0.003}}},
        "storm": {
            "hazards": {
                "storm": {
                    "onset_rate": 0.01,
                    "end_rate": 0.1,
                    "rates": {name: {"failure_rate": 0.1} for name in units},
                }
            }
        },
    }
    outages = {
        "overhaul": {
            "of": rng.sample(units, rng.randint(2, 4)),
            "every": 120,
            "duration": rng.choice([10, 30]),
            "start": rng.choice([0, 100]),
            "stagger": seed % 3 > 0,
        },
        "other": {"of": [rng.choice([*units, "bank", "relay"])], "every": 180, "duration": 40},
    }
    blocks = {"bank": rule, "all": {"series": ["bank", "relay"]}}
    plant = {"components": parts, "blocks": blocks, "system": "all", "planned_outages": outages}
    return plant | ties[tie]


TIES = ("priority", "shared", "shock", "storm")


@pytest.mark.parametrize("tie", TIES)
@pytest.mark.parametrize("seed", range(3))
def test_against_brute_force(seed, tie, by_phase):
    assert_agrees(written := bank(seed, tie))
    (group,) = rbd_cli.solve(loaded(written)).groups
    assert group.method == ("product form" if tie == "shared" else "chain by phase")


@pytest.mark.parametrize("seed", range(2, 8))
def test_any_tied_parts(seed, by_phase):
    assert_agrees(tied(seed))


@pytest.mark.parametrize("tie", ["priority", "shared"])
def test_by_convolution_and_folded(tie, by_phase, monkeypatch):
    always_fold(monkeypatch)
    assert_agrees(bank(4, tie))
    monkeypatch.setattr("rbd_cli.compiler.calendar.tables._has_many_levels", lambda _: True)
    assert_agrees(bank(4, tie))


def numbers(*rows):
    return [x for each in rows for row in each for x in row if isinstance(x, float)]


@pytest.mark.parametrize("tie", TIES)
def test_every_other_figure_is_that_of_one_chain(tie, request):
    def figures():
        plant = loaded(bank(5, tie) | {"load": 22})
        found = rbd_cli.solve(plant, blocks=True)
        risks = map(astuple, rbd_cli.adequacy(plant).results)
        return numbers(found.blocks, found.crews, found.hazards, found.conditions, risks)

    expected = figures()
    request.getfixturevalue("by_phase")
    assert figures() == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    "other", ["{availability: 0.9, capacity: 5}", "{type: unit, driven_by: wind}"]
)
def test_a_product_form_around_what_has_no_rates(other, request):
    plant = rbd_cli.loads(f"""
    types: {{unit: {{mttf: 100, mttr: 20, capacity: 10}}}}
    resources: {{wind: {{levels: [{{value: 1, hours: 1}}, {{value: 0.5, hours: 2}}]}}}}
    components: {{a: unit, b: unit, c: unit, other: {other}}}
    system: {{k_of_n: [a, b, c, other], k: 2}}
    crews: {{fitters: {{repairs: [a, b, c], policy: fifo}}}}
    planned_outages: {{overhaul: {{of: [a, other, b], every: 100, duration: 20, stagger: true}}}}
    """)
    expected = rbd_cli.solve(plant)
    request.getfixturevalue("by_phase")
    found = rbd_cli.solve(plant)
    assert "product form" in found.accuracy_note
    assert found.outages_per_year is None
    assert numbers(found.levels) == pytest.approx(numbers(expected.levels), rel=1e-9)


@pytest.mark.parametrize("policy", ["priority", "shared", "fifo"])
def test_a_large_crew_loses_just_the_planned_share_of_its_output(policy):
    plant = rbd_cli.loads(f"""
    types: {{unit: {{mttf: 2000, mttr: 20, capacity: 10}}}}
    system: {{parallel: [{{copies: 30, of: unit}}]}}
    crews: {{fitters: {{repairs: [unit], size: 2, policy: {policy}}}}}
    planned_outages: {{overhaul: {{of: [unit], every: 100 day, duration: 2 day, stagger: true}}}}
    """)
    solution = rbd_cli.solve(plant, exact=True)
    plain = solution.without_planned_outages
    assert solution.equivalent_availability == close(0.98 * plain.equivalent_availability)
    assert solution.p_full == close(0.4 * plain.p_full)
