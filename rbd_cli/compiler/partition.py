"""Which method each tied group gets: its Markov chain, the product form, or else an estimate."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple

from rbd_cli import progress
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.equivalent_series import collapsed
from rbd_cli.compiler.dependence.groups import Group, listed_units, lumped_units, tied_groups
from rbd_cli.compiler.dependence.solved_group import Chains, solved_once
from rbd_cli.compiler.dependence.trains import alike_trains
from rbd_cli.compiler.distribution.reduced_chain import MultiState
from rbd_cli.compiler.enclosures import Enclosure, enclosures_of, whole_enclosure, with_stand_ins
from rbd_cli.compiler.product_form import ProductForm, crew_with_product_form
from rbd_cli.errors import LimitError
from rbd_cli.model.plant import Plant

SMALL_CHAIN = 20_000
"""Up to so many states a chain is built even where there is a product form."""


class Solved(NamedTuple):
    enclosure: Enclosure
    form: ProductForm
    part: MultiState


class Partition(NamedTuple):
    """`plant` has a stand-in for each enclosure. `estimated` gives the reason for each that has no
    exact solution."""

    plant: Plant
    solved: tuple[Solved, ...] = ()
    estimated: Mapping[Enclosure, str] = {}


def partition(
    plant: Plant,
    root: str,
    max_states: int,
    chains: Chains,
    *,
    exact: bool = False,
    estimate: Collection[str] = (),
    fifo_form: bool = True,
) -> Partition:
    """The groups of the components in `estimate` are estimated in any case. With `exact`, a group
    that would have to be is refused. The chains that are solved on the way go into `chains`.
    Without `fifo_form` a `fifo` crew keeps its chain, in which repair rates may then differ."""
    flat = collapsed(plant, [root]).plant
    groups = tied_groups(flat)
    inside = {component.name for component in flat.components_in(root)} if groups else set()
    pending = [group for group in groups if not inside.isdisjoint(group.components)]
    reasons = {g: "" for g in pending if any(name in estimate for name in g.components)}
    forms = with_product_form(flat, root, [g for g in pending if g not in reasons], fifo=fifo_form)
    pending = [group for group in pending if group not in reasons and group not in forms]
    solved: dict[Enclosure, Solved | None] = {}
    while True:
        tied = sum(len(group.components) for group in pending)
        for group in pending:
            share = len(group.components) / tied
            if reason := _why_no_chain(flat, root, group, max_states, chains, exact, share):
                reasons[group] = reason
        if not reasons and not forms:
            return Partition(plant)
        enclosures = enclosures_of(flat, root, groups, [*reasons, *forms])
        for each in enclosures:
            if each not in solved and reasons.keys().isdisjoint(each.causes):
                solved[each] = by_product_form(plant, each, max_states)
        # Of several in one enclosure, the smallest is the likeliest to have a chain after all.
        failed = [each.causes for each in enclosures if each in solved and not solved[each]]
        if not (pending := [min(causes, key=lambda g: len(g.components)) for causes in failed]):
            break
        forms = [group for group in forms if group not in pending]
    estimated = {
        each: next(reasons[cause] for cause in each.causes if cause in reasons)
        for each in enclosures
        if not solved.get(each)
    }
    exactly = tuple(filter(None, map(solved.get, enclosures)))
    return Partition(with_stand_ins(plant, enclosures), exactly, estimated)


def estimated_whole(plant: Plant, root: str, reason: str) -> Partition:
    flat = collapsed(plant, [root]).plant
    enclosure = whole_enclosure(flat, root, tied_groups(flat))
    return Partition(with_stand_ins(plant, [enclosure]), (), {enclosure: reason})


def _ageing(plant: Plant, group: Group) -> str | None:
    units = listed_units(plant, group)
    return next((unit.members[0] for unit in units if not unit.rates.exponential), None)


def with_product_form(
    plant: Plant, root: str, groups: Iterable[Group], *, fifo: bool = True
) -> list[Group]:
    """The groups that have one, and are better solved by it than by a chain."""
    return [group for group in groups if _prefers_product_form(plant, root, group, fifo)]


def _prefers_product_form(plant: Plant, root: str, group: Group, fifo: bool) -> bool:
    if not (crew := crew_with_product_form(plant, group)) or (crew.policy == "fifo" and not fifo):
        return False
    dynamics = Dynamics(plant, group, lumped_units(plant, group, [root]))
    return bool(_ageing(plant, group)) or dynamics.likely_states() > SMALL_CHAIN


def _why_no_chain(
    plant: Plant,
    root: str,
    group: Group,
    max_states: int,
    chains: Chains,
    exact: bool,
    share: float,
) -> str:
    """A chain that is refused leaves its `share` of the progress to the estimate."""
    if not exact and (timed := next((tie for tie in group.ties if tie.law), None)):
        return f"{timed} has a {timed.law} that is not exponential"
    if not exact and (name := _ageing(plant, group)):
        tie = next(tie for tie in group.ties if name in tie.components)
        return f"'{name}' has a time that is not exponential and is tied by {tie}"
    try:
        units = lumped_units(plant, group, [root])
        trains = alike_trains(plant, group, units, [root])
        with progress.stage(share):
            progress.report("Solving tied groups", 0)
            solved_once(plant, group, units, trains, max_states, chains)
    except LimitError:
        if exact:
            raise
        wide = sorted(group.ties, key=lambda tie: -len(tie.components))
        ties = " and ".join(map(str, wide[:2])) + (" with others" if wide[2:] else "")
        verb = "tie" if wide[1:] else "ties"
        return f"{ties} {verb} {len(group.components):,} components, too many for a Markov chain"
    return ""


def by_product_form(plant: Plant, enclosure: Enclosure, max_states: int) -> Solved | None:
    """Downtime by hazard needs a chain, so no hazard may be inside."""
    if len(enclosure.causes) == 1 and all(tie.kind != "hazard" for tie in enclosure.group.ties):
        with suppress(LimitError):
            if form := product_form_of(plant, enclosure, max_states):
                return Solved(enclosure, form, form.part())
    return None


def product_form_of(plant: Plant, enclosure: Enclosure, max_states: int) -> ProductForm | None:
    inner, _ = enclosure.inner(plant)
    crew = crew_with_product_form(inner, enclosure.causes[0])
    return crew and ProductForm(inner, enclosure.top, crew, max_states)
