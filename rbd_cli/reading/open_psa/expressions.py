"""The stochastic layer: parameters, their arithmetic, the built-in models and the deviates."""

import math
import operator
import re
from collections.abc import Callable, Sequence
from functools import reduce
from statistics import NormalDist

from rbd_cli.errors import did_you_mean
from rbd_cli.model.uncertainty import Z_95
from rbd_cli.reading.checks.graphs import post_order
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.open_psa import models
from rbd_cli.reading.open_psa.declarations import Declaration, Declarations
from rbd_cli.reading.open_psa.elements import Element
from rbd_cli.reading.open_psa.values import (
    Deviate,
    Elapsed,
    FaultError,
    Model,
    Number,
    Surviving,
    Value,
    derived,
    mean,
    over,
    product,
)

_ANY = range(1, 1 << 30)
_UNARY = "acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"
_OPERATIONS: dict[str, tuple[Sequence[int], Callable[..., float]]] = {
    **{name: ((1,), getattr(math, name)) for name in _UNARY.split()},
    **{name: ((2,), getattr(operator, name)) for name in ("eq", "lt", "gt")},
    "df": ((2,), operator.ne),
    "leq": ((2,), operator.le),
    "geq": ((2,), operator.ge),
    "pi": ((0,), lambda: math.pi),
    "abs": ((1,), abs),
    "not": ((1,), operator.not_),
    "mod": ((2,), math.fmod),
    "pow": ((2,), math.pow),
    "add": (_ANY, lambda *terms: math.fsum(terms)),
    "sub": (_ANY, lambda first, *others: first - math.fsum(others)),
    "mean": (_ANY, lambda *terms: math.fsum(terms) / len(terms)),
    "min": (_ANY, lambda *terms: min(terms)),
    "max": (_ANY, lambda *terms: max(terms)),
    "and": (_ANY, lambda *terms: all(terms)),
    "or": (_ANY, lambda *terms: any(terms)),
}
_COUNTS: dict[str, Sequence[int]] = {
    **{name: counts for name, (counts, _) in _OPERATIONS.items()},
    **dict.fromkeys(("float", "int", "bool", "parameter", "system-mission-time"), (0,)),
    **{f"{law}-deviate": (2,) for law in ("uniform", "normal", "gamma", "beta")},
    **{"lognormal-deviate": (2, 3), "neg": (1,), "mul": _ANY, "div": _ANY},
    **{"ite": (3,), "switch": _ANY},
    **models.COUNTS,
}
_NOT_REPRESENTED = {
    "histogram": "is not read, as the specification takes its bins for values and SCRAM for "
    "weights. Give another deviate, or its mean.",
    "extern-function": "is not run. Give its value.",
    "test-initiating-event": "asks about an event tree, which a block diagram cannot represent.",
    "test-functional-event": "asks about an event tree, which a block diagram cannot represent.",
}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_OWN_UNITS = ("hours", "hours-1", "bool", "int", "float", "demands")

Term = tuple[Element, Declaration]
"""An expression, and the definition that it is in."""


