"""Slips that would otherwise give a plausible wrong number, or let CI pass."""

import json
from pathlib import Path

import pytest

from rbd_cli.output.document import Document
from rbd_cli.output.terminal import as_text
from rbd_cli.reading.examples import FOLDER

HUB = """
components: {grid: {mttf: 1 yr, mttr: 8 h, capacity: 100}}
hub:
  supplies: {mains: {carrier: electricity, block: grid}}
  loads: {ICU: {carrier: electricity, demand: 50}}
"""
SOLAR = """
resources: {sun: {file: sun.csv, states: 2}}
system: {series: [{failure_rate: 0, capacity: 200}], driven_by: sun}
"""


def test_clustering_that_hides_the_night_is_warned_of_and_can_be_mended(rbd):
    Path("sun.csv").write_text("sun\n" + "0\n0\n0\n0\n0.1\n0.6\n1\n0.5\n" * 30)
    Path("plant.yaml").write_text(SOLAR)
    assert "no output in 50 % of its samples" in " ".join(rbd("solve").stdout.split())
    mended = json.loads(rbd("solve", "--set", "sun.exact_ends=true", "-f", "json").stdout)
    assert (mended["p_down"], mended["p_full"], mended["warnings"]) == (0.5, 0.125, [])
    simulated = rbd("simulate", "--set", "sun.exact_ends=true", "--years", 5, "-f", "json")
    assert json.loads(simulated.stdout)["p_down"]["mean"] == pytest.approx(0.5)


def test_a_common_cause_is_ranked_beside_the_parts(rbd):
    def ranked(*flags):
        return json.loads(
            rbd("sensitivity", FOLDER / "boiler_feed.yaml", "-f", "json", *flags).stdout
        )

    (alone,) = ranked("--vary", "pit_flood")["ranking"]
    alone["elasticity_failure"] = pytest.approx(alone["elasticity_failure"], rel=1e-8)
    assert ranked()["shared_causes"] == [alone]


def test_a_carrier_that_no_load_can_use_is_warned_of(rbd):
    run = rbd("check", "-", stdin=HUB.replace("grid}}", "grid}, sun: {carrier: Electricity}}"))
    assert "Did you mean 'electricity'" in run.stderr


def test_a_requirement_that_nothing_could_check_does_not_pass(rbd):
    def checked(requirement):
        return rbd("check", "--strict", "-", stdin=f"{HUB}requirements: [{requirement} <= 1]")

    assert "Did you mean 'ICU'" in checked("icu.lole_hours").stderr
    assert [checked(each).exit_code for each in ("lole_hours", "total_cost", "icu.eens")] == [2] * 3
    assert [checked(each).exit_code for each in ("ICU.eens", "hub.loads.ICU.eens")] == [0] * 2


def test_a_simulation_too_short_to_settle_a_requirement_says_so(rbd):
    plant = "system: {parallel: [{copies: 2, of: {mttf: 10 yr, mttr: 1 h}}]}"
    run = rbd("simulate", "-", "--years", 100, "--require", "p_down < 1e-12", stdin=plant)
    assert "does not settle" in run.stderr


def test_early_times_do_not_answer_a_long_run_requirement(rbd):
    plant = "system: {mttf: 1 yr, mttr: 30 day}\nrequirements: [availability >= 0.99]"
    data = json.loads(rbd("transient", "-", "--times", "1", "-f", "json", stdin=plant).stdout)
    assert (data["requirements"], data["requirements_not_checked"]) == (
        [],
        ["availability >= 0.99"],
    )


def test_a_bare_repair_time_in_a_file_in_years_is_warned_of(rbd):
    run = rbd("check", "-", stdin="time_unit: year\nsystem: {failure_rate: 0.02, mttr: 24}")
    assert "24 years to repair" in run.stderr


@pytest.mark.parametrize(
    "flags",
    [
        ("--times", "1,000"),
        ("--output", "out.xls"),
        ("--plot", "a.svg", "-o", "a.svg", "-f", "csv"),
    ],
)
def test_a_flag_that_would_be_misread_is_refused(rbd, flags):
    assert (rbd("transient", FOLDER / "bridge.yaml", *flags).exit_code, [*Path().iterdir()]) == (
        2,
        [],
    )


def test_values_are_failure_rates_unless_told_and_may_be_mean_times(rbd):
    def sweep(*flags):
        run = rbd("sensitivity", FOLDER / "foyers.yaml", "--vary", "F", "-f", "json", *flags)
        return [
            (point["rate"], point["rate_per_hour"]) for point in json.loads(run.stdout)["sweeps"]
        ]

    assert sweep("--values", "0.001") == [("failure", 0.001)]
    assert sweep("--values", "8h,1day", "--rate", "repair") == [
        ("repair", 1 / 8),
        ("repair", 1 / 24),
    ]


def test_the_main_tables_fit_eighty_columns(monkeypatch):
    import rbd_cli
    from rbd_cli.output import sensitivity, transient

    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("NO_COLOR", "1")
    plant = rbd_cli.load(FOLDER / "foyers.yaml")
    documents: list[Document] = [
        sensitivity.present(rbd_cli.sensitivity(plant)),
        transient.present(rbd_cli.transient(plant), None),
    ]
    for document in documents:
        assert max(map(len, as_text(document, terminal=True).splitlines())) <= 80
