"""Full, derated and down: what each output level counts as."""

import math
from typing import Literal, NamedTuple, get_args

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError
from rbd_cli.model.units import SAME_LEVEL

Event = Literal["down", "below-full"]

FULL, DERATED, DOWN = range(3)


def require_output(rated: float) -> None:
    if not rated:
        raise InputError(
            "this gives no output even when everything works, so it is neither full nor down. "
            "Look for a capacity of 0."
        )


def require_event(event: str) -> None:
    if event not in get_args(Event):
        raise InputError(f"there is no event '{event}'. Choose 'down' or 'below-full'.")


def measures(levels: Floats, rated: float) -> Floats:
    """A row for each level: whether it is full, derated or down, and its share of rated output."""
    require_output(rated)
    full, down = levels >= rated * (1 - SAME_LEVEL), levels == 0
    share = np.where(full, 1.0, levels if math.isinf(rated) else levels / rated)
    return np.column_stack([full, ~full & ~down, down, share])


class Shares(NamedTuple):
    """The figures that follow from probabilities alone, for one case or for an array of cases."""

    p_full: Floats
    p_derated: Floats
    p_down: Floats
    availability: Floats
    equivalent_availability: Floats


def shares(expected: Floats) -> Shares:
    """From the expected values of the `measures`, which lie along the last axis."""
    # Rounding can take a sum of probabilities a hair past 1, or a difference below 0.
    full, derated, down, output = np.moveaxis(np.clip(expected, 0.0, 1.0), -1, 0)
    return Shares(full, derated, down, np.minimum(full + derated, 1.0), output)
