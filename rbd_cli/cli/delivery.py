"""Handing a document over: in the chosen format, to the chosen place, with the right exit code."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import click

from rbd_cli import extras
from rbd_cli.cli.main import PAST_LIMIT
from rbd_cli.cli.messages import say_warning
from rbd_cli.errors import InputError, did_you_mean
from rbd_cli.output.escaping import visible
from rbd_cli.output.files import check_writable, write_whole

if TYPE_CHECKING:
    from rbd_cli.model.requirements import Requirement
    from rbd_cli.output.document import Document, Table
    from rbd_cli.output.verdicts import Verdict

FORMATS = ("table", "json", "csv", "markdown")
_FORMAT_BY_SUFFIX = {".json": "json", ".csv": "csv", ".md": "markdown", ".xlsx": "xlsx"}
_PICTURES = (".png", ".svg", ".pdf")
_NOT_WRITTEN = (*_PICTURES, ".html", ".xls", ".ods", ".docx")
REQUIREMENT_MISSED = 1


class Delivery(NamedTuple):
    format: str
    output: Path | None
    table: str | None
    requirements: Sequence[Requirement]
    plot: Path | None


def plan_delivery(
    format: str | None,
    output: Path | None,
    table: str | None,
    require: Sequence[str],
    plot: Path | None,
) -> Delivery:
    """Check the flags before the work starts, so that a slip costs no time."""
    for path in filter(None, (output, plot)):
        check_writable(path)
    if plot:
        if plot.suffix.lower() not in _PICTURES:
            raise InputError(f"--plot '{plot}' must end in .png, .svg or .pdf.")
        extras.require("plot", "--plot")
        if output and plot.resolve() == output.resolve():
            raise InputError("--plot and --output name the same file. Give each its own.")
    if not format and output and output.suffix.lower() in _NOT_WRITTEN:
        raise InputError(
            f"--output cannot write {output.suffix}. End it in .txt, .json, .csv, .md or .xlsx; "
            "--plot draws pictures, and `rbd report` writes a web page."
        )
    format = format or _FORMAT_BY_SUFFIX.get(output.suffix.lower() if output else "", "table")
    if format == "xlsx":
        extras.require("excel", "--output to .xlsx")
    return Delivery(format, output, table, requirements_from(require), plot)


def requirements_from(texts: Sequence[str]) -> list[Requirement]:
    if not texts:
        return []
    from rbd_cli.reading.requirements import parse_requirement

    try:
        return [parse_requirement(text) for text in texts]
    except ValueError as error:
        raise InputError(f"--require: {error}") from None


def deliver(document: Document, how: Delivery, standing: Sequence[Requirement] = ()) -> None:
    """Write the document, then exit 1 if a requirement is missed."""
    verdicts: list[Verdict] = []
    if how.requirements or standing:
        from rbd_cli.output.verdicts import judged

        document, verdicts = judged(document, how.requirements, standing)
    library = how.output if "library" in document.data and _is_yaml(how.output) else None
    # Beside a library, the result is still shown.
    how = how._replace(output=None) if library else how
    content = _formatted(document, how)
    for warning in document.warnings:
        say_warning(warning)
    if how.plot:
        _save_chart(document, how.plot)
    if library:
        write_whole(library, document.data["library"])
    if isinstance(content, str):
        emit(content, how.output)
    elif how.output:
        write_whole(how.output, content)
    exit_if_missed(verdicts, document.exit_code)


def _is_yaml(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() in (".yaml", ".yml")


def exit_if_missed(verdicts: Sequence[Verdict], graver: int = 0) -> None:
    """A requirement that an estimate leaves undecided is past a limit."""
    for verdict in (verdict for verdict in verdicts if not verdict.met):
        outcome = "undecided at the time limit" if verdict.met is None else "missed"
        line = f"requirement {outcome}: {verdict.requirement} (it is {verdict.shown})"
        click.echo(visible(line), err=True)
    codes = {True: 0, False: REQUIREMENT_MISSED, None: PAST_LIMIT}
    if code := graver or max((codes[verdict.met] for verdict in verdicts), default=0):
        raise click.exceptions.Exit(code)


def to_terminal(output: Path | None) -> bool:
    return _is_standard_output(output) and sys.stdout.isatty()


def emit(text: str, output: Path | None = None) -> None:
    """To a file or a pipe in UTF-8, whatever the locale; to a terminal in its own encoding."""
    if output and not _is_standard_output(output):
        write_whole(output, text)
        return
    encoding = sys.stdout.encoding if sys.stdout.isatty() else "utf-8"
    data = text.encode(encoding, errors="replace")
    try:
        if sys.stdout.isatty():
            click.echo(data.decode(encoding), nl=False)
        else:
            click.echo(data, nl=False)
    except BrokenPipeError:
        raise
    except OSError as error:
        # What is still buffered would fail again as Python exits, and change the exit code.
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise InputError(f"cannot write to standard output: {error.strerror}.") from error


def _is_standard_output(output: Path | None) -> bool:
    return output is None or str(output) == "-"


def _formatted(document: Document, how: Delivery) -> str | bytes:
    from rbd_cli.output.document import with_bounds

    table = _chosen_table(document, how.table)
    if how.format == "xlsx":
        from rbd_cli.output.workbook import as_workbook

        # A table that is worked out only on request is absent, which is not the same as empty.
        held = [t for t in document.tables if t.rows or document.data.get(t.name) is not None]
        return as_workbook([*map(with_bounds, [table] if how.table or not held else held)])
    if how.table:
        document = document._replace(view=[table], data={table.name: table.rows, **document.data})
    if how.format == "table":
        from rbd_cli.output.terminal import as_text

        return as_text(document, terminal=to_terminal(how.output))
    from rbd_cli.output import formats

    if how.format == "json":
        return formats.as_json(document.data)
    return (
        formats.as_csv(with_bounds(table)) if how.format == "csv" else formats.as_markdown(document)
    )


def _chosen_table(document: Document, name: str | None) -> Table:
    tables = {table.name: table for table in document.tables}
    if name is None:
        return document.tables[0]
    if name not in tables:
        raise InputError(
            f"this result has no table '{name}'.{did_you_mean(name, tables)} "
            f"Its tables are: {', '.join(tables)}."
        )
    return tables[name]


def _save_chart(document: Document, path: Path) -> None:
    from rbd_cli.output.charts import rendered

    if document.chart is None:
        raise InputError("this result has nothing to plot. Leave out --plot.")
    write_whole(path, rendered(document.chart, path.suffix.lower().lstrip(".")))
