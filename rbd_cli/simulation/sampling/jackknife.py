"""The delete-a-group jackknife: an interval for any function of sums over independent batches.

Batches are dealt into groups. The function is worked out on all the groups, and again with each
left out in turn; the spread of those *replicates* gives its error, whatever ratios it involves.
"""

import numpy as np

from rbd_cli.arrays import Floats, Ints

GROUPS = 40

_NORMAL = 1.959963984540054


def replicates(groups: Floats) -> Floats:
    """The sum along the first axis, and then that sum less each group.

    Each is added up afresh, since a subtraction would lose the others beside one large group.
    """
    before, after = np.cumsum(groups, axis=0), np.cumsum(groups[::-1], axis=0)[::-1]
    sums = np.zeros((len(groups) + 1, *groups.shape[1:]))
    sums[0] = before[-1]
    sums[2:] += before[:-1]
    sums[1:-1] += after[1:]
    return sums


def regression_weights(controls: Floats) -> Floats:
    """For each replicate, weights of the groups under which a control of mean 0 adds up to 0.

    To weigh every sum so is to correct it by its regression on the control, and keeps the sums
    consistent with each other. No weight is let fall below 0.
    """
    members = replicates(np.eye(len(controls)))
    means = (members @ controls / members.sum(axis=1))[:, None]
    deviations = members * (controls - means)
    variances = (deviations**2).sum(axis=1) / members.sum(axis=1)
    return np.asarray(np.maximum(members - means * deviations / variances[:, None], 0.0))


def spread(half_width: Floats | float) -> Floats:
    """What to add to the replicates of a figure so that its interval is at least so wide.

    The spread of a run says nothing of what it never saw. The figure itself does not move.
    """
    every_other = np.arange(GROUPS + 1) % 2 / np.sqrt(GROUPS)
    return np.asarray(np.multiply.outer(every_other, half_width))


def interval(values: Floats) -> tuple[Floats, Floats]:
    """The 95 % interval of figures whose replicates lie along the first axis.

    It is Student's, with Hall's cubic correction for skewness. A figure that is undefined or
    infinite in some replicate has no bounds.
    """
    whole, count = values[0], len(values) - 1
    # A run that was cut short may have left some groups empty, and those change nothing.
    filled = np.maximum((values != whole).sum(axis=0), 3)
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        pulls = values[1:].mean(axis=0) - values[1:]
        scale = np.abs(pulls).max(axis=0)
        pulls = pulls / np.where(scale > 0, scale, 1.0)
        second, third = (pulls**2).sum(axis=0), (pulls**3).sum(axis=0)
        error = scale * np.sqrt(second * (count - 1) / count)
        skew = np.where(second > 0, third / second**1.5 / 6, 0.0)
        quantile = _student(filled - 1)
        low, high = (whole - error * unskewed(q, skew) for q in (quantile, -quantile))
    known = np.isfinite(values).all(axis=0)
    same = (values == whole).all(axis=0)
    return (
        np.where(same, whole, np.where(known, low, -np.inf)),
        np.where(same, whole, np.where(known, high, np.inf)),
    )


def unskewed(quantile: Floats | float, skew: Floats | float) -> Floats:
    """The inverse of Hall's cubic, written so that it holds at no skew."""
    root = np.cbrt(1 + 6 * skew * (quantile - skew))
    return np.asarray(3 * (quantile - skew) / (root * root + root + 1))


def _student(freedom: Ints) -> Floats:
    """The 97.5 % point by Fisher's series, good to 0.1 % from 5 degrees on. It spares SciPy."""
    z = _NORMAL
    terms = (z**3 + z) / 4, (5 * z**5 + 16 * z**3 + 3 * z) / 96
    third = (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384
    return np.asarray(z + (terms[0] + (terms[1] + third / freedom) / freedom) / freedom)