class Expressions:
    """Each expression is worked out once, so all the uses of a parameter share its deviates."""

    def __init__(self, declarations: Declarations) -> None:
        self._declarations, self._reading = declarations, declarations.reading
        self._operands: dict[Element, list[Term]] = {}
        self._values: dict[Element, Value | FaultError] = {}
        self._draws: set[str] = set()

    def value_in(self, holder: Element, owner: Declaration) -> Value | None:
        """That of the one expression in `holder`; None if it is wrong, which is reported."""
        for element, within in post_order([(holder, owner)], self._open, self._refuse_cycle):
            if element not in self._values:
                self._values[element] = self._evaluated(element, within, holder)
        if isinstance(value := self._values[holder], FaultError):
            if value.message and value.element:
                self._reading.error(value.message, value.element.place)
            return None
        return value

    def _open(self, term: Term) -> list[Term]:
        element, owner = term
        if element in self._values:
            return []
        operands = [(child, owner) for child in element.content]
        if element.tag == "parameter" and not operands:
            found = self._declarations.find(element, owner.scope)
            operands = [(found.element, found)] if found else []
        elif element.tag == "switch" and all(map(_is_case, element.content[:-1])):
            pairs = (part for case in element.content[:-1] for part in case.content)
            operands = [*((part, owner) for part in pairs), *operands[-1:]]
        self._operands[element] = operands
        return operands

    def _refuse_cycle(self, cycle: list[Term], position: int) -> None:
        names = list(dict.fromkeys(owner.name for _, owner in cycle))
        self._reading.error(
            f"parameter '{names[0]}' depends on itself: {' → '.join([*names[:8], names[0]])}. "
            "Break the cycle.",
            cycle[-1][0].place,
        )

    def _evaluated(
        self, element: Element, owner: Declaration, holder: Element
    ) -> Value | FaultError:
        reported = FaultError("")
        operands = [self._values.get(each, reported) for each, _ in self._operands.pop(element)]
        try:
            _check_unit(element)
            if element is holder or element is owner.element:
                if len(operands) != 1:
                    count = "more than one" if operands else "no"
                    raise FaultError(
                        f'{owner} has {count} value. Give it one, as <float value="0.1"/>.'
                    )
                return operands[0]
            _check_form(element)
            if element.tag == "parameter":
                return operands[0] if operands else reported
            if element.tag in ("ite", "switch"):
                return _chosen(operands)
            values = list(map(_sound, operands))
            if element.tag.endswith("-deviate"):
                return self._deviate(element, owner, values)
            return _applied(element, values)
        except FaultError as fault:
            fault.element = fault.element or element
            return fault.with_traceback(None)
        except (ArithmeticError, ValueError):
            return FaultError(f"<{element.tag}> has no finite value for these arguments.", element)

    def _deviate(self, element: Element, owner: Declaration, values: list[Value]) -> Number:
        numbers = _numbers(element, values)
        law, centre = _law(element.tag, *map(mean, numbers))
        if not isinstance(point := derived(centre, *numbers), float):
            return point
        draw = owner.name
        while draw in self._draws:
            draw = f"{owner.name}.{len(self._draws)}" if draw == owner.name else f"{draw}'"
        self._draws.add(draw)
        return Deviate(law, centre, element, draw)


def truth_of(element: Element) -> bool:
    if (typed := element.attributes.get("value", "").strip()) not in _TRUTH:
        raise FaultError(f"the value {quoted(typed)} must be true or false.", element)
    return _TRUTH[typed]


def _is_case(element: Element) -> bool:
    return element.tag == "case" and len(element.content) == 2


def _check_unit(element: Element) -> None:
    if (unit := element.attributes.get("unit", "float")) not in _OWN_UNITS:
        raise FaultError(
            f"the unit {quoted(unit)} is not read, as the format does not say whether a value is "
            "converted. Give times in hours, and rates in hours-1."
        )


def _check_form(element: Element) -> None:
    tag, count = element.tag, len(element.content)
    if tag in _NOT_REPRESENTED:
        raise FaultError(f"<{tag}> {_NOT_REPRESENTED[tag]}")
    if tag not in _COUNTS:
        raise FaultError(f"{quoted(tag)} is no expression.{did_you_mean(tag[:100], _COUNTS)}")
    if count not in _COUNTS[tag]:
        wanted = "1 or more" if _COUNTS[tag] is _ANY else " or ".join(map(str, _COUNTS[tag]))
        raise FaultError(f"<{tag}> takes {wanted} arguments, but has {count}.")
    if tag == "switch" and not all(map(_is_case, element.content[:-1])):
        raise FaultError("<switch> takes cases, each a condition and a value, and then a value.")


def _sound(value: Value | FaultError) -> Value:
    if isinstance(value, FaultError):
        raise value
    return value


def _chosen(operands: list[Value | FaultError]) -> Value:
    """Conditions and values alternate, and the last value is for when none holds."""
    conditions: list[Number] = []
    chosen = operands[-1]
    for given, value in zip(operands[:-1:2], operands[1::2], strict=True):
        if not isinstance(condition := _sound(given), Number):
            raise FaultError("a condition on the mission time cannot be represented.")
        conditions.append(condition)
        if mean(condition):
            chosen = value
            break
    chosen = _sound(chosen)
    return product(chosen, derived(1.0, *conditions)) or chosen


