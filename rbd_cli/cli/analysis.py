"""What makes a function an analysis command: the shared flags, progress, output and exit code."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from rbd_cli.cli import options
from rbd_cli.cli.delivery import FORMATS, deliver, plan_delivery, spare_inputs
from rbd_cli.cli.progress_bar import progress_bar

if TYPE_CHECKING:
    from rbd_cli.output.document import Document

Study = Callable[..., "Document"]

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
            shared = (flags.pop(name, None) for name in ("format", "output", "table", "require"))
            how = plan_delivery(*shared, flags.pop("plot", None))  # type: ignore[call-arg]
            plants = []
            if reads_plant:
                plants.append(options.open_plant(flags.pop("file"), flags.pop("settings")))
            inputs = [source.name for plant in plants for source in plant.sources]
            spare_inputs((how.output, how.plot), inputs + _paths_read())
            with progress_bar():
                document = study(*plants, **flags)
            # The file's requirements are on the whole plant, not on one block of it.
            whole = reads_plant and flags.get("block") in (None, plants[0].system)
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


def chosen_table() -> str | None:
    """The value of `--table`, for a command that works out a table only when it is asked for."""
    name: str | None = click.get_current_context().params["table"]
    return name


def _paths_read() -> list[str]:
    """The files named by the running command's arguments, other than those it writes."""
    context = click.get_current_context()
    values = [
        context.params[parameter.name]
        for parameter in context.command.params
        if isinstance(parameter.type, click.Path)
        and parameter.type is not options.WRITE_PATH
        and parameter.name
    ]
    return [str(p) for v in values if v for p in (v if isinstance(v, tuple) else (v,))]
