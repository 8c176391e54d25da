"""Which rate matters, and by how much: a ranking of the parts, and a sweep of each λ and μ."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple, Unpack

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.collector import collector_paused
from rbd_cli.compiler import Compiled
from rbd_cli.errors import InputError
from rbd_cli.model.plant import Plant
from rbd_cli.studies.estimating import Effort, Estimating, bounds, intervals_by_row
from rbd_cli.studies.long_run import LongRun
from rbd_cli.studies.sensitivity.ranking import check_sort, measured, ranked
from rbd_cli.studies.sensitivity.responses import Responses, long_run_of
from rbd_cli.studies.sensitivity.results import Base, Sensitivity
from rbd_cli.studies.sensitivity.subjects import Rate, Subject, named, shared_causes
from rbd_cli.studies.sensitivity.sweeps import DEFAULT_FACTORS, check_points, sweep_requests, swept
from rbd_cli.studies.sensitivity.targets import Target, remedies, target_from, target_requests
from rbd_cli.studies.states import Event, Shares, require_event, shares

_RATES: dict[str, tuple[Rate, ...]] = {
    "failure": ("failure",),
    "repair": ("repair",),
    "both": ("failure", "repair"),
}


@collector_paused()
def sensitivity(
    plant: Plant,
    *,
    vary: Sequence[str] = (),
    rate: Literal["failure", "repair", "both"] | None = None,
    factors: Sequence[float] | None = None,
    values: Sequence[float] | None = None,
    event: Event = "down",
    sort: str = "criticality",
    top: int | None = None,
    target: str | None = None,
    max_states: int | None = None,
    **estimating: Unpack[Estimating],
) -> Sensitivity:
    """Rank the parts by their importance to the `event`, and sweep their rates one at a time.

    `vary` names parts, types, blocks, hazards or common causes, with shell-style patterns; by
    default every part. A sweep goes by `factors`, by default on both rates, or by absolute `values`
    per hour, by default of the failure rate; an empty `factors` gives the ranking alone. `top`
    keeps the first of the ranking. With a `target` such as "availability >= 0.98", the result has
    the factor on each rate that would reach it. What cannot be exact is estimated, as in `solve`.
    """
    rate = rate or ("both" if values is None else "failure")
    if rate not in _RATES:
        raise InputError(f"the rate '{rate}' is not 'failure', 'repair' or 'both'.")
    if top is not None and top < 1:
        raise InputError(f"--top is {top}, but must be at least 1.")
    if factors is not None and values is not None:
        raise InputError("--factors and --values are two ways to give one sweep. Choose one.")
    require_event(event)
    check_sort(sort)
    question = _Question(
        [vary] if isinstance(vary, str) else vary,
        _RATES[rate],
        None
        if values is not None
        else [*map(float, DEFAULT_FACTORS if factors is None else factors)],
        None if values is None else list(values),
        sort,
        top,
        None if target is None else target_from(target),
    )
    effort = Effort(max_states, **estimating)
    run = long_run_of(plant, effort, bound=partial(_bounded, event, question))
    result: Sensitivity = run.bounded or _answer(Responses(run, event), question)
    # The runs depend on each other, so to decide more they are all made again, more precisely.
    while (
        not run.bounded
        and result.accuracy == "estimate"
        and effort.until
        and not effort.until(result)
    ):
        effort = replace(effort, precision=effort.precision / 2)
        if effort.is_late():
            break
        responses = Responses(long_run_of(plant, effort), event)
        finer = _answer(responses, question)
        if responses.simulated and not responses.simulated.in_time:
            break
        result = finer
    return result


class _Question(NamedTuple):
    vary: Sequence[str]
    rates: Sequence[Rate]
    factors: list[float] | None
    values: list[float] | None
    sort: str
    top: int | None
    target: Target | None


def _bounded(event: str, question: _Question, run: LongRun[Compiled]) -> Sensitivity:
    from rbd_cli.studies.sensitivity.bounded import bounded

    def study(responses: Responses, only: Collection[str]) -> tuple[Sensitivity, list[Subject]]:
        return _answer(responses, question, only), _subjects(responses, question.vary)

    return bounded(run, event, study, question.target)


def _subjects(responses: Responses, vary: Sequence[str]) -> list[Subject]:
    return named(responses.plant, responses.parts(), vary) if vary else responses.parts()


def _answer(responses: Responses, question: _Question, only: Collection[str] = ()) -> Sensitivity:
    vary, rates, factors, values, sort, top, aim = question
    plant = responses.plant
    subjects = [each for each in _subjects(responses, vary) if not only or each.name in only]
    sweeps = len(rates) * min(len(subjects), top or len(subjects))
    if values is not None:
        check_points("--values", values, sweeps)
        _require_rates(subjects if vary else (), rates)
    elif factors:
        check_points("--factors", factors, sweeps)
    causes = [] if vary else list(shared_causes(plant))
    with progress.stage(0.35):
        of_parts, of_causes = np.split(measured(responses, subjects + causes), [len(subjects)], 2)
    subjects, ranking = ranked(subjects, of_parts, sort, top)
    requests = sweep_requests(subjects, rates, factors, values)
    tried = target_requests(responses, subjects, aim) if aim else []
    expected = responses.expected(requests + tried)
    base, event = responses.base, responses.first.event
    unseen = responses.worst.base - base[0] if responses.worst else None
    rows = np.vstack([base, base[:1] + (0 if unseen is None else unseen)])
    figures = np.column_stack([*shares(rows), np.minimum(rows @ event, 1.0)])
    (intervals,) = intervals_by_row([*Shares._fields, "p_event"], figures[:-1, None], figures[-1:])
    met = _is_met(aim.shortfall(rows)) if aim else None
    curves = zip(tried, expected[len(requests) :], strict=True)
    return Sensitivity(
        name=plant.name,
        event=responses.event,
        p_event=float(figures[0, -1]),
        sort=sort,
        base=Base._make(figures[0, :-1].tolist()).with_intervals(
            intervals and {name: x for name, x in intervals.items() if name != "p_event"}
        ),
        ranking=ranking,
        shared_causes=ranked(causes, of_causes, "criticality")[1],
        sweeps=swept(requests, expected[: len(requests)], values, unseen),
        target=aim.text if aim else None,
        target_met=met,
        targets=remedies(responses, subjects, aim, curves) if aim and met is not None else (),
        warnings=responses.warnings,
        accuracy="estimate" if responses.simulated else "exact",
        accuracy_note=responses.note,
        intervals=intervals or ({} if responses.simulated else None),
    )


def _is_met(shortfalls: Floats) -> bool | None:
    """From those of the replicates and of the worst case. None if an estimate leaves it open."""
    if len(shortfalls) == 2:
        return bool(shortfalls[0] <= 0)
    low, high = bounds(shortfalls[:-1], shortfalls[-1])
    return bool(high <= 0) if high <= 0 or low > 0 else None


def _require_rates(subjects: Sequence[Subject], rates: Sequence[Rate]) -> None:
    for subject in subjects:
        for rate in filter(subject.has, rates):
            if not getattr(subject.rates, rate, None):
                raise InputError(
                    f"'{subject.name}' has no single {rate} rate above 0 for --values to replace. "
                    "Use --factors, or vary one of its parts."
                )
