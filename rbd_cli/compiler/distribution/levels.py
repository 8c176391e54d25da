"""Output levels as floats, of which those that differ only by rounding error are one."""

import math

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Floats, Ints
from rbd_cli.errors import LimitError
from rbd_cli.model.units import SAME_LEVEL


def distinct_levels(outputs: Floats) -> tuple[Floats, Ints]:
    """The levels among `outputs`, ascending, and the level of each, in the shape of `outputs`.

    A level keeps one of its values unrounded, so that three thirds still make a whole.
    """
    ordered = np.sort(outputs, axis=None)
    starts = np.ones(len(ordered), bool)
    np.less(ordered[:-1], ordered[1:] * (1 - SAME_LEVEL), out=starts[1:])
    levels = ordered[starts]
    if len(levels) > limits.LEVELS:
        raise LimitError(
            f"a block has more than {limits.LEVELS:,} output levels. Round its capacities to a "
            "common step, or use `rbd simulate`. `rbd adequacy` rounds a `parallel` of independent "
            "members by itself."
        )
    return levels, np.searchsorted(levels, outputs, side="right") - 1


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, … times a power of ten that is at least `least`."""
    power = math.floor(math.log10(least))
    return next(step for digit in (1, 2, 5, 10) if (step := float(f"{digit}e{power}")) >= least)


def tidy(level: float) -> float:
    """A level as it would be written: 0.3 rather than 0.30000000000000004."""
    return float(f"{level:.13g}")
