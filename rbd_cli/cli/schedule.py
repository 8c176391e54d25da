"""`rbd schedule`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from rbd_cli.cli.analysis import analysis
from rbd_cli.cli.flag_values import parsed
from rbd_cli.cli.options import READ_PATH

if TYPE_CHECKING:
    from rbd_cli.model.plant import Plant
    from rbd_cli.output.document import Document

_SECOND = 1 / 3600


@analysis(plot=True)
@click.option(
    "--evaluate",
    type=READ_PATH,
    metavar="SCHEDULE.csv",
    help="Price this schedule, with the columns asset,part,period, beside the optimum.",
)
@click.option(
    "--time-limit",
    metavar="SECONDS",
    help="Stop the search then, with the best schedule so far and its proven gap. Or 2min.",
)
@click.option(
    "--gap",
    metavar="FRACTION",
    default="1e-6",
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
    plant: Plant, evaluate: str | None, time_limit: str | None, gap: str, jobs: int | None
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
    from rbd_cli.reading.numbers import parse_number
    from rbd_cli.reading.quantities import parse_time
    from rbd_cli.studies.schedule import schedule

    hours = None if time_limit is None else parsed("--time-limit", parse_time, time_limit, _SECOND)
    result = schedule(
        plant,
        evaluate=evaluate,
        gap=parsed("--gap", parse_number, gap),
        time_limit=hours and hours / _SECOND,
        jobs=jobs,
    )
    return present(result)
