"""The solution of a plant of too many levels: exact figures where it has them, and else bounds."""

import math
from dataclasses import replace

import numpy as np

from rbd_cli.compiler import CapacityTables
from rbd_cli.compiler.distribution.capacity_table import CapacityTable
from rbd_cli.compiler.distribution.levels import round_step, tidy
from rbd_cli.compiler.rounded import exact_means
from rbd_cli.markov.chain import totals
from rbd_cli.model.units import SAME_LEVEL
from rbd_cli.studies import bounding
from rbd_cli.studies.estimating import BOUNDED, Interval, widest
from rbd_cli.studies.long_run import LongRun
from rbd_cli.studies.solve import figures
from rbd_cli.studies.solve.blocks import exact_blocks, named_blocks
from rbd_cli.studies.solve.results import Level, Solution

_LEVELS = 200


def bounded(run: LongRun[CapacityTables], block: str | None, blocks: bool) -> Solution:
    """Without its hazards, which rounding does not touch."""
    for fineness in bounding.FINENESS:
        runs = [run.rounded(up=up, fineness=fineness) for up in (False, True)]
        down, up = (CapacityTables(each.compiled()) for each in runs)
        solution, width = _solution(run, down, up, block)
        if blocks:
            rows = (
                exact_blocks(r, named_blocks(r), t) for r, t in zip(runs, (down, up), strict=True)
            )
            pairs = zip(*(each.values() for each in rows), strict=True)
            summaries = (bounding.between(a, b, ("p_full", "p_derated")) for a, b in pairs)
            solution = replace(solution, blocks=tuple(summaries))
        if width <= run.effort.precision and (not run.effort.until or run.effort.until(solution)):
            return solution
    return replace(solution, warnings=(*solution.warnings, bounding.TOO_WIDE))


def _solution(
    run: LongRun[CapacityTables], down: CapacityTables, up: CapacityTables, block: str | None
) -> tuple[Solution, float]:
    """And the half-width of the bounds on the lost output, as a share of it."""
    low, high = figures.headlines(down), figures.headlines(up)
    bounding.require_same(low["p_down"], high["p_down"])
    intervals, rated = bounding.bounds_of(low, high), down.compiled.rated_output()
    lost = Interval(figures.lost_output(up), figures.lost_output(down))
    if not math.isnan(mean := exact_means(down).get(down.compiled.root, math.nan)):
        intervals["equivalent_availability"] = Interval(*[min(1.0, mean / rated)] * 2)
        share = min(max(1 - mean / rated, lost.low), lost.high)
        if (amount := figures.yearly_output(down, share)) is not None:
            intervals["lost_output_per_year"] = Interval(amount, amount)
        lost = Interval(0.0, 0.0)
    solution = figures.solution_of(run, down, block, levels=())
    # The rates between full and derated are known only if rounding moved no state between them.
    known = all(intervals[name].low == intervals[name].high for name in ("p_full", "p_derated"))
    solution = replace(
        solution,
        **bounding.middles(intervals),
        levels=_levels(down[down.compiled.root], up[up.compiled.root], rated),
        transitions=solution.transitions if known else (),
        accuracy="estimate",
        accuracy_note=BOUNDED,
        intervals=intervals,
    )
    return solution, widest([sum(lost) / 2], [lost])


def _levels(down: CapacityTable, up: CapacityTable, rated: float) -> tuple[Level, ...]:
    """Full and down, and between them each output taken to the nearest level of a round grid."""
    top = 1.0 if math.isinf(rated) else rated
    step = round_step(top / _LEVELS)
    last = math.ceil(top * (1 - SAME_LEVEL) / step)
    chances = []
    for levels, probabilities, _ in (down, up):
        nearest = np.clip(np.rint(levels / step), 1, last - 1)
        rows = np.select([levels == 0, levels >= rated * (1 - SAME_LEVEL)], [0, last], nearest)
        chances.append(totals(rows.astype(np.int64), probabilities, last + 1))
    # What may truly lie on either side of each edge, summed from the nearer end to keep its digits.
    below = np.cumsum(chances[0] - chances[1])[:-1]
    above = np.cumsum((chances[1] - chances[0])[::-1])[::-1][1:]
    astray = np.abs(np.where(np.cumsum(chances[0])[:-1] < 0.5, below, above))
    middle = (chances[0] + chances[1]) / 2
    errors = (np.append(0.0, astray) + np.append(astray, 0.0)) / 2
    errors[errors < 1e-11 * middle] = 0.0
    return tuple(
        Level(tidy(min(row * step, top)), p, None, None).with_intervals(
            {"probability": Interval(max(0.0, p - error), min(1.0, p + error))}
        )
        for row, p, error in zip(
            range(last, -1, -1), middle[::-1].tolist(), errors[::-1].tolist(), strict=True
        )
        if p
    )
