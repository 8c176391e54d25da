"""Plants that are too large for a Markov chain, through every study that may estimate."""

import csv
import json
import math
from pathlib import Path

import pytest

import rbd_cli
from rbd_cli import progress
from rbd_cli.compiler import partition
from rbd_cli.reading.examples import FOLDER
from tests.truth.plants import loaded

WATER = FOLDER / "water_plant.yaml"
ROUGH = ("--precision", "10%")


def site(scale=1.0, size=1):
    """15 pairs in series. A shared crew gives it exact figures, to hold the estimates to."""
    parts = {
        f"p{i}": {"failure_rate": scale * 1e-4 * (1 + i % 7), "repair_rate": 0.05 + 0.01 * (i % 5)}
        for i in range(30)
    }
    pairs = [{"parallel": [f"p{i}", f"p{i + 1}"]} for i in range(0, 30, 2)]
    crew = {"size": size, "repairs": [*parts], "policy": "shared"}
    return loaded({"components": parts, "system": {"series": pairs}, "crews": {"site": crew}})


@pytest.fixture
def both(monkeypatch):
    """A study's exact result, and its estimate without the product form."""

    def run(study, *arguments, **options):
        exact = study(*arguments, **options)
        with monkeypatch.context() as patch:
            patch.setattr(partition, "crew_with_product_form", lambda *_: None)
            patch.setattr(
                "rbd_cli.studies.cutsets.large_groups.crew_with_product_form", lambda *_: None
            )
            estimate = study(*arguments, precision=0.03, **options)
        assert (exact.accuracy, estimate.accuracy) == ("exact", "estimate")
        return exact, estimate

    return run


def pins(row, name, truth, share):
    """The interval is no wider than the share, and twice as wide it holds the truth."""
    low, high = row.intervals[name]
    return abs((low + high) / 2 - truth) <= high - low <= 2 * share * abs(truth)


@pytest.mark.parametrize("scale", [1, 1e-3, 1e-9])
def test_an_outage_is_estimated_to_the_precision_however_rare(both, scale):
    exact, estimate = both(rbd_cli.solve, site(scale))
    assert "crew 'site'" in estimate.accuracy_note
    assert not estimate.warnings
    for name in ("p_down", "outages_per_year"):
        assert pins(estimate, name, getattr(exact, name), 0.032)


def test_each_block_is_estimated(both):
    plant = rbd_cli.loads("""
        types: {a: {mttf: 900, mttr: 9}, b: {mttf: 500, mttr: 4}}
        blocks:
          left: {k_of_n: [{copies: 2, of: a}, {copies: 2, of: b}], k: 3}
          right: {series: [a, b, {parallel: [a, b]}, {parallel: [a, b]}, a, b, a, b]}
        system: {series: [left, right]}
        crews: {site: {size: 1, repairs: [system], policy: shared}}
    """)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("rbd_cli.limits.STATES", 100)
        patch.setattr(partition, "SMALL_CHAIN", 0)
        exact, estimate = both(rbd_cli.solve, plant, blocks=True)
    assert len(exact.blocks) >= 2
    for truth, block in zip(exact.blocks, estimate.blocks, strict=True):
        assert pins(block, "p_down", truth.p_down, 0.3), block.name


def test_the_leading_elasticities_and_their_sweeps_are_estimated(both):
    exact, estimate = both(rbd_cli.sensitivity, site(), factors=[0.5, 2])
    truths = {row.name: row for row in exact.ranking}
    for row in estimate.ranking[:5]:
        for name in ("elasticity_failure", "elasticity_repair"):
            assert pins(row, name, getattr(truths[row.name], name), 0.25)
    points = {point[:3]: point.p_down for point in exact.sweeps}
    assert all(pins(point, "p_down", points[point[:3]], 0.2) for point in estimate.sweeps[:20])


