"""`schedule` as its callers see it: prices, broken limits, refusals and the clock."""

import math
import time

import pytest

from benchmarks.schedule import fleet
from rbd_cli import InputError, LimitError, loads, schedule
from rbd_cli.model.components import Weibull
from rbd_cli.model.health import rate_from_health
from rbd_cli.model.maintenance import Asset, Maintenance, Part, Work
from tests.studies.schedule.truth import plant_of

PART = Part("p", Weibull(1000, 2), task=Work(5, 10, 100), repair=Work(50, 20, 1000))


def study_of(*assets, periods=3, **keys):
    """Each asset is given as its parts."""
    named = (
        Asset(name, tuple(p._replace(name=f"p{n}") for n, p in enumerate(parts)), (2.0,) * periods)
        for name, parts in zip("ABCD", assets, strict=False)
    )
    return plant_of(Maintenance(periods, 100.0, tuple(named), labour_cost=3, **keys))


def closed(*periods):
    return PART._replace(not_in=frozenset(periods))


def test_each_kind_of_cost_is_as_worked_by_hand():
    # H(a) = (a / 1000)²: from 200 h to 300 h it rises by 0.05, and then from new by 0.01 and 0.03.
    result = schedule(study_of([PART._replace(age=200)]), evaluate=[("A", "p0", 2)])
    assert result.parts[0].failure_rate_per_hour == pytest.approx([5e-4, 1e-4, 3e-4])
    assert result.costs == pytest.approx((30, 100, 10 * 0.99, 0.09 * 60, 0.09 * 1000, 0.09 * 100))
    assert [period.labour_hours for period in result.periods] == pytest.approx([1, 10.2, 0.6])
    assert result.do_nothing_cost == pytest.approx((0.25 - 0.04) * 1160)


def test_the_mean_hazard_of_a_very_old_part_keeps_its_digits():
    old = PART._replace(weibull=Weibull(1e9, 2), age=1e13)
    rate = schedule(study_of([old]), evaluate=[]).parts[0].failure_rate_per_hour[0]
    assert rate == pytest.approx((2e13 + 100) / 1e18, rel=1e-13)


@pytest.mark.parametrize("index", [100, 70, 50, 12.5, 0])
def test_the_health_curve_is_the_studys(index):
    expected = 0.0156481 * math.exp(2.247860 * (100 - index) / 100) - 0.0081481
    assert rate_from_health(index, 0.0075, 0.04, 0.14) == pytest.approx(expected, abs=6e-7)


def test_evenly_spaced_rates_make_the_health_curve_straight():
    assert rate_from_health(75, 0.1, 0.2, 0.3) == pytest.approx(0.15, rel=1e-12)


def test_a_condition_starts_a_part_at_the_rate_of_its_health_index():
    plant = loads("""
        maintenance:
          periods: 1
          period: 0.001 h
          assets:
            T:
              outage_cost_per_hour: 1
              parts:
                p:
                  weibull: {scale: 10 yr, shape: 2.4}
                  condition: {health_index: 50, best: 0.0075/yr, middle: 0.04/yr, worst: 0.14/yr}
                  task: {duration: 1 h, material: 1}
                  repair: {duration: 1 h}
    """)
    assert schedule(plant).parts[0].failure_rate_per_hour[0] == pytest.approx(0.04 / 8760)


def test_every_limit_that_a_schedule_breaks_is_listed():
    limits = {"tasks_per_period": (1, 2, 2), "labour_per_period": (50.0, 50.0, 10.0)}
    plant = study_of([closed(1), PART], [PART], tasks="once", **limits)
    result = schedule(plant, evaluate=[("A", "p0", 1), ("A", "p1", 1), ("A", "p1", 3)])
    assert [violation[:4] for violation in result.violations] == [
        ("not_in", 1, "A", "p0"),
        ("tasks", None, "A", "p1"),
        ("tasks", None, "B", "p0"),
        ("tasks_per_asset", 1, "A", None),
        ("tasks_per_period", 1, None, None),
        ("labour_per_period", 3, None, None),
    ]
    assert (result.violation_count, result.gap) == (6, None)
    assert len(result.optimum.tasks) == 3


def test_a_schedule_is_still_priced_when_none_can_keep_the_limits():
    result = schedule(study_of([closed(1, 2, 3)], tasks="once"), evaluate=[])
    assert result.total_cost == pytest.approx(0.09 * 1160)
    assert result.optimum is result.excess_cost is result.lower_bound is None
    assert "not_in closes every period" in result.warnings[0]


