"""`rbd example`."""

import sys
from pathlib import Path

import click

from rbd_cli.cli.delivery import emit
from rbd_cli.cli.messages import say_warning
from rbd_cli.errors import InputError
from rbd_cli.output.escaping import visible
from rbd_cli.output.files import write_whole
from rbd_cli.reading import examples


def _complete(context: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    return [name for name in examples.names() if name.startswith(typed)]


@click.command()
@click.argument("name", required=False, shell_complete=_complete)
@click.option(
    "--into",
    type=click.Path(file_okay=False, path_type=Path),
    help="Write the example, with the files it needs, into this folder.",
)
def command(name: str | None, into: Path | None) -> None:
    """List the worked examples, or print one to start from.

    \b
    Example:
      rbd example
      rbd example foyers > plant.yaml
      rbd example ieee_rts --into study
    """
    if name is None:
        if into:
            raise InputError("--into needs the NAME of an example. `rbd example` lists them.")
        _list()
        return
    main, *needed = files = examples.files_of(name)
    if into:
        _copy(files, into)
        return
    emit(main.read_text(encoding="utf-8"))
    if needed:
        others = ", ".join(file.name for file in needed)
        say_warning(f"this example needs {others}. `rbd example {name} --into DIR` writes it all.")


def _list() -> None:
    from rbd_cli.output.document import Column, Document, Table, words
    from rbd_cli.output.terminal import as_text

    columns = [Column("name", "Name", words, "cyan"), Column("about", "What it shows", words)]
    rows = [{"name": name, "about": examples.description(name)} for name in examples.names()]
    how = (
        "`rbd example NAME` prints one; add `--into DIR` to write it with the files it needs. "
        "Start with foyers, which teaches the format, and for `rbd schedule` with transformers."
    )
    table = Table("examples", "", columns, rows, how)
    emit(as_text(Document("Examples", {}, [table], [table]), terminal=sys.stdout.isatty()))


def _copy(files: list[Path], folder: Path) -> None:
    try:
        for file in files:
            target = folder / file.name
            if target.exists() and target.read_bytes() != file.read_bytes():
                raise InputError(
                    f"'{target}' exists and differs from the example, so nothing was written. "
                    "Move it, or choose another folder."
                )
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write into '{folder}': {error.strerror}.") from error
    for file in files:
        write_whole(folder / file.name, file.read_bytes())
        emit(visible(str(folder / file.name)) + "\n")
