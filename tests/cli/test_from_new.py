import json
import math

import pytest

from rbd_cli.reading.examples import FOLDER

PLANT = """
time_unit: day
system: {series: [{mttf: 100, repair_rate: 0}]}
requirements: [availability >= 0.9, mean_down_hours <= 5, b10_hours >= 240]
"""


@pytest.mark.parametrize("command", ["solve", "sensitivity"])
@pytest.mark.parametrize(("at", "days", "code"), [("10", 10, 0), ("2week", 14, 1)])
def test_the_files_requirements_are_held_against_the_figures_of_the_time(
    rbd, command, at, days, code
):
    run = rbd(command, "-", "--at", at, "-f", "json", stdin=PLANT)
    data = json.loads(run.stdout)
    (verdict,) = data["requirements"]
    assert (run.exit_code, data["at_hours"]) == (code, 24 * days)
    assert verdict["value"] == pytest.approx(math.exp(-days / 100))


@pytest.mark.parametrize("command", ["solve", "sensitivity", "cutsets"])
def test_the_long_run_points_to_a_time_and_a_time_is_in_the_title(rbd, command):
    assert "--at TIME" in " ".join(rbd(command, "-", stdin=PLANT).stdout.split())
    shown = rbd(command, "-", "--at", "2", stdin=PLANT).stdout
    assert ("at 48 h from new" in shown, "--at" in shown) == (True, False)


def test_transient_answers_a_requirement_on_the_b10_life(rbd):
    (verdict,) = json.loads(rbd("transient", "-", "-f", "json", stdin=PLANT).stdout)["requirements"]
    assert (verdict["value"], verdict["met"]) == (pytest.approx(-2400 * math.log(0.9)), True)


@pytest.mark.parametrize("flags", [("solve", "--at"), ("transient", "--times")])
def test_the_very_instant_of_a_test_is_pointed_out(rbd, flags):
    for time, said in (("1yr", True), ("100day", False)):
        run = rbd(flags[0], FOLDER / "trip_system.yaml", flags[1], time)
        assert (run.exit_code, "just after" in " ".join(run.stdout.split())) == (0, said)


STORM = "hazards: {storm: {onset_rate: 0.1, duration: 5, rates: {a: {%s}}}}"
CHAIN = """{states: {up: 1, down: 0},
    transitions: [{from: up, to: down, rate: 0.1}, {from: down, to: up, rate: 1}]}"""


@pytest.mark.parametrize(
    ("rate", "other", "rule", "said"),
    [
        (0.1, "{mttf: 10, mttr: 1}", STORM % "mttr: 1", False),
        (0, "{mttf: 10, mttr: 1}", STORM % "mttf: 10", True),
        (0, "{mttf: 10, mttr: 1}", "common_causes: {c: {members: [a, b], rate: 0.1}}", True),
        (0.1, CHAIN, "", True),
    ],
)
def test_a_part_is_called_not_repaired_just_if_it_ends_up_failed(rbd, rate, other, rule, said):
    parts = f"components: {{a: {{failure_rate: {rate}, repair_rate: 0}}, b: {other}}}"
    shown = rbd("solve", "-", stdin=f"{parts}\nsystem: {{series: [a, b]}}\n{rule}").stdout
    assert ("'a' is not repaired" in shown, "Nothing is repaired" in shown) == (said, False)


def test_a_diagram_shaded_in_the_long_run_says_what_has_failed_by_then(rbd):
    tree = FOLDER / "cooling_water.xml"
    assert "'diesel' is not repaired" in rbd("draw", tree).stdout
    assert "not repaired" not in rbd("draw", tree, "--at", "1yr").stdout
