import json
from pathlib import Path

import pytest

import rbd_cli
from rbd_cli.compiler.resources.states import resource_states
from rbd_cli.reading.examples import FOLDER

FLOW = FOLDER / "made_up_flow.csv"


def test_states_and_rates_are_those_counted_by_hand(rbd):
    flags = ["--states", "2", "--step", "6 h", "--column", "1", "-f", "json"]
    run = rbd("levels", "-", *flags, stdin="2\n2\n8\nNA\n8\n8\n2\n")
    data = json.loads(run.stdout)
    assert [(s["value"], s["samples"], s["mean_duration_hours"]) for s in data["states"]] == [
        (2, 3, 12),
        (8, 3, 12),
    ]
    assert data["transitions"][0] == {"from": 1, "to": 2, "rate_per_hour": 1 / 12}
    assert [fit["objective"] for fit in data["objective"]] == pytest.approx([0.375**2, 0])
    assert "skipped 1 of 7" in run.stderr


def test_the_states_are_those_that_the_plant_uses():
    shown = rbd_cli.levels(FLOW, column="flow", full_output_at=8.8)
    used = resource_states(rbd_cli.load(FOLDER / "river_station.yaml").resources["river"])
    assert [state.fraction for state in shown.states] == used.fractions.tolist()


def test_the_error_in_mean_output_is_against_the_series():
    flows = [float(line.split(",")[1]) for line in FLOW.read_text().splitlines()[3:]]
    result = rbd_cli.levels(FLOW, full_output_at=5, states=3)
    mean = sum(state.value * state.probability for state in result.states)
    assert result.mean_error == pytest.approx(mean * 365 / sum(min(f, 5) for f in flows) - 1)


def test_a_chart_is_drawn(rbd):
    run = rbd("levels", FLOW, "--plot", "states.svg")
    assert "Value (m3/s)" in run.stdout
    assert "Number of states" in Path("states.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--column", "q"], "Its columns are: date, flow (m3/s)."),
        (["--states", "0"], "from 1, or auto"),
        (["--full-output-at", "0"], "greater than 0"),
        (["--step", "soon"], "--step: "),
    ],
)
def test_a_bad_flag_is_named(rbd, flags, message):
    run = rbd("levels", FLOW, *flags)
    assert run.exit_code == 2
    assert message in run.stderr