def test_a_difference_is_known_better_than_either_design(both):
    exact, estimate = both(rbd_cli.compare, [site(), site(1.01)])
    difference = exact.designs[1].differences["p_down"]
    assert pins(estimate.designs[1], "delta_p_down", difference, 0.25)


def test_the_likeliest_cut_sets_are_estimated(both):
    exact, estimate = both(rbd_cli.cutsets, site())
    truths = {each.members: each.probability for each in exact.cut_sets}
    assert all(pins(s, "probability", truths[s.members], 0.16) for s in estimate.cut_sets[:5])


def test_only_the_group_that_needs_it_is_estimated():
    solution = rbd_cli.solve(rbd_cli.load(FOLDER / "ageing_pumps.yaml"), blocks=True, precision=0.1)
    (group,) = solution.groups
    assert (group.components, group.states) == (3, None)
    main = 12 / (12 + 8 * 8760 * math.gamma(4 / 3))
    pumps = next(block.p_down for block in solution.blocks if block.name == "pumps")
    assert solution.availability == pytest.approx((1 - main) * (1 - pumps), rel=1e-12)


def test_a_seed_gives_the_same_digits_for_any_number_of_jobs():
    plant = rbd_cli.load(WATER)
    one, two, other = (
        rbd_cli.solve(plant, precision=0.1, **more) for more in ({}, {"jobs": 2}, {"seed": 2})
    )
    assert one == two
    assert one.p_down != other.p_down


def test_the_output_says_that_it_is_an_estimate_and_why(rbd):
    text = " ".join(rbd("solve", WATER, *ROUGH).stdout.split())
    assert "Estimated by simulation, as crew 'fitters' and hazard 'storm'" in text
    data = json.loads(rbd("solve", WATER, *ROUGH, "--format", "json").stdout)
    assert data["accuracy"] == "estimate"
    assert data["intervals"]["p_down"]["low"] < data["p_down"] < data["intervals"]["p_down"]["high"]
    row = next(csv.DictReader(rbd("solve", WATER, *ROUGH, "--format", "csv").stdout.splitlines()))
    assert any(key.endswith("_low") for key in row)


@pytest.mark.parametrize("flag", [["--exact"], ["--max-states", "1000"]])
@pytest.mark.parametrize("command", ["solve", "sensitivity"])
def test_an_estimate_can_be_refused(rbd, command, flag):
    run = rbd(command, WATER, *flag)
    assert (run.exit_code, run.stdout) == (3, "")
    assert "raise --max-states" not in run.stderr


def test_a_requirement_is_decided_by_the_whole_interval(rbd):
    p_down = json.loads(rbd("solve", WATER, "--format", "json").stdout)["p_down"]

    def judged(limit, *more):
        return rbd("solve", WATER, "--precision", "50%", "--require", f"p_down <= {limit}", *more)

    assert judged(p_down * 1.05).exit_code == 0
    assert judged(p_down * 0.95).exit_code == 1
    undecided = judged(p_down, "--time-limit", "0.01")
    assert undecided.exit_code == 3
    assert "time limit" in undecided.stderr
    assert "Availability" in undecided.stdout


def test_a_report_and_a_drawing_hold_the_estimates(rbd):
    assert rbd("report", WATER, *ROUGH, "--output", "report.html").exit_code == 0
    page = Path("report.html").read_text(encoding="utf-8")
    assert "Estimated by simulation" in page
    assert "±" in page
    assert rbd("draw", WATER, *ROUGH).stdout != rbd("draw", WATER, "--no-shading").stdout


@pytest.mark.parametrize("study", [rbd_cli.solve, rbd_cli.sensitivity, rbd_cli.cutsets])
def test_the_progress_bar_is_left_for_the_simulation(study):
    heard = []
    with progress.watched_by(lambda task, finished: heard.append((task, finished))):
        study(rbd_cli.load(WATER), precision=0.1)
    shares = [finished for task, finished in heard if task == "Simulating"]
    assert shares[0] < 0.3
    assert shares == sorted(shares)
