"""`rbd check`."""

import click

from rbd_cli.cli import options
from rbd_cli.cli.delivery import emit
from rbd_cli.cli.main import BAD_INPUT, PAST_LIMIT
from rbd_cli.cli.messages import say_notes, say_problems, say_warning
from rbd_cli.errors import InputError, RbdError
from rbd_cli.output.escaping import visible
from rbd_cli.output.numbers import counted


@click.command()
@click.argument("files", metavar="[FILE]...", nargs=-1, type=options.READ_PATH)
@click.option("--strict", is_flag=True, help="Exit 2 on a warning too.")
@options.set_option
def command(files: tuple[str, ...], strict: bool, settings: tuple[str, ...]) -> None:
    """Validate plant files without solving them, and list all that is wrong with each.

    \b
    Example:
      rbd example foyers > plant.yaml
      rbd check --strict plant.yaml
    """
    overrides = options.overrides_from(settings)
    codes = {_check(file, overrides, strict=strict) for file in files or ("plant.yaml",)}
    raise click.exceptions.Exit(BAD_INPUT if BAD_INPUT in codes else max(codes))


def _check(file: str, overrides: dict[str, object], *, strict: bool) -> int:
    from rbd_cli.model.components import Component
    from rbd_cli.reading.plant import load

    try:
        plant = load(file, overrides)
    except RbdError as error:
        if not overrides and _holds_judgements(file):
            emit(visible(f"{file}: ok (comparisons for rbd judge)") + "\n")
            return 0
        say_problems(error.problems)
        return BAD_INPUT if isinstance(error, InputError) else PAST_LIMIT
    for warning in plant.warnings:
        say_warning(*warning)
    say_notes(plant.notes)
    components = sum(isinstance(item, Component) for item in plant.items.values())
    found = [counted(components, "component"), counted(len(plant.items) - components, "block")]
    if plant.maintenance:
        found = [*(found if plant.items else []), counted(len(plant.maintenance.assets), "asset")]
    verdict = counted(len(plant.warnings), "warning") if plant.warnings else "ok"
    emit(visible(f"{file}: {verdict} ({', '.join(found)})") + "\n")
    return BAD_INPUT if strict and plant.warnings else 0


def _holds_judgements(file: str) -> bool:
    from rbd_cli.reading.judgement import read_judgements

    try:
        return file != "-" and not read_judgements(file).warnings
    except RbdError:
        return False
