"""The measures as losses: the chances of derated and of down, and the share of output lost.

Each is small where the plant is good, so an estimate of its ratio to another keeps its digits.
"""

from typing import Literal, get_args

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError
from rbd_cli.studies.states import DERATED, DOWN, Shares, measures, shares

Loss = Literal["down", "below-full", "lost-output"]
"""What a study ranks by: the probability of an event, or the share of the output that is lost."""

LOST = 4
_LOSSES = [DERATED, DOWN, LOST]


def with_lost_output(levels: Floats, rated: float) -> Floats:
    """The `measures` and then the share lost, whose mean is thus never formed as 1 − output."""
    found = measures(levels, rated)
    return np.column_stack([found, 1 - found[:, -1]])


def loss_weights(loss: str) -> Floats:
    """Which of those measures add up to it."""
    if loss not in get_args(Loss):
        raise InputError(
            f"there is no event '{loss}'. Choose 'down', 'below-full' or 'lost-output'."
        )
    lost = loss == "lost-output"
    return np.array([0, loss == "below-full", not lost, 0, lost], float)


def shares_of(expected: Floats) -> Shares:
    return shares(expected[..., :LOST])


def losses_of(expected: Floats) -> Floats:
    """Along the last axis."""
    return expected[..., _LOSSES]


def from_losses(losses: Floats) -> Floats:
    derated, down, lost = np.moveaxis(np.clip(losses, 0.0, 1.0), -1, 0)
    derated = np.minimum(derated, 1 - down)
    return np.stack([1 - down - derated, derated, down, 1 - lost, lost], -1)


def ratio(losses: Floats, base: Floats) -> Floats:
    """1 where there was no loss to change."""
    return np.asarray(np.where(base > 0, losses, 1 + 0 * losses) / np.where(base > 0, base, 1.0))
