"""`rbd solve`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import click

from rbd_cli.cli.analysis import analysis, chosen_table
from rbd_cli.cli.estimating import estimating, estimating_options
from rbd_cli.cli.options import at_option

if TYPE_CHECKING:
    from rbd_cli.model.plant import Plant
    from rbd_cli.output.document import Document


@analysis()
@click.option("--block", metavar="NAME", help="Solve this block or component instead.")
@click.option("--blocks", is_flag=True, help="List every named block with its λ and μ.")
@click.option(
    "--method",
    type=click.Choice(["auto", "flat"]),
    default="auto",
    show_default=True,
    help="flat builds the plant's whole Markov chain: for small plants, and as a check.",
)
@at_option
@estimating_options
def command(
    plant: Plant, block: str | None, blocks: bool, method: Literal["auto", "flat"], **flags: Any
) -> Document:
    """Long-run availability, and the full, derated and down probabilities.

    The figures are exact where they can be, and otherwise an estimate with its intervals.
    FILE defaults to plant.yaml; - is standard input. Tables: levels, summary, transitions, blocks,
    groups, hazards, conditions.

    \b
    Example:
      rbd example foyers > plant.yaml
      rbd solve --blocks
      rbd solve --at 1week
      rbd solve --set 'switch.mttr=10 h' --require 'availability >= 0.98'
    """
    from rbd_cli.output.solve import present
    from rbd_cli.studies.solve import solve

    blocks = blocks or chosen_table() == "blocks"
    standing = plant.requirements if block in (None, "system", plant.system) else ()
    options = estimating(flags, present, standing)
    return present(solve(plant, block=block, blocks=blocks, method=method, **flags, **options))
