"""The measures as losses: the chances of derated and of down, and the share of output lost.

Each is small where the plant is good, so an estimate of its ratio to another keeps its digits.
"""

import numpy as np

from rbd_cli.arrays import Floats


def losses_of(measures: Floats) -> Floats:
    """Along the last axis. At least what is down is lost, though 1 − output may round to 0."""
    _, derated, down, output = np.moveaxis(measures, -1, 0)
    return np.stack([derated, down, np.where(derated > 0, np.maximum(1 - output, down), down)], -1)


def from_losses(losses: Floats) -> Floats:
    derated, down, lost = np.moveaxis(np.clip(losses, 0.0, 1.0), -1, 0)
    derated = np.minimum(derated, 1 - down)
    return np.stack([1 - down - derated, derated, down, 1 - lost], -1)


def ratio(losses: Floats, base: Floats) -> Floats:
    """1 where there was no loss to change."""
    return np.asarray(np.where(base > 0, losses, 1 + 0 * losses) / np.where(base > 0, base, 1.0))
