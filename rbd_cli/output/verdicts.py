"""Requirements held against the figures of a document."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from rbd_cli.errors import InputError, did_you_mean_key
from rbd_cli.model.requirements import FIGURES, FIGURES_BY_NAME, Requirement
from rbd_cli.output.document import Column, Document, Note, Row, Section, Table, words
from rbd_cli.output.estimates import within
from rbd_cli.output.numbers import number, probability

_WORDS = {True: "met", False: "MISSED", None: "UNDECIDED"}


class Bounded(float):
    """An estimated figure, which is judged by its whole interval."""

    low: float
    high: float


class Verdict(NamedTuple):
    """Of several values, `value` is the first that misses, or else the one nearest the bound.

    `met` is None if an interval reaches across the bound. Where the inputs are uncertain, the
    verdict is on the `probability` that it holds.
    """

    requirement: Requirement
    value: float | None
    met: bool | None
    probability: float | None = None

    @property
    def shown(self) -> str:
        """The value, with as many digits as it takes to see which side of the bound it is on."""
        if self.probability is not None:
            return f"met with probability {number(self.probability, 4)}"
        if self.value is None:
            return "undefined"
        if isinstance(self.value, Bounded):
            return within(self.value, self.value.low, self.value.high)
        for digits in range(6, 17):
            rounded = float(f"{self.value:.{digits}g}")
            if self.requirement.met_by(rounded) == self.met and (rounded != 1 or self.value == 1):
                return number(self.value, digits)
        return repr(self.value)


def figures(document: Document) -> dict[str, list[float | None]]:
    """Every number by its dotted path; the rows of a table share a path.

    A figure under one of the document's scopes also goes by its short name, that of a crew or a
    stock by its name too, and an estimate stands for its mean.
    """
    found: dict[str, list[float | None]] = {}
    for path, value in _numbers(document.data, ""):
        found.setdefault(path, []).append(value)
    for scope in document.scopes:
        for path in [path for path in found if path.startswith(f"{scope}.")]:
            found.setdefault(path.removeprefix(f"{scope}."), found[path])
    return found


def _numbers(value: Any, path: str) -> Iterator[tuple[str, float | None]]:
    if isinstance(value, Mapping):
        if "mean" in value and "stderr" in value:
            yield path, value["mean"]
        for key, inner in value.items():
            ends = value.get("intervals", {}).get(key)
            if ends and isinstance(inner, float) and ends["low"] != ends["high"]:
                inner = Bounded(inner)
                inner.low, inner.high = ends["low"], ends["high"]
            yield from _numbers(inner, f"{path}.{key}" if path else str(key))
    elif isinstance(value, list | tuple):
        for inner in value:
            yield from _numbers(inner, path)
            if path in FIGURES_BY_NAME.values():
                yield from _numbers(inner, f"{path}.{inner['name']}")
    elif not isinstance(value, str):
        yield path, value


def judged(
    document: Document, asked: Sequence[Requirement], standing: Sequence[Requirement]
) -> tuple[Document, list[Verdict]]:
    """Add the verdicts to the document.

    A requirement `asked` on the command line must name a figure of this document. One `standing`
    in the plant file may be meant for another command, and is then listed as not checked.
    """
    if not asked and not standing:
        return document, []
    known = figures(document)
    for requirement in asked:
        if requirement.figure not in known:
            raise InputError(_no_such_figure(requirement.figure, list(known)))
    answered = [r for r in standing if r.figure in known and r.figure not in document.passing]
    # A study of uncertainty has judged by probability the requirements on its figures.
    own = {row["requirement"]: row for row in document.data.get("requirements", ())}
    verdicts = [
        Verdict(r, row["value"], row["met"], row["probability_met"])
        if (row := own.get(str(r)))
        else _verdict(r, known[r.figure])
        for r in (*answered, *asked)
    ]
    unchecked = [str(r) for r in standing if r not in answered]
    table = _table(verdicts, own)
    data = {**document.data, "requirements": table.rows}
    view: list[Section] = [*document.view]
    if verdicts:
        view.append(_for_people(table, verdicts))
    if unchecked:
        data["requirements_not_checked"] = unchecked
        view.append(Note(f"Not checked, as another command gives the figure: {words(unchecked)}."))
    warnings = [*document.warnings, *_unsettled(verdicts, known)]
    tables = [*document.tables, table]
    return document._replace(data=data, view=view, tables=tables, warnings=warnings), verdicts


def _unsettled(verdicts: list[Verdict], known: Mapping[str, list[float | None]]) -> Iterator[str]:
    for requirement, *_ in verdicts:
        ends = [x for end in ("low", "high") for x in known.get(f"{requirement.figure}.{end}", ())]
        if len({requirement.met_by(end) for end in ends if end is not None}) > 1:
            yield (
                f"this run does not settle '{requirement}': its 95 % interval reaches across the "
                "bound, and the verdict is on the mean. Simulate more years."
            )


def _no_such_figure(figure: str, known: list[str]) -> str:
    short = [name for name in known if "." not in name] or known
    meant = f"{FIGURES_BY_NAME[figure]}.{figure}" if figure in FIGURES_BY_NAME else figure
    mend = "" if meant in FIGURES else did_you_mean_key(meant, known)
    mend = mend or f" It gives: {', '.join(short[:24])}."
    return f"--require names '{figure}', which is not a figure of this result.{mend}"


def _verdict(requirement: Requirement, values: list[float | None]) -> Verdict:
    defined = [value for value in values if value is not None]
    if len(defined) < len(values):
        return Verdict(requirement, None, met=False)
    for outcome in (False, None):
        for value in defined:
            if _meets(requirement, value) is outcome:
                return Verdict(requirement, value, outcome)
    return Verdict(requirement, min(defined, key=lambda v: abs(v - requirement.bound)), met=True)


def _meets(requirement: Requirement, value: float) -> bool | None:
    if not isinstance(value, Bounded):
        return requirement.met_by(value)
    nearest = min(max(requirement.bound, value.low), value.high)
    outcomes = set(map(requirement.met_by, (value.low, nearest, value.high)))
    return outcomes.pop() if len(outcomes) == 1 else None


def are_decided(document: Document, requirements: Sequence[Requirement]) -> bool:
    """Whether each of those that the document has a figure for is either met or missed."""
    known = figures(document)
    answered = (each for each in requirements if each.figure in known)
    return all(_verdict(each, known[each.figure]).met is not None for each in answered)


def _table(verdicts: list[Verdict], own: Mapping[str, Row]) -> Table:
    columns = [
        Column("requirement", "Requirement", words),
        Column("value", "Value"),
        *([Column("probability_met", "Probability")] if own else []),
        Column("met", "Verdict", words),
    ]
    rows = [
        own.get(text := str(v.requirement)) or {"requirement": text, "value": v.value, "met": v.met}
        for v in verdicts
    ]
    return Table("requirements", "Requirements", columns, rows)


def _for_people(table: Table, verdicts: list[Verdict]) -> Table:
    rows = [
        {"requirement": str(v.requirement), "value": v.shown, "met": _WORDS[v.met]}
        | ({} if v.probability is None else _with_probability(row))
        for v, row in zip(verdicts, table.rows, strict=True)
    ]
    return table._replace(rows=rows)


def _with_probability(row: Row) -> dict[str, str]:
    low, high = (number(row[f"probability_{end}"], 3) for end in ("low", "high"))
    value = probability(row["value"]) if row["value"] <= 1 else number(row["value"])
    share = f"{number(row['probability_met'], 3)} ({low} to {high})"
    return {"value": value, "probability_met": share}
