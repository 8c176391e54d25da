"""How the result of `compare` is shown."""

from typing import Any

from rbd_cli.model.units import yearly_amount
from rbd_cli.output.document import Column, Document, Note, Section, Table, plain, words
from rbd_cli.output.estimates import signed
from rbd_cli.output.numbers import energy_unit, number, with_unit
from rbd_cli.output.solve import HEADLINES, LOST, accuracy, caveats, doubts, shown, title_of
from rbd_cli.studies.compare import Comparison

_CHANGES_SHOWN = 30


def present(result: Comparison) -> Document:
    base, *alternatives = (
        {"name": each.name, **each.figures}
        | {f"delta_{key}": value for key, value in (each.differences or {}).items()}
        | ({"intervals": plain(each.intervals)} if each.intervals else {})
        for each in result.designs
    )
    data = {
        "capacity_unit": result.capacity_unit,
        "at_hours": result.at_hours,
        "base": base,
        "alternatives": alternatives,
        "changes": plain(result.changes),
        "warnings": list(result.warnings),
        "accuracy": result.accuracy,
        "accuracy_note": result.accuracy_note,
    }
    labels = _labels(result)
    columns = [Column("name", "Design", words)]
    columns += [
        Column(key, labels.get(key) or f"Δ {labels[key[6:]]}")
        for key in alternatives[0]
        if key.removeprefix("delta_") in labels
    ]
    designs = Table("designs", "Designs", columns, [base, *alternatives])
    changes = _changes(data["changes"])
    view: list[Section] = [
        _side_by_side(base, alternatives, labels),
        accuracy(result),
        *caveats(result),
        changes.first(_CHANGES_SHOWN) if changes.rows else Note("No input differs."),
    ]
    title = title_of(f"Comparison with {base['name']}", None, result.at_hours)
    return Document(
        title, data, view, [designs, changes], ("alternatives",), warnings=doubts(result)
    )


def _labels(result: Comparison) -> dict[str, str]:
    unit = result.capacity_unit
    labels = {"rated_capacity": with_unit("Rated capacity", unit)}
    labels |= {figure: with_unit(*label) for figure, label in HEADLINES.items()}
    labels |= {"p_down_peak": "Peak of down", "pfh": "PFH (1/h)", "sil": "SIL"}
    labels |= {"lole_hours": "LOLE (h/yr)", "eens": f"EENS ({energy_unit(unit)})"}
    labels[LOST] = with_unit("Lost output", unit and f"{yearly_amount(unit)[1]} a year")
    of_a_load = {**labels, "lolf_per_year": "LOLF (1/yr)"}
    figures = [k for k in result.designs[0].figures if all(k in d.figures for d in result.designs)]
    for key in (key for key in figures if key.startswith("loads.")):
        load, _, figure = key.removeprefix("loads.").rpartition(".")
        labels[key] = f"{load}: {of_a_load[figure]}"
    return {key: label for key, label in labels.items() if key in figures}


def _side_by_side(
    base: dict[str, Any], alternatives: list[dict[str, Any]], labels: dict[str, str]
) -> Table:
    columns = [Column("figure", "Figure", words), Column("base", base["name"])]
    rows = [{"figure": label, "base": shown(key, base)} for key, label in labels.items()]
    for position, design in enumerate(alternatives):
        columns += [
            Column(f"value {position}", design["name"]),
            Column(f"change {position}", "Change", style="cyan"),
        ]
        for key, row in zip(labels, rows, strict=True):
            row[f"value {position}"] = shown(key, design)
            row[f"change {position}"] = signed(design, f"delta_{key}")
    return Table("designs", "", columns, rows)


def _changes(rows: Any) -> Table:
    columns = [
        Column("design", "Design", words),
        Column("name", "Name", words),
        Column("input", "Input", words),
        Column("before", "Before", words),
        Column("after", "After", words),
        Column("items", "Items"),
    ]

    def worded(table: Table) -> Table:
        return table._replace(
            rows=[{**row, **_before_and_after(row["before"], row["after"])} for row in table.rows]
        )

    return Table(
        "changes",
        "Inputs that differ",
        columns,
        rows,
        "Rates are per hour, and times in hours.",
        worded,
    )


def _before_and_after(before: float | str | None, after: float | str | None) -> dict[str, str]:
    """With as many digits as it takes to see the change."""
    for digits in (6, 15):
        old, new = (v if isinstance(v, str) else number(v, digits) for v in (before, after))
        if old != new:
            break
    return {"before": old, "after": new} if before is not after else {"before": "", "after": ""}
