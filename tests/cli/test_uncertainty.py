import json
from pathlib import Path

import pytest

from rbd_cli.reading.examples import FOLDER

PLANT = """
system: {series: [{forced_outage_rate: {low: 0, high: 0.1}}]}
requirements: [availability >= 0.93, total_cost < 5]
"""


def run(rbd, *flags):
    return rbd("uncertainty", "-", "--samples", "4096", *flags, stdin=PLANT)


def test_a_requirement_is_judged_by_its_probability(rbd):
    data = json.loads(run(rbd, "-f", "json", "--require", "p_down.p95 < 0.1").stdout)
    standing, asked = data["requirements"]
    assert (standing["probability_met"], standing["met"]) == (pytest.approx(0.7, abs=0.005), True)
    assert asked["value"] == pytest.approx(0.095, rel=0.01)
    assert data["requirements_not_checked"] == ["total_cost < 5"]
    assert [*data["figures"]["p_down"]] == ["point", "mean", "stderr", "p05", "p50", "p95"]
    strict = run(rbd, "--confidence", "90%")
    assert (strict.exit_code, "met with probability 0." in strict.stderr) == (1, True)
    assert run(rbd, "--require", "p_down < 0.04").exit_code == 1


def test_the_result_is_the_same_in_several_processes_and_differs_by_seed(rbd):
    alone = run(rbd, "-f", "json").stdout
    assert run(rbd, "-f", "json", "--jobs", "2").stdout == alone
    assert run(rbd, "-f", "csv", "--seed", "2").stdout != run(rbd, "-f", "csv").stdout


def test_the_histogram_is_printed_and_drawn(rbd):
    assert "████" in run(rbd, "--plot", "spread.svg").stdout
    assert "Drivers" in Path("spread.svg").read_text(encoding="utf-8")


def test_the_time_limit_gives_the_samples_so_far(rbd):
    cut = run(rbd, "--time-limit", "1e-9", "-f", "json")
    assert (json.loads(cut.stdout)["samples"], "time limit" in cut.stderr) == (1024, True)


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ((), "--error-factor 3"),
        (("--error-factor", "0.5"), "--error-factor is 0.5"),
        (("--error-factor", "3", "--samples", "2.5"), "--samples is 2.5"),
        (("--error-factor", "3", "--confidence", "90"), "--confidence is 90"),
        (("--error-factor", "3", "--figure", "p_dwon"), "Did you mean 'p_down'"),
        (("--error-factor", "3", "--require", "eens < 3"), "'eens' is not a figure"),
    ],
)
def test_a_slip_is_refused(rbd, flags, said):
    refusal = rbd("uncertainty", FOLDER / "foyers.yaml", *flags)
    assert (refusal.exit_code, said in refusal.stderr) == (2, True)


TESTED = "system: {series: [{failure_rate: {low: 0, high: 4e-6}, mttr: 0, proof_test: 1000}]}"


def test_a_requirement_on_a_statistic_has_its_figure_sampled(rbd):
    done = rbd("uncertainty", "-", "--samples", "32", "--require", "sil.p05 >= 3", stdin=TESTED)
    assert (done.exit_code, "(it is 2)" in done.stderr) == (1, True)


def test_the_histogram_of_the_sil_has_a_bar_for_each_band(rbd):
    """PFDavg is all but uniform from 0 to 0.002."""
    flags = ("--samples", "256", "--figure", "sil", "-f", "json")
    bars = json.loads(rbd("uncertainty", "-", *flags, stdin=TESTED).stdout)["histogram"]
    shares = {bar["to"] - 0.5: bar["share"] for bar in bars if bar["share"]}
    assert shares == pytest.approx({2: 0.5, 3: 0.45, 4: 0.05}, abs=0.04)


def test_uncertain_values_outside_the_system_are_not_denied(rbd):
    plant = "components: {a: {mttf: {low: 9, high: 99}, mttr: 1}, b: {mttf: 9, mttr: 1}}\nsystem: b"
    done = rbd("uncertainty", "-", stdin=plant)
    assert (done.exit_code, "only the `system` is sampled" in done.stderr) == (2, True)
