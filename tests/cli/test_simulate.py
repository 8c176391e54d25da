import csv
import io
import json
import socket

import pytest

from rbd_cli.simulation import runners
from rbd_cli.simulation.job import Job
from tests.studies.simulate.checks import PLANTS

PUMP = "system: {capacity: 5, mttf: 1 yr, mttr: 100 h}\n"
HUB = PLANTS / "energy_hub_stage3.yaml"
STATISTICS = {"mean", "stderr", "low", "high"}


def test_json_holds_every_estimate_of_the_system(rbd):
    done = rbd("simulate", "-", "--years", "1e2", "-f", "json", stdin=PUMP + "load: {constant: 4}")
    data = json.loads(done.stdout)
    assert (done.exit_code, data["years"], data["seed"]) == (0, 100, 1)
    for figure in ("p_full", "p_derated", "p_down", "availability", "outages_per_year", "eens"):
        assert data[figure] == data["system"][figure]
        assert data[figure].keys() >= STATISTICS
    assert data["lole_hours"]["mean"] == pytest.approx(8760 * data["p_down"]["mean"])
    assert "hub" not in data


def test_a_hub_s_figures_are_in_json_in_csv_and_open_to_requirements(rbd):
    flags = ("simulate", HUB, "--years", 40)
    done = rbd(*flags, "-f", "json", "--require", "normal.lole_hours.high <= 1")
    data = json.loads(done.stdout)
    assert done.exit_code == 1
    assert list(data["loads"]) == list(data["hub"]["loads"]) == ["critical", "essential", "normal"]
    rows = csv.DictReader(io.StringIO(rbd(*flags, "-f", "csv").stdout))
    row = next(row for row in rows if (row["name"], row["figure"]) == ("normal", "eens"))
    assert float(row["stderr"]) == data["loads"]["normal"]["eens"]["stderr"]


def test_people_see_errors_bounds_and_a_chart(rbd, tmp_path):
    done = rbd("simulate", HUB, "--years", 40, "--mission", "2yr", "--plot", "hub.svg")
    for words in ("20 missions of 2 yr from new", "EENS (kWh/yr)", "±", "< ", "attack"):
        assert words in done.stdout
    assert (tmp_path / "hub.svg").read_text().startswith("<?xml")


def test_a_precision_that_is_not_reached_prints_the_result_and_exits_3(rbd):
    flags = ("--precision", "1%", "--max-years", 100, "--require", "p_down < 0")
    done = rbd("simulate", "-", *flags, stdin=PUMP)
    assert done.exit_code == 3
    assert "100 years" in done.stdout
    assert "--max-years" in done.stderr


def test_ctrl_c_prints_what_has_been_gathered(rbd, monkeypatch):
    run = Job.run

    def interrupted(job, first, count):
        if first:
            raise KeyboardInterrupt
        return run(job, first, count)

    monkeypatch.setattr(Job, "run", interrupted)
    done = rbd("simulate", "-", "--years", 8000, "-f", "json", stdin=PUMP)
    data = json.loads(done.stdout)
    assert (done.exit_code, data["stopped"], data["years"]) == (130, "interrupted", 4000)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--years", 0), "--years must be"),
        (("--years", 2.5), "whole number"),
        (("--years", 9, "--precision", 0.1), "not both"),
        (("--precision", 5), "between 0 and 1"),
        (("--precision", 0.1, "--watch", "p_dwn"), "Did you mean 'p_down'"),
        (("--watch", "p_down"), "goes with --precision"),
        (("--mission", "soon"), "--mission"),
        (("--mission", 0), "--mission"),
        (("--jobs", 0), "--jobs must be"),
        (("--scheduler", " "), "needs an address"),
    ],
)
def test_a_bad_flag_is_refused(rbd, flags, cause):
    done = rbd("simulate", "-", *flags, stdin=PUMP)
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in done.stderr


def test_a_scheduler_that_is_not_there_is_refused(rbd, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(runners, "CONNECT_SECONDS", 0.1)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        done = rbd("simulate", "-", "--scheduler", address, stdin=PUMP)
    assert done.exit_code == 2
    assert "cannot reach a Dask scheduler" in done.stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("system: {forced_outage_rate: 0.02}", "no rates"),
        ("hub: {loads: {a: {carrier: heat, demand: 1}}}", "nothing supplies"),
        (
            "hub: {supplies: {s: {carrier: a}}, loads: {x: {carrier: b, demand: 1}}, converters: "
            "{up: {from: a, to: {b: 3}}, down: {from: b, to: {a: 0.5}}}}",
            "gives back more than it takes",
        ),
        (
            "hub: {supplies: {s: {carrier: a}}, loads: {x: {carrier: a, demand: {file: two.csv}}, "
            "y: {carrier: a, demand: {file: three.csv}}}}",
            "must cover the same time",
        ),
    ],
)
def test_a_plant_that_cannot_be_simulated_is_refused_with_the_cause(rbd, tmp_path, text, cause):
    (tmp_path / "two.csv").write_text("demand\n1\n2\n")
    (tmp_path / "three.csv").write_text("demand\n1\n2\n3\n")
    (tmp_path / "plant.yaml").write_text(text)
    done = rbd("simulate")
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in done.stderr
    assert "plant.yaml:1:" in done.stderr
