import json
import math
from pathlib import Path

import pytest

from rbd_cli import extras
from rbd_cli.cli.main import COMMANDS
from rbd_cli.reading.examples import FOLDER

FOYERS = FOLDER / "foyers.yaml"


def data(run):
    assert run.exit_code == 0, run.stderr
    return json.loads(run.stdout)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_help_has_a_worked_example(rbd, name):
    assert f"rbd {name}" in rbd(name, "--help").stdout.partition("Example")[2]


def test_a_mistyped_command_gets_a_suggestion(rbd):
    run = rbd("slove")
    assert (run.exit_code, "Did you mean 'solve'" in run.stderr) == (2, True)


def test_check_reports_on_every_file(rbd):
    Path("bad.yaml").write_text("system: {series: [nothing]}")
    Path("odd.yaml").write_text(
        "components: {a: {availability: 1}, b: {availability: 1}}\nsystem: a"
    )
    run = rbd("check", "bad.yaml", FOYERS, "odd.yaml")
    assert (run.exit_code, len(run.stdout.splitlines())) == (2, 2)
    assert "bad.yaml:1:19" in run.stderr
    assert [rbd("check", *flag, "odd.yaml").exit_code for flag in ((), ("--strict",))] == [0, 2]


def test_sensitivity_json_has_the_promised_names(rbd):
    result = data(rbd("sensitivity", FOYERS, "-f", "json"))
    assert (len(result["ranking"]), len(result["sweeps"])) == (12, 120)
    assert [*result["ranking"][0]] == [
        *("name", "lambda_over_mu", "birnbaum", "criticality", "raw", "rrw"),
        *("elasticity_failure", "elasticity_repair", "fussell_vesely", "contribution"),
    ]
    assert result["sweeps"][0].keys() >= {"name", "rate", "factor", *result["base"]}


def test_factors_take_a_log_spaced_range_and_values_take_units(rbd):
    def sweep(*flags):
        return data(
            rbd("sensitivity", FOYERS, "--vary", "F", "--rate", "failure", "-f", "json", *flags)
        )["sweeps"]

    factors = [point["factor"] for point in sweep("--factors", "0.1:10:21")]
    assert (factors[10], factors) == (1, pytest.approx([10 ** (i / 10 - 1) for i in range(21)]))
    assert [p["rate_per_hour"] for p in sweep("--values", "8.76/yr,0.002")] == pytest.approx(
        [0.001, 0.002]
    )


@pytest.mark.parametrize("factors", ["0", "1,-2", "a", "1:2", "0:1:5", "1:2:1", ""])
def test_bad_factors_are_exit_2(rbd, factors):
    run = rbd("sensitivity", FOYERS, "--factors", factors)
    assert (run.exit_code, "--factors" in run.stderr) == (2, True)


def test_sort_and_top_pick_the_rows(rbd):
    result = data(rbd("sensitivity", FOYERS, "--sort", "lambda-over-mu", "--top", 3, "-f", "json"))
    assert [row["name"] for row in result["ranking"]] == ["B1", "B2", "A3"]


def test_an_infinite_risk_reduction_worth_prints_as_infinity(rbd):
    plant = "components: {a: {availability: 0.9}}\nsystem: a"
    assert "∞" in rbd("sensitivity", "-", stdin=plant).stdout
    assert data(rbd("sensitivity", "-", "-f", "json", stdin=plant))["ranking"][0]["rrw"] is None


def test_a_target_is_shown_with_those_that_cannot_reach_it(rbd):
    shown = rbd("sensitivity", FOYERS, "--target", "availability>=0.98").stdout
    assert "× 3.636" in shown
    assert "No factor is enough for: F," in shown


@pytest.mark.parametrize(
    ("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_plot_writes_the_kind_of_picture_named(rbd, ending, start):
    command = "sensitivity" if ending == "svg" else "transient"
    assert rbd(command, FOLDER / "feed_pumps.yaml", "--plot", f"chart.{ending}").exit_code == 0
    assert Path(f"chart.{ending}").read_bytes().startswith(start)


def test_a_missing_extra_says_how_to_get_it(rbd, monkeypatch):
    monkeypatch.setattr(extras, "find_spec", lambda _: None)
    run = rbd("sensitivity", FOYERS, "--plot", "chart.png")
    assert (run.exit_code, run.stdout, "[plot]" in run.stderr) == (2, "", True)


def test_cutsets_call_out_single_points_and_can_require_none(rbd):
    run = rbd("cutsets", FOYERS, "--require", "single_points_of_failure == 0")
    assert (run.exit_code, "2 single points of failure: F, screen" in run.stdout) == (1, True)
    assert (
        rbd("cutsets", FOYERS, "--top", 1, "-f", "csv")
        .stdout.splitlines()[1]
        .startswith("B1 + B2,2,")
    )


def test_transient_times_take_units_and_the_files_time_unit(rbd):
    plant = "time_unit: day\nsystem: {series: [{mttf: 100, mttr: 1}]}"
    result = data(rbd("transient", "-", "--times", "10,12h,1yr", "-f", "json", stdin=plant))
    assert [point["hours"] for point in result["points"]] == [240, 12, 8760]
    assert (result["mttf_hours"], result["points"][0]["reliability"]) == pytest.approx(
        (2400, math.exp(-0.1))
    )


def test_compare_fails_a_change_that_lowers_availability(rbd):
    gate = ("compare", FOYERS, "--require", "delta_availability >= 0", "-f", "markdown")
    worse, better = (rbd(*gate, "--set", f"F.mttr={hours} h") for hours in (50, 20))
    assert (worse.exit_code, better.exit_code) == (1, 0)
    assert "| with --set | F | repair_rate | 0.02993 | 0.02 | 1 |" in worse.stdout


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_completion_prints_a_script(rbd, shell):
    assert "_RBD_COMPLETE" in rbd("completion", shell).stdout


def test_commands_flags_and_examples_complete():
    from click.shell_completion import ShellComplete

    from rbd_cli.cli.main import rbd as command_line

    def offered(*words):
        completer = ShellComplete(command_line, {}, "rbd", "_RBD_COMPLETE")
        return [item.value for item in completer.get_completions(list(words[:-1]), words[-1])]

    assert offered("sol") == ["solve"]
    assert offered("solve", "--me") == ["--method"]
    assert offered("example", "foy") == ["foyers", "foyers_overhauls"]
