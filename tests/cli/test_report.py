"""`rbd report` as it is typed."""

import hashlib
import html
import re
import shlex
from pathlib import Path

import pytest

from rbd_cli import extras
from rbd_cli.reading.examples import FOLDER

FOYERS = FOLDER / "foyers.yaml"
UNIT = """
capacity_unit: MW
components: {unit: {failure_rate: 0.01, repair_rate: 0.09, capacity: 10}}
system: unit
"""


@pytest.fixture(autouse=True)
def without_charts(monkeypatch):
    """Charts are most of a report's time; the test in a browser has them."""
    monkeypatch.setattr(extras, "installed", lambda extra: False)


def sections(page):
    found = re.findall(r'<section id="(\w+)">(.*?)</section>', page, re.DOTALL)
    return {k: " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split()) for k, body in found}


def test_foyers_has_every_section_with_the_figures_of_its_study(rbd):
    assert rbd("report", FOYERS, "--output", "report.html").exit_code == 0
    page = sections(Path("report.html").read_text(encoding="utf-8"))
    assert " ".join(page) == (
        "headline causes sensitivity diagram solve cutsets details method audit inputs"
    )
    assert "Full 0.801177 at 300 MW Derated 0.171841 Down 0.0269827" in page["details"]
    assert "available 97.3 % of the time, and down for 236 hours a year" in page["headline"]
    assert "150 MW 17.2 %" in page["solve"]
    assert "excitation × 2 0.108" in page["details"]
    assert "8 minimal cut sets" in page["cutsets"]
    assert "rbd 0." in page["audit"]
    assert hashlib.sha256(FOYERS.read_bytes()).hexdigest() in page["inputs"]
    assert "unit2: {series: [D2," in page["inputs"]


def test_the_same_input_gives_the_same_page(rbd):
    assert rbd("report", FOYERS).stdout == rbd("report", FOYERS).stdout


def test_without_the_plot_extra_the_page_is_written_and_says_how_to_get_charts(rbd):
    done = rbd("report", FOYERS)
    assert done.exit_code == 0
    assert "'plot' extra" in sections(done.stdout)["audit"]
    assert "'plot' extra" in done.stderr


def test_a_missed_requirement_exits_1_and_the_page_says_so(rbd):
    plant = UNIT + "requirements: [availability >= 0.85, mttf_hours >= 99]"
    flags = ["--require", "single_points_of_failure == 0", "--output", "r.html"]
    assert rbd("report", "-", *flags, stdin=plant).exit_code == 1
    page = Path("r.html").read_text(encoding="utf-8")
    assert "1 of 3 requirements missed" in page
    assert sections(page)["requirements"].endswith(
        "Availability at least 85 % 90 % met Mean time to first outage at least 99 h 100 h met "
        "Single points of failure exactly 0 1 MISSED"
    )
    assert "2 met and 1 missed (single points of failure exactly 0)" in sections(page)["headline"]


def test_the_audit_names_commands_that_give_the_detailed_figures(rbd):
    flags = ["--set", "switch.mttr=10 h", "--event", "below-full"]
    page = rbd("report", FOYERS, *flags).stdout
    assert "Changed from the file for this report: switch.mttr=10 h" in page
    assert "switch 16 0.0023 0.1 " in sections(page)["inputs"]
    commands = re.findall("<code>rbd (.*?)</code>", page)
    again = [
        rbd(*shlex.split(html.unescape(re.sub("<[^>]*>", "", command)))) for command in commands
    ]
    assert [each.exit_code for each in again] == [0] * 4
    figures = re.findall(r"\d\.\d+", sections(page)["details"])
    assert figures
    assert all(any(figure in each.stdout for each in again) for figure in figures)


def test_a_load_has_its_section_and_its_file_a_digest(rbd):
    Path("load.csv").write_text("load\n" + "5\n" * 8760)
    plant = UNIT + "load: {file: load.csv, column: load}"
    done = rbd("report", "-", "--require", "lole_hours <= 877", stdin=plant)
    page = sections(done.stdout)
    assert done.exit_code == 0
    assert "(LOLE) 876 hours" in page["adequacy"]
    assert page["headline"].startswith("Summary Demand goes short for 876 hours a year")
    assert hashlib.sha256(Path("load.csv").read_bytes()).hexdigest() in page["inputs"]


def test_a_hub_without_a_system_is_simulated(rbd):
    flags = ["--years", "200", "--seed", "7", "--require", "critical.lole_hours >= 0"]
    done = rbd("report", FOLDER / "energy_hub_stage3.yaml", *flags)
    page = sections(done.stdout)
    assert done.exit_code == 0
    assert " ".join(page) == "headline requirements simulate diagram details method audit inputs"
    assert "seed 7" in page["details"]
    assert "--years 200 --seed 7" in page["audit"]


def test_a_maintenance_study_stands_alone(rbd):
    done = rbd("report", FOLDER / "transformers.yaml", "--time-limit", "60")
    page = sections(done.stdout)
    assert " ".join(page) == "headline schedule method audit inputs"
    assert "Calendar" in page["schedule"]


def test_a_report_without_its_headline_exits_3_and_says_why_in_the_audit(rbd):
    done = rbd("report", FOLDER / "ageing_pumps.yaml", "--exact")
    assert done.exit_code == 3
    assert "Not worked out: Output and downtime" in done.stdout
    assert "not exponential" not in done.stdout.partition('id="audit"')[0]
    assert "not exponential" in sections(done.stdout)["audit"]
    assert "not exponential" in done.stderr
    assert "<svg" in done.stdout


def test_a_requirement_whose_study_refused_does_not_pass(rbd):
    flags = ["--max-states", "2", "--require", "availability >= 0.5"]
    done = rbd("report", FOLDER / "boiler_feed.yaml", *flags)
    assert done.exit_code == 3
    assert "at least 50 % not checked" in sections(done.stdout)["requirements"]
    assert "is met" not in done.stdout


def test_a_requirement_for_another_command_is_listed_as_not_checked(rbd):
    done = rbd("report", "-", stdin=UNIT + "requirements: [ecuc >= 1, availability > 0.5]")
    assert done.exit_code == 0
    assert "not checked" in sections(done.stdout)["requirements"]
    assert "Requirements: 1 met and 1 not settled." in done.stdout


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--require", "availabilty > 0.9"], "Did you mean 'availability'"),
        (["--output", "r.pdf"], "print that from a browser"),
        (["--years", "10"], "with a `hub`"),
    ],
)
def test_a_slip_is_refused_and_nothing_is_written(rbd, flags, said):
    done = rbd("report", "-", "--output", "r.html", *flags, stdin=UNIT)
    assert done.exit_code == 2
    assert said in done.stderr
    assert not list(Path().iterdir())
