"""`rbd levels`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import click

from rbd_cli.cli.analysis import analysis
from rbd_cli.cli.flag_values import parsed
from rbd_cli.cli.options import READ_PATH
from rbd_cli.errors import InputError

if TYPE_CHECKING:
    from rbd_cli.output.document import Document


@analysis(plot=True, reads_plant=False)
@click.argument("series", type=READ_PATH)
@click.option(
    "--column",
    metavar="NAME",
    multiple=True,
    help="Its name, or its position from 1. Repeat it to add columns up.",
)
@click.option(
    "--full-output-at",
    metavar="VALUE",
    help="The value that gives full output.  [default: the greatest sample]",
)
@click.option(
    "--states",
    metavar="N|auto",
    default="auto",
    show_default=True,
    help="auto takes the number at which the objective levels off.",
)
@click.option("--step", metavar="TIME", help="Between samples.  [default: by the times, or 1 h]")
@click.option(
    "--date-order", type=click.Choice(["dmy", "mdy"]), help="For dates such as 01/02/2024."
)
@click.option("--sheet", metavar="NAME", help="Of a workbook that has several.")
@click.option("--time-zone", metavar="ZONE", help="Of its times, such as Europe/Berlin or UTC+1.")
def command(
    series: str,
    column: tuple[str, ...],
    full_output_at: str | None,
    states: str,
    step: str | None,
    date_order: Literal["dmy", "mdy"] | None,
    sheet: str | None,
    time_zone: str | None,
) -> Document:
    """Reduce a measured series, such as river flow, to a few states by fuzzy c-means.

    SERIES is a table or a workbook; - is standard input. Tables: states, objective, transitions.

    \b
    Example:
      rbd example river_station --into study
      rbd levels study/made_up_flow.csv --column flow --full-output-at 8.8
      rbd levels study/made_up_flow.csv --states 4 --plot states.png
    """
    from rbd_cli.output.levels import present
    from rbd_cli.reading.numbers import parse_number
    from rbd_cli.reading.quantities import parse_time
    from rbd_cli.studies.levels import levels

    if not _is_count(states) and states.lower() != "auto":
        raise InputError(f"--states is '{states}'. Give a whole number from 1, or auto.")
    full = parsed("--full-output-at", parse_number, full_output_at) if full_output_at else None
    result = levels(
        series,
        column=[_selector(text) for text in column if text],
        full_output_at=full,
        states=int(states) if _is_count(states) else "auto",
        step=parsed("--step", parse_time, step) if step else None,
        date_order=date_order,
        time_zone=time_zone,
        sheet=sheet,
    )
    return present(result)


def _selector(text: str) -> str | int:
    """As in a plant file, a number in quotes is a heading."""
    quoted = text[0] == text[-1] and text[0] in "'\"" and text[1:-1].isdecimal()
    return text[1:-1] if quoted else int(text) if _is_count(text) else text


def _is_count(text: str) -> bool:
    """A leading zero marks a code, such as the USGS's 00060."""
    return text.isdecimal() and len(text) < 10 and not text.startswith("0")
