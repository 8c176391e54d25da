"""Every named block of a plant as one two-state item."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rbd_cli import progress
from rbd_cli.compiler import CapacityTables
from rbd_cli.model.blocks import Block
from rbd_cli.studies.long_run import LongRun
from rbd_cli.studies.solve.figures import block_summary
from rbd_cli.studies.solve.results import BlockSummary


def named_blocks(run: LongRun[Any]) -> list[str]:
    return [i.name for i in run.plant.below([run.root]) if isinstance(i, Block) and i.named]


def exact_blocks(
    run: LongRun[Any], names: Sequence[str], whole: CapacityTables | None = None
) -> dict[str, BlockSummary]:
    """A block that is a module of one solved already needs no more work; any other is compiled."""
    solved = {run.root: whole} if whole else {}
    summaries: dict[str, BlockSummary] = {}
    for name in progress.steps("Solving blocks", names[::-1]):
        if name not in solved:
            solved[name] = _alone(run, name)
        tables = solved.pop(name)
        compiled = tables.compiled
        # A window is a block above its item, so what is inside another's tables lacks it.
        own = compiled.root if run.plant.planned_outages else name
        if name == compiled.root and compiled.timed and not run.plant.planned_outages:
            solved |= {inner: tables for inner in compiled.rated if inner in tables}
        summaries[name] = block_summary(name, tables[own], compiled.rated[own])
    return {name: summaries[name] for name in names}


def _alone(run: LongRun[CapacityTables], name: str) -> CapacityTables:
    if run.outer is run.plant:
        return type(run.result)(run.compiled(root=name))
    exactly = replace(run.effort, exact=True)
    if run.plant.has_calendar:
        from rbd_cli.compiler.calendar.tables import MeanTables
        from rbd_cli.studies.calendar import exact_or_estimated

        return exact_or_estimated(run.plant, name, exactly, MeanTables, CapacityTables).result
    return LongRun(run.plant, name, exactly, CapacityTables, chains=run.chains).result
