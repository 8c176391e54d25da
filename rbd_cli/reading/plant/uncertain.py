"""Uncertain values. Each is read as its mean, a number that remembers its law."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from rbd_cli.reading import limits
from rbd_cli.reading.yamlfile import values
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Either, Fields, Form, Key, Value
from rbd_cli.reading.yamlfile.nodes import Node, Scalar

if TYPE_CHECKING:
    from rbd_cli.model.uncertainty import Law

_GREATEST_FACTOR = 1000
_LAWS = (
    {"mean", "error_factor"},
    {"median", "error_factor"},
    {"low", "high"},
    {"low", "mode", "high"},
    {"failures", "exposure"},
    {"mean", "deviation"},
    {"mean", "shape"},
    {"alpha", "beta"},
    {"alpha", "beta", "high"},
)
_FOR_FAILURES = " Counts of failures give a failure_rate only."


class Mean(float):
    """The mean of the `law` that `fields` give."""

    law: Law
    fields: Fields

    @property
    def draw(self) -> str:
        """The name that it gives its draw; or else where its values stand."""
        return self.fields["draw"] or " ".join(self.fields.place(key).key for key in self.fields)


def _error_factor(node: Scalar, reading: Reading) -> float:
    factor: float = values.number(most=_GREATEST_FACTOR).parse(node, reading)
    if factor < 1:
        raise ValueError(
            f"'{node.text}' is below 1. An error factor is the 95th percentile over the median, "
            "so 3 means a third to three times."
        )
    return factor


_SHAPE = values.number(zero=False, most=1e12)
_FACTOR = Value("a number", _error_factor, {"type": ["number", "string"], "minimum": 1})
_COUNTS = (
    Key("failures", values.count(0), "The failures seen, for a `failure_rate` only."),
    Key("exposure", values.SPAN, "The time in service in which they were seen."),
)


class UncertainValue(Form):
    """An uncertain value of some `kind`. A map with a key of the form `other` is read as that."""

    def __init__(self, name: str, kind: Value, other: Form | None = None) -> None:
        self._kind, self._other = kind, other
        super().__init__(
            name,
            Key("mean", kind, "The mean.", says="centre"),
            Key("median", kind, "The median, with `error_factor`.", says="centre"),
            Key("error_factor", _FACTOR, "The 95th percentile over the median.", says="spread"),
            Key("deviation", kind, "The standard deviation of a normal law.", says="spread"),
            Key("shape", _SHAPE, "The shape of a gamma law.", says="spread"),
            Key("low", kind, "The least value."),
            Key("mode", kind, "The likeliest value."),
            Key("high", kind, "The greatest value."),
            *(_COUNTS if other and kind is values.RATE else ()),
            Key("alpha", _SHAPE, "The first shape of a beta law."),
            Key("beta", _SHAPE, "Its second shape."),
            Key("draw", values.NAME, "Values that give the same name are drawn together."),
            *(key._replace(required=False) for key in (other.keys.values() if other else ())),
            short="mean",
            phrase="a map such as {mean: ..., error_factor: 3}",
            hints={"^(failures|exposure)$": _FOR_FAILURES},
        )

    def read(self, node: Node, reading: Reading, label: str, inverse: str = "") -> Any:
        if self._other and any(self._other.given(node, key) for key in self._other.keys):
            return self._other.read(node, reading, label)
        fields = super().read(node, reading, label)
        if not fields.sound:
            return None
        try:
            law = self._law(fields)
        except ValueError as error:
            message, key = error.args
            reading.error(f"{label} {message}", fields.place(key))
            return None
        mean = Mean(law.mean)
        mean.law, mean.fields = law, fields
        return mean

    def _law(self, fields: Fields) -> Law:
        """Raises ValueError with the fault and its key."""
        given = fields.keys() - {"draw"}
        if given not in _LAWS:
            forms = [each for each in _LAWS if given < each <= self.keys.keys()]
            wanted = " or ".join(dict.fromkeys(" and ".join(sorted(f - given)) for f in forms))
            fix = "Give mean and error_factor; or low and high, and perhaps mode."
            raise ValueError(
                f"also needs {wanted}." if given and forms else f"is no uncertain value. {fix}", ""
            )
        share = self._kind is values.FRACTION
        if "alpha" in given and "high" not in given and not share:
            raise ValueError("also needs high, the top of its range.", "")
        ordered = [key for key in ("low", "mode", "high") if key in given]
        for lower, upper in pairwise(ordered):
            if fields[lower] > fields[upper]:
                raise ValueError(f"has {lower} above {upper}. Put them in rising order.", lower)
        law = _law_of(fields)
        if not limits.SMALLEST <= law.mean < (1 if share else limits.GREATEST):
            within = "between 0 and 1" if share else "above 0, and not extreme"
            raise ValueError(f"has a mean of {law.mean:.6g}. It must be {within}.", "")
        return law


def _law_of(fields: Fields) -> Law:
    from rbd_cli.model import uncertainty as laws

    if factor := fields["error_factor"]:
        skew = math.exp((math.log(factor) / laws.Z_95) ** 2 / 2)
        mean = fields["mean"] if "mean" in fields else fields["median"] * skew
        return laws.LognormalLaw(mean, factor)
    if "failures" in fields:
        # The posterior from Jeffreys's prior.
        shape = fields["failures"] + 0.5
        return laws.GammaLaw(shape / fields["exposure"], shape)
    if "shape" in fields:
        return laws.GammaLaw(fields["mean"], fields["shape"])
    if "deviation" in fields:
        return laws.NormalLaw(fields["mean"], fields["deviation"])
    if "alpha" in fields:
        return laws.BetaLaw(fields["alpha"], fields["beta"], fields.get("high", 1.0))
    if "mode" in fields:
        return laws.TriangularLaw(fields["low"], fields["mode"], fields["high"])
    return laws.UniformLaw(fields["low"], fields["high"])


class Mission(Form):
    """The probability of failing within a fixed time. It is a `Mean` if the rate is uncertain."""

    def __init__(self, rate: Either, time: Either) -> None:
        super().__init__(
            "mission",
            Key("failure_rate", rate, "Failures per unit of time.", says="failure"),
            Key("mttf", time, "Mean time to failure.", says="failure"),
            Key("within", values.SPAN, "The length of the mission.", required=True),
            Key("factor", values.FRACTION, "Multiplies the probability.", 1.0),
            one_of=("failure",),
        )

    def read(self, node: Node, reading: Reading, label: str, inverse: str = "") -> Any:
        from rbd_cli.model.uncertainty import MissionLaw, UniformLaw

        fields = super().read(node, reading, label)
        if not fields.sound:
            return None
        given, power = (fields["mttf"], -1) if "mttf" in fields else (fields["failure_rate"], 1)
        inner = given.law if isinstance(given, Mean) else UniformLaw(given, given)
        law = MissionLaw(inner, power, fields["within"], fields["factor"])
        if not (given and limits.SMALLEST <= law.mean < 1):
            reading.error(f"{label} comes to 0 or 1, or nearly. Give it as a number.", node.place)
            return None
        if not isinstance(given, Mean):
            return law.mean
        mean = Mean(law.mean)
        mean.law, mean.fields = law, given.fields
        return mean


def perhaps_uncertain(kind: Value, form: UncertainValue) -> Either:
    return Either(kind, form, f"{kind.phrase}, which may be uncertain")


def means_in(value: object, path: str = "") -> Iterator[tuple[str, Mean]]:
    """Each uncertain value in a value or in a lifetime law, with the keys that lead to it."""
    if isinstance(value, Mean):
        yield path, value
    elif isinstance(value, Fields):
        for key, inner in value.items():
            yield from means_in(inner, f"{path}.{key}")


def refuse_uncertain(value: object, reading: Reading) -> None:
    for _, mean in means_in(value):
        reading.error(
            f"{mean.fields.label} cannot be uncertain, as it is not a component's. Give its mean.",
            mean.fields.node.place,
        )
