"""Times to failure and to repair as multiples of their mean. No law means the exponential."""

import math

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.model.components import Fixed, Lifetime, Lognormal, Weibull

Law = Lifetime | None


def of_unit_mean(law: Law) -> Law:
    if isinstance(law, Weibull):
        return Weibull(1 / math.gamma(1 + 1 / law.shape), law.shape)
    return law and law._replace(mean=1.0)


def whole(law: Law, draws: Floats) -> Floats:
    """A time from its very start, for each uniform draw."""
    if isinstance(law, Fixed):
        return np.full(draws.shape, law.mean)
    if isinstance(law, Lognormal):
        return law.mean * np.exp(law.sigma * (normal(draws) - law.sigma / 2))
    exponential = np.log(draws)
    np.negative(exponential, out=exponential)
    return law.scale * exponential ** (1 / law.shape) if law else exponential


def remaining(law: Law, draws: Floats, phases: Floats) -> Floats:
    """What is left of a time that is met at a random moment of the long run.

    A time is met in proportion to its length, and at a uniform phase of it.
    """
    if isinstance(law, Weibull):
        from scipy.special import gammainccinv

        met: Floats = law.scale * gammainccinv(1 + 1 / law.shape, draws) ** (1 / law.shape)
        return phases * met
    if isinstance(law, Lognormal):
        return phases * whole(law, draws) * math.exp(law.sigma**2)
    return phases * whole(law, draws) if law else whole(law, draws)


def normal(draws: Floats) -> Floats:
    from scipy.special import ndtri

    deviates: Floats = ndtri(draws)
    return deviates
