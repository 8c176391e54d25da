"""`rbd schedule`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from rbd_cli.cli.analysis import analysis
from rbd_cli.cli.options import READ_PATH

if TYPE_CHECKING:
    from rbd_cli.model.plant import Plant
    from rbd_cli.output.document import Document


@analysis(plot=True)
@click.option(
    "--evaluate",
    type=READ_PATH,
    metavar="SCHEDULE.csv",
    help="Price this schedule, with the columns asset,part,period, beside the optimum.",
)
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="Stop the search then, with the best schedule so far and its proven gap.",
)
@click.option(
    "--gap",
    type=float,
    metavar="FRACTION",
    default=1e-6,
    show_default=True,
    help="Stop once the cost is proved to be this close to the least.",
)
@click.option(
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Power flows to run at once.  [default: one on each core]",
)
def command(
    plant: Plant, evaluate: str | None, time_limit: float | None, gap: float, jobs: int | None
) -> Document:
    """When to maintain each part of each asset, at the least expected cost.

    FILE defaults to plant.yaml; - is standard input. Tables: tasks, costs, periods, parts,
    outage_cost_per_hour, violations.

    \b
    Example:
      rbd example transformers > plant.yaml
      rbd schedule --plot calendar.png
      rbd schedule --output mine.csv      # edit it, and then:
      rbd schedule --evaluate mine.csv --require 'violation_count == 0'
    """
    from rbd_cli.output.schedule import present
    from rbd_cli.studies.schedule import schedule

    return present(schedule(plant, evaluate=evaluate, gap=gap, time_limit=time_limit, jobs=jobs))
