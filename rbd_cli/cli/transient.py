"""`rbd transient`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import click

from rbd_cli import limits
from rbd_cli.cli.analysis import analysis
from rbd_cli.cli.flag_values import numbers_from
from rbd_cli.cli.options import state_limit

if TYPE_CHECKING:
    from rbd_cli.model.plant import Plant
    from rbd_cli.output.document import Document

_POINTS_OF_A_CURVE = 100


@analysis(plot=True)
@click.option(
    "--times",
    metavar="LIST",
    help="A list of times, or log-spaced as 1h:40yr:20. A bare number is in the file's time_unit.  "
    "[default: from 1 h to 10 yr]",
)
@click.option("--block", metavar="NAME", help="Follow this block instead of the system.")
@state_limit(limits.TRANSIENT_STATES)
def command(plant: Plant, times: str | None, block: str | None, max_states: int) -> Document:
    """Probabilities, mean availability and reliability over time, starting with all working.

    Reliability is the chance of no outage at all up to a time, with repairs going on. FILE defaults
    to plant.yaml; - is standard input.

    \b
    Example:
      rbd example foyers > plant.yaml
      rbd transient --times 10,100,1yr
    """
    import numpy as np

    from rbd_cli.output.transient import present
    from rbd_cli.reading.quantities import parse_time
    from rbd_cli.studies.transient import DEFAULT_TIMES, transient

    parse = partial(parse_time, time_unit=plant.time_unit)
    hours = DEFAULT_TIMES if times is None else numbers_from("--times", times, parse)
    at = partial(transient, plant, block=block, max_states=max_states)
    last = max(hours) or 1.0
    first = min([last / 100, *filter(None, hours)])
    return present(at(hours), lambda: at(np.geomspace(first, last, _POINTS_OF_A_CURVE).tolist()))
