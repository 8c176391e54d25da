"""A plant's levels, with their probabilities and frequencies, in the long run or at a time."""

from dataclasses import replace
from typing import Any, Literal, Unpack

from rbd_cli.collector import collector_paused
from rbd_cli.compiler import CapacityTables, Compiled, root_of
from rbd_cli.errors import InputError, RbdError
from rbd_cli.model.plant import Plant
from rbd_cli.studies.estimating import Effort, Estimating
from rbd_cli.studies.instant import Time, hours_of, unrepaired_advice
from rbd_cli.studies.long_run import LongRun
from rbd_cli.studies.solve.figures import solution_of
from rbd_cli.studies.solve.results import Solution

__all__ = ["Solution", "solve"]


@collector_paused()
def solve(
    plant: Plant,
    *,
    block: str | None = None,
    blocks: bool = False,
    method: Literal["auto", "flat"] = "auto",
    at: Time | None = None,
    max_states: int | None = None,
    **estimating: Unpack[Estimating],
) -> Solution:
    """Solve the plant's system, or one `block`: exactly if that can be, and else as an estimate.

    With `blocks`, also sum up every named block in it. The method "flat" builds the whole Markov
    chain. With `max_states`, a chain of more states is refused, and nothing is estimated. With
    `at`, in hours or as a text such as "20 yr", the figures are those of that time from new.
    """
    effort = Effort(max_states, **estimating)
    if not plant.has_calendar:
        return _solution(plant, block, blocks, method, at, effort)
    from rbd_cli.studies.solve.calendar import with_calendar_figures

    def solution(each: Plant, listing: bool, own: Effort) -> Solution:
        return _solution(each, block, listing, method, at, own)

    return with_calendar_figures(solution, plant, root_of(plant, block), blocks, effort)


def _solution(
    plant: Plant, block: str | None, blocks: bool, method: str, at: Time | None, effort: Effort
) -> Solution:
    compiler = _compiler(method)
    if at is None:
        solution = _solved(plant, block, blocks, method, compiler, effort)
        advice = unrepaired_advice(plant, root_of(plant, block))
        return replace(solution, warnings=(*solution.warnings, *advice))
    from rbd_cli.compiler.from_new import at_time
    from rbd_cli.studies.solve.instant import estimated_instead, of_the_instant

    hours = hours_of(at, plant)
    try:
        solution = _solved(plant, block, blocks, method, at_time(hours, compiler), effort)
    except RbdError as refusal:
        if method == "flat":
            raise
        solution = estimated_instead(refusal, plant, block, hours, blocks, effort)
    return of_the_instant(solution, plant, hours)


def _solved(
    plant: Plant,
    block: str | None,
    blocks: bool,
    method: str,
    compiler: type[Compiled],
    effort: Effort,
) -> Solution:
    def bound(run: LongRun[CapacityTables]) -> Solution:
        from rbd_cli.studies.solve.bounded import bounded

        return bounded(run, block, blocks)

    root, rounding = root_of(plant, block), None if method == "flat" else bound
    reason = ""
    if plant.has_calendar and not compiler.takes_calendar:
        from rbd_cli.studies.solve.calendar import over_the_calendar

        exact = over_the_calendar(plant, block, blocks, method, compiler, effort)
        if isinstance(exact, Solution):
            return exact
        reason = exact
    options: dict[str, Any] = {"compiler": compiler, "bound": rounding, "reason": reason}
    run = LongRun(plant, root, effort, CapacityTables, needs_of_tree="figures", **options)
    if run.tree:
        from rbd_cli.studies.solve.sampled_tree import with_sampled_tree

        return with_sampled_tree(run, block, blocks)
    if run.estimated:
        from rbd_cli.studies.solve.estimate import estimated

        solution = estimated(run, block, blocks)
    else:
        solution = _exact(run, block, blocks, method)
    # Any other compiler is that of an instant, which has no long-run figures.
    if compiler is not _compiler(method) or not (plant.crews or plant.stocks):
        return solution
    from rbd_cli.studies.solve.logistics import with_logistics

    return with_logistics(solution, run)


def _exact(run: LongRun[CapacityTables], block: str | None, blocks: bool, method: str) -> Solution:
    solution: Solution = run.bounded or solution_of(run, run.result, block, method)
    if run.plant.hazards:
        from rbd_cli.studies.solve.hazards import under_hazards

        ((hazards, conditions),) = under_hazards(
            run.compiled() if run.bounded else run.result.compiled, [solution.p_down]
        )
        solution = replace(solution, hazards=hazards, conditions=conditions)
    if blocks and not run.bounded:
        from rbd_cli.studies.solve.blocks import exact_blocks, named_blocks

        summaries = exact_blocks(run, named_blocks(run), run.result)
        solution = replace(solution, blocks=tuple(summaries.values()))
    return solution


def _compiler(method: str) -> type[Compiled]:
    if method == "auto":
        return Compiled
    if method != "flat":
        raise InputError(f"there is no method '{method}'. Choose 'auto' or 'flat'.")
    from rbd_cli.compiler.flat import Flat

    return Flat
