"""The search against exhaustive search, and each of its bounds against the true optimum."""

import itertools
import math

import numpy as np
import pytest

from rbd_cli import LimitError, schedule
from rbd_cli.model.components import Weibull
from rbd_cli.model.maintenance import Asset, Maintenance, Part, Task, Work
from rbd_cli.studies.schedule import blame, search
from rbd_cli.studies.schedule.beam import beam_search
from rbd_cli.studies.schedule.costing import priced, violations
from rbd_cli.studies.schedule.neighbourhoods import better_plans
from rbd_cli.studies.schedule.packing import repair_floor, with_packing
from rbd_cli.studies.schedule.paths import detours, paths_of, spanned
from rbd_cli.studies.schedule.programme import opening, solve
from rbd_cli.studies.schedule.relaxation import relaxed, subgradient_steps
from tests.studies.schedule.truth import every_schedule, outages_of, plant_of, random_study

RULES = ["once", "at_most_once", "any"]


def standings(paths):
    """The whole search, in this process."""
    for now in search.first_steps(paths):
        yield now
        if now.within(1e-9):
            return
    for later in search.exact_steps(paths, now, 1e-9, math.inf):
        yield later
        if later.within(1e-9):
            return


def flags(study, plan):
    return np.array([[t in periods for t in range(1, study.periods + 1)] for periods in plan])


def tasks_of(study, plan):
    parts = [(asset.name, part.name) for asset in study.assets for part in asset.parts]
    return [Task(*parts[part], period + 1) for part, period in np.argwhere(plan).tolist()]


def feasible_cases(rule, count):
    cases = (
        (study, every_schedule(study))
        for study in map(random_study, itertools.count(500), itertools.repeat(rule))
    )
    return itertools.islice((c for c in cases if c[1] and c[0].labour_per_period), count)


@pytest.mark.parametrize("rule", RULES)
def test_the_optimum_is_that_of_exhaustive_search(rule):
    outcomes = set()
    for seed in range(40):
        study = random_study(seed, rule)
        least = min((cost for cost, _ in every_schedule(study)), default=math.inf)
        outcomes.add(least < math.inf)
        try:
            blame.check_counts(study)
            paths = paths_of(study, outages_of(study))
            blame.check_labour(study, paths)
        except LimitError:
            assert least == math.inf, seed
            continue
        for now in standings(paths):
            assert now.bound <= least * (1 + 1e-9), seed
        assert now.within(1e-9), seed
        assert now.cost == pytest.approx(least, rel=1e-9), seed
        if now.plan is not None:
            checked = priced(study, outages_of(study), tasks_of(study, now.plan))
            assert checked.total == pytest.approx(least, rel=1e-9), seed
            assert violations(study, checked) == (), seed
    assert outcomes >= {True, rule != "once"}


@pytest.mark.parametrize("rule", RULES)
def test_the_programme_alone_finds_the_optimum_and_no_opening_passes_it(rule):
    for study, schedules in feasible_cases(rule, 8):
        paths, least = paths_of(study, outages_of(study)), min(schedules)[0]
        plan, bound = solve(paths, spanned(paths.cost, paths.arcs), 0, math.inf)
        assert paths.cost_of(plan) == pytest.approx(least, rel=1e-9)
        assert bound == pytest.approx(least, rel=1e-9)
        start = relaxed(paths, np.zeros_like(paths.limits))
        *_, best = start, *subgradient_steps(paths, start)
        for periods in range(1, study.periods):
            bound = opening(paths, paths.arcs, best.prices, periods, 0, math.inf)
            assert best.bound * (1 - 1e-9) <= bound <= least * (1 + 1e-9)


@pytest.mark.parametrize("rule", RULES)
def test_the_tallies_of_packing_cut_off_no_schedule_that_is_cheap_enough(rule):
    tighter = 0
    for study, schedules in feasible_cases(rule, 10):
        paths = paths_of(study, outages_of(study))
        free = relaxed(paths, np.zeros_like(paths.limits))
        cheap = sorted(schedules)[:15]
        room = cheap[-1][0] * (1 + 1e-9) - free.bound
        floor = repair_floor(paths, detours(paths.lengths(free.prices)), room)
        packed = with_packing(paths, floor)
        tighter += len(packed.weights) > 2
        for _, plan in cheap:
            tasks = flags(study, plan)
            assert (paths.usage(tasks)[0] - paths.task_labour @ tasks >= floor - 1e-9).all()
            assert packed.admits(tasks)
    assert tighter


@pytest.mark.parametrize("rule", RULES)
def test_a_beam_wide_enough_for_every_draft_finds_the_optimum(rule):
    for study, schedules in feasible_cases(rule, 6):
        paths = paths_of(study, outages_of(study))
        plan = beam_search(paths, np.zeros_like(paths.limits), 5000)
        assert paths.cost_of(plan) == pytest.approx(min(schedules)[0], rel=1e-9)


def test_a_plan_that_breaks_the_limits_is_mended():
    mended = 0
    for study, _ in feasible_cases("once", 8):
        paths = paths_of(study, outages_of(study))
        free = relaxed(paths, np.zeros_like(paths.limits))
        if not paths.admits(free.plan):
            detour = detours(paths.lengths(free.prices))
            *_, last = free.plan, *better_plans(paths, free.plan, detour, 3, math.inf)
            mended += paths.admits(last)
    assert mended >= 3


@pytest.mark.parametrize(("rule", "seed"), [("once", 5), ("at_most_once", 5), ("any", 2)])
def test_the_stages_for_large_studies_reach_what_the_plain_programme_does(rule, seed, monkeypatch):
    monkeypatch.setattr(search, "FEW_ARCS", 0)
    monkeypatch.setattr(search, "_PATIENCE", (2, 2))
    study = random_study(seed, rule, shape=(2, 2, 1), periods=5)
    study = study._replace(labour_per_period=(90.0,) * 5, tasks_per_period=(3,) * 5)
    paths = paths_of(study, outages_of(study))
    least = paths.cost_of(solve(paths, spanned(paths.cost, paths.arcs), 0, math.inf).plan)
    steps = list(standings(paths))
    assert max(now.bound for now in steps) <= least * (1 + 1e-9)
    assert steps[-1].cost == pytest.approx(least, rel=1e-9)
    assert len(steps[-1].relaxation.prices) > len(paths.limits), "packing was not reached"


def two_tasks(labour_limit):
    """Both tasks are cheapest in period 1, where they would take 100 h."""
    part = Part("p", Weibull(1e4, 1), task=Work(1, 50, 0), repair=Work(0, 0, 0))
    assets = tuple(Asset(name, (part,), (1.0, 100.0)) for name in "AB")
    return Maintenance(2, 10.0, assets, tasks="once", labour_per_period=(labour_limit, 100.0))


@pytest.mark.parametrize(("limit", "periods"), [(100.0, [1, 1]), (100 - 1e-6, [1, 2])])
def test_labour_may_reach_its_limit_but_not_pass_it_by_a_hair(limit, periods):
    study = two_tasks(limit)
    assert [task.period for task in schedule(plant_of(study)).tasks] == periods
    paths = paths_of(study, outages_of(study))
    plan, _ = solve(paths, spanned(paths.cost, paths.arcs), 0, math.inf)
    assert sorted(plan.argmax(axis=1) + 1) == periods