@pytest.mark.parametrize(
    ("assets", "limits", "blamed"),
    [
        ([[closed(1, 2, 3)]], {}, "closes every period to 'p0' of 'A'"),
        ([[PART] * 4], {}, "'A' has 4 tasks, but 3 periods open"),
        (
            [[PART] * 2] * 2,
            {"tasks_per_period": (1, 0, 2)},
            "4 tasks, but 3 periods with room for 3",
        ),
        ([[closed(1, 2)]] * 2, {"tasks_per_period": (1, 1, 1)}, "only 1 of the 2 tasks fit"),
        ([[PART]], {"labour_per_period": (0.1, 50, 50)}, "period 1 needs at least 0.2 h"),
        ([[PART]] * 3, {"labour_per_period": (10, 10, 10)}, "the periods have 30 h in all"),
        ([[PART]] * 4, {"labour_per_period": (19, 19, 19)}, "breaks limits.labour_per_period"),
    ],
)
def test_an_infeasible_study_names_the_limit_to_blame(assets, limits, blamed):
    with pytest.raises(LimitError, match=blamed):
        schedule(study_of(*assets, tasks="once", **limits))


def test_a_labour_limit_can_force_a_task_that_does_not_pay():
    part = PART._replace(task=Work(0, 0.1, 1e6))
    assert schedule(study_of([part])).tasks == ()
    limited = schedule(study_of([part], labour_per_period=(0.9, 0.9, 0.9)))
    assert len(limited.tasks) == 1


def test_a_part_that_fails_more_than_once_a_period_never_earns_from_its_task():
    result = schedule(study_of([PART._replace(weibull=Weibull(50, 2))], tasks="once"))
    assert result.costs.task_outage == 0
    assert "more than once" in result.warnings[0]


def test_a_study_that_costs_nothing_has_no_gap():
    free = PART._replace(task=Work(0, 0, 0), repair=Work(0, 0, 0))
    result = schedule(study_of([free, free, free], tasks="once"))
    assert (result.total_cost, result.gap, len(result.tasks)) == (0, 0, 3)


def test_failures_past_all_reason_are_refused():
    with pytest.raises(InputError, match="too great"):
        schedule(study_of([PART._replace(weibull=Weibull(1e-3, 90))]))


def test_a_study_too_large_for_memory_is_refused():
    with pytest.raises(LimitError, match="the limit is 25,000,000"):
        schedule(study_of([PART], periods=6000))


@pytest.mark.parametrize(
    "option",
    [
        {"gap": -1},
        {"gap": 5},
        {"gap": math.nan},
        {"time_limit": 0},
        {"time_limit": math.nan},
        {"jobs": 0},
    ],
)
def test_a_senseless_option_is_refused(option):
    with pytest.raises(InputError, match="Give"):
        schedule(study_of([PART]), **option)


def test_a_plant_without_maintenance_is_refused():
    with pytest.raises(InputError, match="no `maintenance` section"):
        schedule(plant_of(None))


def test_the_time_limit_returns_a_schedule_within_the_limits_and_its_gap():
    plant, start = plant_of(fleet("any", labour=1900, oldest=26_000)), time.monotonic()
    result = schedule(plant, time_limit=2)
    assert time.monotonic() - start < 20  # Far too short a time to close this gap.
    assert result.violations == ()
    assert result.gap == pytest.approx(1 - result.lower_bound / result.total_cost)
    assert result.gap > 1e-6
    assert "--time-limit" in result.warnings[0]


def test_a_wide_gap_stops_the_search_early():
    result = schedule(plant_of(fleet("any", labour=2400, oldest=26_000)), gap=0.05)
    assert 1e-6 < result.gap <= 0.05
    assert result.warnings == ()


def test_with_no_time_at_all_doing_nothing_is_a_schedule():
    worn = PART._replace(age=5000)
    result = schedule(study_of([worn, worn]), time_limit=1e-9)
    assert (result.tasks, result.total_cost) == ((), result.do_nothing_cost)
    assert result.gap > 0.5


def test_running_out_of_time_with_no_schedule_is_not_called_infeasible():
    with pytest.raises(LimitError, match="though there may be one"):
        schedule(study_of([PART] * 3, tasks="once"), time_limit=1e-9)
