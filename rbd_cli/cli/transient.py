"""`rbd transient`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import click

from rbd_cli import limits
from rbd_cli.cli.analysis import analysis
from rbd_cli.cli.estimating import estimating, estimating_options
from rbd_cli.cli.flag_values import numbers_from

if TYPE_CHECKING:
    from rbd_cli.model.plant import Plant
    from rbd_cli.output.document import Document


@analysis(plot=True)
@click.option(
    "--times",
    metavar="LIST",
    help="A list of times, or log-spaced as 1h:40yr:20. A bare number is in the file's time_unit.  "
    "[default: from 1 h to 10 yr]",
)
@click.option("--block", metavar="NAME", help="Follow this block instead of the system.")
@partial(estimating_options, states=limits.TRANSIENT_STATES)
def command(plant: Plant, times: str | None, block: str | None, **flags: Any) -> Document:
    """Probabilities, mean availability and reliability over time, starting with all working.

    Reliability is the chance of no outage at all up to a time, with repairs going on. What cannot
    be exact is an estimate with its intervals. FILE defaults to plant.yaml; - is standard input.

    \b
    Example:
      rbd example foyers > plant.yaml
      rbd transient --times 10,100,1yr
    """
    from rbd_cli.output.solve import HEADLINES
    from rbd_cli.output.transient import present
    from rbd_cli.reading.quantities import parse_time
    from rbd_cli.studies.transient import DEFAULT_TIMES, in_detail, transient

    parse = partial(parse_time, time_unit=plant.time_unit)
    hours = DEFAULT_TIMES if times is None else numbers_from("--times", times, parse)
    standing = plant.requirements if block in (None, "system", plant.system) else ()
    answered = [each for each in standing if each.figure not in HEADLINES]
    options = estimating(flags, present, answered)
    result = transient(plant, hours, block=block, **options)
    return present(result, partial(in_detail, plant, hours, block, options))