def _numbers(element: Element, values: Sequence[Value]) -> list[Number]:
    numbers = [value for value in values if isinstance(value, Number)]
    if len(numbers) < len(values):
        raise FaultError(
            f"this use of the mission time in <{element.tag}> cannot be represented. It may be the "
            "time of exponential, GLM, Weibull or periodic-test, times a constant."
        )
    return numbers


def _applied(element: Element, values: list[Value]) -> Value:
    match element.tag, values:
        case "float" | "int", _:
            return _literal(element)
        case "bool", _:
            return float(truth_of(element))
        case "system-mission-time", _:
            return Elapsed(1.0)
        case "exp", [Elapsed(rate)]:
            return Surviving(over(rate, -1.0))
        case "sub", [1.0, Surviving(rate)]:
            return models.built_in("exponential", [rate], Elapsed(1.0))
        case "neg", _:
            return _product(element, [*values, -1.0])
        case "mul", _:
            return _product(element, values)
        case "div", [Elapsed() | Model() as first, *others]:
            return _product(element, [first, reduce(over, _numbers(element, [1.0, *others]))])
        case "div", _:
            return _finite(reduce(over, _numbers(element, values)))
        case tag, [*arguments, time] if tag in models.COUNTS:
            clock = time if isinstance(time, Elapsed) else _numbers(element, [time])[0]
            return models.built_in(tag, _numbers(element, arguments), clock)
    numbers = _numbers(element, values)
    if element.tag == "mod" and any(mean(each) % 1 for each in numbers):
        raise FaultError("<mod> takes whole numbers, as tools differ on others. Use <floor>.")
    return _finite(derived(float(_OPERATIONS[element.tag][1](*map(mean, numbers))), *numbers))


def _literal(element: Element) -> float:
    typed = element.attributes.get("value", "").strip()
    if not _NUMBER.fullmatch(typed) or math.isinf(value := float(typed)):
        raise FaultError(f"the value {quoted(typed)} must be a number, such as 0.02 or 1.5e-6.")
    if element.tag == "int" and not value.is_integer():
        raise FaultError(f"{quoted(typed)} is no whole number. Write it as a <float>.")
    return value


def _product(element: Element, values: list[Value]) -> Value:
    result = values[0]
    for value in values[1:]:
        if (found := product(result, value)) is None:
            _numbers(element, values)
        else:
            result = found
    return _finite(result) if isinstance(result, Number) else result


def _finite(number: Number) -> Number:
    if not math.isfinite(mean(number)):
        raise OverflowError
    return number


def _law(tag: str, *arguments: float) -> tuple[dict[str, float], float]:
    """The keys of the uncertain value that a deviate is, and its mean."""
    match tag.removesuffix("-deviate"), arguments:
        case "uniform", (low, high) if low <= high:
            return {"low": low, "high": high}, (low + high) / 2
        case "normal", (centre, deviation) if deviation >= 0:
            return {"mean": centre, "deviation": deviation}, centre
        case "gamma", (shape, scale) if min(shape, scale) > 0:
            return {"mean": shape * scale, "shape": shape}, shape * scale
        case "beta", (alpha, beta) if min(alpha, beta) > 0:
            return {"alpha": alpha, "beta": beta, "high": 1.0}, alpha / (alpha + beta)
        case "lognormal", (mu, sigma) if sigma >= 0:
            centre = math.exp(mu + sigma**2 / 2)
            return {"mean": centre, "error_factor": math.exp(sigma * Z_95)}, centre
        case "lognormal", (centre, factor, level) if centre > 0 and factor >= 1 > level > 0.5:
            power = 1.0 if level == 0.95 else Z_95 / NormalDist().inv_cdf(level)
            return {"mean": centre, "error_factor": factor**power}, centre
    needs = {
        "uniform": "its lower limit first",
        "normal": "a mean, and a deviation of 0 or more",
        "lognormal": "a mean above 0, an error factor of 1 or more, and a level such as 0.95",
    }
    raise FaultError(f"<{tag}> needs {needs.get(tag.removesuffix('-deviate'), 'values above 0')}.")
