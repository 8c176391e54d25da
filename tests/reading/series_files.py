"""Small series, written out and read back."""

from datetime import datetime, timedelta

from rbd_cli.reading.series import read_series
from rbd_cli.reading.series.zones import zone_named


def every(hours, count, start="2024-01-30"):
    return [datetime.fromisoformat(start) + timedelta(hours=hours * i) for i in range(count)]


def table(header, rows):
    return "".join(f"{line}\n" for line in (header, *rows) if line is not None)


def read(folder, text, column=None, *, zone=None, gaps_allowed=False, **options):
    """The series, and its warnings as one text."""
    path = folder / "series.csv"
    path.write_text(text, encoding="utf-8")
    series, remarks = read_series(
        path, column, gaps_allowed=gaps_allowed, time_zone=zone and zone_named(zone), **options
    )
    return series, "\n".join(map(str, remarks))
