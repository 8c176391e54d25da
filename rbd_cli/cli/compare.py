"""`rbd compare`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from rbd_cli.cli import options
from rbd_cli.cli.analysis import analysis
from rbd_cli.cli.estimating import estimating, estimating_options
from rbd_cli.errors import InputError

if TYPE_CHECKING:
    from rbd_cli.output.document import Document


@analysis(reads_plant=False)
@click.argument("files", metavar="BASE OTHER...", nargs=-1, required=True, type=options.READ_PATH)
@options.set_option
@options.at_option
@estimating_options
def command(
    files: tuple[str, ...], settings: tuple[str, ...], at: str | None, **flags: Any
) -> Document:
    """Set designs side by side, with their differences from the first and the inputs that changed.

    --set changes every design but the first, so one file with --set is a what-if. --require holds
    for every design but the first, and knows each figure's difference as delta_FIGURE. Hubs
    are simulated, for 10,000 years unless --precision is given. Tables: designs, changes.

    \b
    Example:
      rbd example foyers > plant.yaml
      rbd compare plant.yaml --set 'switch.mttr=10 h'
      rbd compare plant.yaml plant.yaml --require 'delta_availability >= 0' --format markdown
    """
    from rbd_cli.output.compare import present
    from rbd_cli.studies.compare import compare

    base, *others = files
    names = list(files)
    if settings and not others:
        others, names = [base], [base, "with --set"]
    if [base, *others].count("-") > 1:
        raise InputError("standard input can be read only once. Save the plant to a file.")
    plants = [options.open_plant(base), *(options.open_plant(file, settings) for file in others)]
    return present(compare(plants, names=names, at=at, **estimating(flags, present)))
