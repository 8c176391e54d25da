"""The demand on a plant."""

from typing import NamedTuple

from rbd_cli.model.place import Place
from rbd_cli.model.series import Series


class Load(NamedTuple):
    """A chronological series, or else a straight duration curve from `peak` to `low` × `peak`.

    A constant load has `low` = 1. A series is kept as read, without gaps, and stands for the demand
    value × `peak` / its greatest value. `uncertainty` is the forecast's relative error, as a
    standard deviation.
    """

    peak: float
    low: float = 1.0
    series: Series | None = None
    uncertainty: float = 0.0
    place: Place | None = None


FORECAST_STEPS = (
    (-3, 0.006),
    (-2, 0.061),
    (-1, 0.242),
    (0, 0.382),
    (1, 0.242),
    (2, 0.061),
    (3, 0.006),
)
"""The usual seven steps of a forecast's error: (standard deviations, probability)."""


def years_in(series: Series) -> float:
    """A series of 52 weeks to 366 days is one year; any other length counts by 8760 h."""
    return 1.0 if 8736 <= series.hours <= 8784 else series.hours / 8760
