"""The price of a given schedule, period by period, and the limits it breaks.

This follows the cost model as it is stated, apart from the search's tables, and so checks them.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from rbd_cli.model.maintenance import Maintenance, Part, Task
from rbd_cli.studies.schedule.ageing import expected_failures
from rbd_cli.studies.schedule.paths import SAME_LABOUR
from rbd_cli.studies.schedule.results import Costs, PartPlan, Period, Violation


class Priced(NamedTuple):
    tasks: tuple[Task, ...]
    costs: Costs
    parts: tuple[PartPlan, ...]
    periods: tuple[Period, ...]

    @property
    def total(self) -> float:
        return math.fsum(self.costs)


class _Entry(NamedTuple):
    """One part in one period."""

    failures: float
    labour: float
    costs: Costs


def priced(
    study: Maintenance, outage_costs: Mapping[str, Sequence[float]], tasks: Sequence[Task]
) -> Priced:
    """The tasks come back in order of period, and then as the file lists the parts."""
    due: dict[tuple[str, str], set[int]] = defaultdict(set)
    for task in tasks:
        due[task.asset, task.part].add(task.period)
    ledger = {
        (asset.name, part.name): list(
            _entries(study, part, outage_costs[asset.name], due[asset.name, part.name])
        )
        for asset in study.assets
        for part in asset.parts
    }
    parts = tuple(
        PartPlan(
            *names,
            periods=tuple(sorted(due[names])),
            expected_failures=math.fsum(entry.failures for entry in entries),
            cost=math.fsum(cost for entry in entries for cost in entry.costs),
            failure_rate_per_hour=tuple(entry.failures / study.period for entry in entries),
        )
        for names, entries in ledger.items()
    )
    counts = Counter(task.period for task in tasks)
    periods = tuple(
        Period(
            period,
            tasks=counts[period],
            labour_hours=math.fsum(entry.labour for entry in entries),
            expected_failures=math.fsum(entry.failures for entry in entries),
            cost=math.fsum(cost for entry in entries for cost in entry.costs),
        )
        for period, entries in enumerate(zip(*ledger.values(), strict=True), 1)
    )
    by_kind = zip(*(entry.costs for entries in ledger.values() for entry in entries), strict=True)
    listed = (Task(plan.asset, plan.part, period) for plan in parts for period in plan.periods)
    in_order = tuple(sorted(listed, key=lambda task: task.period))
    return Priced(in_order, Costs._make(map(math.fsum, by_kind)), parts, periods)


def _entries(
    study: Maintenance, part: Part, outage_costs: Sequence[float], due: set[int]
) -> Iterator[_Entry]:
    task, repair, wage = part.task, part.repair, study.labour_cost
    renewed = expected_failures(study, part, 0.0).tolist()
    ageing = iter(expected_failures(study, part, part.age).tolist())
    for period, outage in enumerate(outage_costs, 1):
        done = period in due
        if done:
            ageing = iter(renewed)
        failures = next(ageing)
        costs = Costs(
            task_labour=done * wage * task.labour,
            task_material=done * task.material,
            task_outage=done * outage * task.duration * max(0.0, 1 - failures),
            repair_labour=failures * wage * repair.labour,
            repair_material=failures * repair.material,
            repair_outage=failures * outage * repair.duration,
        )
        yield _Entry(failures, done * task.labour + failures * repair.labour, costs)


def violations(study: Maintenance, schedule: Priced) -> tuple[Violation, ...]:
    return (*_of_parts(study, schedule), *_of_assets(schedule), *_of_periods(study, schedule))


def _of_parts(study: Maintenance, schedule: Priced) -> Iterator[Violation]:
    parts = (part for asset in study.assets for part in asset.parts)
    for part, plan in zip(parts, schedule.parts, strict=True):
        name, count = f"'{plan.part}' of '{plan.asset}'", len(plan.periods)
        if (study.tasks != "any" and count > 1) or (study.tasks == "once" and not count):
            message = f"{name} has {count or 'no'} tasks, but the rule is {study.tasks}"
            yield Violation("tasks", None, plan.asset, plan.part, message)
        for period in sorted(part.not_in.intersection(plan.periods)):
            message = f"period {period} is closed to {name}"
            yield Violation("not_in", period, plan.asset, plan.part, message)


def _of_assets(schedule: Priced) -> Iterator[Violation]:
    for (asset, period), count in Counter((t.asset, t.period) for t in schedule.tasks).items():
        if count > 1:
            message = f"'{asset}' has {count} tasks in period {period}, but can take only 1"
            yield Violation("tasks_per_asset", period, asset, None, message)


def _of_periods(study: Maintenance, schedule: Priced) -> Iterator[Violation]:
    for at, (period, tasks, labour, *_) in enumerate(schedule.periods):
        if (most := study.tasks_per_period) and tasks > most[at]:
            message = (
                f"period {period} has {tasks} task{'s' * (tasks != 1)}, but the limit is {most[at]}"
            )
            yield Violation("tasks_per_period", period, None, None, message)
        if (hours := study.labour_per_period) and labour > hours[at] * (1 + SAME_LABOUR):
            message = (
                f"period {period} takes {labour - hours[at]:,.6g} h of labour more than the limit "
                f"of {hours[at]:,.6g} h, expected repairs included"
            )
            yield Violation("labour_per_period", period, None, None, message)
