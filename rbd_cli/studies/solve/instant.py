"""A solution at one time from new."""

from dataclasses import replace

from rbd_cli.compiler import root_of
from rbd_cli.errors import RbdError
from rbd_cli.model.plant import Plant
from rbd_cli.studies.clock import on_a_jump
from rbd_cli.studies.estimating import Effort
from rbd_cli.studies.solve.results import Solution

_STATES = ("full", "derated", "down")


def of_the_instant(solution: Solution, plant: Plant, hours: float) -> Solution:
    """Without the figures that rest on rises balancing falls, as they do only in the long run.

    What is left of the frequencies are the intensities of falls at that time.
    """
    levels = (
        row._replace(frequency_per_year=None, mean_duration_hours=None).with_intervals(
            row.intervals
        )
        for row in solution.levels
    )
    transitions = (
        row
        if _STATES.index(row.from_) < _STATES.index(row.to)
        else row._replace(rate_per_hour=None)
        for row in solution.transitions
    )
    blocks = solution.blocks and tuple(
        row._replace(repair_rate_per_hour=None).with_intervals(row.intervals)
        for row in solution.blocks
    )
    intervals = solution.intervals and {
        name: ends for name, ends in solution.intervals.items() if not name.startswith("mean_")
    }
    return replace(
        solution,
        at_hours=hours,
        mean_up_hours=None,
        mean_down_hours=None,
        levels=tuple(levels),
        transitions=tuple(transitions),
        groups=tuple(group._replace(residual=None) for group in solution.groups),
        blocks=blocks,
        intervals=intervals,
        warnings=(*solution.warnings, *on_a_jump(plant, [hours])),
    )


def estimated_instead(
    refusal: RbdError, plant: Plant, block: str | None, hours: float, blocks: bool, effort: Effort
) -> Solution:
    """The `refusal` of the exact solution stands, unless an estimate may take its place."""
    from rbd_cli.studies.missions import why_estimated
    from rbd_cli.studies.solve.missions import from_missions

    reason = why_estimated(refusal, plant, root_of(plant, block), effort)
    return from_missions(plant, block, hours, blocks, reason, effort)
