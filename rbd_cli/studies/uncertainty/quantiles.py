"""The quantile function of each law, as a multiple of its mean."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import assert_never

import numpy as np
from scipy.special import betaincinv, gammaincinv, ndtr, ndtri

from rbd_cli.arrays import Floats
from rbd_cli.model.uncertainty import (
    Z_95,
    BetaLaw,
    GammaLaw,
    Law,
    LognormalLaw,
    MissionLaw,
    NormalLaw,
    TriangularLaw,
    UniformLaw,
)

LEAST = 1e-30
"""A sample of 0 stands as this multiple of the mean, so that a chain keeps all its transitions."""

# The normal scores at which a slow quantile function is tabulated. No Sobol point lies beyond.
_REACH, _STEPS = 6.25, 4096


def over_mean(law: Law, shares: Floats) -> Floats:
    """The values below which these `shares` of the law lie, over its mean."""
    values: Floats
    match law:
        case LognormalLaw():
            sigma = math.log(law.error_factor) / Z_95
            values = ndtri(shares)
            values *= sigma
            values -= sigma**2 / 2
            return np.exp(values, out=values)
        case NormalLaw():
            values = 1 + law.deviation / law.mean * ndtri(shares)
        case UniformLaw():
            values = (law.low + (law.high - law.low) * shares) / law.mean
        case TriangularLaw():
            width, rise, fall = law.high - law.low, law.mode - law.low, law.high - law.mode
            below = law.low + np.sqrt(shares * width * rise)
            above = law.high - np.sqrt((1 - shares) * width * fall)
            values = np.where(shares * width < rise, below, above) / law.mean
        case GammaLaw():
            values = _interpolated(_gamma_table(law.shape), shares)
        case BetaLaw():
            values = _interpolated(_beta_table(law.alpha, law.beta), shares)
        case MissionLaw():
            hazards = law.hazard * over_mean(law.inner, shares) ** law.power
            values = np.expm1(-hazards) / math.expm1(-law.hazard)
        case _:
            assert_never(law)
    return np.maximum(values, LEAST)


@lru_cache(maxsize=2048)
def _gamma_table(shape: float) -> Floats:
    return _table(partial(gammaincinv, shape), shape)


@lru_cache(maxsize=2048)
def _beta_table(alpha: float, beta: float) -> Floats:
    return _table(partial(betaincinv, alpha, beta), alpha / (alpha + beta))


def _table(quantile: Callable[[Floats], Floats], mean: float) -> Floats:
    """The logarithm of a quantile is so nearly straight in the normal score that a table of it is
    right to about six digits, and many times quicker."""
    values = quantile(ndtr(np.linspace(-_REACH, _REACH, _STEPS + 1))) / mean
    logs: Floats = np.log(np.maximum(values, LEAST))
    return logs


def _interpolated(table: Floats, shares: Floats) -> Floats:
    places = np.clip((ndtri(shares) + _REACH) * (_STEPS / 2 / _REACH), 0, _STEPS - 1e-6)
    below = places.astype(np.intp)
    values: Floats = np.exp(table[below] + (places - below) * (table[below + 1] - table[below]))
    return values
