"""`rbd adequacy`."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Literal

import click
from click.core import ParameterSource

from rbd_cli.cli.analysis import analysis, chosen_table
from rbd_cli.cli.flag_values import parsed
from rbd_cli.cli.options import max_states_option
from rbd_cli.errors import InputError, LimitError

if TYPE_CHECKING:
    from rbd_cli.model.plant import Plant
    from rbd_cli.output.document import Document

MOST_PEAKS = 10_000


@analysis(plot=True)
@click.option(
    "--peak",
    metavar="FROM:TO:STEP",
    multiple=True,
    help="Scale the load to this peak, or to each of a range or a list. Repeats.",
)
@click.option("--credit", metavar="BLOCK", help="Give this block's ECUC and IPLCC.")
@click.option(
    "--by",
    type=click.Choice(["eens", "lole"], case_sensitive=False),
    default="eens",
    show_default=True,
    help="The risk that --credit keeps equal.",
)
@click.option(
    "--reference-outage-rate",
    metavar="RATE",
    default="0.05",
    show_default=True,
    help="The forced outage rate of the unit that ECUC is measured in.",
)
@click.option(
    "--step",
    metavar="CAPACITY",
    help="Round outages to this grid, with bounds.  [default: exact where possible]",
)
@max_states_option
def command(
    plant: Plant,
    peak: tuple[str, ...],
    credit: str | None,
    by: Literal["eens", "lole"],
    reference_outage_rate: str,
    step: str | None,
    max_states: int,
) -> Document:
    """Loss of load (LOLP, LOLE, EENS, LOLF), and the capacity credit of a block.

    FILE defaults to plant.yaml; - is standard input. Tables: results, copt.

    \b
    Example:
      rbd example rbts_sheshpir --into study
      rbd adequacy study/rbts.yaml --peak 170:230:5 --plot risk.png
      rbd adequacy study/rbts.yaml --table copt
      rbd adequacy study/rbts_sheshpir.yaml --credit sheshpir
    """
    from rbd_cli.output.adequacy import present
    from rbd_cli.reading.numbers import parse_number
    from rbd_cli.reading.quantities import parse_capacity
    from rbd_cli.studies.adequacy import adequacy

    source_of = click.get_current_context().get_parameter_source
    for name in ("by", "reference_outage_rate"):
        if credit is None and source_of(name) is ParameterSource.COMMANDLINE:
            raise InputError(f"--{name.replace('_', '-')} needs --credit BLOCK.")

    unit = plant.capacity_unit
    peaks = [each for text in peak for each in parsed("--peak", _peaks, text, unit)]
    result = adequacy(
        plant,
        peak=peaks or None,
        credit=credit,
        by=by,
        reference_outage_rate=parsed(
            "--reference-outage-rate", parse_number, reference_outage_rate
        ),
        step=None if step is None else parsed("--step", parse_capacity, step, unit),
        copt=chosen_table() == "copt",
        max_states=max_states,
    )
    return present(result)


def _peaks(text: str, unit: str) -> list[float]:
    from rbd_cli.compiler.distribution.levels import tidy
    from rbd_cli.reading.quantities import parse_capacity

    if re.fullmatch(r"\d+,\d\d?|\d\d?,\d{3}", text) and len(set(map(len, text.split(",")))) > 1:
        raise ValueError(f"'{text}' may be one peak or two. Write a list as '170, 185'.")
    peaks = []
    for part in text.split(","):
        numbers = [parse_capacity(piece.strip(), unit) for piece in part.split(":")]
        if len(numbers) == 1:
            peaks += numbers
            continue
        if len(numbers) != 3 or numbers[2] <= 0 or numbers[1] < numbers[0]:
            raise ValueError(
                f"'{part}' is not a rising range. Write FROM:TO:STEP, as in 170:230:5."
            )
        first, last, step = numbers
        steps = (last - first) / step + 1e-9
        if steps >= MOST_PEAKS:
            raise LimitError(f"--peak '{part}' is over {MOST_PEAKS:,} peaks. Take a longer step.")
        peaks += [tidy(first + i * step) for i in range(int(steps) + 1)]
    return peaks
