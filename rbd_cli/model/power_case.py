"""A power network in MATPOWER's case format, version 2, and the columns of it that are used."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from numpy import float64
    from numpy.typing import NDArray

BUS_NUMBER, BUS_TYPE, REAL_LOAD, REACTIVE_LOAD = 0, 1, 2, 3
GEN_MOST_REACTIVE, GEN_LEAST_REACTIVE = 3, 4
GEN_BUS, GEN_VOLTAGE, GEN_STATUS, GEN_MOST, GEN_LEAST = 0, 5, 7, 8, 9
FROM_BUS, TO_BUS, RATING, BRANCH_STATUS = 0, 1, 5, 10
LEAST_ANGLE, MOST_ANGLE = 11, 12
COST_MODEL, COST_TERMS, FIRST_TERM = 0, 3, 4

REFERENCE, ISOLATED = 3, 4
PIECEWISE, POLYNOMIAL = 1, 2


class PowerCase(NamedTuple):
    """Each matrix is as wide as the format's input columns; `gencost` has a row for each `gen`."""

    base_mva: float
    bus: NDArray[float64]
    gen: NDArray[float64]
    branch: NDArray[float64]
    gencost: NDArray[float64]
