"""Plants of too many levels. Small ones are forced onto a coarse grid, beside exact results."""

import math
import random

import numpy as np
import pytest

import rbd_cli
from rbd_cli import limits
from rbd_cli.compiler import rounded
from rbd_cli.reading.examples import FOLDER
from rbd_cli.studies.estimating import BOUNDED
from tests.truth.close import close
from tests.truth.plants import loaded

UNITS = [f"u{i}" for i in range(8)]
ALL = {"parallel": UNITS}
WIND = {"w": {"levels": [{"value": v, "probability": 0.5} for v in (0.37, 1)]}}


def needing(supports):
    return {"parallel": [{"series": [unit, *supports(i)]} for i, unit in enumerate(UNITS)]}


# The system, and whether rounding leaves P(full) exact, and the mean output.
SHAPES = {
    "plain": (ALL, True, True),
    "behind a series": ({"series": ["bus", ALL, "wide"]}, True, True),
    "on one support": (needing(lambda i: ["bus"]), True, True),
    "on supports that overlap": (
        needing(lambda i: [["bus"], ["tie"], ["bus", "tie"]][i % 3]),
        True,
        True,
    ),
    "nested": (
        {"parallel": [{"parallel": UNITS[:5]}, {"series": ["bus", {"parallel": UNITS[5:]}]}]},
        True,
        True,
    ),
    "driven": (ALL | {"driven_by": "w"}, True, True),
    "k of n": ({"k_of_n": UNITS, "k": 3}, True, False),
    "capped": (ALL | {"capacity": 250}, False, False),
    "behind a narrow series": ({"series": [ALL, "narrow"]}, False, False),
    "capped, on supports": (
        needing(lambda i: [["bus"], ["bus", "tie"]][i % 2]) | {"capacity": 250},
        False,
        False,
    ),
}


def plant_of(shape, seed, **sections):
    rng = random.Random(seed)

    def part(**more):
        return {"failure_rate": rng.uniform(1e-3, 2e-2), "repair_rate": 0.05, **more}

    parts = {name: part(capacity=rng.uniform(30, 90)) for name in UNITS}
    parts["u0"]["capacity"] = rng.choice([0.01, 33.3])
    parts |= {
        "bus": part(),
        "tie": part(),
        "wide": part(capacity=1e3),
        "narrow": part(capacity=250),
    }
    if seed % 2:
        moves = [("new", "worn"), ("worn", "spent"), ("spent", "out"), ("out", "new")]
        parts["u1"] = {
            "states": {"new": 50.3, "worn": 50.1, "spent": 0.2, "out": 0},
            "transitions": [{"from": a, "to": b, "rate": rng.random() / 10} for a, b in moves],
        }
    blocks = {"all": SHAPES[shape][0]}
    return loaded(
        {"components": parts, "resources": WIND, "blocks": blocks, "system": "all", **sections}
    )


@pytest.fixture
def coarsely(monkeypatch):
    def run(study, plant, **options):
        with monkeypatch.context() as patch:
            patch.setattr(limits, "LEVELS", 120)
            patch.setattr(rounded, "_FEW_LEVELS", 10)
            for budget in ("_TABLES", "_LAYERS", "_LAYERS_WITH_JUMPS"):
                patch.setattr(rounded, budget, (50, 50, 1))
            result = study(plant, **options)
        assert result.accuracy == "estimate"
        assert result.accuracy_note.startswith(BOUNDED)
        return result

    return run


def assert_bounds(row, truth):
    """A figure with an interval holds the truth in it, and any other is the truth."""
    for name in getattr(row, "_fields", None) or row.intervals:
        if name in (row.intervals or ()):
            low, high = row.intervals[name]
            value = getattr(truth, name)
            assert low <= value <= high or value in (close(low, 1e-9), close(high, 1e-9)), name
        elif isinstance(getattr(truth, name), float):
            assert getattr(row, name) == pytest.approx(getattr(truth, name), rel=1e-7, abs=1e-12)


def is_exact(result, figure):
    return result.intervals[figure].low == result.intervals[figure].high


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("shape", SHAPES)
def test_a_solution_is_exact_where_it_can_be_and_bounded_elsewhere(shape, seed, coarsely):
    plant = plant_of(shape, seed)
    truth, result = rbd_cli.solve(plant, blocks=True), coarsely(rbd_cli.solve, plant, blocks=True)
    assert_bounds(result, truth)
    assert_bounds(result.blocks[-1], truth.blocks[-1])
    _, full, mean = SHAPES[shape]
    assert is_exact(result, "p_down")
    assert result.outages_per_year == (truth.outages_per_year and close(truth.outages_per_year))
    assert is_exact(result, "p_full") or not full
    assert is_exact(result, "equivalent_availability") == mean
    assert bool(result.transitions) == is_exact(result, "p_full")
    for ours, its in zip(result.transitions, truth.transitions, strict=False):
        assert_bounds(ours, its)
    grid = np.array([level.capacity for level in result.levels])
    step = np.diff(grid[::-1][:-1]).min()
    for level in result.levels[1:-1]:
        inner = truth.levels[1:-1]
        last = (math.ceil(grid[0] / step - 1e-9) - 1) * step
        nearest = np.clip(np.rint([each.capacity / step for each in inner]) * step, step, last)
        held = np.isclose(nearest, level.capacity) @ np.array([each.probability for each in inner])
        low, high = level.intervals["probability"]
        assert low - 1e-12 <= held <= high + 1e-12


