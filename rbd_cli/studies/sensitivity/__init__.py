"""Which rate matters, and by how much: a ranking of the parts, and a sweep of each λ and μ."""

from collections.abc import Sequence
from functools import partial
from typing import Literal, Unpack

from rbd_cli.compiler import root_of
from rbd_cli.errors import InputError
from rbd_cli.model.plant import Plant
from rbd_cli.studies.estimating import Effort, Estimating
from rbd_cli.studies.instant import Time, hours_of
from rbd_cli.studies.sensitivity.grouping import By, check_by
from rbd_cli.studies.sensitivity.losses import Loss, loss_weights
from rbd_cli.studies.sensitivity.ranking import check_sort
from rbd_cli.studies.sensitivity.results import Sensitivity
from rbd_cli.studies.sensitivity.rows import yearly_rating
from rbd_cli.studies.sensitivity.study import Question, answer
from rbd_cli.studies.sensitivity.subjects import Rate
from rbd_cli.studies.sensitivity.sweeps import DEFAULT_FACTORS
from rbd_cli.studies.sensitivity.targets import target_from

_RATES: dict[str, tuple[Rate, ...]] = {
    "failure": ("failure",),
    "repair": ("repair",),
    "both": ("failure", "repair"),
    "test-interval": (),
}


def sensitivity(
    plant: Plant,
    *,
    vary: Sequence[str] = (),
    rate: Literal["failure", "repair", "both", "test-interval"] | None = None,
    factors: Sequence[float] | None = None,
    values: Sequence[float] | None = None,
    event: Loss = "down",
    by: By = "part",
    block: str | None = None,
    sort: str = "criticality",
    top: int | None = None,
    target: str | None = None,
    at: Time | None = None,
    max_states: int | None = None,
    **estimating: Unpack[Estimating],
) -> Sensitivity:
    """Rank the parts by their importance to the `event`, and sweep their rates one at a time.

    `vary` names parts, types, blocks, hazards, common causes, crews or stocks, with shell-style
    patterns; by default every part. With the sweeps come the `provisions`: the figures with one
    more and one fewer repairer in each crew, and part in each stock. A sweep goes by `factors`, by
    default on both rates, or by absolute `values` per hour, by default of the failure rate; an
    empty `factors` gives the ranking alone. `top` keeps the first of the ranking. With a `target`
    such as "availability >= 0.98", the result has the factor on each rate that would reach it. The
    rows are `by` part, by type, or by member of the system; `block` takes the system's place. What
    cannot be exact is estimated, as in `solve`. With `at`, all is about that time from new, and
    exact. Unless a `rate` is chosen, test intervals are swept too, and for a `target` the longest
    that meets it is found.
    """
    vary = [vary] if isinstance(vary, str) else vary
    intervals = rate == "test-interval" or (rate is None and values is None)
    rate = rate or ("both" if values is None else _rate_for_values(plant, vary))
    if rate not in _RATES:
        raise InputError(
            f"the rate '{rate}' is not 'failure', 'repair', 'both' or 'test-interval'."
        )
    if top is not None and top < 1:
        raise InputError(f"--top is {top}, but must be at least 1.")
    if factors is not None and values is not None:
        raise InputError("--factors and --values are two ways to give one sweep. Choose one.")
    loss_weights(event)
    check_sort(sort)
    check_by(by)
    if vary and by != "part":
        raise InputError("--vary and --by are two ways to choose the rows. Choose one.")
    root = root_of(plant, block)
    if values is None:
        factors = [*map(float, DEFAULT_FACTORS if factors is None else factors)]
    tested = at is None and any(c.name in plant.proof_tests for c in plant.components_in(root))
    yearly = partial(yearly_rating, plant, root)
    question = Question(
        event=event,
        block=block,
        vary=vary,
        by=by,
        rates=_RATES[rate],
        factors=factors,
        values=None if values is None else list(values),
        sort=sort,
        top=top,
        target=None if target is None else target_from(target, yearly, tested=tested),
        at_hours=None if at is None else hours_of(at, plant),
        test_intervals=intervals,
    )
    return answer(plant, question, Effort(max_states, **estimating))


def _rate_for_values(plant: Plant, vary: Sequence[str]) -> Rate:
    """A call-out or a lead time has only a repair rate."""
    owners = {crew.name for crew in plant.crews} | {stock.name for stock in plant.stocks}
    names = (name.removesuffix(".call_out").removesuffix(".lead_time") for name in vary)
    return "repair" if vary and (owners - plant.items.keys()).issuperset(names) else "failure"
