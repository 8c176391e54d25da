"""The solution of a plant with tests or windows, and the figures that only such a plant has."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler import CapacityTables, Compiled, root_of
from rbd_cli.compiler.calendar.means import Means
from rbd_cli.compiler.calendar.tables import MeanTables
from rbd_cli.compiler.calendared import MULTI_PHASE, Calendared
from rbd_cli.compiler.dependence.rules.hazard import Hazards
from rbd_cli.compiler.distribution.reduced_chain import MultiState
from rbd_cli.markov.chain import totals
from rbd_cli.model.plant import Plant
from rbd_cli.studies.calendar import exact_run, long_cycle_warning
from rbd_cli.studies.estimating import Effort, Interval
from rbd_cli.studies.solve.blocks import exact_blocks, named_blocks
from rbd_cli.studies.solve.figures import group_summary, solution_of
from rbd_cli.studies.solve.hazards import Case, under_hazards
from rbd_cli.studies.solve.logistics import with_logistics
from rbd_cli.studies.solve.results import Headlines, Solution

_SIL_LIMITS = (1e-1, 1e-2, 1e-3, 1e-4)


def sil_of(p_down: float) -> int:
    """The safety integrity level of IEC 61508 whose low-demand band holds this PFDavg."""
    return sum(p_down < limit for limit in _SIL_LIMITS)


def _is_tested(plant: Plant, root: str) -> bool:
    return any(component.name in plant.proof_tests for component in plant.components_in(root))


def figures_of_tests(plant: Plant, root: str, tables: CapacityTables) -> dict[str, Any]:
    """The peak of P(down), PFH and the SIL, if the root has a tested part and they are exact."""
    if not (isinstance(tables, MeanTables) and _is_tested(plant, root)):
        return {}
    p_down = float(tables[tables.compiled.root].probabilities[0])
    peak = min(max(tables.means.peak(), p_down), 1.0)
    return {"p_down_peak": peak, "pfh": tables.means.hidden_outages(), "sil": sil_of(p_down)}


def with_calendar_figures(
    solve: Callable[[Plant, bool, Effort], Solution],
    plant: Plant,
    root: str,
    blocks: bool,
    effort: Effort,
) -> Solution:
    """The solution with its `sil`, and with the figures of the plant without its windows."""
    without = None
    if plant.planned_outages:
        # If both are estimates, each has half of the time.
        half = replace(effort, until=None, time_limit=effort.time_limit / 2)
        with progress.stage(0.4):
            plain = solve(replace(plant, planned_outages=()), False, half)
        without = Headlines(*(getattr(plain, field.name) for field in fields(Headlines)))

    def completed(solution: Solution) -> Solution:
        solution = replace(solution, without_planned_outages=without)
        if solution.at_hours is not None or not _is_tested(plant, root):
            return solution
        intervals = solution.intervals
        if intervals and "p_down" in intervals:
            intervals = {**intervals, "sil": Interval(*map(sil_of, intervals["p_down"][::-1]))}
        return replace(solution, sil=sil_of(solution.p_down), intervals=intervals)

    if until := effort.until:
        effort = replace(effort, until=lambda solution: until(completed(solution)))
    return completed(solve(plant, blocks, effort))


def over_the_calendar(
    plant: Plant,
    block: str | None,
    blocks: bool,
    method: str,
    compiler: type[Compiled],
    effort: Effort,
) -> Solution | str:
    """The exact solution, or why there is none; nothing if the calendar does not bear on it."""
    root = root_of(plant, block)
    run = exact_run(plant, root, effort, MeanTables, compiler)
    if isinstance(run, str):
        return run
    tables = run.result
    solution = solution_of(run, tables, block, method)
    groups = [
        group._replace(residual=None) if group.method == MULTI_PHASE else group
        for group in solution.groups
    ]
    for leaf in tables.compiled.masked_groups.values():
        if leaf.phases and leaf.phases.chain:
            groups.append(
                group_summary(leaf.phases.chain.space.dynamics.group, None, "chain by phase")
            )
    solution = replace(
        solution,
        groups=tuple(groups),
        accuracy_note=f"{run.note.removesuffix('.')}, as means over the calendar.",
        warnings=(*solution.warnings, *long_cycle_warning(tables.compiled)),
        **figures_of_tests(plant, root, tables),
    )
    if plant.hazards:
        given = partial(_down_given, tables.compiled.up_or_down())
        ((hazards, conditions),) = under_hazards(
            run.result.compiled, [solution.p_down], down_given=given
        )
        solution = replace(solution, hazards=hazards, conditions=conditions)
    if blocks:
        summaries = exact_blocks(run, named_blocks(run), tables)
        solution = replace(solution, blocks=tuple(summaries.values()))
    return with_logistics(solution, run)


def _down_given(compiled: Calendared, cases: Sequence[Case]) -> Floats:
    """Hazards know nothing of the calendar, so a case leaves the same states at every time."""
    found = []
    for case in progress.steps("Hazards", cases):
        parts, clocked = {}, dict(compiled.clocked)
        for name, leaf in compiled.masked_groups.items():
            clocked[name] = leaf._replace(phases=leaf.phases and leaf.phases.given(case))
        for solved in compiled.groups:
            for rule in (r for r in solved.space.dynamics.rules if isinstance(r, Hazards)):
                fits = np.ones(solved.space.chain.size, bool)
                for name in case.keys() & rule.rows.keys():
                    fits &= solved.space.states[rule.rows[name]] == case[name]
                if solved.leaf in clocked:
                    clocked[solved.leaf] = clocked[solved.leaf]._replace(given=fits)
                else:
                    joint = totals(
                        solved.classes, solved.steady.probabilities * fits, len(solved.values)
                    )
                    levels = compiled.parts[solved.leaf].levels
                    parts[solved.leaf] = MultiState(levels, joint / (joint.sum() or 1.0), None)
        other = compiled.replacing(parts)
        assert isinstance(other, Calendared)
        other.clocked = clocked
        means = Means.of(other)
        found.append((means.levels[other.root] == 0) @ means.probabilities)
    return np.array(found)
