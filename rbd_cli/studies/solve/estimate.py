"""A solution of which a part is sampled. Every figure is worked out for each replicate."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from rbd_cli.compiler import CapacityTables
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.simulation.sampling.totals import Totals
from rbd_cli.studies.estimating import Row, intervals_of, or_below, with_intervals
from rbd_cli.studies.long_run import LongRun
from rbd_cli.studies.sampled import Sampled, headline_shortfall, run_until
from rbd_cli.studies.solve import figures
from rbd_cli.studies.solve.blocks import exact_blocks, named_blocks
from rbd_cli.studies.solve.hazards import under_hazards
from rbd_cli.studies.solve.results import BlockSummary, Level, Solution
from rbd_cli.studies.solve.services import with_services

_OF_BLOCKS = BlockSummary._fields[2:]


def estimated(run: LongRun[CapacityTables], block: str | None, blocks: bool) -> Solution:
    sampled, effort = Sampled(run), run.effort
    names = named_blocks(run) if blocks else None
    watched = _watched(sampled, names or ())
    samplers = [s.watching(w) for s, w in zip(sampled.samplers, watched, strict=True)]

    def result(totals: list[Totals], in_time: bool = True) -> Solution:
        solution = with_services(_solution(sampled, totals, block), totals)
        summaries = None if names is None else _blocks(sampled, totals, names, watched)
        warnings = (*solution.warnings, *effort.warnings(in_time=in_time))
        return replace(solution, blocks=summaries, warnings=warnings)

    def shortfall(totals: list[Totals]) -> float:
        return effort.or_until(headline_shortfall(sampled, totals), partial(result, totals))

    return result(*run_until(samplers, effort, shortfall))


def _solution(sampled: Sampled, totals: list[Totals], block: str | None) -> Solution:
    run = sampled.run
    replicates = sampled.replicates(totals, CapacityTables)
    solutions, worst = replicates.mapped(lambda tables: figures.solution_of(run, tables, block))
    first = solutions[0]
    groups = (
        figures.group_summary(enclosure.group, None, sampler.method)
        for enclosure, sampler in zip(sampled.enclosures, sampled.samplers, strict=True)
    )
    levels, transitions = [s.levels for s in solutions], [s.transitions for s in solutions]
    first = replace(
        first,
        accuracy="estimate",
        intervals=intervals_of(*replicates.mapped(figures.headlines)),
        levels=with_intervals(
            levels, ["capacity"], Level._fields[1:], worst.levels if worst else None
        ),
        transitions=with_intervals(
            transitions, ["from_", "to"], ["rate_per_hour"], worst.transitions if worst else None
        ),
        groups=(*groups, *first.groups),
        warnings=(*first.warnings, *sampled.warnings(replicates.levels)),
    )
    if not run.plant.hazards:
        return first
    given = partial(sampled.given_hazards, totals, replicates.levels)
    found = under_hazards(replicates.results[0].compiled, [s.p_down for s in solutions], given)
    shares, conditions = zip(*found, strict=True)
    limit = sum(max(each.detection_limit(), each.unseen_downtime()) for each in totals)
    bounds = {"downtime_hours_per_year": limit * HOURS_PER_YEAR}
    of_shares = bounds | {"share_of_downtime": min(1.0, limit / (first.p_down or limit or 1.0))}
    return replace(
        first,
        hazards=tuple(_or_below(with_intervals(shares, ["name"], [*of_shares]), of_shares)),
        conditions=tuple(_or_below(with_intervals(conditions, ["active"], [*bounds]), bounds)),
    )


def _or_below(rows: Sequence[Row], limits: dict[str, float]) -> Iterator[Row]:
    for row in rows:
        intervals = dict(row.intervals or {})
        for name in limits.keys() & intervals.keys():
            intervals[name] = or_below(getattr(row, name), intervals[name], limits[name])
        yield row.with_intervals(intervals)


def _watched(sampled: Sampled, names: Sequence[str]) -> list[list[str]]:
    """For each enclosure, the blocks inside it that cannot be solved exactly by themselves."""
    found = []
    for enclosure, sampler in zip(sampled.enclosures, sampled.samplers, strict=True):
        causes = enclosure.causes or [enclosure.group]
        inexact = {name for cause in causes for name in cause.components}
        inside = sampler.model.plant.below([enclosure.top])[:-1]
        for item in inside:
            if not inexact.isdisjoint(getattr(item, "members", ())):
                inexact.add(item.name)
        wanted = inexact & {item.name for item in inside}
        found.append([name for name in names if name in wanted])
    return found


def _blocks(
    sampled: Sampled, totals: list[Totals], names: Sequence[str], watched: list[list[str]]
) -> tuple[BlockSummary, ...]:
    run = sampled.run
    found: dict[str, Any] = {}
    for sums, inside in zip(totals, watched, strict=True):
        model, limit = sums.sampler.model, sums.detection_limit()
        rated = [model.tables.nodes[model.shown[name]].rated for name in inside]
        replicates = [
            [
                figures.two_state_summary(
                    name, top, 1 - down - derated, derated, down, outages if model.timed else None
                )
                for name, top, (down, derated, outages) in zip(inside, rated, rows, strict=True)
            ]
            for rows in (sums.table("watches") / sums.time()[:, None, None]).tolist()
        ]
        rows = _or_below(with_intervals(replicates, ["name"], _OF_BLOCKS), {"p_down": limit})
        found |= {row.name: row for row in rows}
    above = {enclosure.leaf for enclosure in sampled.enclosures}
    for item in run.outer.below([run.root]):
        if not above.isdisjoint(getattr(item, "members", ())):
            above.add(item.name)
    for name in (name for name in names if name in above):
        summaries, worst = sampled.replicates(totals, CapacityTables, root=name).mapped(_summary)
        (found[name],) = with_intervals(summaries, ["name"], _OF_BLOCKS, worst)
    found |= exact_blocks(run, [name for name in names if name not in found])
    return tuple(found[name] for name in names)


def _summary(tables: CapacityTables) -> list[BlockSummary]:
    root = tables.compiled.root
    return [figures.block_summary(root, tables[root], tables.compiled.rated[root])]
