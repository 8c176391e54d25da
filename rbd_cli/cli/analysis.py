"""What makes a function an analysis command: the shared flags, progress, output and exit code."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from rbd_cli.cli import options
from rbd_cli.cli.delivery import FORMATS, deliver, plan_delivery
from rbd_cli.cli.progress_bar import progress_bar

if TYPE_CHECKING:
    from rbd_cli.model.plant import Plant
    from rbd_cli.output.document import Document

Study = Callable[..., "Document"]

_DELIVERY_FLAGS = ("format", "output", "table", "require", "plot")

_format_option = click.option(
    "-f",
    "--format",
    type=click.Choice(FORMATS),
    help="[default: table, or by the ending of --output]",
)
_table_option = click.option(
    "--table", metavar="NAME", help="Give this table, whole, by its JSON name."
)
_plot_option = click.option(
    "--plot", type=options.WRITE_PATH, help="Also draw a chart: .png, .svg or .pdf."
)


def analysis(*, plot: bool = False, reads_plant: bool = True) -> Callable[[Study], click.Command]:
    """Make a command of a function that returns a document.

    The function gets its own options by name and, if `reads_plant`, the plant of FILE and `--set`
    first. With `plot`, the command takes `--plot` and the document must have a chart.
    """

    def decorate(study: Study) -> click.Command:
        @functools.wraps(study)
        def run(**flags: Any) -> None:
            how = plan_delivery(**{name: flags.pop(name, None) for name in _DELIVERY_FLAGS})
            plants = []
            if reads_plant:
                plants.append(options.open_plant(flags.pop("file"), flags.pop("settings")))
            else:
                options.spare_inputs()
            with progress_bar():
                document = study(*plants, **flags)
            # The file's requirements are on the whole plant, not on one block of it.
            whole = reads_plant and _is_whole(plants[0], flags.get("block"))
            deliver(document, how, plants[0].requirements if whole else ())

        command = click.command()(run)
        shared_flags = [
            *([_plot_option] if plot else []),
            *([options.file_argument, options.set_option] if reads_plant else []),
            *(options.require_option, _format_option, _table_option, options.output_option),
        ]
        for add in shared_flags:
            add(command)
        return command

    return decorate


def _is_whole(plant: Plant, block: str | None) -> bool:
    """Whether `--block` is absent or names the system, in any way that a study accepts."""
    if block is None:
        return True
    from rbd_cli.compiler import root_of

    return root_of(plant, block) == plant.system


def chosen_table() -> str | None:
    """The value of `--table`, for a command that works out a table only when it is asked for."""
    name: str | None = click.get_current_context().params["table"]
    return name
