"""A measured series: river flow, load, or a forecast."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy import bool_, float64, integer
    from numpy.typing import NDArray


@dataclass(frozen=True, slots=True, eq=False)
class Series:
    """Finite samples, oldest first, `step` hours apart.

    `follows[i]` says that sample i comes one step after sample i − 1: it is false for the first
    sample and after every gap. `digest` is the SHA-256 of the file, for the audit trail. `days`
    numbers the calendar day of each sample, if the file has dates.
    """

    values: NDArray[float64] = field(repr=False)
    follows: NDArray[bool_] = field(repr=False)
    step: float = 1.0
    file: str = ""
    column: str = ""
    digest: str = ""
    unit: str = ""
    days: NDArray[integer[Any]] | None = field(default=None, repr=False)

    @property
    def hours(self) -> float:
        return len(self.values) * self.step
