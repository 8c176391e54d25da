"""The built-in models of a basic event, as components and blocks with the same probability."""

import math
from collections.abc import Sequence
from typing import Any

from rbd_cli.reading import limits
from rbd_cli.reading.open_psa.elements import Element
from rbd_cli.reading.open_psa.values import (
    AtMean,
    Deviate,
    Elapsed,
    Failed,
    FaultError,
    Model,
    Number,
    Value,
    derived,
    mean,
    over,
    text,
    times,
)

COUNTS = {"exponential": (2, 4), "GLM": (4,), "Weibull": (4,), "periodic-test": (4, 5, 11)}

LONG_RUN = 1e100
"""A GLM at this time, in hours, is a repairable component in the long run."""

Keys = dict[str, Any]
"""Those of a component; or of a block, with its members as a map of their keys by role."""

_NEARLY_CERTAIN = 1 - 1e-14
_EXTENTS = {"low": "a lower limit", "high": "an upper limit", "deviation": "a deviation"}
_INVERSES = {"failure_rate": "mttf", "repair_rate": "mttr"}
_PLAIN_TEST = (
    (5, 0, "a failure that the test causes"),
    (6, 0, "a test that takes time"),
    (8, 1, "a test that may miss a failure each time"),
    (9, 0, "a bad restart"),
)


def built_in(kind: str, arguments: Sequence[Number], time: Number | Elapsed) -> Number | Model:
    """With a fixed time it is a number. A multiple of the mission time scales its rates."""
    clock = time.rate if isinstance(time, Elapsed) else time
    if min(map(mean, (*arguments, clock))) < 0:
        raise FaultError(f"<{kind}> has a negative argument. All must be 0 or more.")
    model = _model(kind, arguments)
    if isinstance(time, Elapsed) and mean(clock):
        return _at_pace(model, clock)
    if model.kind == "GLM" and mean(clock) >= LONG_RUN and mean(model.arguments[2]):
        return Model("GLM", (0.0, *model.arguments[1:]))
    if model.kind == "GLM" and model.arguments[::2] == (0, 0) and (hours := mean(clock)):
        rate = times(model.arguments[1], over(clock, hours))
        if isinstance(rate, Deviate):
            return Failed(rate, hours)
    return derived(_probability(model, mean(clock)), *arguments, clock)


def _model(kind: str, arguments: Sequence[Number]) -> Model:
    """A GLM (γ, λ, μ), a Weibull (α, β, t₀), or a periodic test (τ, θ, λ and perhaps μ)."""
    if kind == "Weibull":
        if not all(map(mean, arguments[:2])):
            raise FaultError("<Weibull> needs a scale and a shape above 0.")
        return Model(kind, tuple(arguments))
    if kind != "periodic-test":
        if arguments[1:] and mean(arguments[0]) > 1:
            raise FaultError(f"the probability {mean(arguments[0]):g} of <{kind}> is above 1.")
        return Model("GLM", tuple(arguments) if arguments[1:] else (0.0, arguments[0], 0.0))
    if len(arguments) == 10:
        for position, plain, noun in _PLAIN_TEST:
            if arguments[position] != plain:
                raise FaultError(
                    f"<periodic-test> has {noun}, which cannot be represented. Its argument "
                    f"{position + 1} must be {plain}."
                )
        arguments = (arguments[0], *arguments[2:5])
    *rates, every, first = arguments
    if not mean(every):
        raise FaultError("<periodic-test> needs a time between tests above 0.")
    return Model(kind, (every, first, *rates))


def _at_pace(model: Model, pace: Number) -> Model:
    first, second, *rest = model.arguments
    if model.kind == "GLM":
        return Model("GLM", (first, times(second, pace), times(rest[0], pace)))
    if model.kind == "Weibull":
        return Model("Weibull", (over(first, pace), second, over(rest[0], pace)))
    rates = (times(rate, pace) for rate in rest)
    return Model(model.kind, (over(first, pace), over(second, pace), *rates))


def _probability(model: Model, time: float) -> float:
    match model.kind, [mean(each) for each in model.arguments]:
        case "GLM", [demand, failure, repair]:
            total = failure + repair
            settled = -math.expm1(-total * time) * failure / total if total else 0.0
            return settled + demand * math.exp(-total * time)
        case "Weibull", [scale, shape, shift]:
            return -math.expm1(-math.pow(max(0.0, time - shift) / scale, shape))
        case _, [every, first, failure]:
            since = time if time <= first else (time - first) % every or every
            return -math.expm1(-failure * since)
    raise FaultError(
        "<periodic-test> with a repair rate is read only at the mission time. Give it "
        "<system-mission-time/>, and solve it with --at."
    )


