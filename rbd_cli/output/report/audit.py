"""What went into a report, so that someone else can check it and make it again."""

import hashlib
import shlex
from collections.abc import Sequence
from typing import Any

from rbd_cli.model.components import Component, OwnChain, Probabilities
from rbd_cli.model.plant import Plant
from rbd_cli.output import numbers
from rbd_cli.output.document import Column, Table, words
from rbd_cli.output.numbers import number, with_unit
from rbd_cli.output.report.chapters import Choices, Study

_KINDS_LISTED = 200


def command_for(study: Study, file: str, settings: Sequence[str], choices: Choices) -> str:
    """The command line that gives one chapter's figures."""
    line = ["rbd", study.command, file]
    for setting in settings:
        line += ["--set", setting]
    for flag in study.flags:
        if (value := getattr(choices, flag)) != Choices._field_defaults[flag]:
            line += [f"--{flag.replace('_', '-')}", *([] if value is True else [str(value)])]
    return shlex.join(line)


def files_table(plant: Plant) -> Table:
    digests = {
        str(source): hashlib.sha256(source.text.encode(errors="replace")).hexdigest()
        for source in plant.sources
    }
    digests |= {series.file: series.digest for series in plant.series if series.file}
    rows = [{"file": file, "digest": digest} for file, digest in digests.items()]
    columns = [Column("file", "File", words), Column("digest", "SHA-256", words)]
    caption = "The digest of a plant file is that of its text, in UTF-8 with Unix line ends."
    return Table("files", "Files", columns, rows, caption)


def series_table(plant: Plant) -> Table:
    """The series as they were understood. A net load is followed by what was subtracted."""
    scales = {term: scale for series in plant.series for term, scale in series.minus}
    rows = [
        {
            "file": series.file,
            "sheet": series.sheet or None,
            "column": series.column,
            "samples": len(series.values),
            "step": series.step,
            "time_zone": series.time_zone or None,
            "least": float(series.values.min()),
            "greatest": float(series.values.max()),
            "role": f"subtracted, times {number(scales[series])}"
            if series in scales
            else "net of those below"
            if series.minus
            else None,
        }
        for series in plant.series
    ]
    columns = [
        Column("file", "File", words),
        Column("sheet", "Sheet", words),
        Column("column", "Column", words),
        Column("samples", "Samples"),
        Column("step", "Step (h)"),
        Column("time_zone", "Time zone", words),
        Column("least", "Least"),
        Column("greatest", "Greatest"),
        Column("role", "Used as", words),
    ]
    columns = [c for c in columns if any(row[c.key] is not None for row in rows)]
    return Table("series", "Series as read", columns, rows)


def components_table(plant: Plant) -> Table:
    """The data as it was understood, after units, types and `--set`: a row for each kind."""
    kinds: dict[object, list[Component]] = {}
    for item in plant.items.values():
        if isinstance(item, Component):
            kind = item.types[:1] or item.name.rstrip("0123456789")
            kinds.setdefault((kind, item.behaviour, item.capacity), []).append(item)
    rows = [_row(alike) for alike in list(kinds.values())[:_KINDS_LISTED]]
    columns = [
        Column("name", "Component or type", words),
        Column("count", "Count"),
        Column("capacity", with_unit("Capacity", plant.capacity_unit), numbers.capacity),
        Column("failure", "λ (1/h)"),
        Column("repair", "μ (1/h)"),
        Column("other", "Given as", words),
    ]
    columns = [c for c in columns if any(row.get(c.key) is not None for row in rows)]
    cut = f"The first {_KINDS_LISTED} of {len(kinds):,} kinds." if len(kinds) > len(rows) else ""
    return Table("components", "Components as read", columns, rows, cut)


def _row(alike: list[Component]) -> dict[str, Any]:
    first, behaviour = alike[0], alike[0].behaviour
    name = first.name
    if len(alike) > 1:
        name = first.types[0] if first.types else f"{first.name} … {alike[-1].name}"
    row: dict[str, Any] = {"name": name, "count": len(alike)}
    row["capacity"] = first.capacity if first.capacity < float("inf") else None
    if isinstance(behaviour, Probabilities):
        if behaviour.two_state:
            return {**row, "other": f"forced outage rate {number(behaviour.probabilities[1])}"}
        return {**row, "other": f"{numbers.counted(len(behaviour.capacities), 'level')}"}
    if isinstance(behaviour, OwnChain):
        return {**row, "other": f"a chain of {numbers.counted(len(behaviour.states), 'state')}"}
    laws = {"failure": behaviour.failure_law, "repair": behaviour.repair_law}
    other = [f"{type(law).__name__} {of}, rate 1 / mean" for of, law in laws.items() if law]
    return {**row, "failure": behaviour.failure, "repair": behaviour.repair, "other": other or None}
