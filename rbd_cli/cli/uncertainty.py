"""`rbd uncertainty`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from rbd_cli.cli.analysis import analysis
from rbd_cli.cli.delivery import requirements_from
from rbd_cli.cli.flag_values import parsed
from rbd_cli.cli.options import at_option

if TYPE_CHECKING:
    from rbd_cli.model.plant import Plant
    from rbd_cli.output.document import Document

_NUMBERS = ("samples", "error_factor", "confidence", "precision")


@analysis(plot=True)
@click.option("--samples", metavar="N", help="[default: 64 to 65,536, by the cost of one]")
@click.option(
    "--error-factor", metavar="FACTOR", help="Give it to every failure rate that is not uncertain."
)
@click.option(
    "--figure",
    metavar="NAME",
    help="Of the drivers and the histogram.  [default: a requirement's, lole_hours or p_down]",
)
@click.option(
    "--confidence",
    metavar="SHARE",
    help="Exit 1 if a requirement holds with less probability.  [default: 0.5]",
)
@at_option
@click.option("--seed", type=int, metavar="S", help="Fixes every random draw.  [default: 1]")
@click.option("--jobs", type=int, metavar="N", help="Local processes to use.  [default: 1]")
@click.option("--scheduler", metavar="ADDRESS", help="Sample on this Dask cluster instead.")
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="Then stop sampling.  [default: 60, or none with --samples]",
)
@click.option(
    "--precision", metavar="SHARE", help="Of a sample that can only be estimated.  [default: 5%]"
)
@click.option("--exact", is_flag=True, help="Refuse instead of estimating a sample.")
@click.option(
    "--max-states",
    type=click.IntRange(min=1),
    metavar="N",
    help="Refuse a larger Markov chain; implies --exact.",
)
def command(plant: Plant, **flags: Any) -> Document:
    """How sure the figures are, given the uncertain values in the plant.

    Gives each figure's mean and percentiles, the probability that each requirement is met, and the
    inputs that drive the spread. A requirement may also be on a statistic, such as p_down.p95.
    FILE defaults to plant.yaml; - is standard input. Tables: figures, drivers, histogram.

    \b
    Example:
      rbd example pump_station --into study
      rbd uncertainty study/pump_station.yaml
      rbd example foyers > plant.yaml
      rbd uncertainty --error-factor 3 --require 'availability >= 0.9' --confidence 0.9
    """
    from rbd_cli.output.uncertainty import present
    from rbd_cli.reading.numbers import parse_number
    from rbd_cli.studies.uncertainty import uncertainty

    options = {name: value for name, value in flags.items() if value is not None}
    for name in filter(options.__contains__, _NUMBERS):
        number = parsed(f"--{name.replace('_', '-')}", parse_number, options[name])
        options[name] = int(number) if name == "samples" and number.is_integer() else number
    texts = click.get_current_context().params["require"]
    pairs = list(zip(texts, requirements_from(texts), strict=True))
    # One with a path is on a statistic of the result, and is judged like that of any command.
    require = [text for text, requirement in pairs if "." not in requirement.figure]
    on_statistics = [requirement for text, requirement in pairs if text not in require]
    plant = replace(plant, requirements=(*plant.requirements, *on_statistics))
    return present(uncertainty(plant, require=require, **options))
