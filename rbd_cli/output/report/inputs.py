"""The inputs of a report as they were understood, after units, types and `--set`."""

import hashlib
from collections.abc import Iterator, Sequence
from typing import Any

from rbd_cli.model.calendar import ProofTest
from rbd_cli.model.components import Component, OwnChain, Probabilities
from rbd_cli.model.dependence import Crew, Delay, Exposure, Factor
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.output import numbers
from rbd_cli.output.document import Column, Table, words
from rbd_cli.output.numbers import brief, counted, duration, number, percent, with_unit
from rbd_cli.output.report.prose import counted_kinds, kind_of

_KINDS_LISTED, _NAMES_LISTED = 200, 6


def tables_of(plant: Plant) -> list[Table]:
    tables = (_components(plant), _rules(plant), _series(plant), _files(plant))
    return [table for table in tables if table.rows]


def _files(plant: Plant) -> Table:
    digests = {
        str(source): hashlib.sha256(source.text.encode(errors="replace")).hexdigest()
        for source in plant.sources
    }
    digests |= {series.file: series.digest for series in plant.series if series.file}
    rows = [{"file": file, "digest": digest} for file, digest in digests.items()]
    columns = [Column("file", "File", words), Column("digest", "SHA-256", words)]
    caption = "The digest of a plant file is that of its text, in UTF-8 with Unix line ends."
    return Table("files", "Files", columns, rows, caption)


def _series(plant: Plant) -> Table:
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


def _components(plant: Plant) -> Table:
    """A row for each kind."""
    kinds: dict[object, list[Component]] = {}
    for item in plant.items.values():
        if isinstance(item, Component):
            kind = item.types[:1] or item.name.rstrip("0123456789")
            kinds.setdefault((kind, item.behaviour, item.capacity, (*_laws(item),)), []).append(
                item
            )
    rows = [_row(alike) for alike in list(kinds.values())[:_KINDS_LISTED]]
    columns = [
        Column("name", "Component or type", words),
        Column("count", "Count"),
        Column("capacity", with_unit("Capacity", plant.capacity_unit), numbers.capacity),
        Column("failure", "λ (1/h)"),
        Column("repair", "μ (1/h)"),
        Column("yearly", "Failures a year", numbers.brief),
        Column("mttr", "Mean repair (h)", numbers.brief),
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
    other = list(_laws(first))
    row["capacity"] = first.capacity if first.capacity < float("inf") else None
    if isinstance(behaviour, Probabilities):
        if behaviour.two_state:
            rate = f"forced outage rate {number(behaviour.probabilities[1])}"
            return {**row, "other": [rate, *other]}
        return {**row, "other": [counted(len(behaviour.capacities), "level"), *other]}
    if isinstance(behaviour, OwnChain):
        return {**row, "other": [f"a chain of {counted(len(behaviour.states), 'state')}", *other]}
    laws = {"failure": behaviour.failure_law, "repair": behaviour.repair_law}
    other += [_tested(behaviour.test)] if behaviour.test else []
    other += [f"{type(law).__name__} {of}, rate 1 / mean" for of, law in laws.items() if law]
    row["yearly"] = behaviour.failure * HOURS_PER_YEAR
    row["mttr"] = 1 / behaviour.repair if behaviour.repair else None
    return {**row, "failure": behaviour.failure, "repair": behaviour.repair, "other": other or None}


def _laws(component: Component) -> Iterator[str]:
    return (f"{each.key.replace('_', ' ')} ({each.law})" for each in component.uncertain)


def _tested(test: ProofTest) -> str:
    text = f"proof test every {duration(test.every)}"
    if test.first != test.every:
        text += f" from {duration(test.first)}"
    if test.coverage < 1:
        text += f" finding {percent(test.coverage)}, in full every {duration(test.full_every)}"
    if test.diagnostic_coverage:
        text += f", diagnostic coverage {percent(test.diagnostic_coverage)}"
    return text


def _rules(plant: Plant) -> Table:
    rows = [
        {"name": name, "items": _named(plant, items), "terms": terms}
        for name, items, terms in _each_rule(plant)
    ]
    columns = [Column("name", "Rule", words), Column("items", "Acts on", words)]
    cut = f"The first {_KINDS_LISTED} of {len(rows):,}." if rows[_KINDS_LISTED:] else ""
    title, terms = "Crews, spares, hazards and outages as read", Column("terms", "Terms", words)
    return Table("rules", title, [*columns, terms], rows[:_KINDS_LISTED], cut)


def _each_rule(plant: Plant) -> Iterator[tuple[str, Sequence[str], str]]:
    for crew in plant.crews:
        yield f"crew {crew.name}", crew.repairs, _of_crew(crew)
    for stock in plant.stocks:
        terms = f"{counted(stock.size, 'part')}, lead time {_delay(stock.lead_time)}"
        yield f"stock {stock.name}", stock.supplies, terms
    for spare in plant.shared_spares:
        yield f"spare {spare.name}", spare.standbys, "serves one at a time"
    for cause in plant.common_causes:
        terms = f"beta {brief(cause.beta)}" if cause.rate is None else _yearly(cause.rate)
        seen = "" if cause.beta_detected is None else f", {brief(cause.beta_detected)} if detected"
        yield f"common cause {cause.name}", cause.members, terms + seen
    for hazard in plant.hazards:
        length = f"{brief(1 / hazard.end_rate)} h" if hazard.end_rate else "ever"
        exposed: dict[str, list[str]] = {}
        for each in hazard.exposures:
            terms = words([f"{_yearly(hazard.onset_rate)} for {length}", *_factors(each)])
            exposed.setdefault(terms, []).append(each.component)
        yield from ((f"hazard {hazard.name}", names, terms) for terms, names in exposed.items())
    for outage in plant.planned_outages:
        terms = f"{duration(outage.duration)} every {duration(outage.every)}"
        terms += f" from {duration(outage.start)}{', staggered' * outage.stagger}"
        yield f"planned outage {outage.name}", outage.of, terms + ", renews" * outage.renews


def _of_crew(crew: Crew) -> str:
    terms = f"{counted(crew.size, 'repairer')}, {crew.policy}"
    terms += "" if crew.preempt else " without interruption"
    return f"{terms}, call-out {_delay(crew.call_out)}" if crew.call_out else terms


def _factors(exposure: Exposure) -> Iterator[str]:
    for kind, rate in (("failure", exposure.failure), ("repair", exposure.repair)):
        if isinstance(rate, Factor):
            yield f"{kind} rate × {brief(rate.factor)}"
        elif rate is not None:
            yield f"another {kind} rate"


def _delay(delay: Delay) -> str:
    return duration(delay.mean) + (f" ({type(delay.law).__name__})" if delay.law else "")


def _yearly(rate: float) -> str:
    return f"{brief(rate * HOURS_PER_YEAR)} a year"


def _named(plant: Plant, names: Sequence[str]) -> str:
    """A few by name, and many by type."""
    if len(names) <= _NAMES_LISTED:
        return words(names)
    kinds = counted_kinds(kind_of(plant, name) for name in names)
    rest = f" and {len(kinds) - _NAMES_LISTED:,} more" if kinds[_NAMES_LISTED:] else ""
    return words(kinds[:_NAMES_LISTED]) + rest
