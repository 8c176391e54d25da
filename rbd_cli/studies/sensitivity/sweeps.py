"""One-at-a-time sweeps of λ and of μ."""

import math
from collections.abc import Sequence

import numpy as np

from rbd_cli import limits, progress
from rbd_cli.arrays import Floats
from rbd_cli.errors import InputError, LimitError
from rbd_cli.studies.sensitivity.response import Response, odds_factors, two_states
from rbd_cli.studies.sensitivity.results import SweepPoint
from rbd_cli.studies.sensitivity.subjects import Rate, Subject
from rbd_cli.studies.states import shares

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


def swept(
    response: Response,
    subjects: Sequence[Subject],
    rates: Sequence[Rate],
    factors: Sequence[float] | None,
    values: Sequence[float] | None,
) -> tuple[SweepPoint, ...]:
    """Sweep by `factors`, or else by absolute `values`; the latter only where there is a rate."""
    simple = [subject for subject in subjects if subject.node in response.simple]
    ready = _all_at_once(response, simple, rates, factors) if factors and simple else {}
    heads: list[tuple[str, str, float, float | None]] = []
    expected = []
    for done, subject in enumerate(subjects):
        progress.report("Sweeping", done, len(subjects))
        for rate in filter(subject.has, rates):
            now: float | None = getattr(subject.rates, rate, None)
            if own := factors or (now and [value / now for value in values or ()]):
                rows = ready.get((subject.name, rate))
                expected.append(response.expected(subject, rate, own) if rows is None else rows)
                absolute: Sequence[float | None] = values or [now and now * each for each in own]
                heads += [(subject.name, rate, *each) for each in zip(own, absolute, strict=True)]
    if not expected:
        return ()
    figures = np.column_stack(shares(np.concatenate(expected))).tolist()
    return tuple(
        SweepPoint._make((*head, *row))
        for head, row in zip(heads, figures, strict=True)
        if not math.isnan(row[0])
    )


def _all_at_once(
    response: Response, simple: Sequence[Subject], rates: Sequence[Rate], factors: Sequence[float]
) -> dict[tuple[str, Rate], Floats]:
    down, up, given, _ = response.stacked(simple)
    ready: dict[tuple[str, Rate], Floats] = {}
    for rate in rates:
        probabilities = two_states(down[:, None], up[:, None], odds_factors(rate, factors))
        expected = np.einsum("lnf,nlm->nfm", probabilities, given)
        ready |= {(s.name, rate): rows for s, rows in zip(simple, expected, strict=True)}
    return ready
