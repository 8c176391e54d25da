import csv
import json
import os
from pathlib import Path

import pytest

from rbd_cli.reading.examples import FOLDER

FOYERS = FOLDER / "foyers.yaml"
PAIR = """
components:
  a: {failure_rate: 1e-4, repair_rate: 0.5}
  b: {failure_rate: 1e-4, repair_rate: 0.6}
system: {parallel: [a, b]}
"""


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_json_has_the_promised_names(rbd):
    data = strict_json(rbd("solve", FOYERS, "--format", "json").stdout)
    assert data.keys() >= {
        *("rated_capacity", "p_full", "p_derated", "p_down", "availability", "method"),
        *("equivalent_availability", "outages_per_year", "mean_up_hours", "mean_down_hours"),
        "downtime_hours_per_year",
    }
    assert [level["capacity"] for level in data["levels"]] == [300, 150, 0]
    assert [*data["levels"][0]] == [
        "capacity",
        "probability",
        "frequency_per_year",
        "mean_duration_hours",
    ]
    assert [*data["transitions"][0]] == ["from", "to", "rate_per_hour"]


def test_what_is_infinite_or_undefined_is_null(rbd):
    run = rbd("solve", "-", "--format", "json", stdin="system: {series: [{failure_rate: 0}]}")
    data = strict_json(run.stdout)
    assert (
        data["mean_up_hours"]
        is data["mean_down_hours"]
        is data["levels"][0]["mean_duration_hours"]
        is None
    )


def test_csv_holds_the_levels_or_the_table_asked_for(rbd):
    def rows(*flags):
        return list(csv.DictReader(rbd("solve", FOYERS, "-f", "csv", *flags).stdout.splitlines()))

    assert [float(row["capacity"]) for row in rows()] == [300, 150, 0]
    assert float(rows("--table", "summary")[0]["p_full"]) == pytest.approx(
        0.801176502315446, rel=1e-14
    )
    assert rows("--table", "blocks") == rows("--blocks")
    assert "Did you mean 'levels'" in rbd("solve", FOYERS, "--table", "level").stderr


def test_markdown_is_tables(rbd):
    assert "| 150 | 0.171841 | 93.8021 | 16.0479 |" in rbd("solve", FOYERS, "-f", "markdown").stdout


def test_the_default_file_is_plant_yaml_and_many_nines_are_all_shown(rbd):
    Path("plant.yaml").write_text(PAIR)
    assert "0.9999999667" in rbd("solve").stdout


def test_thousands_of_levels_fit_a_screen(rbd):
    shown = rbd("solve", FOLDER / "ieee_rts.yaml").stdout
    assert len(shown.splitlines()) <= 40
    assert "--table levels" in shown


def test_set_changes_the_result(rbd):
    run = rbd(
        "solve",
        "-",
        "--set",
        "a.mttr=10 h",
        "--set",
        "b.failure_rate=0.6",
        "-f",
        "json",
        stdin=PAIR,
    )
    assert json.loads(run.stdout)["p_down"] == pytest.approx(0.5 / 1001)
    assert rbd("solve", "-", "--set", "a.mttr", stdin=PAIR).exit_code == 2


@pytest.mark.parametrize(
    ("requirement", "code"),
    [("availability >= 0.97", 0), ("availability>=0.98", 1), ("availabilty > 0", 2), ("p_down", 2)],
)
def test_require_sets_the_exit_code_and_a_miss_still_prints(rbd, requirement, code):
    run = rbd("solve", FOYERS, "--require", requirement)
    assert run.exit_code == code
    assert ("0.801177" in run.stdout) == (code < 2)
    assert bool(run.stderr) == bool(code)


def test_the_files_requirements_are_checked_where_their_figure_is_given(rbd):
    plant = f"{PAIR}requirements: [p_down <= 1e-9, lole_hours <= 3]"
    run = rbd("solve", "-", "-f", "json", stdin=plant)
    data = json.loads(run.stdout)
    assert (run.exit_code, data["requirements"][0]["met"]) == (1, False)
    assert data["requirements_not_checked"] == ["lole_hours <= 3"]
    assert rbd("solve", "-", "--block", "a", stdin=plant).exit_code == 0


def test_a_requirement_on_an_undefined_figure_is_missed(rbd):
    plant = "system: {series: [{availability: 0.9}]}"
    run = rbd("solve", "-", "--require", "outages_per_year < 5", stdin=plant)
    assert (run.exit_code, "undefined" in run.stderr) == (1, True)


def test_a_near_miss_shows_the_digits_that_miss(rbd):
    assert "0.9730173)" in rbd("solve", FOYERS, "--require", "availability <= 0.9730171").stderr


def test_output_takes_its_format_from_its_ending(rbd):
    assert rbd("solve", FOYERS, "--output", "result.json").stdout == ""
    assert json.loads(Path("result.json").read_text())["rated_capacity"] == 300


def test_a_failed_write_leaves_the_old_file_and_nothing_else(rbd, monkeypatch):
    def no_space(_):
        raise OSError(28, "No space left on device")

    Path("result.json").write_text("old")
    monkeypatch.setattr(os, "fsync", no_space)
    run = rbd("solve", FOYERS, "--output", "result.json")
    assert (run.exit_code, Path("result.json").read_text()) == (2, "old")
    assert [path.name for path in Path().iterdir()] == ["result.json"]


@pytest.mark.parametrize("victim", ["ieee_rts.yaml", "ieee_rts_load.csv"])
def test_output_never_replaces_an_input(rbd, victim):
    rbd("example", "ieee_rts", "--into", ".")
    assert rbd("solve", "ieee_rts.yaml", "--output", victim).exit_code == 2
    assert Path(victim).read_bytes() == (FOLDER / victim).read_bytes()


def test_every_error_is_shown_under_its_line(rbd):
    Path("plant.yaml").write_text(PAIR.replace("[a, b]", "[a, bb]").replace("0.5", "-0.5"))
    run = rbd("solve")
    assert (run.exit_code, run.stdout) == (2, "")
    assert "plant.yaml:3:40: " in run.stderr
    assert "    5 | system: {parallel: [a, bb]}\n      |                        ^^\n" in run.stderr


def test_past_the_state_limit_is_exit_3(rbd):
    run = rbd("solve", FOYERS, "--method", "flat", "--max-states", "1000")
    assert (run.exit_code, "4,096" in run.stderr) == (3, True)


def test_a_long_table_lines_up_like_a_short_one(rbd, monkeypatch):
    def shown():
        return rbd("solve", FOYERS, "--table", "blocks").stdout

    styled = shown()
    monkeypatch.setattr("rbd_cli.output.terminal._MOST_STYLED_ROWS", 0)
    assert shown() == styled
