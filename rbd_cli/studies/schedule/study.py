"""The study from end to end: price the outages, search, and check what the search returns."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from rbd_cli import progress
from rbd_cli.errors import InputError, LimitError
from rbd_cli.model.maintenance import Maintenance, Task
from rbd_cli.model.plant import Plant
from rbd_cli.studies.schedule import blame
from rbd_cli.studies.schedule.ageing import expected_failures
from rbd_cli.studies.schedule.costing import Priced, priced, violations
from rbd_cli.studies.schedule.optimum import least_cost, relative_gap
from rbd_cli.studies.schedule.results import Optimum, Schedule

MOST_CELLS = 25_000_000
"""Parts × periods², which the search's memory goes by."""

_LARGEST = 1e50
_Outages = Mapping[str, Sequence[float]]


def schedule(
    plant: Plant,
    *,
    evaluate: str | Path | Iterable[tuple[str, str, int]] | None = None,
    gap: float = 1e-6,
    time_limit: float | None = None,
    jobs: int | None = None,
) -> Schedule:
    """Find the schedule of least cost, to within the relative `gap`.

    After `time_limit` seconds of search, the best so far is returned with its proven gap.
    `evaluate` is a schedule to price and compare with that: a CSV file, or (asset, part, period)
    triples. `jobs` power flows run at once, by default one on each core.
    """
    study = _study_of(plant)
    _check_options(gap, time_limit, jobs)
    given = None if evaluate is None else _given(evaluate, study)
    if given is None:
        blame.check_counts(study)  # before the power flows, which can take minutes
    with progress.stage(0.5):
        outages = _outage_costs(plant, study, jobs)
    warnings = list(_doubts(study, outages))
    best = bound = None
    try:
        best, bound = _confirmed_optimum(study, outages, gap, time_limit or math.inf)
    except LimitError as error:
        if given is None:
            raise
        warnings.append(f"there is no optimum to compare with; {error.problems[0].message}")
    shown = best if given is None else priced(study, outages, given)
    assert shown
    broken, idle = violations(study, shown), priced(study, outages, ())
    optimum = None
    if best and bound is not None:
        best_gap = relative_gap(best.total, bound)
        if best_gap > max(gap, 1e-9):
            warnings.append(
                f"the search stopped at a gap of {100 * best_gap:.3g} %, so a cheaper schedule "
                "may exist. A longer --time-limit narrows the gap."
            )
        if given is not None:
            optimum = Optimum(best.total, best_gap, best.tasks, best.costs)
    return Schedule(
        name=plant.name,
        evaluated=given is not None,
        period_hours=study.period,
        total_cost=shown.total,
        gap=None if broken or bound is None else relative_gap(shown.total, bound),
        lower_bound=bound,
        tasks=shown.tasks,
        costs=shown.costs,
        do_nothing_cost=idle.total,
        do_nothing_costs=idle.costs,
        violation_count=len(broken),
        violations=broken,
        optimum=optimum,
        excess_cost=shown.total - optimum.total_cost if optimum else None,
        periods=shown.periods,
        parts=shown.parts,
        outage_cost_per_hour=outages,
        warnings=tuple(warnings),
    )


def _study_of(plant: Plant) -> Maintenance:
    study = plant.maintenance
    if study is None:
        raise InputError(
            "this file has no `maintenance` section, so there is nothing to schedule. "
            "`rbd example transformers` shows one."
        )
    parts = sum(len(asset.parts) for asset in study.assets)
    if (cells := parts * study.periods**2) > MOST_CELLS:
        raise LimitError(
            f"parts × periods² is {parts:,} × {study.periods:,}² = {cells:,}, and the limit is "
            f"{MOST_CELLS:,}. Use fewer, longer periods, or schedule the assets in groups.",
            study.place,
        )
    return study


def _check_options(gap: float, time_limit: float | None, jobs: int | None) -> None:
    if not 0 <= gap < 1:
        raise InputError(f"the gap is {gap}. Give a fraction from 0 to below 1: 0.001 is 0.1 %.")
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"the time limit is {time_limit}. Give a number of seconds above 0.")
    if jobs is not None and jobs < 1:
        raise InputError(f"the number of jobs is {jobs}. Give 1 or more.")


def _given(
    evaluate: str | Path | Iterable[tuple[str, str, int]], study: Maintenance
) -> tuple[Task, ...]:
    from rbd_cli.reading.schedule import listed_schedule, read_schedule

    if isinstance(evaluate, str | Path):
        return read_schedule(evaluate, study)
    return listed_schedule(evaluate, study)


def _outage_costs(
    plant: Plant, study: Maintenance, jobs: int | None
) -> dict[str, tuple[float, ...]]:
    costs = {asset.name: asset.outage_cost_per_hour or () for asset in study.assets}
    if on_blocks := [asset for asset in study.assets if asset.block is not None]:
        from rbd_cli.studies.schedule.lost_output import block_outage_costs

        costs |= block_outage_costs(plant, on_blocks)
    if on_branches := [asset for asset in study.assets if asset.branch is not None]:
        from rbd_cli.studies.schedule.grid import branch_outage_costs

        assert study.grid
        costs |= branch_outage_costs(study.grid, on_branches, jobs)
    return costs


def _doubts(study: Maintenance, outages: _Outages) -> Iterator[str]:
    """Warnings about figures that strain the cost model. Figures past all reason are refused."""
    short_lived = []
    for asset in study.assets:
        if gains := [period for period, cost in enumerate(outages[asset.name], 1) if cost < -0.01]:
            yield (
                f"taking '{asset.name}' out lowers the cost of running in {len(gains)} of the "
                f"periods, first in period {gains[0]}. Its outages count as gains there."
            )
        for part in asset.parts:
            failures = [expected_failures(study, part, age) for age in (0.0, part.age)]
            figures = [*failures, outages[asset.name], part.task, part.repair, [study.labour_cost]]
            if not (np.abs([x for row in figures for x in row]) < _LARGEST).all():
                raise InputError(
                    f"the failures or costs of '{part.name}' of '{asset.name}' are too great to "
                    "work with. Check its Weibull scale and shape, its age, and their units.",
                    part.place,
                )
            if failures[0][0] > 1:
                short_lived.append(f"'{part.name}' of '{asset.name}'")
    if short_lived:
        others = f" (and {len(short_lived) - 1} more)" if short_lived[1:] else ""
        yield (
            f"{short_lived[0]}{others} is expected to fail more than once in the period of its own "
            "task, so the task's outage counts as free. Check the scale, or use shorter periods."
        )


def _confirmed_optimum(
    study: Maintenance, outages: _Outages, gap: float, seconds: float
) -> tuple[Priced, float]:
    found = least_cost(study, outages, gap, seconds)
    best = priced(study, outages, found.tasks)
    if violations(study, best) or abs(best.total - found.cost) > 1e-9 * sum(map(abs, best.costs)):
        raise LimitError(
            "the schedule that was found did not pass the check of its cost and limits. "
            "Look for costs or rates of an extreme size."
        )
    # The two sums differ in their last digits, which must not show as a gap.
    return best, best.total - (found.cost - found.bound)
