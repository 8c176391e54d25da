"""The arguments and flags that several commands share, and what turns them into a plant."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rbd_cli import limits
from rbd_cli.cli.messages import say_notes, say_warnings
from rbd_cli.errors import InputError

if TYPE_CHECKING:
    from rbd_cli.model.plant import Plant

# The reader says what is wrong with a path; this type only lets the shell complete one.
READ_PATH = click.Path(readable=False, allow_dash=True)
WRITE_PATH = click.Path(readable=False, allow_dash=True, path_type=Path)

file_argument = click.argument("file", default="plant.yaml", type=READ_PATH)
set_option = click.option(
    "--set",
    "settings",
    metavar="NAME.KEY=VALUE",
    multiple=True,
    help="Change a value in the file for this run. Repeats.",
)
output_option = click.option(
    "-o", "--output", type=WRITE_PATH, help="Write to this file, whole or not at all."
)
require_option = click.option(
    "--require",
    metavar="'FIGURE OP NUMBER'",
    multiple=True,
    help="Exit 1 unless this holds. FIGURE is a JSON name. Repeats.",
)
at_option = click.option(
    "--at", metavar="TIME", help="At this time from new, such as 5yr, instead of in the long run."
)
event_option = click.option(
    "--event",
    type=click.Choice(["down", "below-full"]),
    default="down",
    show_default=True,
    help="What counts as the plant failing.",
)
loss_option = click.option(
    "--event",
    type=click.Choice(["down", "below-full", "lost-output"]),
    default="down",
    show_default=True,
    help="What to rank by: the time down, the time below full, or the output lost.",
)


def state_limit(default: int) -> Callable[[Any], Any]:
    return click.option(
        "--max-states",
        type=click.IntRange(min=1),
        metavar="N",
        default=default,
        show_default=True,
        help="Refuse a Markov chain with more states.",
    )


max_states_option = state_limit(limits.STATES)


def overrides_from(settings: Iterable[str]) -> dict[str, object]:
    overrides: dict[str, object] = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(
                f"--set '{setting}' is not NAME.KEY=VALUE. Write it as --set 'pump.mttr=12 h'."
            )
        overrides[key.strip()] = value.strip()
    return overrides


def open_plant(file: str, settings: Iterable[str] = ()) -> Plant:
    """Read a plant with its `--set` changes, show its warnings, and guard its files."""
    from rbd_cli.reading.plant import load

    plant = load(file, overrides_from(settings))
    say_warnings(plant.warnings)
    say_notes(plant.notes)
    spare_inputs(plant.files)
    return plant


def spare_inputs(inputs: Iterable[str] = ()) -> None:
    """Refuse to write a result over one of `inputs`, or over a file that an argument reads."""
    context = click.get_current_context()
    read = list(inputs)
    written: list[str] = []
    for parameter in context.command.params:
        if isinstance(parameter.type, click.Path) and (
            given := context.params[parameter.name or ""]
        ):
            paths = map(str, given if isinstance(given, tuple) else (given,))
            (written if parameter.type is WRITE_PATH else read).extend(paths)
    for path in filter(os.path.isfile, written):
        if any(os.path.samefile(path, name) for name in filter(os.path.isfile, read)):  # noqa: PTH121
            raise InputError(f"'{path}' is an input of this run. Write to another file.")
