"""Each item's share of the loss: its mean Shapley value, over the whole."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from copy import copy
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler import KINDS, Compiled
from rbd_cli.compiler.shapley import Thinning, UnderProductForm
from rbd_cli.errors import LimitError
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component
from rbd_cli.studies.estimating import Interval, bounds
from rbd_cli.studies.long_run import LongRun
from rbd_cli.studies.sensitivity.losses import loss_weights, with_lost_output
from rbd_cli.studies.sensitivity.response import Response
from rbd_cli.studies.sensitivity.responses import ROUNDING, Responses
from rbd_cli.studies.sensitivity.subjects import Subject

if TYPE_CHECKING:
    from rbd_cli.compiler.calendared import Calendared
    from rbd_cli.simulation.sampling.totals import Totals
    from rbd_cli.studies.sampled import Sampled

_LEFT_OUT = "the contributions are left out, as the loss is spread over too many states."
_SMALL_CHAIN, _MOST_GROWTH, _MOST_SPLITS = 20_000, 8, 100
_MOST_STRIDE = 30
"""A longer run would add next to nothing once only one of so many of its states is kept."""
_SLACK = 2
"""The loss that is shared out is found to twice the precision. A share then has about half that
error, in points of the whole."""


class Shares(NamedTuple):
    """`table` is by replicate and by item. The share of one that is `sampled` may be off by
    `unseen` without the replicates showing it, and that of any other by so much of itself."""

    items: Sequence[str]
    table: Floats
    sampled: frozenset[str] = frozenset()
    unseen: float = 0.0

    def summed(self, rows: Sequence[Sequence[str]]) -> Floats:
        """By replicate, for each row of items."""
        columns = {name: column for column, name in enumerate(self.items)}
        pairs = [(row, columns[n]) for row, names in enumerate(rows) for n in names if n in columns]
        targets, sources = np.array(pairs, int).reshape(-1, 2).T
        sums = np.array([np.bincount(targets, each[sources], len(rows)) for each in self.table])
        if self.sampled:
            from rbd_cli.simulation.sampling.jackknife import spread

            doubted = np.array([not self.sampled.isdisjoint(names) for names in rows], float)
            sums = sums + spread(self.unseen * np.maximum(doubted, np.abs(sums[0])))
        return np.where(np.abs(sums - 1) < ROUNDING, 1.0, sums)

    def others(
        self, subjects: Sequence[Subject], owners: Mapping[str, str]
    ) -> dict[str, list[str]]:
        """The items that have a share but are in none of the subjects, by the name of their row."""
        taken = {name for subject in subjects for name in subject.components}
        named = {*owners.values(), *(subject.name for subject in subjects)}
        found: dict[str, list[str]] = {}
        for item, share in zip(self.items, self.table[0].tolist(), strict=True):
            if share and item not in taken:
                name, kind = _origin(item)
                own = f"{name} ({kind})" if name in named and kind else name
                found.setdefault(owners.get(item, own), []).append(item)
        return found


def _origin(item: str) -> tuple[str, str]:
    """The name in the plant, and what it names if that is not a component."""
    name, _, role = item.partition("\0")
    return (
        (role[len("window ") :], "planned outage") if role.startswith("window ") else (name, role)
    )


def shares_of_loss(responses: Responses, subjects: Sequence[Subject]) -> Shares | None:
    """None where there is no loss, or with a warning where it cannot be shared out. Only the sums
    over each of the `subjects` are sure to be right."""
    run, first = responses.run, responses.first
    if not (loss := float(first.base @ first.event)):
        return None
    with suppress(LimitError):
        if run.estimated and responses.simulated:
            return _estimated(responses, responses.simulated.sampled, subjects, loss)
        if not responses.rounding_matters:
            return _exact(responses, subjects, loss)
    if not run.effort.refuses and responses.hours is None and not run.tree:
        with suppress(LimitError):
            found = _estimated(responses, _sampled_whole(run), subjects, loss)
            responses.why["the contributions take too many states, and are simulated"] = None
            return found
    responses.remarks.append(_LEFT_OUT)
    return None


def _exact(responses: Responses, subjects: Sequence[Subject], loss: float) -> Shares | None:
    first, solved = responses.first, responses.run.solved
    if any(_counted_unequally(each.form.compiled, subjects) for each in solved):
        raise LimitError("a product form's other groups are not split.")
    forms = {each.enclosure.leaf: UnderProductForm(each.form, loss) for each in solved}
    measure = _measure(first.compiled, responses.event)

    def values(apart: Collection[str]) -> dict[str, float]:
        compiled = _with_apart(first.compiled, apart)
        if responses.hours is not None or not compiled.takes_calendar:
            return Thinning(compiled, loss, forms).values(measure)
        from rbd_cli.compiler.calendar.shapley import CalendarThinning

        return CalendarThinning(cast("Calendared", compiled), loss).values(measure)

    unequal = _counted_unequally(first.compiled, subjects)
    try:
        found = values([name for names in unequal for name in names])
    except LimitError:
        if not 0 < len(unequal) <= _MOST_SPLITS:
            raise
        found = values(())
        for names in progress.steps("Sharing out the loss", unequal):
            own = values(names)
            found |= {name: own[name] for name in names if name in own}
    return _shares(first, [found], first.insides)


def _counted_unequally(compiled: Compiled, subjects: Sequence[Subject]) -> list[set[str]]:
    """Each subject's components that a chain counts together with others, though they take turns
    in a queue or a standby, and so are not out equally often."""
    counted: list[set[str]] = []
    for solved in compiled.groups:
        dynamics, ties = solved.space.dynamics, solved.group.ties
        ordered = {
            c for tie in ties if tie.ordered or tie.kind == "standby" for c in tie.components
        }
        units = [set(unit.members) for unit in dynamics.layout.units]
        alike = (rows for trains in dynamics.trains for rows in zip(*trains.rows, strict=True))
        units += [{name for row in rows for name in units[row]} for rows in alike]
        counted += [unit for unit in units if len(unit) > 1 and ordered and ordered & unit]
    among: dict[str, list[set[str]]] = {}
    for unit in counted:
        for name in unit:
            among.setdefault(name, []).append(unit)
    owns = (set(subject.components) for subject in subjects if among)
    split = ({c for c in own if any(unit - own for unit in among.get(c, ()))} for own in owns)
    return list(filter(None, split))


def _with_apart(compiled: Compiled, names: Collection[str]) -> Compiled:
    if not names:
        return compiled
    largest = max(solved.space.chain.size for solved in compiled.groups)
    most = min(max(_SMALL_CHAIN, _MOST_GROWTH * largest), compiled.max_states)
    return compiled.with_apart(set(names), most)


def _sampled_whole(run: LongRun[Compiled]) -> Sampled:
    from rbd_cli.studies.sampled import Sampled

    whole = copy(run)
    whole.compiler = Compiled
    whole.estimate_whole("")
    return Sampled(whole)


def _measure(compiled: Compiled, event: str) -> Callable[[Floats], Floats]:
    rated, weights = compiled.rated_output(), loss_weights(event)
    return lambda levels: with_lost_output(levels, rated) @ weights


def _shares(
    response: Response,
    replicates: Sequence[Mapping[str, float]],
    insides: Mapping[str, list[Component]],
) -> Shares | None:
    # A share can be negative: a failure in a standby may call a larger spare.
    values = np.array([list(each.values()) for each in replicates])
    values[(values < 0) & (values > -ROUNDING * values.sum(axis=1, keepdims=True))] = 0.0
    if not values.sum(axis=1).all():
        return None
    within = [
        response.shares_within(insides[n]) if n in insides else {n: 1.0} for n in replicates[0]
    ]
    columns = [column for column, each in enumerate(within) for _ in each]
    table = values[:, columns] * [share for each in within for share in each.values()]
    return Shares([name for each in within for name in each], table / values.sum(axis=1)[:, None])


def _estimated(
    responses: Responses, sampled: Sampled, subjects: Sequence[Subject], loss: float
) -> Shares | None:
    from rbd_cli.simulation.sampling.jackknife import GROUPS
    from rbd_cli.studies.sensitivity.sampled_states import SampledStates, with_snapshots

    run, event, effort = sampled.run, responses.event, responses.effort
    compiled = run.compiled()
    insides = dict(compiled.insides)
    compiled = _with_apart(compiled, set().union(*_counted_unequally(compiled, subjects)))
    leaves = [enclosure.leaf for enclosure in sampled.enclosures]
    only_down = event == "down" and not _asks_how_much(run, leaves)
    samplers = [with_snapshots(s, effort.seed, only_down=only_down) for s in sampled.samplers]
    measure, error, states = _measure(compiled, event), math.inf, list[SampledStates]()

    def replicates() -> Iterator[Thinning]:
        own = dict(zip(leaves, states, strict=True))
        thinning = Thinning(compiled, loss, own)
        for number in range(GROUPS + 1):
            thinning.dependent |= {leaf: each.replicate(number) for leaf, each in own.items()}
            yield thinning

    def shortfall(totals: list[Totals]) -> float:
        nonlocal error
        states[:] = (SampledStates(each, effort.seed, only_down=only_down) for each in totals)
        losses = np.array([each.mean(measure) for each in replicates()])
        low, high = map(float, bounds(losses))
        # What the plant's own run saw in an enclosure that this one has not, is still to be found.
        missed = abs(losses[0] - loss) if not any(map(SampledStates.saw_loss, states)) else 0.0
        error = ((high - low) / 2 + missed) / loss
        needed = effort.shortfall([1.0], [Interval(-error, error)], _SLACK)
        return 0.0 if any(each.stride > _MOST_STRIDE for each in states) else needed

    totals = responses.run_until(samplers, shortfall, "contributions", 0.3)
    for enclosure in sampled.enclosures:
        insides |= enclosure.inner(run.plant)[1]
    found = [each.values(measure) for each in replicates()]
    if not (shares := _shares(responses.first, found, insides)):
        return None
    inside = {name for each in samplers for name in each.model.processes}
    inside |= {inner.name for name in inside for inner in insides.get(name, ())}
    # About three of the run's effective samples could have been missed, and an unseen outage.
    # Where every sample agrees, those are still no more than the precision called for.
    unseen = 3 * (max(error, effort.precision) / 2) ** 2
    unseen += sum(each.unseen_downtime() for each in totals) / loss
    return shares._replace(sampled=frozenset(inside), unseen=min(unseen, 1.0))


def _asks_how_much(run: LongRun[Compiled], leaves: Sequence[str]) -> bool:
    """Whether a block above the enclosures can be down for their giving too little."""
    blocks = (item for item in run.outer.below([run.root]) if isinstance(item, Block))
    members = (name for block in blocks if not KINDS[block.kind].boolean for name in block.members)
    return any(item.name in leaves for item in run.outer.below(members))
