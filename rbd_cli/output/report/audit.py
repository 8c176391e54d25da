"""What went into a report, so that someone else can check it and make it again."""

import shlex
from collections.abc import Iterator, Sequence

from rbd_cli import __version__, extras
from rbd_cli.errors import InputError
from rbd_cli.model.plant import Plant
from rbd_cli.output import numbers
from rbd_cli.output.report import html
from rbd_cli.output.report.chapters import Chapter
from rbd_cli.output.report.html import tag
from rbd_cli.output.report.inputs import tables_of
from rbd_cli.output.report.requirements import Judgement

_LISTED_LINES, _WARNINGS = 400, 50


def trail(
    chapters: Sequence[Chapter], file: str, settings: Sequence[str], judged: Judgement, undrawn: str
) -> Iterator[str]:
    """The command behind each chapter, and every message as the command line gives it."""
    yield tag("p", f"Made from {file} by rbd {__version__} (package rbd-cli).")
    yield '<dl class="method">'
    for chapter in chapters:
        yield tag("dt", chapter.study.heading)
        yield f"<dd>{html.command(_command(chapter, file, settings))}</dd>"
        if chapter.document is None:
            messages = f"Refused: {chapter.refusal}".splitlines()
        else:
            messages = [f"Warning: {each}" for each in chapter.document.warnings]
        yield from (f"<dd>{html.command(each.split(' '))}</dd>" for each in messages)
    if judged.as_written:
        yield tag("dt", "Requirements") + tag("dd", "; ".join(judged.as_written))
    if undrawn:
        yield tag("dt", "Diagram") + tag("dd", f"Refused: {undrawn}")
    if missing := without_charts(chapters):
        yield tag("dt", "Charts") + tag("dd", missing)
    yield "</dl>"


def without_charts(chapters: Sequence[Chapter]) -> str:
    """Why the report has none, if it should have some."""
    try:
        if any(chapter.document and chapter.document.chart for chapter in chapters):
            extras.require("plot", "the report has no charts: drawing them")
    except InputError as missing:
        return str(missing)
    return ""


def _command(chapter: Chapter, file: str, settings: Sequence[str]) -> list[str]:
    """The command line that gives one chapter's figures."""
    line = ["rbd", chapter.study.command, file]
    for setting in settings:
        line += ["--set", setting]
    for flag, value in chapter.options.items():
        text = ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
        line += [f"--{flag.replace('_', '-')}", *[text] * (value is not True)] if text else []
    return [*map(shlex.quote, line)]


def inputs(plant: Plant) -> Iterator[str]:
    yield from (tag("p", f"Warning: {each}", "alert") for each in plant.warnings[:_WARNINGS])
    if len(plant.warnings) > _WARNINGS:
        yield tag("p", "There are more warnings; rbd check lists them all.", "alert")
    yield from (tag("p", f"Note: {each}") for each in plant.notes[:_WARNINGS])
    yield html.sections(tables_of(plant))
    for source in plant.sources:
        lines = source.text.rstrip("\n").split("\n")
        yield tag("h3", str(source))
        yield html.listing("\n".join(lines[:_LISTED_LINES]))
        # The rest stays in the page, for the audit, but out of the way and out of the print.
        if rest := lines[_LISTED_LINES:]:
            summary = tag("summary", f"and {numbers.counted(len(rest), 'more line')}")
            yield f"<details>{summary}{html.listing(chr(10).join(rest))}</details>"
