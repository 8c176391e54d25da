"""`rbd simulate`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from rbd_cli.cli.analysis import analysis
from rbd_cli.cli.flag_values import parsed
from rbd_cli.cli.main import INTERRUPTED, PAST_LIMIT

if TYPE_CHECKING:
    from rbd_cli.model.plant import Plant
    from rbd_cli.output.document import Document

_EXIT_CODES = {"max_years": PAST_LIMIT, "interrupted": INTERRUPTED}


@analysis(plot=True)
@click.option("--years", metavar="N", help="How many to simulate.  [default: 10000]")
@click.option(
    "--precision",
    metavar="SHARE",
    help="Instead, run until the 95 % intervals are within this share of their means: 0.01 or 1%.",
)
@click.option("--max-years", metavar="N", help="The cap on --precision.  [default: 1000000]")
@click.option(
    "--watch",
    metavar="FIGURE",
    multiple=True,
    help="What --precision is of. Repeats.  [default: every LOLE and EENS, or else p_down]",
)
@click.option("--mission", metavar="TIME", help="Figures over this time from new, such as 20yr.")
@click.option("--seed", type=int, default=1, show_default=True, help="Fixes every random draw.")
@click.option("--jobs", type=int, default=1, show_default=True, help="Local processes to use.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
def command(
    plant: Plant, years: str | None, precision: str | None, max_years: str | None, **rest: Any
) -> Document:
    """Sequential Monte Carlo of the plant's system and hub: storage, weather, ageing, large groups.

    Figures are for the long run unless --mission is given. A seed gives the same numbers whatever
    --jobs. Ctrl-C prints what has been gathered. FILE defaults to plant.yaml; - is standard input.
    Tables: estimates, hazard_shares.

    \b
    Example:
      rbd example energy_hub_stage3 > plant.yaml
      rbd simulate --years 20000
      rbd simulate --precision 0.05 --jobs 2 --require 'critical.lole_hours <= 2'
    """
    from rbd_cli.output.simulate import present
    from rbd_cli.reading.numbers import parse_number
    from rbd_cli.studies.simulate import simulate

    result = simulate(
        plant,
        years=None if years is None else parsed("--years", _whole, years),
        precision=None if precision is None else parsed("--precision", parse_number, precision),
        max_years=None if max_years is None else parsed("--max-years", _whole, max_years),
        keep_if_interrupted=True,
        **rest,
    )
    return present(result)._replace(exit_code=_EXIT_CODES.get(result.stopped, 0))


def _whole(text: str) -> int:
    from rbd_cli.reading.numbers import parse_number, quoted

    if not (value := parse_number(text)).is_integer():
        raise ValueError(f"{quoted(text)} must be a whole number.")
    return int(value)
