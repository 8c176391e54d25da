"""Minimal cut sets: the smallest sets of failures that bring about an event."""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, Unpack

from rbd_cli import limits
from rbd_cli.compiler import (
    ANY_OUTPUT,
    component_part,
    rated_outputs,
    real_name,
    root_of,
    structure_of,
    with_claims,
)
from rbd_cli.compiler.dependence.equivalent_series import Collapsed, collapsed
from rbd_cli.compiler.distribution.levels import tidy
from rbd_cli.compiler.distribution.reduced_chain import ReducedChain
from rbd_cli.compiler.event_bdd import Stage, minimal_cut_sets
from rbd_cli.errors import InputError, LimitError
from rbd_cli.model.plant import Plant
from rbd_cli.studies.cutsets.chances import Chance, Chances
from rbd_cli.studies.cutsets.results import CutSet, CutSets
from rbd_cli.studies.estimating import Effort, Estimating
from rbd_cli.studies.instant import Time, hours_of, unrepaired_advice
from rbd_cli.studies.states import Event, require_event, require_output


def cutsets(
    plant: Plant,
    *,
    event: Event = "down",
    max_order: int | None = None,
    top: int = 1000,
    at: Time | None = None,
    max_states: int | None = None,
    **estimating: Unpack[Estimating],
) -> CutSets:
    """Count the minimal cut sets of up to `max_order` members, and list the `top` likeliest.

    The sets are exact. The probability of one whose members have no Markov chain is estimated.
    With `at` the probabilities are those of that time from new, and None where not exact.
    """
    effort = Effort(max_states, **estimating)
    require_event(event)
    _check_sizes(top, max_order)
    root = root_of(plant)
    hours = None if at is None else hours_of(at, plant)
    notes = [*unrepaired_advice(plant, root)] if hours is None else []
    plant = (whole := collapsed(plant, [root])).plant
    items = with_claims(plant).below([root])
    structure, rated = structure_of(plant, items, ()), rated_outputs(items)
    require_output(rated[root])
    parts = {component.name: component_part(component) for component in structure.components}
    chances = _chances(whole, root, parts, effort.states, hours)
    levels = {n: p.levels[0 if chances.can_fail(n) else -1 :].tolist() for n, p in parts.items()}
    needed = ANY_OUTPUT if event == "down" else rated[root]
    families, family, stages = minimal_cut_sets(
        structure, root, needed, rated, levels, effort.states, max_order
    )
    # A component counts once toward the order of a set, however far it has dropped.
    sizes = [int(stage.level == len(levels[stage.component]) - 2) for stage in stages]
    if max_order is not None:
        family = families.up_to(family, max_order, sizes)
    costs = [chances.cost(stage) for stage in stages]
    lister = _Lister(stages, levels, chances, {name: i for i, name in enumerate(parts)})
    singles = lister.likeliest(
        families.cheapest_first(families.up_to(family, 1, sizes), costs), len(stages)
    )
    single_points = tuple(member for each, _ in singles for member in each.members)
    if structure.resources:
        notes.append("Resources are held at full output, so these are failures of equipment alone.")
    # Their true order is not the one that they are found in, so some more are looked at.
    listed = lister.likeliest(
        families.cheapest_first(family, costs), top + 100 * bool(chances.unsolved)
    )
    result = CutSets(
        name=plant.name,
        event=event,
        max_order=max_order,
        count=families.count(family),
        single_points_of_failure=len(single_points),
        single_points=single_points,
        cut_sets=tuple(each for each, _ in listed),
        notes=tuple(notes),
        at_hours=hours,
    )
    if plant.planned_outages:
        from rbd_cli.studies.cutsets.windows import with_windows

        result = with_windows(result, plant, root, needed, levels, lister.label)
    if not chances.unsolved:
        return result
    from rbd_cli.studies.cutsets.large_groups import completed

    return completed(result, [chance for _, chance in listed], top, plant, chances.unsolved, effort)


def _chances(
    whole: Collapsed, root: str, parts: dict[str, ReducedChain], states: int, hours: float | None
) -> Chances:
    def steady(some: dict[str, ReducedChain]) -> Chances:
        if hours is None:
            return Chances(whole.plant, some, states)
        from rbd_cli.studies.cutsets.instant import ChancesAt

        return ChancesAt(whole, some, states, hours)

    if not whole.plant.has_calendar:
        return steady(parts)
    from rbd_cli.studies.cutsets.calendar import CalendarChances

    return CalendarChances(whole.plant, root, parts, steady, states, hours)


def _check_sizes(top: int, max_order: int | None) -> None:
    for flag, value in (("--top", top), ("--max-order", max_order)):
        if value is not None and value < 1:
            raise InputError(f"{flag} is {value}, but must be at least 1.")


class _Lister(NamedTuple):
    stages: Sequence[Stage]
    levels: Mapping[str, list[float]]
    chances: Chances
    positions: Mapping[str, int]

    def likeliest(
        self, sets: Iterator[tuple[float, list[int]]], top: int
    ) -> list[tuple[CutSet, Chance]]:
        """`sets` come in the order of a bound on their cost; take them until none can do better."""
        # The least likely is on top of the heap; of equals, the one that comes last in the file.
        kept: list[tuple[float, list[int], CutSet, Chance]] = []
        for seen, (bound, variables) in enumerate(sets):
            if len(kept) == top and bound >= -kept[0][0] - 1e-8:
                break
            if seen == limits.CUT_SETS:
                raise LimitError(
                    f"listing the {top:,} likeliest cut sets means going through more than "
                    f"{limits.CUT_SETS:,}. Lower --top or --max-order."
                )
            # A component's deepest stage comes last.
            dropped = dict(self.stages[variable] for variable in variables)
            chance = self.chances.of(dropped)
            probability = None if chance.unknown else chance.known
            names = sorted(dropped, key=self.positions.__getitem__)
            found = CutSet(tuple(self.label(n, dropped[n]) for n in names), len(names), probability)
            heapq.heappush(
                kept, (-round(chance.cost, 11), [-self.positions[n] for n in names], found, chance)
            )
            if len(kept) > top:
                heapq.heappop(kept)
        return [
            (found, chance) for *_, found, chance in sorted(kept, key=lambda x: x[:3], reverse=True)
        ]

    def label(self, name: str, level: int) -> str:
        output = self.levels[name][level]
        name = real_name(name)
        return f"{name} ≤ {tidy(output):g}" if output else name
