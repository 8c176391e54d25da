"""The figures of the five-transformer study, to the cent."""

import math
from dataclasses import replace
from pathlib import Path

import pytest

from rbd_cli import LimitError, load, schedule
from rbd_cli.studies.schedule.paths import paths_of, spanned
from rbd_cli.studies.schedule.programme import solve
from tests.studies.schedule.truth import outages_of

PLANTS = Path(__file__).parents[3] / "plants"


def changed(file, **changes):
    plant = load(PLANTS / file)
    return replace(plant, maintenance=plant.maintenance._replace(**changes))


def periods_of(result):
    return [period for plan in result.parts for period in plan.periods]


def test_two_parts_once_each():
    result = schedule(load(PLANTS / "transformers.yaml"))
    assert round(result.total_cost, 2) == 384_132.86
    assert periods_of(result) == [9, 10, 5, 3, 11, 6, 12, 8, 4, 7]
    assert result.gap <= 1e-6
    assert sum(result.costs) == pytest.approx(result.total_cost, rel=1e-15)
    assert sum(period.cost for period in result.periods) == pytest.approx(result.total_cost)


def test_the_runner_up_costs_4_71_more():
    """Any other schedule moves some task, so close each task's own period in turn."""
    study = load(PLANTS / "transformers.yaml").maintenance
    paths, costs = paths_of(study, outages_of(study)), []
    for part, period in enumerate([9, 10, 5, 3, 11, 6, 12, 8, 4, 7]):
        lengths = spanned(paths.cost, paths.arcs)
        lengths[part, period] = math.inf
        costs.append(paths.cost_of(solve(paths, lengths, 0, math.inf).plan))
    assert min(costs) - 384_132.86 == pytest.approx(4.71, abs=0.01)


def test_three_parts_at_two_tasks_a_period():
    result = schedule(load(PLANTS / "transformers_three_parts.yaml"))
    assert round(result.total_cost, 2) == 458_664.15
    assert periods_of(result) == [9, 10, 7, 8, 4, 6, 11, 7, 5, 8, 9, 3, 4, 10, 3]


def test_three_parts_do_not_fit_at_one_task_a_period():
    with pytest.raises(LimitError, match="15 tasks, but 13 periods of 1"):
        schedule(changed("transformers_three_parts.yaml", tasks_per_period=(1,) * 13))


@pytest.mark.parametrize("rule", ["at_most_once", "any"])
def test_only_one_task_pays_for_itself(rule):
    result = schedule(changed("transformers.yaml", tasks=rule))
    assert round(result.total_cost, 2) == 173_585.04
    assert result.tasks == (("T1", "tap_changer", 9),)
    assert round(result.do_nothing_cost, 2) == 174_589.57


@pytest.mark.parametrize(
    ("periods", "cost"),
    [
        ([7, 11, 8, 4, 6, 3, 12, 9, 5, 10], 393_004.23),
        ([11, 7, 4, 8, 3, 6, 9, 12, 10, 5], 404_131.75),
        ([1, 2, 3, 4, 5, 6, 7, 8, 9, 10], 435_372.93),
        ([3, 6, 8, 5, 4, 2, 13, 12, 1, 7], 430_964.60),
    ],
)
def test_the_papers_schedule_and_its_alternatives(periods, cost):
    parts = [(f"T{n}", part) for n in range(1, 6) for part in ("tap_changer", "main")]
    tasks = [(*part, period) for part, period in zip(parts, periods, strict=True)]
    result = schedule(load(PLANTS / "transformers.yaml"), evaluate=tasks)
    assert round(result.total_cost, 2) == cost
    assert result.violations == ()
    assert round(result.optimum.total_cost, 2) == 384_132.86
    assert result.excess_cost == pytest.approx(cost - 384_132.86, abs=0.01)


def test_the_papers_tasks_cost_220_000_and_83_246_in_outage():
    plant = load(PLANTS / "transformers.yaml")
    costs = schedule(plant, evaluate=PLANTS / "transformers_published.csv").costs
    assert costs.task_labour + costs.task_material == 220_000
    assert round(costs.task_outage) == 83_246
