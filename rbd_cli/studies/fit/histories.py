"""The outages of a type's items as samples: time in service, lives between outages, and repairs."""

from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.reading.records.lifetimes import Lifetimes
from rbd_cli.reading.records.outages import Fleet


class Samples(NamedTuple):
    """`failures` has the item's time in service at each failure, and `watched` its whole time."""

    exposure: float
    lives: Lifetimes
    repairs: Lifetimes
    failures: Floats
    watched: Floats


def samples_of(fleet: Fleet, hours: float) -> Samples:
    """A life runs from the end of a repair, as an item's age when the window opens is not known.

    A life or a repair that is not over when the window closes, after `hours`, is censored there.
    """
    exposure = hours * (fleet.items - len(fleet.histories))
    lives: list[tuple[float, bool]] = []
    repairs: list[tuple[float, bool]] = []
    failures: list[float] = []
    watched: list[float] = []
    for outages in fleet.histories:
        in_service, since, renewed = 0.0, 0.0, False
        for start, end in outages:
            if start >= 0:
                in_service += start - since
                failures.append(in_service)
                if renewed:
                    lives.append((start - since, True))
                if end is not None:
                    repairs.append((min(end, hours) - start, end <= hours))
            since, renewed = start if end is None else min(end, hours), end is not None
        if renewed and since < hours:
            lives.append((hours - since, False))
        in_service += hours - since
        watched += [in_service] * (len(failures) - len(watched))
        exposure += in_service
    return Samples(
        exposure, _sample(lives), _sample(repairs), np.array(failures), np.array(watched)
    )


def _sample(pairs: list[tuple[float, bool]]) -> Lifetimes:
    times, ended = np.array(pairs, float).reshape(-1, 2).T
    return Lifetimes(times, ended > 0, np.zeros(len(times)))
