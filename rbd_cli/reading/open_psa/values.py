"""What an expression can stand for, and the arithmetic that keeps it in a form that a plant has."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from rbd_cli.reading.open_psa.elements import Element

_SCALED = ("mean", "deviation", "low", "high")


class Deviate(NamedTuple):
    """`factor` times a random deviate, or times its inverse.

    `law` has the keys of an uncertain value. All its uses share one `draw`.
    """

    law: Mapping[str, float]
    centre: float
    element: Element
    draw: str
    factor: float = 1.0
    inverse: bool = False

    def keys(self, unit: str) -> dict[str, str]:
        """The uncertain value; if it is `inverse`, that of its reciprocal."""
        factor = 1 / self.factor if self.inverse else self.factor
        keys = {k: text(x * factor, unit) if k in _SCALED else text(x) for k, x in self.law.items()}
        return keys | {"draw": self.draw}


class AtMean(NamedTuple):
    """The point value of an expression whose deviate `element` no uncertain value can follow."""

    value: float
    element: Element


class Failed(NamedTuple):
    """`factor` times the probability of failing within some `hours`, at an uncertain `rate`."""

    rate: Deviate
    hours: float
    factor: float = 1.0

    @property
    def value(self) -> float:
        return self.factor * -math.expm1(-mean(self.rate) * self.hours)

    @property
    def element(self) -> Element:
        return self.rate.element


Number = float | Deviate | Failed | AtMean


class Elapsed(NamedTuple):
    """The mission time, times a `rate`."""

    rate: Number


class Surviving(NamedTuple):
    """exp(−rate × the mission time)."""

    rate: Number


class Model(NamedTuple):
    """`share` times a probability that follows the mission time: a built-in with its arguments."""

    kind: str
    arguments: tuple[Number, ...]
    share: Number = 1.0


class FaultError(Exception):
    """What is wrong with an expression. As a value, it counts only where it is used."""

    def __init__(self, message: str, element: Element | None = None) -> None:
        super().__init__(message)
        self.message, self.element = message, element


Value = Number | Elapsed | Surviving | Model


def text(value: float, unit: str = "") -> str:
    """Without the last digits that arithmetic has disturbed, unless a complement needs them."""
    return (repr(value) if 0.999 < value < 1 else f"{value:.15g}") + unit


def mean(number: Number) -> float:
    """The format's default value: that of the expression with each deviate at its mean."""
    if isinstance(number, Deviate):
        return number.factor / number.centre if number.inverse else number.factor * number.centre
    return number.value if isinstance(number, Failed | AtMean) else number


def derived(value: float, *numbers: Number) -> Number:
    """A value that was worked out from the means of these numbers."""
    uncertain = [each for each in numbers if isinstance(each, Deviate | Failed | AtMean)]
    return AtMean(value, uncertain[0].element) if uncertain else value


def times(first: Number, second: Number) -> Number:
    for one, other in ((first, second), (second, first)):
        if other == 0:
            return 0.0
        if isinstance(one, Deviate | Failed) and isinstance(other, float):
            return one._replace(factor=one.factor * other)
    return derived(mean(first) * mean(second), first, second)


def over(first: Number, second: Number) -> Number:
    if isinstance(first, float) and isinstance(second, Deviate) and first and mean(second):
        return second._replace(factor=first / second.factor, inverse=not second.inverse)
    if isinstance(first, Deviate | Failed) and isinstance(second, float):
        return first._replace(factor=first.factor / second)
    return derived(mean(first) / mean(second), first, second)


def product(first: Value, second: Value) -> Value | None:
    """None if both follow the mission time."""
    if isinstance(first, Number):
        first, second = second, first
    if not isinstance(second, Number) or isinstance(first, Surviving):
        return None
    if isinstance(first, Elapsed):
        return Elapsed(times(first.rate, second))
    if isinstance(first, Model):
        return first._replace(share=times(first.share, second))
    return times(first, second)
