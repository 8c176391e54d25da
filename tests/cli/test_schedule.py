import json
from pathlib import Path

import pytest

PLANTS = Path(__file__).parents[2] / "plants"
STUDY = PLANTS / "transformers.yaml"


def write_plant(names, periods=4, rule="once"):
    """An asset of each name, with one part of the same name."""
    work = {"duration": 1, "material": 1000}
    part = {"weibull": {"scale": 900, "shape": 2}, "task": work, "repair": work}
    assets = {name: {"outage_cost_per_hour": 1, "parts": {name: part}} for name in names}
    study = {"periods": periods, "period": 10, "tasks": rule, "assets": assets}
    Path("plant.yaml").write_text(json.dumps({"maintenance": study}, ensure_ascii=False), "utf-8")


def as_json(rbd, *arguments):
    run = rbd("schedule", *arguments, "--format", "json")
    assert run.exit_code == 0, run.stderr
    return json.loads(run.stdout)


def test_the_table_shows_the_calendar_and_the_costs_beside_doing_nothing(rbd):
    lines = [" ".join(line.split()) for line in rbd("schedule", STUDY).stdout.splitlines()]
    assert "T2 · · M · T · · · · · · · ·" in lines
    assert "T tap_changer, M main" in lines
    assert "Total 384,132.86 174,589.57" in lines


def test_the_json_has_the_agreed_names(rbd):
    data = as_json(rbd, STUDY)
    assert data["tasks"][0] == {"asset": "T2", "part": "main", "period": 3}
    assert sum(data["costs"].values()) == pytest.approx(data["total_cost"])
    assert data["outage_cost_per_hour"]["T1"][0] == 402.9
    assert 0 <= data["gap"] <= 1e-6


def test_a_long_calendar_is_set_in_strips(rbd):
    write_plant(["pump"], periods=60)
    text = rbd("schedule").stdout
    assert "40–52" in text
    assert "53–60" in text
    assert text.count("·") == 59


@pytest.mark.parametrize(
    "names",
    [
        ["=1+1", "+T1", "-T2", "@T3", "'quoted"],
        ["#A", "# 2", "// old", "% spare", "---", "```"],
        ["a, b", 'say "so"', "x;y", "a|b", "Süd 变压器"],
        ["1", "007", "NA", "asset", "MW", "period"],
    ],
)
def test_the_csv_that_is_written_reads_back_whole(rbd, names):
    for listed in (names, *([name] for name in names)):
        write_plant(listed)
        assert rbd("schedule", "--output", "mine.csv").exit_code == 0
        data = as_json(rbd, "--evaluate", "mine.csv")
        assert [task["asset"] for task in data["tasks"]] == listed
        assert (data["violations"], data["excess_cost"]) == ([], 0)


def test_an_empty_schedule_reads_back_too(rbd):
    write_plant(["pump"], rule="any")
    rbd("schedule", "--output", "mine.csv")
    data = as_json(rbd, "--evaluate", "mine.csv")
    assert (data["tasks"], data["total_cost"]) == ([], data["do_nothing_cost"])


def test_a_spreadsheets_schedule_is_read_with_its_notes(rbd):
    Path("mine.csv").write_text("Period;Note;Asset;Part\r\n9,0;soon;T1;main\r\n# 3;;T2;main\r\n")
    tasks = as_json(rbd, STUDY, "--evaluate", "mine.csv")["tasks"]
    assert tasks == [{"asset": "T1", "part": "main", "period": 9}]


def test_broken_limits_are_listed_and_can_fail_the_run(rbd):
    Path("mine.csv").write_text("asset,part,period\nT1,main,2\nT1,tap_changer,2\n")
    run = rbd("schedule", STUDY, "--evaluate", "mine.csv", "--require", "violation_count == 0")
    assert run.exit_code == 1
    assert "period 2 has 2 tasks, but the limit is 1" in run.stdout
    assert "+ several" in run.stdout
    assert "breaks 10 limits" in run.stderr


def test_every_faulty_row_of_a_schedule_is_reported_at_its_place(rbd):
    rows = ["T9,main,1", "T1,mian,1", "T1,main,14", "T1,main,2.5", "T2,main,3", "T2,main,3"]
    Path("mine.csv").write_text("\n".join(["asset,part,period", *rows]))
    run = rbd("schedule", STUDY, "--evaluate", "mine.csv")
    assert (run.exit_code, run.stdout) == (2, "")
    for told in (
        "mine.csv:2:1: the study has no asset 'T9'",
        "mine.csv:3:4: asset 'T1' has no part 'mian'. Did you mean 'main'?",
        "mine.csv:4:9: '14' is not a period",
        "mine.csv:5:9: '2.5' is not a period",
        "mine.csv:7:9: 'main' of 'T2' is listed twice",
    ):
        assert told in run.stderr


def test_a_schedule_without_a_period_column_is_refused(rbd):
    Path("mine.csv").write_text("asset,part,week\nT1,main,1\n")
    run = rbd("schedule", STUDY, "--evaluate", "mine.csv")
    assert run.exit_code == 2
    assert "no column called 'period'" in run.stderr


def test_an_infeasible_study_exits_3(rbd):
    file = PLANTS / "transformers_three_parts.yaml"
    run = rbd("schedule", file, "--set", "maintenance.limits.tasks_per_period=1")
    assert (run.exit_code, run.stdout) == (3, "")
    assert "15 tasks, but 13 periods of 1" in run.stderr


def test_only_a_grid_needs_the_extra(rbd, monkeypatch):
    monkeypatch.setattr("rbd_cli.extras.find_spec", lambda _: None)
    assert rbd("schedule", STUDY).exit_code == 0
    run = rbd("schedule", PLANTS / "transformers_grid.yaml")
    assert run.exit_code == 2
    assert "'opf' extra" in run.stderr


@pytest.mark.parametrize(
    ("table", "header"),
    [
        ("costs", "kind,schedule,do_nothing"),
        ("periods", "period,tasks,labour_hours,expected_failures,cost"),
        ("parts", "asset,part,periods,expected_failures,cost"),
        ("outage_cost_per_hour", "asset,period,outage_cost_per_hour"),
        ("violations", "limit,period,asset,part,message"),
    ],
)
def test_each_table_can_be_had_as_csv(rbd, table, header):
    write_plant(["pump"])
    assert rbd("schedule", "--table", table, "--format", "csv").stdout.splitlines()[0] == header


@pytest.mark.parametrize(
    ("names", "rule"), [(["$x^$", "_fan"], "once"), ([f"unit {n}" for n in range(40)], "any")]
)
def test_the_plot_names_every_asset_with_tasks_or_without(rbd, names, rule):
    pytest.importorskip("matplotlib")
    write_plant(names, rule=rule)
    assert rbd("schedule", "--plot", "calendar.svg").exit_code == 0
    picture = Path("calendar.svg").read_text("utf-8")
    assert all(name.strip("$") in picture for name in names)
