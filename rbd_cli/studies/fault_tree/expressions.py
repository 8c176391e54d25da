"""The probability that a component is down, as an expression of the Open-PSA format."""

import math
from collections.abc import Sequence
from dataclasses import astuple, replace
from typing import NamedTuple, NoReturn

from rbd_cli.errors import InputError
from rbd_cli.model import uncertainty as laws
from rbd_cli.model.components import Component, Rates, Weibull
from rbd_cli.reading.open_psa.models import LONG_RUN


class Call(NamedTuple):
    """An operation with its arguments. A text is the name of a parameter."""

    tag: str
    arguments: "tuple[Call | float | str, ...]" = ()


Expression = Call | float | str

_MISSION_TIME, _LONG_RUN = Call("system-mission-time"), "long-run"


def refuse(component: Component, what: str, fix: str) -> NoReturn:
    name = component.name.partition("\0")[0]
    raise InputError(f"'{name}' {what}, which a fault tree cannot carry. {fix}", component.place)


def follows_time(component: Component) -> bool:
    """Whether the long run would say nothing of it, or is no single state."""
    rates = component.behaviour
    return isinstance(rates, Rates) and bool(rates.failure and (rates.test or not rates.repair))


class Expressions:
    """`parameters` gathers those that the expressions name. Unless the tree is `timed`, all is in
    the long run."""

    def __init__(self, *, timed: bool) -> None:
        self.timed = timed
        self.parameters: dict[str, Expression] = {}
        self._draws: dict[str, tuple[str, laws.Law]] = {}

    def of_rates(self, component: Component, rates: Rates) -> Expression:
        if not rates.failure:
            return 0.0
        if any(value.share for value in component.uncertain):
            refuse(component, "has an uncertain share of time beside a rate", "Give both rates.")
        law, test = rates.failure_law, rates.test
        if isinstance(law, Weibull) and not rates.repair:
            scale = self._varied(component, "failure", law.scale, -1)
            return Call("Weibull", (scale, law.shape, law.location, _MISSION_TIME))
        if self.timed and not rates.exponential:
            refuse(component, "has this law of time", "Give its mean, as mttf or mttr.")
        failure = self._varied(component, "failure", rates.failure)
        if not rates.repair and not (test and test.diagnostic_coverage):
            return Call("exponential", (failure, _MISSION_TIME))
        repair = [self._varied(component, "repair", rates.repair)] * (rates.repair < math.inf)
        if test:
            if test.shares[1] != 1:
                refuse(
                    component,
                    "has failures that are seen at once, or that a test misses",
                    "Make each kind of failure a component of its own.",
                )
            return Call("periodic-test", (failure, *repair, test.every, test.first, _MISSION_TIME))
        if not self.timed:
            self.parameters[_LONG_RUN] = LONG_RUN
        return Call("GLM", (0.0, failure, *repair, _MISSION_TIME if self.timed else _LONG_RUN))

    def of_share(self, component: Component, down: float) -> Expression:
        if not component.uncertain:
            return down
        (value,) = component.uncertain
        if isinstance(law := value.law, laws.MissionLaw):
            inner = replace(value, law=law.inner)
            rate = self._scaled(component, inner, law.inner.mean**law.power, law.power)
            failed = Call("exponential", (rate, law.hours))
            return failed if law.factor == 1 else Call("mul", (law.factor, failed))
        share = self._scaled(component, value, law.mean, 1)
        return Call("sub", (1.0, share)) if value.key == "availability" else share

    def _varied(self, component: Component, side: str, point: float, sign: int = 1) -> Expression:
        for value in component.uncertain:
            if power := dict(value.powers).get(side):  # type: ignore[call-overload]
                return self._scaled(component, value, point, power * sign)
        return point

    def _scaled(
        self, component: Component, value: laws.Uncertain, point: float, power: int
    ) -> Expression:
        """`point` times the value's sample over its mean, to the power 1 or −1."""
        if value.draw not in self._draws:
            name = value.draw if value.named else f"{value.name}.{value.key}"
            while name in self.parameters or name == _LONG_RUN:
                name += "_"
            self._draws[value.draw] = name, value.law
            self.parameters[name] = _deviate(component, value.law)
        name, law = self._draws[value.draw]
        if type(law) is not type(value.law) or not all(
            map(math.isclose, _shape(law), _shape(value.law))
        ):
            refuse(component, "shares its draw with a law of another shape", "Give it its own.")
        if power < 0:
            return Call("div", (point * law.mean, name))
        return name if point == law.mean else Call("mul", (point / law.mean, name))


def _shape(law: laws.Law) -> Sequence[float]:
    """What a factor on the value leaves as it is."""
    if isinstance(law, laws.LognormalLaw | laws.GammaLaw):
        return astuple(law)[1:]
    if isinstance(law, laws.BetaLaw):
        return law.alpha, law.beta
    return [each / law.mean for each in astuple(law)]


def _deviate(component: Component, law: laws.Law) -> Expression:
    match law:
        case laws.LognormalLaw(mean, 1) | laws.NormalLaw(mean, 0):
            return mean
        case laws.LognormalLaw(mean, factor):
            return Call("lognormal-deviate", (mean, factor, 0.95))
        case laws.NormalLaw(mean, deviation):
            return Call("normal-deviate", (mean, deviation))
        case laws.GammaLaw(mean, shape):
            return Call("gamma-deviate", (shape, mean / shape))
        case laws.UniformLaw(low, high):
            return Call("uniform-deviate", (low, high)) if low < high else low
        case laws.BetaLaw(alpha, beta, high):
            deviate = Call("beta-deviate", (alpha, beta))
            return deviate if high == 1 else Call("mul", (high, deviate))
    refuse(component, "has a triangular law", "Give another law, or its mean.")
