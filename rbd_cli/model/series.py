"""A measured series: river flow, load, or a forecast."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from numpy import bool_, float64, integer
    from numpy.typing import NDArray

    from rbd_cli.model.place import Remark


class Stamps(NamedTuple):
    """The time of each sample, in seconds from 1970: on the `local` clock, and on a `steady` one.

    The steady clock never jumps, and is UTC if `zoned`. With `ends`, each time is the end of its
    sample's period. A series that `repeats` names no particular day, or no particular year.
    """

    local: NDArray[float64]
    steady: NDArray[float64]
    zoned: bool = False
    ends: bool = False
    repeats: Literal["day", "year", ""] = ""


@dataclass(frozen=True, slots=True, eq=False)
class Series:
    """Finite samples, oldest first, `step` hours apart.

    `follows[i]` says that sample i comes one step after sample i − 1: it is false for the first
    sample and after every gap. `digest` is the SHA-256 of the file, for the audit trail. `days`
    numbers the calendar day of each sample, if the file has dates, and `stamps` serve to pair it
    with others. `minus` holds the series that have been subtracted, each with its scale. `notes`
    say what was assumed in reading it.
    """

    values: NDArray[float64] = field(repr=False)
    follows: NDArray[bool_] = field(repr=False)
    step: float = 1.0
    file: str = ""
    column: str = ""
    digest: str = ""
    unit: str = ""
    days: NDArray[integer[Any]] | None = field(default=None, repr=False)
    stamps: Stamps | None = field(default=None, repr=False)
    sheet: str = ""
    time_zone: str = ""
    minus: tuple[tuple[Series, float], ...] = ()
    notes: tuple[Remark, ...] = ()

    @property
    def hours(self) -> float:
        return len(self.values) * self.step
