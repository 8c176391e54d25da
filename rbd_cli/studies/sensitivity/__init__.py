"""Which rate matters, and by how much: a ranking of the parts, and a sweep of each λ and μ."""

from collections.abc import Sequence
from typing import Literal

from rbd_cli import limits
from rbd_cli.collector import collector_paused
from rbd_cli.errors import InputError
from rbd_cli.model.plant import Plant
from rbd_cli.studies.sensitivity.ranking import ranked
from rbd_cli.studies.sensitivity.response import Response
from rbd_cli.studies.sensitivity.results import Base, Sensitivity
from rbd_cli.studies.sensitivity.subjects import Rate, Subject, all_parts, named, shared_causes
from rbd_cli.studies.sensitivity.sweeps import DEFAULT_FACTORS, check_points, swept
from rbd_cli.studies.sensitivity.targets import remedies, target_from
from rbd_cli.studies.states import Event, shares

_RATES: dict[str, tuple[Rate, ...]] = {
    "failure": ("failure",),
    "repair": ("repair",),
    "both": ("failure", "repair"),
}


@collector_paused()
def sensitivity(
    plant: Plant,
    *,
    vary: Sequence[str] = (),
    rate: Literal["failure", "repair", "both"] | None = None,
    factors: Sequence[float] | None = None,
    values: Sequence[float] | None = None,
    event: Event = "down",
    sort: str = "criticality",
    top: int | None = None,
    target: str | None = None,
    max_states: int = limits.STATES,
) -> Sensitivity:
    """Rank the parts by their importance to the `event`, and sweep their rates one at a time.

    `vary` names parts, types, blocks, hazards or common causes, with shell-style patterns; by
    default every part. A sweep goes by `factors`, by default on both rates, or by absolute `values`
    per hour, by default of the failure rate; an empty `factors` gives the ranking alone. `top`
    keeps the first of the ranking. With a `target` such as "availability >= 0.98", the result has
    the factor on each rate that would reach it.
    """
    rate = rate or ("both" if values is None else "failure")
    if rate not in _RATES:
        raise InputError(f"the rate '{rate}' is not 'failure', 'repair' or 'both'.")
    if top is not None and top < 1:
        raise InputError(f"--top is {top}, but must be at least 1.")
    if factors is not None and values is not None:
        raise InputError("--factors and --values are two ways to give one sweep. Choose one.")
    rates, aim = _RATES[rate], target_from(target) if target is not None else None
    response = Response(plant, event, max_states)
    subjects = all_parts(response.compiled)
    if vary:
        subjects = named(plant, subjects, [vary] if isinstance(vary, str) else vary)
    sweeps = len(rates) * min(len(subjects), top or len(subjects))
    if values is not None:
        check_points("--values", values := list(values), sweeps)
        _require_rates(subjects if vary else (), rates)
    elif factors := list(DEFAULT_FACTORS if factors is None else map(float, factors)):
        check_points("--factors", factors, sweeps)
    subjects, ranking = ranked(response, subjects, sort)
    subjects, ranking = subjects[:top], ranking[:top]
    causes = [] if vary else list(shared_causes(plant))
    return Sensitivity(
        name=plant.name,
        event=event,
        p_event=min(1.0, float(response.base @ response.event)),
        sort=sort,
        base=Base(*map(float, shares(response.base))),
        ranking=tuple(ranking),
        shared_causes=tuple(ranked(response, causes, "criticality")[1]),
        sweeps=swept(response, subjects, rates, factors, values) if factors or values else (),
        target=aim.text if aim else None,
        target_met=bool(aim.shortfall(response.base) <= 0) if aim else None,
        targets=remedies(response, subjects, aim) if aim else (),
        warnings=response.compiled.caveats(),
    )


def _require_rates(subjects: Sequence[Subject], rates: Sequence[Rate]) -> None:
    for subject in subjects:
        for rate in filter(subject.has, rates):
            if not getattr(subject.rates, rate, None):
                raise InputError(
                    f"'{subject.name}' has no single {rate} rate above 0 for --values to replace. "
                    "Use --factors, or vary one of its parts."
                )