def test_a_crew_and_a_hazard_in_a_rounded_sum_stay_exact(coarsely):
    storm = {"onset_rate": 0.01, "end_rate": 0.1, "rates": {"u2": {"failure_rate": 0.1}}}
    crew = {"size": 1, "repairs": ["u3", "u4"]}
    plant = plant_of("plain", 0, hazards={"storm": storm}, crews={"crew": crew})
    truth, result = rbd_cli.solve(plant), coarsely(rbd_cli.solve, plant)
    assert_bounds(result, truth)
    assert_bounds(result.hazards[0], truth.hazards[0])
    assert all(is_exact(result, figure) for figure in result.intervals)


@pytest.mark.parametrize("event", ["down", "below-full"])
@pytest.mark.parametrize("seed", [0, 2, 4])
@pytest.mark.parametrize("shape", [shape for shape in SHAPES if "supports" not in shape])
def test_a_sensitivity_is_exact_where_it_can_be_and_bounded_elsewhere(shape, seed, event, coarsely):
    plant = plant_of(shape, seed)
    truth = rbd_cli.sensitivity(plant, event=event)
    result = coarsely(rbd_cli.sensitivity, plant, event=event, top=6)
    assert_bounds(result.base, truth.base)
    rows, points = ({r[:n]: r for r in each} for n, each in ((1, truth.ranking), (3, truth.sweeps)))
    for row in result.ranking:
        assert_bounds(row, rows[row[:1]])
        assert row.intervals is None or (event == "below-full" and not SHAPES[shape][1])
    assert len(result.sweeps) == 60
    for point in result.sweeps:
        assert_bounds(point, points[point[:3]])


def test_a_factor_for_a_target_is_sure_to_reach_it(coarsely):
    plant = plant_of("capped", 0)
    aim = rbd_cli.solve(plant).p_full + 0.01
    result = coarsely(rbd_cli.sensitivity, plant, target=f"p_full >= {aim}")
    able = [row for row in result.targets if row.failure_factor]
    assert able
    for name, factor, *_ in able:
        swept = rbd_cli.sensitivity(plant, vary=[name], rate="failure", factors=[factor])
        assert swept.sweeps[0].p_full >= aim


def sixty(**more):
    rng = random.Random(1)
    units = [
        (rng.uniform(10, 100), rng.uniform(900, 3000), rng.uniform(20, 100)) for _ in range(60)
    ]
    members = [dict(zip(("capacity", "mttf", "mttr"), unit, strict=True)) for unit in units]
    return loaded({"system": {"parallel": members, **more}}), *np.array(units).T


def test_sixty_unlike_units_have_their_closed_forms():
    plant, capacities, mttf, mttr = sixty()
    result, up, down = rbd_cli.solve(plant), mttf / (mttf + mttr), mttr / (mttf + mttr)
    assert (result.p_full, result.p_down) == close((up.prod(), down.prod()))
    assert result.outages_per_year == close(8760 * down.prod() * (1 / mttr).sum())
    assert result.equivalent_availability == close(up @ capacities / capacities.sum())
    assert result.transitions[0].rate_per_hour == close((1 / mttf).sum())
    assert sum(level.probability for level in result.levels) == close(1)
    assert len(result.levels) <= 202
    assert not result.warnings
    with pytest.raises(rbd_cli.LimitError, match="output levels"):
        rbd_cli.solve(plant, exact=True)


def test_behind_a_cap_a_finer_precision_narrows_the_bounds_or_says_that_it_cannot():
    plant = sixty(capacity=3000)[0]
    usual, fine = (rbd_cli.solve(plant, precision=each) for each in (0.01, 1e-9))
    (a, b), (c, d) = (each.intervals["equivalent_availability"] for each in (usual, fine))
    assert a <= c < d <= b < a + 0.02 * (1 - b)
    assert d - c < (b - a) / 3
    assert (len(usual.warnings), len(fine.warnings)) == (0, 1)


def test_a_ranking_that_cannot_be_bounded_is_simulated_instead():
    plant = sixty(capacity=3000)[0]
    options = {"event": "below-full", "factors": [], "vary": ["system"], "time_limit": 3}
    result = rbd_cli.sensitivity(plant, **options)
    assert "simulation" in result.accuracy_note
    assert "elasticity_failure" in result.ranking[0].intervals


def test_the_rts_with_five_cascades_has_a_sensitivity():
    plant = rbd_cli.load(FOLDER / "ieee_rts_sheshpir.yaml")
    result, truth = rbd_cli.sensitivity(plant, top=3), rbd_cli.solve(plant)
    assert_bounds(result.base, truth)
    assert result.accuracy == "exact"
    assert result.ranking[0].criticality == close(1)
