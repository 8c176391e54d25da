"""The flags of the commands that estimate what they cannot solve exactly."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import click

from rbd_cli import limits
from rbd_cli.cli.delivery import requirements_from

if TYPE_CHECKING:
    from rbd_cli.model.requirements import Requirement
    from rbd_cli.output.document import Document

Command = TypeVar("Command", bound=Callable[..., Any])

FLAGS = ("precision", "time_limit", "exact", "max_states", "seed", "jobs", "scheduler")


def _share(context: click.Context, parameter: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    from rbd_cli.cli.flag_values import parsed
    from rbd_cli.reading.numbers import parse_number

    return parsed("--precision", parse_number, text)


def _options(states: int) -> list[Callable[[Any], Any]]:
    return [
        click.option(
            "--precision",
            metavar="SHARE",
            callback=_share,
            help="Of an estimate: its 95 % intervals, as a share of their figures.  [default: 1%]",
        ),
        click.option(
            "--time-limit",
            type=click.FloatRange(min=0, min_open=True),
            metavar="SECONDS",
            help="Then give the estimate so far.  [default: 60]",
        ),
        click.option("--exact", is_flag=True, help="Refuse instead of estimating."),
        click.option(
            "--max-states",
            type=click.IntRange(min=1),
            metavar="N",
            help=f"Refuse a larger Markov chain; implies --exact.  [default: {states}]",
        ),
        click.option(
            "--seed", type=int, metavar="S", help="Fixes every random draw.  [default: 1]"
        ),
        click.option("--jobs", type=int, metavar="N", help="Local processes to use.  [default: 1]"),
        click.option(
            "--scheduler", metavar="ADDRESS", help="Estimate on this Dask cluster instead."
        ),
    ]


def estimating_options(command: Command, states: int = limits.STATES) -> Command:
    for option in reversed(_options(states)):
        command = option(command)
    return command


def given_flags(flags: dict[str, Any]) -> dict[str, Any]:
    """Take the estimating flags out of `flags`, and give those that were typed."""
    taken = {name: flags.pop(name) for name in FLAGS}
    return {
        name: value for name, value in taken.items() if value is not None and value is not False
    }


def estimating(
    flags: dict[str, Any], present: Callable[[Any], Document], standing: Sequence[Requirement] = ()
) -> dict[str, Any]:
    """A study's options, with which it goes on until every requirement is decided."""
    options = given_flags(flags)
    if requirements := [
        *standing,
        *requirements_from(click.get_current_context().params["require"]),
    ]:
        from rbd_cli.output.verdicts import are_decided

        options["until"] = lambda result: are_decided(present(result), requirements)
    return options
