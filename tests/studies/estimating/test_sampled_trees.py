"""A tree past the limit on diagrams is estimated: here a small one, for its exact figures."""

import pytest

import rbd_cli
from rbd_cli import limits
from rbd_cli.compiler.combine import shared
from rbd_cli.simulation.fault_trees import sampler
from tests.truth.plants import loaded
from tests.truth.trees import random_tree


@pytest.fixture
def beyond(monkeypatch):
    """Once it is called, no fault tree with shared parts has a diagram."""

    def lower_the_limits():
        monkeypatch.setattr(shared, "_QUICK", -1)
        monkeypatch.setattr(limits, "BDD_NODES", 8)
        monkeypatch.setattr(sampler, "_BATCH", 12_000)

    return lower_the_limits


def tree(seed, rates=(-3, -1)):
    written = random_tree(seed, size=30, gates=32, rates=rates)
    written["components"]["unit"] = {"mttf": 1e9, "mttr": 1, "capacity": 50}
    return loaded(written | {"system": {"series": ["unit", written["system"]]}})


def holds(interval, value):
    """Within twice the 95 % interval, which chance misses once in ten thousand times."""
    margin = (interval.high - interval.low) / 2
    return interval.low - margin <= value <= interval.high + margin


@pytest.mark.parametrize(("seed", "rates"), [(1, (-3, -1)), (2, (-7, -2)), (3, (-2, 0))])
def test_the_solution_is_within_its_intervals(seed, rates, beyond):
    exact = rbd_cli.solve(plant := tree(seed, rates))
    beyond()
    found = rbd_cli.solve(plant)
    assert found.accuracy == "estimate"
    for figure in ("p_down", "outages_per_year"):
        low, high = interval = found.intervals[figure]
        assert 0 < high - low <= 0.021 * getattr(found, figure)
        assert holds(interval, getattr(exact, figure))


def test_a_seed_fixes_the_digits_at_a_time_from_new(beyond):
    exact = rbd_cli.solve(plant := tree(1), at=0.5)
    beyond()
    found = rbd_cli.solve(plant, at=0.5)
    assert holds(found.intervals["p_down"], exact.p_down)
    assert found == rbd_cli.solve(plant, at=0.5) != rbd_cli.solve(plant, at=0.5, seed=2)


def test_the_ranking_and_the_sweeps_are_within_their_intervals(beyond):
    exact = rbd_cli.sensitivity(plant := tree(1), sort="name", factors=[3])
    beyond()
    found = rbd_cli.sensitivity(plant, sort="name", factors=[3])
    assert found.accuracy == "estimate"
    for row, truth in zip(found.ranking, exact.ranking, strict=True):
        assert holds(row.intervals["criticality"], truth.criticality)
    for point, truth in zip(found.sweeps, exact.sweeps, strict=True):
        assert holds(point.intervals["p_down"], truth.p_down)


def test_designs_are_compared(beyond):
    exact = rbd_cli.compare(plants := [tree(1), tree(3)]).designs[1]
    beyond()
    found = rbd_cli.compare(plants).designs[1]
    assert holds(found.intervals["p_down"], exact.figures["p_down"])


def test_what_the_estimate_cannot_answer_is_refused(beyond):
    beyond()
    for ask, words in [
        (lambda plant: rbd_cli.solve(plant, exact=True), "decision diagram of more than"),
        (lambda plant: rbd_cli.solve(plant, blocks=True), "--blocks"),
        (lambda plant: rbd_cli.sensitivity(plant, vary=["b20"]), "one part at a time"),
    ]:
        with pytest.raises(rbd_cli.LimitError, match=words):
            ask(tree(1))
