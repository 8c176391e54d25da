import csv
import json
from pathlib import Path

import pytest

from rbd_cli.reading.examples import FOLDER

RBTS, RTS = FOLDER / "rbts.yaml", FOLDER / "ieee_rts.yaml"
CASCADE = FOLDER / "rbts_sheshpir.yaml"
FIGURES = ["peak", "lolp", "lole_hours", "lole_days", "eens", "lolf_per_year"]


def results(run):
    assert run.exit_code == 0, run.output
    return json.loads(run.stdout)["results"]


@pytest.mark.parametrize(
    ("text", "peaks"),
    [
        ("170:182:5", [170, 175, 180]),
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("170,185", [170, 185]),
        ("0.2 GW", [200]),
    ],
)
def test_peaks_are_a_range_a_list_or_one_value(rbd, text, peaks):
    rows = results(rbd("adequacy", RBTS, "--peak", text, "-f", "json"))
    assert [row["peak"] for row in rows] == peaks
    assert list(rows[0]) == FIGURES


def test_headings_carry_their_units(rbd):
    text = rbd("adequacy", RTS, "--peak", "2800:2850:50").stdout
    for heading in ("Peak (MW)", "LOLE (h/yr)", "LOLE (d/yr)", "EENS (MWh/yr)", "LOLF (1/yr)"):
        assert heading in text


def test_the_outage_table_needs_no_load(rbd):
    run = rbd("adequacy", FOLDER / "sheshpir.yaml", "--table", "copt", "-f", "csv")
    rows = list(csv.DictReader(run.stdout.splitlines()))
    assert (rows[0]["outage"], rows[0]["capacity"], rows[-1]["capacity"]) == ("2.0", "28.0", "0.0")
    assert sum(float(row["probability"]) for row in rows) == pytest.approx(1)


def test_the_credit_is_in_every_format(rbd):
    for form, figure in (("table", "6.91432"), ("markdown", "6.91432"), ("csv", "6.914319")):
        assert figure in rbd("adequacy", CASCADE, "--credit", "sheshpir", "-f", form).stdout


def test_rounding_is_announced_with_its_bounds(rbd):
    run = rbd("adequacy", RTS, "--step", "25 MW", "-f", "json")
    bounds = results(run)[0]["bounds"]
    assert bounds["lole_hours_low"] < 9.394175 < bounds["lole_hours_high"]
    assert "rounded to steps of 25 MW" in run.stderr
    assert "Bounds" in rbd("adequacy", RTS, "--step", "25").stdout


def test_a_requirement_must_hold_at_every_peak(rbd):
    def exit_code(peaks):
        return rbd("adequacy", RBTS, "--peak", peaks, "--require", "lole_hours < 20").exit_code

    assert (exit_code("170:185:15"), exit_code("170:200:15")) == (0, 1)


@pytest.mark.parametrize(
    "flags", [[], ["--peak", "170:200:30", "--credit", "sheshpir", "--step", "2"]]
)
def test_a_chart_is_drawn(rbd, flags):
    assert rbd("adequacy", CASCADE, "--plot", "risk.svg", *flags).exit_code == 0
    assert "Probability of this output or less" in Path("risk.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        (["--peak", "230:170:5"], 2, "FROM:TO:STEP"),
        (["--peak", "170:230"], 2, "FROM:TO:STEP"),
        (["--peak", "2,850"], 2, "one peak or two"),
        (["--peak", "185,5"], 2, "one peak or two"),
        (["--peak", "nan"], 2, "not a number"),
        (["--peak", "0"], 2, "above 0"),
        (["--peak", "1:1e9:1"], 3, "longer step"),
        (["--step", "-1"], 2, "above 0"),
        (["--by", "lole"], 2, "needs --credit"),
        (["--credit", "sheshpir", "--reference-outage-rate", "5"], 2, "probability below 1"),
    ],
)
def test_a_bad_flag_is_named(rbd, flags, code, message):
    run = rbd("adequacy", CASCADE, *flags)
    assert (run.exit_code, run.stdout) == (code, "")
    assert message in run.stderr
