"""Random draws inside the loops. The generator is SplitMix cut to 63 bits, so that Python's
integers and the machine's give the same numbers."""

import math

from rbd_cli.simulation.events.records import LOGNORMAL, WEIBULL, Item, Law, Source, Stream, Tables
from rbd_cli.simulation.jit import inner, multiply_add

_GOLDEN = 0x1E3779B97F4A7C15

CANDIDATES, CHOICES, LEAD_TIMES, BRANCHES = range(4)
"""The rows of `streams`. Apart, so that a forced event leaves the natural ones where they were."""


@inner
def mixed(bits: int) -> int:
    bits = multiply_add(bits ^ bits >> 30, 0x3F58476D1CE4E5B9, 0)
    bits = multiply_add(bits ^ bits >> 27, 0x14D049BB133111EB, 0)
    return bits ^ bits >> 31


@inner
def branch(seed: int, number: int) -> int:
    """The start of a stream that is independent of those with other numbers."""
    return mixed(multiply_add(number + 1, _GOLDEN, seed ^ 0x2545F4914F6CDD1D))


@inner
def uniform(holder: Item | Stream) -> float:
    holder.stream = multiply_add(1, _GOLDEN, holder.stream)
    return ((mixed(holder.stream) >> 11) + 0.5) * 2.0**-52


@inner
def uniform_aside(holder: Stream) -> float:
    """It leaves the stream where it is, in step with that of a variant which needs no draw here."""
    return ((branch(holder.stream, -1) >> 11) + 0.5) * 2.0**-52


@inner
def exponential(holder: Item | Stream) -> float:
    return -math.log(uniform(holder))


@inner
def picked(t: Tables, source: Source, holder: Stream) -> int:
    place = uniform(holder) * source.count
    whole = min(int(place), source.count - 1)
    slot = t.slots[source.first + whole]
    return slot.own if place - whole < slot.share else slot.other


@inner
def time_and_score(law: Law, item: Item | Stream) -> tuple[float, float]:
    """A time of mean 1, and the derivative of its log density by the log of its rate. The
    last means nothing for a fixed time, or for one with a location."""
    draw = exponential(item)
    if law.kind == WEIBULL:
        return law.location + law.scale * draw ** (1 / law.shape), law.shape * (1 - draw)
    if law.kind == LOGNORMAL:
        normal = math.sqrt(2 * draw) * math.cos(2 * math.pi * uniform(item))
        return math.exp(law.shape * (normal - law.shape / 2)), -normal / law.shape
    return 1.0, 0.0


@inner
def delay(t: Tables, law: int, item: Item | Stream) -> float:
    """A time of mean 1, which is exponential if it has no law."""
    return exponential(item) if law < 0 else time_and_score(t.laws[law], item)[0]


@inner
def hazard_function(law: Law, age: float) -> float:
    """A fixed life has none: it ends at one age, and cannot end before."""
    if law.kind == WEIBULL and age > law.location:
        age -= law.location
        return law.shape / age * math.pow(age / law.scale, law.shape)
    if law.kind == LOGNORMAL and age > 0:
        normal = math.log(age) / law.shape + law.shape / 2
        density = math.exp(-normal * normal / 2) / (math.sqrt(2 * math.pi) * law.shape * age)
        return density / (math.erfc(normal / math.sqrt(2)) / 2)
    return 0.0
