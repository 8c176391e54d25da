"""Which mean times may have no finite mean over the samples, because a law reaches 0.

If a draw lies below x with a probability like x to the power k, and a time grows like x to the
power −m, the mean of the time is finite only for k > m. The law gives k, and solving the plant for
two small x gives m.
"""

import math
from collections.abc import Collection, Iterator

from rbd_cli.errors import RbdError
from rbd_cli.model import uncertainty as laws
from rbd_cli.model.components import OwnChain
from rbd_cli.studies.uncertainty.inputs import Inputs
from rbd_cli.studies.uncertainty.solving import OF_A_LIFE, solved

_TIMES = {"mean_down_hours": False, **dict.fromkeys(("mean_up_hours", *OF_A_LIFE), True)}
"""With whether each is a time spent up."""

_SMALL, _SMALLER = 1e-9, 1e-11
# No sample lies this many standard deviations below a mean.
_OUT_OF_REACH = 6.25


def without_a_mean(
    inputs: Inputs, names: Collection[str], at: float | None, max_states: int | None
) -> Iterator[str]:
    """A draw with k > m cannot be the cause, so it is set aside, and m is found for the rest."""
    for name in filter(_TIMES.__contains__, names):
        suspects = _lengthening(inputs, up=_TIMES[name])
        while suspects:
            growth = _growth(inputs, suspects, name, at, max_states)
            left = {draw: k for draw, k in suspects.items() if growth and k <= growth}
            if left == suspects:
                yield name
                break
            suspects = left


def _lengthening(inputs: Inputs, *, up: bool) -> dict[str, float]:
    """The draws that reach 0 and so lengthen the times up, or down, each with its k."""
    found: dict[str, float] = {}
    for component in map(inputs.at_mean, inputs.scalings):
        chain = component.behaviour
        for value in component.uncertain:
            for target, power in value.powers:
                fails = target == "failure"
                if isinstance(chain, OwnChain) and isinstance(target, int):
                    fails = chain.is_failure(chain.transitions[target])
                if up == (fails == (power > 0)) and (k := _order_at_zero(value.law)) < math.inf:
                    found[value.draw] = min(k, found.get(value.draw, k))
    return found


def _order_at_zero(law: laws.Law) -> float:
    match law:
        case laws.NormalLaw(mean, deviation) if mean < _OUT_OF_REACH * deviation:
            return 0
        case laws.UniformLaw(low=0):
            return 1
        case laws.TriangularLaw(low=0):
            return 2 if law.mode else 1
        case laws.GammaLaw(shape=order) | laws.BetaLaw(alpha=order):
            return order
        case laws.MissionLaw(power=1):
            return _order_at_zero(law.inner)
    return math.inf


def _growth(
    inputs: Inputs, draws: Collection[str], name: str, at: float | None, max_states: int | None
) -> float:
    """The power m. Where the plant has no exact solution, it is taken as that of a single part."""
    plants = (inputs.plant_with(inputs.shrunk(draws, size)) for size in (_SMALL, _SMALLER))
    try:
        near, nearer = (
            solved(plant, [name], at, exact=True, max_states=max_states).figures[name]
            for plant in plants
        )
    except RbdError:
        return 1
    if not (near > 0 and 0 < nearer < math.inf):
        return math.inf
    return max(0, round(math.log(nearer / near, _SMALL / _SMALLER)))
