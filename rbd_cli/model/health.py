"""A failure rate from the condition of equipment."""

import math


def rate_from_health(health_index: float, best: float, middle: float, worst: float) -> float:
    """The curve A·e^(Bx) + C through the three rates, at x = (100 − health index) / 100.

    Needs best < middle < worst, or all three equal. Written with expm1, it passes smoothly into
    the straight line that it becomes when the three rates are evenly spaced.
    """
    x = (100 - health_index) / 100
    if best == worst:
        return best
    growth = 2 * math.log((worst - middle) / (middle - best))
    share = math.expm1(growth * x) / math.expm1(growth) if growth else x
    return best + (worst - best) * share
