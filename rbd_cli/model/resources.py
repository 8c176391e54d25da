"""A variable resource, such as a river or the wind, that drives the output of blocks."""

from typing import NamedTuple

from rbd_cli.model.place import Place
from rbd_cli.model.series import Series


class LevelTable(NamedTuple):
    """Values of a resource, in its own unit, with probabilities that sum to 1."""

    values: tuple[float, ...]
    probabilities: tuple[float, ...]


class Resource(NamedTuple):
    """Its fraction is min(1, value / `full_output_at`).

    `states` is the number of states a series is reduced to, or None to choose it from the data.
    With `exact_ends`, samples of no output and of full output are two further states.
    """

    name: str
    data: LevelTable | Series
    full_output_at: float = 1.0
    states: int | None = None
    place: Place | None = None
    exact_ends: bool = False
