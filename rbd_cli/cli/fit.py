"""`rbd fit`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import click

from rbd_cli.cli.analysis import analysis
from rbd_cli.cli.options import READ_PATH
from rbd_cli.errors import InputError

if TYPE_CHECKING:
    from rbd_cli.output.document import Document


@analysis(plot=True, reads_plant=False)
@click.argument("records", metavar="FILE", type=READ_PATH)
@click.option(
    "--from", "from_", metavar="DATE", help="When the log begins.  [default: its first time]"
)
@click.option(
    "--to", metavar="DATE", help="When it ends; a date is its 00:00.  [default: its last time]"
)
@click.option(
    "--count",
    metavar="TYPE=N",
    multiple=True,
    help="How many items of a type there are, with those that never failed. Repeats.",
)
@click.option("--time-unit", metavar="UNIT", help="Of bare times, such as year.  [default: hour]")
@click.option(
    "--columns", metavar="KEY=HEADING", multiple=True, help="The heading of a key. Repeats."
)
@click.option(
    "--where",
    metavar="HEADING=VALUE",
    multiple=True,
    help="Keep the rows that have this value; with !=, leave them out. Repeats.",
)
@click.option("--sheet", metavar="NAME", help="Of a workbook that has several.")
@click.option(
    "--date-order", type=click.Choice(["dmy", "mdy"]), help="For dates such as 01/02/2024."
)
@click.option("--time-zone", metavar="ZONE", help="Of its times, such as Europe/Berlin or UTC+1.")
def command(
    records: str,
    count: Sequence[str],
    time_unit: str | None,
    columns: Sequence[str],
    where: Sequence[str],
    **options: Any,
) -> Document:
    """Failure and repair rates, with their intervals and their laws, from field records.

    FILE is a table or a workbook; - is standard input. A log of outages has the columns item,
    start and end (or duration), and perhaps type. A table of lifetimes has time, and perhaps event
    (1 failed, 0 still worked), entry, count and type. With --output NAME.yaml, the rates are
    written as a library of types, for a plant to import. Tables: fits.

    \b
    Example:
      rbd example pump_station --into study
      rbd fit study/made_up_outages.csv --from 2019-01-01 --to 2025-01-01 --where kind=forced
    """
    from rbd_cli.output.fit import present
    from rbd_cli.reading.quantities import hours_in
    from rbd_cli.studies.fit import fit

    if time_unit is not None and not hours_in(time_unit):
        raise InputError(f"--time-unit is '{time_unit}'. Use hour, day, week, month or year.")
    kept: dict[str, list[str]] = {}
    left_out: dict[str, list[str]] = {}
    for heading, value in _pairs("--where", where, "Status=Forced"):
        filters = left_out if heading.endswith("!") else kept
        filters.setdefault(heading.removesuffix("!").strip(), []).append(value)
    headings = _once("--columns", columns, "start=Tripped")
    result = fit(
        records,
        count=_counts(count),
        time_unit=hours_in(time_unit) if time_unit else None,
        columns={key.lower(): heading for key, heading in headings.items()},
        where=kept,
        without=left_out,
        **options,
    )
    return present(result)


def _pairs(flag: str, texts: Sequence[str], example: str) -> Iterator[tuple[str, str]]:
    """From `a=b,c=d`, or from a map as a plant file has it: `{a: b, c: [d, e]}`."""
    for text in texts:
        if "=" not in text or text.startswith("{"):
            yield from _in_map(flag, text, example)
            continue
        for entry in re.split(r",(?=[^,=]+=)", text):
            name, equals, value = entry.partition("=")
            if not (equals and name.strip()):
                raise _malformed(flag, text, example)
            yield name.strip(), value.removeprefix("=").strip()


def _in_map(flag: str, text: str, example: str) -> Iterator[tuple[str, str]]:
    import yaml

    try:
        entries = yaml.load(text if text.startswith("{") else f"{{{text}}}", yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError):
        entries = None
    if not isinstance(entries, dict) or not all(entries.values()):
        raise _malformed(flag, text, example)
    for name, values in entries.items():
        yield from (
            (name, str(each)) for each in (values if isinstance(values, list) else [values])
        )


def _malformed(flag: str, text: str, example: str) -> InputError:
    return InputError(f"{flag} '{text}' is not NAME=VALUE. Write it as {flag} '{example}'.")


def _once(flag: str, texts: Sequence[str], example: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for name, value in _pairs(flag, texts, example):
        if found.setdefault(name, value) != value:
            raise InputError(f"{flag} gives '{name}' twice. Keep one.")
    return found


def _counts(texts: Sequence[str]) -> dict[str, int] | int | None:
    def whole(text: str) -> int:
        if not (text.isdecimal() and len(text) < 20):
            raise InputError(f"--count is '{text}'. Give a whole number of items, 1 or more.")
        return int(text)

    if len(texts) == 1 and not re.search("[=:]", texts[0]):
        return whole(texts[0].strip())
    return {name: whole(n) for name, n in _once("--count", texts, "pump=6").items()} or None
