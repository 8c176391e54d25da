"""One-at-a-time sweeps of λ and of μ."""

import math
from collections.abc import Sequence

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError, LimitError
from rbd_cli.studies.estimating import intervals_by_row
from rbd_cli.studies.sensitivity.losses import shares_of
from rbd_cli.studies.sensitivity.responses import Request
from rbd_cli.studies.sensitivity.results import SweepPoint
from rbd_cli.studies.sensitivity.subjects import Rate, Subject
from rbd_cli.studies.states import Shares

DEFAULT_FACTORS = (0.25, 0.5, 1.0, 2.0, 4.0)


def check_points(flag: str, points: Sequence[float], sweeps: int) -> None:
    if not points:
        raise InputError(f"{flag} is empty. Give at least one number.")
    for point in points:
        if not 1e-100 <= point <= 1e100:
            raise InputError(
                f"{flag} has {point:g}, but each must be a positive number from 1e-100 to 1e100. "
                "For a part that hardly ever fails, try 0.001."
            )
    if len(points) * sweeps > limits.SWEEP_POINTS:
        raise LimitError(
            f"the sweeps have {len(points) * sweeps:,} points; the limit is "
            f"{limits.SWEEP_POINTS:,}. Use fewer factors, --vary or --top."
        )


def sweep_requests(
    subjects: Sequence[Subject],
    rates: Sequence[Rate],
    factors: Sequence[float] | None,
    values: Sequence[float] | None,
) -> list[Request]:
    """By `factors`, or else by absolute `values`; the latter only where there is a rate."""
    requests = []
    for subject in subjects:
        for rate in filter(subject.has, rates):
            now = getattr(subject.rates, rate, None)
            if own := factors or (now and [value / now for value in values or ()]):
                requests.append(Request(subject, rate, own))
    return requests


def swept(
    requests: Sequence[Request],
    expected: Sequence[Floats],
    values: Sequence[float] | None,
    unseen: Floats | None,
) -> tuple[SweepPoint, ...]:
    """`unseen` is how far the plant's measures would move in the worst case that was not seen."""
    if not requests:
        return ()
    heads: list[tuple[str, str, float, float | None]] = []
    for subject, rate, own in requests:
        now: float | None = getattr(subject.rates, rate, None)
        absolute: Sequence[float | None] = values or [now and now * each for each in own]
        heads += [(subject.name, rate, *each) for each in zip(own, absolute, strict=True)]
    if (replicates := max(map(len, expected))) > 1:
        expected = [np.broadcast_to(each, (replicates, *each.shape[1:])) for each in expected]
    measures = np.concatenate(expected, axis=1)
    figures = np.stack(shares_of(measures), axis=-1)
    worst = None if unseen is None else np.stack(shares_of(measures[0] + unseen), axis=-1)
    intervals = intervals_by_row(Shares._fields, figures, worst)
    return tuple(
        SweepPoint._make((*head, *row)).with_intervals(bounds)
        for head, row, bounds in zip(heads, figures[0].tolist(), intervals, strict=True)
        if not math.isnan(row[0])
    )
