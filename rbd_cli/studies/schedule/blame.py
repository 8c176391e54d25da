"""Which limit is to blame when no schedule keeps them all."""

import numpy as np

from rbd_cli.errors import LimitError
from rbd_cli.model.maintenance import Maintenance
from rbd_cli.studies.schedule.paths import SAME_LABOUR, Paths, least_covering, shortest, spanned

_OPTIONAL = "or make tasks optional with `tasks: at_most_once`."


def check_counts(study: Maintenance) -> None:
    """Refuse what counting shows to be hopeless. Only `once` makes any task compulsory."""
    if study.tasks != "once":
        return
    periods = set(range(1, study.periods + 1))
    for asset in study.assets:
        for part in asset.parts:
            if part.not_in >= periods:
                raise LimitError(
                    f"no schedule exists: not_in closes every period to '{part.name}' of "
                    f"'{asset.name}'. Open one, {_OPTIONAL}",
                    part.place,
                )
        usable = set().union(*(periods - part.not_in for part in asset.parts))
        if len(usable) < len(asset.parts):
            raise LimitError(
                f"no schedule exists: '{asset.name}' has {len(asset.parts)} tasks, but "
                f"{_periods(len(usable))} open to them, and an asset takes one task a period. "
                f"Open or add periods, {_OPTIONAL}",
                asset.place,
            )
    tasks, limits = _task_count(study), study.tasks_per_period
    if limits and sum(limits) < tasks:
        room = f"of {limits[0]}" if len(set(limits)) == 1 else f"with room for {sum(limits)}"
        raise LimitError(
            f"no schedule exists: {tasks} task{'s' * (tasks != 1)}, but {_periods(study.periods)} "
            f"{room}. Raise limits.tasks_per_period, {_OPTIONAL}",
            study.place,
        )


def check_labour(study: Maintenance, paths: Paths) -> None:
    """Refuse a labour limit that the parts would break even if each had its own way."""
    if study.labour_per_period is None:
        return
    limits = np.array(study.labour_per_period)
    possible = least_covering(np.where(paths.arcs, 0.0, np.inf)) == 0
    least = paths.labour.min(axis=1, where=possible, initial=np.inf).sum(axis=0)
    for period in np.flatnonzero(least > limits * (1 + SAME_LABOUR)):
        raise LimitError(
            f"no schedule exists: period {period + 1} needs at least {least[period]:,.6g} h of "
            f"labour, expected repairs included, but has {limits[period]:,.6g} h. "
            "Raise limits.labour_per_period.",
            study.place,
        )
    total = shortest(spanned(paths.labour, paths.arcs)).distance[:, -1].sum()
    if total > limits.sum() * (1 + SAME_LABOUR):
        raise LimitError(
            f"no schedule exists: tasks and expected repairs need at least {total:,.6g} h of "
            f"labour, but the periods have {limits.sum():,.6g} h in all. "
            "Raise limits.labour_per_period.",
            study.place,
        )


def infeasible(study: Maintenance) -> LimitError:
    """The refusal of a study that the search has proved to have no schedule."""
    tasks = _task_count(study)
    if study.tasks == "once" and (placed := _most_placed(study)) < tasks:
        limit = ", limits.tasks_per_period" if study.tasks_per_period else ""
        return LimitError(
            f"no schedule exists: only {placed} of the {tasks} tasks fit, given not_in{limit} and "
            f"one task for each asset a period. Ease one of them, {_OPTIONAL}",
            study.place,
        )
    return LimitError(
        "no schedule exists: every schedule that keeps the other limits breaks "
        "limits.labour_per_period, which counts expected repairs as well as tasks. Raise it.",
        study.place,
    )


def _most_placed(study: Maintenance) -> int:
    """The greatest flow from parts, through their assets' periods, to the periods."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_flow

    tasks, periods = _task_count(study), range(1, study.periods + 1)
    links: dict[tuple[object, object], int] = {}
    for period, limit in zip(
        periods, study.tasks_per_period or [tasks] * len(periods), strict=True
    ):
        links[period, "sink"] = min(limit, tasks)
        for asset in study.assets:
            links[(asset.name, period), period] = 1
            for part in asset.parts:
                links["source", (asset.name, part.name)] = 1
                if period not in part.not_in:
                    links[(asset.name, part.name), (asset.name, period)] = 1
    nodes: dict[object, int] = {"source": 0, "sink": 1}
    ends = np.array([[nodes.setdefault(end, len(nodes)) for end in link] for link in links], "i4")
    graph = csr_array((np.array([*links.values()], "i4"), ends.T), shape=(len(nodes), len(nodes)))
    return int(maximum_flow(graph, 0, 1).flow_value)


def _task_count(study: Maintenance) -> int:
    return sum(len(asset.parts) for asset in study.assets)


def _periods(count: int) -> str:
    return f"{count} period{'s' * (count != 1)}"
