"""What `compare` returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from rbd_cli.studies.compare.changes import Change
from rbd_cli.studies.estimating import Accuracy, Estimable


class _Design(NamedTuple):
    name: str
    figures: Mapping[str, float | None]
    differences: Mapping[str, float | None] | None


class Design(_Design, Estimable):
    """`differences` are its `figures` less those of the first design, which has None.

    `intervals` has those that are estimated, a difference's as delta_FIGURE.
    """


@dataclass(frozen=True)
class Comparison:
    capacity_unit: str
    designs: tuple[Design, ...]
    changes: tuple[Change, ...]
    warnings: tuple[str, ...] = ()
    accuracy: Accuracy = "exact"
    accuracy_note: str = ""
    at_hours: float | None = None
