"""`rbd sensitivity`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import click

from rbd_cli.cli.analysis import analysis
from rbd_cli.cli.estimating import estimating, estimating_options
from rbd_cli.cli.flag_values import numbers_from
from rbd_cli.cli.options import at_option, loss_option

if TYPE_CHECKING:
    from rbd_cli.model.plant import Plant
    from rbd_cli.output.document import Document


@analysis(plot=True)
@click.option(
    "--vary",
    metavar="NAME",
    multiple=True,
    help="A part, type, block, hazard, common cause, crew or stock, or a pattern such as 'pump*'. "
    "Repeats.  [default: every part]",
)
@click.option(
    "--rate",
    type=click.Choice(["failure", "repair", "both", "test-interval"]),
    help="Which rates to sweep.  [default: both and any test interval, or failure with --values]",
)
@click.option(
    "--factors",
    metavar="LIST",
    help="Factors on the rate: a list, or log-spaced as 0.1:10:21.  [default: 0.25,0.5,1,2,4]",
)
@click.option(
    "--values", metavar="LIST", help="Absolute rates, or mean times: 1/yr,2/yr or 8h,24h."
)
@loss_option
@click.option(
    "--by",
    type=click.Choice(["part", "type", "block"]),
    default="part",
    show_default=True,
    help="A row for each part, each type, or each member of the system.",
)
@click.option("--block", metavar="NAME", help="Study this block instead of the system.")
@click.option(
    "--sort",
    metavar="MEASURE",
    default="criticality",
    show_default=True,
    help="Or contribution, birnbaum, fussell_vesely, raw, rrw, elasticity_failure, "
    "elasticity_repair, lambda_over_mu, name.",
)
@click.option("--top", type=click.IntRange(min=1), metavar="N", help="Keep the first N parts.")
@click.option(
    "--target", metavar="'FIGURE OP NUMBER'", help="Find the factor on each rate that reaches this."
)
@at_option
@estimating_options
def command(
    plant: Plant, factors: str | None, values: str | None, sort: str, **options: Any
) -> Document:
    """Rank the parts, share the loss among them, and sweep each failure rate λ and repair rate μ.

    FILE defaults to plant.yaml; - is standard input. Tables: ranking, contributions, sweeps,
    shared_causes, targets, provisions (one more and one fewer repairer or part),
    longest_intervals.

    \b
    Example:
      rbd example foyers > plant.yaml
      rbd sensitivity --event lost-output --by type
      rbd sensitivity --target 'availability>=0.98'
      rbd sensitivity --vary switch --rate failure --factors 0.1:10:5
    """
    from rbd_cli.output.sensitivity import present
    from rbd_cli.reading.numbers import parse_number
    from rbd_cli.studies.sensitivity import sensitivity

    if factors is not None:
        options["factors"] = numbers_from("--factors", factors, parse_number)
    if values is not None:
        options["values"] = numbers_from("--values", values, partial(_rate, plant.time_unit))
    standing = plant.requirements if options["block"] in (None, "system", plant.system) else ()
    options |= estimating(options, present, standing)
    result = sensitivity(plant, sort=sort.lower().replace("-", "_"), **options)
    return present(result, shown=options["top"])


def _rate(time_unit: float, text: str) -> float:
    from rbd_cli.reading.numbers import split_number
    from rbd_cli.reading.quantities import hours_in, parse_rate, parse_time

    if not hours_in(split_number(text)[1]):
        return parse_rate(text, time_unit)
    if not (hours := parse_time(text)):
        raise ValueError("a mean time must be above 0.")
    return 1 / hours
