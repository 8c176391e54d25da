import random

import pytest

import rbd_cli
from rbd_cli.compiler.calendar import cycle
from tests.truth.calendar import MultiPhase, with_calendar
from tests.truth.close import close
from tests.truth.plants import dependent_plant, independent_plant, loaded, unreliable


def assert_agrees(written, **options):
    levels, rates, hidden, peak = MultiPhase(written).figures()
    solution = rbd_cli.solve(loaded(written), exact=True, **options)
    found = [x for level in solution.levels if level.probability > 1e-15 for x in level[:3]]
    assert found == pytest.approx([x for level in levels for x in level], rel=1e-8, abs=1e-13)
    between = {(each.from_, each.to): each.rate_per_hour for each in solution.transitions}
    assert between == pytest.approx(rates, rel=1e-8, abs=1e-13)
    if solution.sil is not None:
        assert solution.pfh == pytest.approx(hidden, rel=1e-8, abs=1e-15)
        assert peak * (1 - 1e-9) <= solution.p_down_peak <= 1


def always_fold(monkeypatch):
    monkeypatch.setattr(cycle, "_FEW_INSTANTS", 0)
    monkeypatch.setattr(cycle, "_work", lambda cycles: cycles[-1].span)


def independent(seed):
    plant = unreliable(independent_plant(seed, size=4, own_chains=False)[0])
    return with_calendar(plant, random.Random(seed))


def tied(seed):
    plant = unreliable(dependent_plant(seed, size=3)[0])
    for crew in plant.get("crews", {}).values():
        crew["policy"] = crew.get("policy", "priority").replace("fifo", "shared")
    return with_calendar(plant, random.Random(seed))


@pytest.mark.parametrize("seed", range(2, 12))
def test_independent_parts(seed):
    assert_agrees(independent(seed))


@pytest.mark.parametrize("seed", [0, *range(2, 20)])
def test_tied_parts(seed):
    assert_agrees(tied(seed))


@pytest.mark.parametrize("seed", [0, 2])
def test_the_whole_chain(seed):
    assert_agrees(tied(seed), method="flat")


@pytest.mark.parametrize("seed", range(2, 8))
def test_convolution_one_time_after_another(seed, monkeypatch):
    monkeypatch.setattr("rbd_cli.compiler.calendar.tables._has_many_levels", lambda _: True)
    assert_agrees(independent(seed))


@pytest.mark.parametrize("seed", range(2, 8))
def test_folding_changes_nothing(seed, monkeypatch):
    plant = loaded(independent(seed))
    whole = rbd_cli.solve(plant)
    always_fold(monkeypatch)
    folded = rbd_cli.solve(plant)
    for figure in ("p_down", "p_full", "outages_per_year", "p_down_peak", "pfh"):
        assert getattr(folded, figure) == close(getattr(whole, figure), 1e-8)
