"""The distribution of a lifetime that is not exponential."""

import math
from typing import NamedTuple, assert_never

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.model.components import Fixed, Lifetime, Lognormal, Weibull

# Past this, the logarithm of a time has so small a spread that a quadrature could step over it.
_SHARP = 8.0


class Life(NamedTuple):
    """F(t), 1 − F(t) and f(t), each to its own relative accuracy. f is infinite at an atom."""

    failed: Floats
    surviving: Floats
    density: Floats


@np.errstate(all="ignore")
def life_at(law: Lifetime, times: Floats) -> Life:
    match law:
        case Weibull(scale, shape, location):
            ages: Floats = np.maximum(times - location, 0.0) / scale
            cumulative_hazard = ages**shape
            surviving = np.exp(-cumulative_hazard)
            hazard = np.where(times < location, 0.0, shape / scale * ages ** (shape - 1))
            density = np.where(surviving > 0, hazard * surviving, 0.0)
            return Life(-np.expm1(-cumulative_hazard), surviving, density)
        case Lognormal(mean, sigma) if sigma:
            from scipy.special import ndtr

            deviates = np.log(times / mean) / sigma + sigma / 2
            density = np.exp(-(deviates**2) / 2) / (times * sigma * math.sqrt(2 * math.pi))
            return Life(ndtr(deviates), ndtr(-deviates), np.where(times > 0, density, 0.0))
        case Lognormal(mean) | Fixed(mean):
            atom = np.where(times == mean, math.inf, 0.0)
            return Life((times >= mean).astype(float), (times < mean).astype(float), atom)
    assert_never(law)


def steepness(law: Lifetime) -> float:
    """About the inverse of the spread of the lifetime's logarithm: 1 for the exponential."""
    if isinstance(law, Weibull):
        return law.shape * law.mean / law._replace(location=0.0).mean
    return 1 / law.sigma if isinstance(law, Lognormal) and law.sigma else math.inf


def steep_times(law: Lifetime) -> Floats:
    """The times at which F(t) jumps, or between which it all but does."""
    if isinstance(law, Weibull) and law.location:
        return law.location + np.append(0.0, steep_times(law._replace(location=0.0)))
    if steepness(law) < _SHARP:
        return np.zeros(0)
    return np.unique(law.mean * np.exp(np.array([-24.0, -6.0, 0.0, 6.0]) / steepness(law)))
