import json

import pytest
import yaml

import rbd_cli
from tests.studies.simulate.checks import PLANTS

EXAMPLE = PLANTS / "judgements" / "judge_attack.yaml"
HEAD = """
hazard: {name: storm, onset_rate: 0.2/yr, duration: 24 h}
reference: {equipment: a, failure_rate: 12/yr}
"""


def judged(rbd, text):
    return json.loads(rbd("judge", "-", "-f", "json", stdin=HEAD + text).stdout)


def test_consistent_judgements_give_back_their_weights(rbd):
    data = judged(
        rbd,
        "criteria: {wind: {water: 3}}\nequipment:\n"
        "  wind: {a: {b: 2, c: 6}, b: {c: 3}}\n"
        "  water: {c: {a: 2, b: 2}, b: {a: 1, c: 1/2}}",
    )
    weights = [0.75 * wind + 0.25 * water for wind, water in ((0.6, 0.25), (0.3, 0.25), (0.1, 0.5))]
    assert [each["weight"] for each in data["equipment"]] == pytest.approx(weights)
    rates = [each["failure_rate_per_year"] for each in data["equipment"]]
    assert rates == pytest.approx([12 * weight / weights[0] for weight in weights])
    assert (data["consistency_ratio"], data["end_rate_per_year"]) == (0, pytest.approx(365))


def test_three_judgements_have_the_closed_form_ratio_and_a_warning_above_a_tenth(rbd):
    text = "equipment: {wind: {a: {b: 3, c: 2}, b: {c: 4}}}"
    data, round_trip = judged(rbd, text), 3 * 4 / 2
    eigenvalue = 1 + round_trip ** (1 / 3) + round_trip ** (-1 / 3)
    assert data["consistency_ratio"] == pytest.approx((eigenvalue - 3) / 2 / 0.58)
    means = [6 ** (1 / 3), (4 / 3) ** (1 / 3), 0.5]
    assert [e["weight"] for e in data["equipment"]] == pytest.approx(
        [m / sum(means) for m in means]
    )
    done = rbd("judge", "-", "--require", "consistency_ratio <= 0.1", stdin=HEAD + text)
    assert done.exit_code == 1
    assert "under 'wind' contradict each other" in done.stderr


def test_the_printed_snippet_goes_into_a_plant_as_it_is(rbd):
    done = rbd("judge", EXAMPLE)
    assert (done.exit_code, done.stderr) == (0, "")
    plant = (PLANTS / "energy_hub_stage3.yaml").read_text().partition("\nhazards:")[0]
    (hazard,) = rbd_cli.loads(plant + done.stdout[done.stdout.index("\nhazards:") :]).hazards
    expected = {each.name: each.failure_rate_per_year for each in rbd_cli.judge(EXAMPLE).equipment}
    assert {e.component: e.failure * 8760 for e in hazard.exposures} == pytest.approx(
        expected, 5e-3
    )


def test_any_name_survives_the_snippet(rbd):
    data = judged(rbd, "equipment: {wind: {a: {'b: #1, \"x\"': 2}}}")
    assert list(yaml.safe_load(data["snippet"])["hazards"]["storm"]["rates"]) == ["a", 'b: #1, "x"']


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("equipment: {wind: {a: {b: 3, c: 2}}}", "'b' is not compared with 'c'"),
        ("equipment: {wind: {a: {b: 3}, b: {a: 3}}}", "must be 0.333"),
        ("equipment: {wind: {a: {b: 0}}}", "is zero"),
        ("equipment: {wind: {a: {b: 1/0}}}", "divides by zero"),
        ("equipment: {wind: {x: {b: 2}}}", "the reference 'a' is not compared"),
        ("equipment: {wind: {a: {b: 2}}, rain: {a: {b: 3}}}", "'wind' is not compared with 'rain'"),
        ("criteria: {wnd: {rain: 2}}\nequipment: {wind: {a: {b: 2}}}", "Did you mean 'wind'"),
        ("equipment: {x: {a: {tank: 2}}, y: {a: {tnak: 2}}}", "compared only under"),
        ("equipment: {}", "at least 2"),
        ("system: a", "this is a plant"),
    ],
)
def test_bad_comparisons_are_refused_with_place_and_cause(rbd, text, cause):
    done = rbd("judge", "-", stdin=HEAD + text)
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in done.stderr
