"""How one more and one fewer repairer, or part, is shown."""

from collections.abc import Sequence

from rbd_cli.output.document import Column, Row, Table, words
from rbd_cli.output.estimates import signed
from rbd_cli.output.numbers import counted, probability
from rbd_cli.studies.sensitivity.results import Provision


def provisions_table(rows: Sequence[Row], lost_output_unit: str) -> Table:
    columns = [
        Column("name", "Crew or stock", words),
        Column("size", "With", words),
        Column("p_down", "Down", probability),
        Column("delta_downtime_hours_per_year", "Δ downtime (h a year)"),
        Column("delta_lost_output_per_year", f"Δ lost ({lost_output_unit} a year)")
        if lost_output_unit
        else Column("equivalent_availability", "Equivalent availability", probability),
    ]
    rest = {*Provision._fields} - {column.key for column in columns}

    def worded(row: Row) -> Row:
        size = counted(row["size"], "repairer" if row["kind"] == "crew" else "part")
        deltas = {key: signed(row, key) for key in row if key.startswith("delta_")}
        return {**row, **deltas, "size": f"{size} ({row['change']:+})"}

    return Table(
        "provisions",
        "One more and one fewer",
        columns,
        rows,
        for_people=lambda table: table._replace(rows=[*map(worded, table.rows)]),
        more_keys=[key for key in Provision._fields if key in rest],
    )
