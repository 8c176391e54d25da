"""`rbd cutsets`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from rbd_cli.cli.analysis import analysis
from rbd_cli.cli.estimating import estimating, estimating_options
from rbd_cli.cli.options import at_option, event_option

if TYPE_CHECKING:
    from rbd_cli.model.plant import Plant
    from rbd_cli.output.document import Document


@analysis()
@event_option
@click.option(
    "--max-order", type=click.IntRange(min=1), metavar="N", help="Only sets of up to N members."
)
@click.option(
    "--top",
    type=click.IntRange(min=1),
    metavar="N",
    help="List the N likeliest.  [default: 20 on screen, 1000 in JSON and CSV]",
)
@at_option
@estimating_options
def command(plant: Plant, top: int | None, **options: Any) -> Document:
    """The minimal sets of failures that take the plant down, or below full, likeliest first.

    FILE defaults to plant.yaml; - is standard input.

    \b
    Example:
      rbd example foyers > plant.yaml
      rbd cutsets --event below-full --max-order 2
      rbd cutsets --require 'single_points_of_failure <= 2'
    """
    from rbd_cli.output.cutsets import present
    from rbd_cli.studies.cutsets import cutsets

    options |= estimating(options, present)
    if top:
        options["top"] = top
    return present(cutsets(plant, **options), shown=top)
