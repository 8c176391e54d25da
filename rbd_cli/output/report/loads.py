"""What the customer feels, in a report: the loads of a hub, and the demand on a system."""

from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR, yearly_amount
from rbd_cli.output.document import Column, Document, Row, Section, Table, words
from rbd_cli.output.numbers import UNDEFINED, with_unit
from rbd_cli.output.report import figures
from rbd_cli.output.report.layout import Layout


def energy(plant: Plant) -> tuple[float, str]:
    """The factor from output × hours to the unit in which a client counts it, and that unit."""
    in_a_year, unit = yearly_amount(plant.capacity_unit)
    return (in_a_year / HOURS_PER_YEAR, unit) if plant.capacity_unit else (1.0, "")


def of_hub(plant: Plant, document: Document) -> Layout:
    hub = document.data["hub"]
    body: list[Section] = [_loads(plant, hub["loads"])]
    if hub["stores"]:
        body.append(_stores(plant, hub["stores"]))
    if any(load["hazard_shares"] for load in hub["loads"].values()):
        body.append(_hazards(hub["loads"]))
    # Here ± is a standard error, as the command has it, so the note that says so comes first.
    details: list[Section] = [s for s in document.view if not isinstance(s, Table)]
    details += [s for s in document.view if isinstance(s, Table) and s.name != "system"]
    return Layout(body, details)


def of_adequacy(plant: Plant, document: Document) -> Layout:
    (row,), (scale, unit) = document.data["results"], energy(plant)
    shown = {
        "Peak demand": f"{figures.rounded(row['peak'])} {plant.capacity_unit}",
        "Time short a year (LOLE)": figures.time(row, "lole_hours"),
        "Days a year on which the peak is not met": figures.amount(row, "lole_days"),
        "Shortfalls a year (LOLF)": figures.amount(row, "lolf_per_year"),
        "Demand not met a year (EENS)": f"{figures.amount(row, 'eens', scale)} {unit}",
    }
    rows = [{"figure": k, "value": v.strip()} for k, v in shown.items() if v != UNDEFINED]
    columns = [Column("figure", "Figure", words), Column("value", "Value")]
    return Layout([Table("risk", "", columns, rows)], document.view, document.chart)


def _loads(plant: Plant, loads: Row) -> Table:
    scale, unit = energy(plant)
    rows = []
    for name, load in loads.items():
        row, spread = figures.of_estimates(load), load["spread"].get("lole_hours") or {}
        rows.append(
            {
                "name": name,
                "time": figures.time(row, "lole_hours"),
                "spells": figures.amount(row, "lolf_per_year"),
                "missed": figures.amount(row, "eens", scale),
                **{key: figures.time(spread, key) for key in ("p90", "p99")},
            }
        )
    columns = [
        Column("name", "Load", words),
        Column("time", "Time short a year"),
        Column("spells", "Shortfalls a year"),
        Column("missed", with_unit("Demand not met", f"{unit} a year".strip())),
        Column("p90", "Short in a bad year (1 in 10)"),
        Column("p99", "In a very bad year (1 in 100)"),
    ]
    return Table("loads", "", columns, rows, "± gives the 95 % interval.")


def _stores(plant: Plant, stores: Row) -> Table:
    scale, unit = energy(plant)
    sizes = {store.name: store.energy for store in plant.hub.stores} if plant.hub else {}
    rows = [
        {
            "name": name,
            "size": figures.rounded(sizes[name] * scale),
            "delivered": figures.amount(row := figures.of_estimates(store), "delivered", scale),
            "level": figures.share(row, "mean_level"),
            "empty": figures.time(row, "empty_hours"),
        }
        for name, store in stores.items()
    ]
    columns = [
        Column("name", "Store", words),
        Column("size", with_unit("Holds", unit)),
        Column("delivered", with_unit("Delivers", f"{unit} a year".strip())),
        Column("level", "Mean level"),
        Column("empty", "Time empty a year"),
    ]
    return Table("stores", "Stores", columns, rows)


def _hazards(loads: Row) -> Table:
    rows: dict[str, dict[str, str]] = {}
    for position, load in enumerate(loads.values()):
        for hazard, shares in load["hazard_shares"].items():
            row = rows.setdefault(hazard, {"hazard": hazard})
            row[str(position)] = figures.share(figures.of_estimates(shares), "lole_hours")
    columns = [Column(str(position), name) for position, name in enumerate(loads)]
    title = "Share of each load's time short that falls during a hazard"
    caption = "A repair that outlasts its hazard counts only while the hazard does."
    return Table(
        "hazards", title, [Column("hazard", "Hazard", words), *columns], [*rows.values()], caption
    )
