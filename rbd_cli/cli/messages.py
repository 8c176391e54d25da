"""Errors and warnings on standard error, each under the line of the file that it is about."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from rbd_cli.output.escaping import visible

if TYPE_CHECKING:
    from rbd_cli.errors import Problem
    from rbd_cli.model.place import Place, Remark

_MOST_WARNINGS = 20
_MOST_QUOTED = 50
_EXCERPT = 100


def say_problems(problems: Sequence[Problem]) -> None:
    for count, (message, place) in enumerate(problems):
        _say(message, place, "" if place else "error: ", "red", quote=count < _MOST_QUOTED)


def say_warnings(warnings: Sequence[Remark]) -> None:
    for message, place in warnings[:_MOST_WARNINGS]:
        say_warning(message, place)
    if len(warnings) > _MOST_WARNINGS:
        say_warning(f"and {len(warnings) - _MOST_WARNINGS} more; `rbd check` lists them all.")


def say_notes(notes: Sequence[Remark]) -> None:
    for message, place in notes[:_MOST_WARNINGS]:
        _say(message, place, "note: ", "cyan", quote=False)


def say_warning(message: str, place: Place | None = None) -> None:
    _say(message, place, "warning: ", "yellow", quote=False)


def _say(message: str, place: Place | None, kind: str, colour: str, *, quote: bool) -> None:
    opening = visible(f"{place}: {kind}" if place else kind)
    lines = [click.style(opening, fg=colour, bold=True) + visible(message)]
    if place and quote:
        lines += _excerpt(place)
    click.echo("\n".join(lines), err=True, color=False if os.environ.get("NO_COLOR") else None)


def _excerpt(place: Place) -> list[str]:
    lines = place.source.text.split("\n", place.line)
    if not 1 <= place.line <= len(lines) or not lines[place.line - 1].strip():
        return []
    line, start = lines[place.line - 1].replace("\t", " "), place.column - 1
    left = max(0, start - _EXCERPT // 2) if len(line) > _EXCERPT else 0
    shown = line[left : left + _EXCERPT]
    before, marked = shown[: start - left], shown[start - left : start - left + place.width]
    return [
        f"{place.line:>5} | {visible(shown)}",
        f"      | {' ' * _cells(before)}{'^' * max(1, _cells(marked))}",
    ]


def _cells(text: str) -> int:
    """The width of text in a terminal."""
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in visible(text)
    )