def _check_range(deviate: Deviate, noun: str) -> None:
    """A deviate that is a probability must keep within the range of one."""
    factor = "" if deviate.factor == 1 else f" times {deviate.factor:.6g}"
    said = f"this <{deviate.element.tag}>{factor} is {noun}, but has"
    for key, extent in _EXTENTS.items():
        if not 0 <= float(value := text(deviate.law.get(key, 0) * deviate.factor)) <= 1:
            raise FaultError(f"{said} {extent} of {value}. Keep it from 0 to 1.", deviate.element)
    if not limits.SMALLEST <= (point := mean(deviate)) < 1:
        raise FaultError(f"{said} a mean of {point:g}. Give a <float> instead.", deviate.element)


class EventWriter:
    """`at_means` gathers the deviates that have to be taken at their means."""

    def __init__(self) -> None:
        self.at_means: list[Element] = []

    def keys(self, value: Value, noun: str) -> Keys:
        """Of what is down with the probability `value`."""
        if isinstance(value, Number):
            return self._constant(value, f"the probability of {noun}")
        if not isinstance(value, Model):
            raise FaultError(
                f"the probability of {noun} follows the mission time in a way that cannot be "
                "represented. Use exponential, GLM, Weibull or periodic-test."
            )
        if value.kind == "GLM":
            keys = self._glm(*value.arguments)
        elif value.kind == "Weibull":
            keys = self._weibull(*value.arguments)
        else:
            keys = self._tested(*value.arguments)
        if value.share == 1:
            return keys
        share = self._constant(value.share, f"the factor on the model of {noun}")
        return {"parallel": {"share": share, "failure": keys}}

    def _constant(self, probability: Number, noun: str = "a probability on demand") -> Keys:
        if not 0 <= (point := mean(probability)) <= 1:
            raise FaultError(f"{noun} is {point:.15g}, but must be from 0 to 1.")
        if isinstance(probability, Deviate) and not probability.inverse:
            _check_range(probability, noun)
        if (
            isinstance(probability, Failed)
            and probability.factor <= 1
            and limits.SMALLEST < point < _NEARLY_CERTAIN
        ):
            rate, hours, factor = probability
            mission = self._rate("failure_rate", rate) | {"within": text(hours, " h")}
            return {"unavailability": mission | ({"factor": text(factor)} if factor < 1 else {})}
        return {"unavailability": self._written(probability)}

    def _glm(self, demand: Number, failure: Number, repair: Number) -> Keys:
        """γ·e + a·(1 − e), with a = λ / (λ + μ) and e = exp(−(λ + μ)t).

        A component starts as new, so any γ is made up of independent events that do.
        """
        if demand == 0:
            return self._rate("failure_rate", failure) | self._rate("repair_rate", repair)
        if repair == 0:
            running = self._glm(0.0, failure, 0.0)
            return {"series": {"on_demand": self._constant(demand), "running": running}}
        gamma, fails, mends = map(self._fixed, (demand, failure, repair))
        total = fails + mends
        settled = self._constant(steady := fails / (total or 1.0))
        if gamma <= steady:
            rising = self._glm(gamma / steady if gamma else 0.0, total, 0.0)
            return {"parallel": {"long_run": settled, "reached": rising}}
        repairing = {"from": "down", "to": "up", "rate": text(total, "/h")}
        excess = {
            "on_demand": self._constant(
                min(1.0, (gamma - steady) * total / mends) if mends else gamma
            ),
            "unrepaired": {"states": {"down": "0", "up": "unrated"}, "transitions": [repairing]},
        }
        return {"series": {"long_run": settled, "excess": {"parallel": excess}}}

    def _weibull(self, scale: Number, shape: Number, shift: Number) -> Keys:
        law = {"scale": self._written(scale, " h"), "shape": text(self._fixed(shape))}
        if shift != 0:
            law |= {
                "scale": text(self._fixed(scale), " h"),
                "location": text(self._fixed(shift), " h"),
            }
        return {"failure": {"weibull": law}, "repair_rate": "0"}

    def _tested(self, every: Number, first: Number, failure: Number, *repair: Number) -> Keys:
        test = {"every": text(self._fixed(every), " h")}
        # A test of what is new finds nothing.
        if self._fixed(first) not in (0, mean(every)):
            test["first"] = text(mean(first), " h")
        mending = self._rate("repair_rate", repair[0]) if repair else {"mttr": "0"}
        return self._rate("failure_rate", failure) | mending | {"proof_test": test}

    def _rate(self, key: str, rate: Number) -> Keys:
        if isinstance(rate, Deviate) and rate.inverse:
            return {_INVERSES[key]: rate.keys(" h")}
        return {key: self._written(rate, "/h") if mean(rate) else text(self._fixed(rate))}

    def _written(self, number: Number, unit: str = "") -> str | dict[str, str]:
        if isinstance(number, Deviate) and not number.inverse:
            return number.keys(unit)
        return text(self._fixed(number), unit)

    def _fixed(self, number: Number) -> float:
        if isinstance(number, Deviate | Failed | AtMean):
            self.at_means.append(number.element)
        return mean(number)
