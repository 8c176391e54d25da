"""A report at one time from new. A rate of that instant would be read as a yearly total, so it
gives probabilities only."""

from collections.abc import Iterable, Iterator

from rbd_cli.output.document import Facts, Note, Row, Section, Table
from rbd_cli.output.numbers import duration

_LONG_RUN_ONLY = ("per_year", "mean_up_hours", "mean_down_hours")
_HEADINGS = {
    "share_of_time": "Probability",
    "share_of_downtime": "Probability, if the plant is down",
}


def applies(data: Row) -> bool:
    """Whether a study's result is of one time."""
    return data.get("at_hours") is not None


def when(hours: float) -> str:
    return f"{duration(hours)} from new"


def is_of_the_long_run(figure: str) -> bool:
    return any(word in figure for word in _LONG_RUN_ONLY)


def without_years(view: Iterable[Section]) -> Iterator[Section]:
    """What a command shows, less its figures a year."""
    for section in view:
        match section:
            case Facts(title, facts):
                yield Facts(title, [fact for fact in facts if not fact[-1].endswith("a year")])
            case Table(name="provisions" | "requirements"):
                pass
            case Table(columns=columns, rows=rows):
                kept = (each for each in columns if not is_of_the_long_run(each.key))
                yield section._replace(
                    columns=[c._replace(heading=_HEADINGS.get(c.key, c.heading)) for c in kept],
                    rows=[row for row in rows if not is_of_the_long_run(row.get("figure", ""))],
                )
            case Note(text) if text.startswith("A figure a year"):
                pass
            case _:
                yield section
