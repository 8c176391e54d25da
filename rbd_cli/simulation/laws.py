"""Times to failure and to repair as multiples of their mean. No law means the exponential."""

import math

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.model.components import Fixed, Lifetime, Lognormal, Weibull

Law = Lifetime | None


def of_unit_mean(law: Law) -> Law:
    if isinstance(law, Weibull):
        share = law._replace(location=0.0).mean / law.mean
        return Weibull(share / math.gamma(1 + 1 / law.shape), law.shape, 1 - share)
    return law and law._replace(mean=1.0)


def whole(law: Law, draws: Floats) -> Floats:
    """A time from its very start, for each uniform draw."""
    if isinstance(law, Fixed):
        return np.full(draws.shape, law.mean)
    if isinstance(law, Lognormal):
        return law.mean * np.exp(law.sigma * (normal(draws) - law.sigma / 2))
    exponential = np.log(draws)
    np.negative(exponential, out=exponential)
    return law.location + law.scale * exponential ** (1 / law.shape) if law else exponential


def remaining(law: Law, draws: Floats, phases: Floats) -> Floats:
    """What is left of a time that is met at a random moment of the long run.

    A time is met in proportion to its length, and at a uniform phase of it.
    """
    if isinstance(law, Weibull):
        from scipy.special import gammainccinv

        # It is met before its location, or else in the Weibull time that follows.
        early = law.location / law.mean
        met = law.scale * gammainccinv(1 + 1 / law.shape, draws) ** (1 / law.shape)
        left = whole(law, draws) - phases * law.mean
        return np.where(phases < early, left, (phases - early) / (1 - early) * met)
    if isinstance(law, Lognormal):
        return phases * whole(law, draws) * math.exp(law.sigma**2)
    return phases * whole(law, draws) if law else whole(law, draws)


def normal(draws: Floats) -> Floats:
    from scipy.special import ndtri

    deviates: Floats = ndtri(draws)
    return deviates
