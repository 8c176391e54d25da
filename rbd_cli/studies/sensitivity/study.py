"""The course of a sensitivity study, from a checked question to its result."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.collector import collector_paused
from rbd_cli.compiler import Compiled, root_of
from rbd_cli.errors import InputError, LimitError
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import yearly_amount
from rbd_cli.studies.estimating import Effort, bounds, intervals_by_row, reason_of
from rbd_cli.studies.long_run import LongRun
from rbd_cli.studies.sensitivity.contribution import shares_of_loss
from rbd_cli.studies.sensitivity.grouping import By, grouped, owners_by, with_tables
from rbd_cli.studies.sensitivity.losses import Loss, shares_of
from rbd_cli.studies.sensitivity.ranking import MEASURES, measured, order_of, rows_of
from rbd_cli.studies.sensitivity.responses import Responses, long_run_of
from rbd_cli.studies.sensitivity.results import Base, Sensitivity
from rbd_cli.studies.sensitivity.rows import Rows, yearly_rating
from rbd_cli.studies.sensitivity.subjects import RATES, Rate, Subject, named, shared_causes
from rbd_cli.studies.sensitivity.sweeps import DEFAULT_FACTORS, check_points, sweep_requests, swept
from rbd_cli.studies.sensitivity.targets import Target, remedies, target_requests
from rbd_cli.studies.states import Shares

if TYPE_CHECKING:
    from rbd_cli.studies.sensitivity.provisions import Provisions


class Question(NamedTuple):
    """With `one_of_alike`, the `top` counts folded rows, and keeps one part of each. Without
    `contributions` the loss is not shared out."""

    event: Loss = "down"
    block: str | None = None
    vary: Sequence[str] = ()
    by: By = "part"
    rates: Sequence[Rate] = RATES
    factors: Sequence[float] | None = DEFAULT_FACTORS
    values: Sequence[float] | None = None
    sort: str = "criticality"
    top: int | None = None
    target: Target | None = None
    one_of_alike: bool = False
    contributions: bool = True
    at_hours: float | None = None
    test_intervals: bool = True


@collector_paused()
def answer(plant: Plant, question: Question, effort: Effort) -> Sensitivity:
    root = root_of(plant, question.block)
    run = _run(plant, root, question, effort)
    if run.tree:
        return run.tree.decided(lambda: _result(Responses(run, question.event), question))
    result: Sensitivity = run.bounded or _result(Responses(run, question.event), question)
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
        responses = Responses(long_run_of(plant, root, effort), question.event)
        finer = _result(responses, question)
        if not responses.in_time:
            break
        result = finer
    return result


def _run(plant: Plant, root: str, question: Question, effort: Effort) -> LongRun[Compiled]:
    bound = partial(_bounded, question)
    if question.at_hours is None:
        return long_run_of(plant, root, effort, bound=bound)
    from rbd_cli.compiler.from_new import at_time
    from rbd_cli.studies.missions import NOT_EXACT

    try:
        return long_run_of(plant, root, effort, bound=bound, compiler=at_time(question.at_hours))
    except NOT_EXACT as refusal:
        raise LimitError(
            f"{reason_of(refusal)}. With --at, a sensitivity must be exact. Leave --at out, or "
            "estimate each change with `rbd solve --at TIME --set`.",
            refusal.problems[0].place,
        ) from None


def _bounded(question: Question, run: LongRun[Compiled]) -> Sensitivity:
    from rbd_cli.studies.sensitivity.bounded import bounded

    def study(responses: Responses, only: Collection[str]) -> tuple[Sensitivity, list[Subject]]:
        asked = question._replace(contributions=False, one_of_alike=False) if only else question
        return _result(responses, asked, only), _subjects(responses, question)

    return bounded(run, question.event, study, question.target)


def _subjects(responses: Responses, question: Question) -> list[Subject]:
    plant, by = responses.plant, question.by
    if by != "part":
        return grouped(plant, owners_by(plant, responses.run.root, by), by)
    return named(plant, responses.parts(), question.vary) if question.vary else responses.parts()


def _rows(
    responses: Responses, question: Question, subjects: Sequence[Subject]
) -> tuple[Rows, Floats]:
    """And the measures of the `shared_causes`, unless the rows were chosen by name."""
    plant, by = responses.plant, question.by
    causes = [] if question.vary else list(shared_causes(plant))
    with progress.stage(0.15):
        shares = shares_of_loss(responses, subjects) if question.contributions else None
    with progress.stage(0.3):
        table = measured(responses, [*subjects, *causes])
    of_parts, of_causes = np.split(table, [len(subjects)], 2)
    owners = {} if by == "part" else owners_by(plant, responses.run.root, by)
    partial_rows = with_tables(plant, owners)
    held = slice(MEASURES.index("birnbaum"), MEASURES.index("rrw") + 1)
    of_parts[:, held, [subject.name in partial_rows for subject in subjects]] = np.nan
    return Rows(responses, subjects, of_parts, shares, None if question.vary else owners), of_causes


def _result(responses: Responses, question: Question, only: Collection[str] = ()) -> Sensitivity:
    plant, sort, top, aim = responses.plant, question.sort, question.top, question.target
    subjects = [each for each in _subjects(responses, question) if not only or each.name in only]
    provisions = _provisions(responses, question)
    subjects = [each for each in subjects if not (each.tie and each.fixed)]
    _check_sweeps(question, subjects)
    rows, of_causes = _rows(responses, question, subjects)
    kept = order_of(rows.names, rows.table, sort)[:top]
    kept = rows.leading(sort, top) if question.one_of_alike and top else kept
    subjects = [rows.subjects[position] for position in kept]
    requests = sweep_requests(subjects, question.rates, question.factors, question.values)
    tried = target_requests(responses, subjects, aim) if aim else []
    expected = responses.expected(requests + tried + (provisions.requests if provisions else []))
    provided = provisions.rows(expected[len(requests + tried) :]) if provisions else ()
    base, event = responses.base, responses.first.event
    unseen = responses.worst.base - base[0] if responses.worst else None
    means = np.vstack([base, base[:1] + (0 if unseen is None else unseen)])
    figures = np.column_stack([*shares_of(means), np.minimum(means @ event, 1.0)])
    (intervals,) = intervals_by_row([*Shares._fields, "p_event"], figures[:-1, None], figures[-1:])
    met = _is_met(aim.shortfall(means)) if aim else None
    curves = zip(tried, expected[len(requests) :], strict=False)
    causes = [] if question.vary else [cause.name for cause in shared_causes(plant)]
    order = order_of(causes, of_causes, "criticality")
    unit = plant.capacity_unit if yearly_rating(plant, responses.run.root) else ""
    result = Sensitivity(
        name=plant.name,
        event=responses.event,
        p_event=float(figures[0, -1]),
        sort=sort,
        base=Base._make(figures[0, :-1].tolist()).with_intervals(
            intervals and {name: x for name, x in intervals.items() if name != "p_event"}
        ),
        ranking=(ranking := rows.ranking(kept)),
        shared_causes=rows_of([causes[each] for each in order], of_causes[:, :, order]),
        sweeps=swept(requests, expected[: len(requests)], question.values, unseen),
        target=aim.text if aim else None,
        target_met=met,
        targets=remedies(responses, subjects, aim, curves) if aim and met is not None else (),
        warnings=responses.warnings,
        accuracy="estimate" if responses.estimates else "exact",
        accuracy_note=responses.note,
        intervals=intervals or ({} if responses.estimates else None),
        by=None if question.vary else question.by,
        block=question.block and responses.run.root,
        contributions=rows.contributions,
        lost_output_unit=unit and yearly_amount(unit)[1],
        at_hours=question.at_hours,
        provisions=provided,
        _folded=rows.folded(sort, kept, ranking),
    )
    if question.rates and not plant.proof_tests:
        return result
    from rbd_cli.studies.sensitivity.proof_tests import with_intervals_varied

    return with_intervals_varied(result, responses, subjects, question)


def _provisions(responses: Responses, question: Question) -> "Provisions | None":
    """They come with the sweeps: of the crews and stocks that are named, or else of all."""
    plant = responses.plant
    if not ((plant.crews or plant.stocks) and (question.factors or question.values)):
        return None
    from rbd_cli.studies.sensitivity.provisions import Provisions

    ties = {each.tie for each in _subjects(responses, question)} if question.vary else None
    return Provisions(responses, ties)


def _check_sweeps(question: Question, subjects: Sequence[Subject]) -> None:
    sweeps = (len(question.rates) or 1) * min(len(subjects), question.top or len(subjects))
    if question.values is not None:
        check_points("--values", question.values, sweeps)
        _require_rates(subjects if question.vary else (), question.rates)
    elif question.factors:
        check_points("--factors", question.factors, sweeps)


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
