"""The long run of a plant with tests or windows: exact over the calendar, or else an estimate."""

import math
from collections.abc import Callable
from typing import TypeVar

from rbd_cli.compiler import Compiled
from rbd_cli.compiler.calendared import Calendared
from rbd_cli.compiler.dependence.groups import tied_groups
from rbd_cli.compiler.dependence.state_space import NotMarkovError
from rbd_cli.compiler.dependence.windows import on_calendar
from rbd_cli.errors import LimitError
from rbd_cli.markov.phased import instant
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.studies.estimating import Effort, reason_of
from rbd_cli.studies.long_run import LongRun

Result = TypeVar("Result")

_LONGER_THAN_A_LIFE = 200 * HOURS_PER_YEAR


def exact_run(
    plant: Plant,
    root: str,
    effort: Effort,
    attempt: Callable[[Compiled], Result],
    compiler: type[Compiled] = Compiled,
    *,
    forms: bool = True,
) -> LongRun[Result] | str:
    """The exact run, or the reason why an estimate must take its place. There is neither if the
    calendar does not bear on the root. Without `forms`, every group keeps one chain."""
    if not on_calendar(plant, root):
        return ""
    mixed = Calendared if compiler is Compiled else type("Calendared", (compiler, Calendared), {})
    try:
        made = None
        if forms and compiler is Compiled and tied_groups(plant):
            from rbd_cli.compiler.calendar.masking import beside_calendar

            made, mixed = beside_calendar(plant, root, effort.states)
        return LongRun(plant, root, effort, attempt, compiler=mixed, made=made)
    except (LimitError, NotMarkovError) as refusal:
        if compiler is not Compiled:
            raise
        if effort.refuses:
            raise effort.refusal(LimitError(*refusal.problems[0])) from None
        return reason_of(refusal)


def exact_or_estimated(
    plant: Plant,
    root: str,
    effort: Effort,
    over_calendar: Callable[[Compiled], Result],
    steady: Callable[[Compiled], Result],
) -> LongRun[Result]:
    """`steady` is the same attempt for a plant in which nothing is left to the clock."""
    run = exact_run(plant, root, effort, over_calendar)
    return LongRun(plant, root, effort, steady, reason=run) if isinstance(run, str) else run


def long_cycle_warning(compiled: Calendared) -> tuple[str, ...]:
    """Intervals that nearly agree drift apart in the mean, though in a plant's life they do not."""
    periods = {beat.every for leaf in compiled.clocked.values() for beat in leaf.chain.phased.beats}
    if math.lcm(*periods) <= max([instant(_LONGER_THAN_A_LIFE), *periods]):
        return ()
    return (
        "The tests and windows repeat together only after more than 200 years, so these means are "
        "over every way in which they can fall. `rbd transient` gives the means over a life.",
    )
