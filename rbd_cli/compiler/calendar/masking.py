"""Large tied groups whose state the calendar leaves alone, each as one leaf.

Windows tell alike members apart, and leave a product form no place in the diagram. But one edge
tells apart only the members whose windows are open on either side of it. So the group's enclosure
is solved for one edge at a time, and then stands in the plant as a leaf that the clock moves.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler.blocks.structure_function import StructureFunction
from rbd_cli.compiler.calendar.masked_form import MaskedForm
from rbd_cli.compiler.calendared import Calendared
from rbd_cli.compiler.dependence.clocked import Clocked, ClockedChain, end_of
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.equivalent_series import collapsed
from rbd_cli.compiler.dependence.groups import Group, lumped_units, tied_groups
from rbd_cli.compiler.dependence.phases import Edge, Phase, Phases, in_turn
from rbd_cli.compiler.dependence.rules.alike_trains import Trains
from rbd_cli.compiler.dependence.rules.hazard import Hazards
from rbd_cli.compiler.dependence.rules.rule import Unit
from rbd_cli.compiler.dependence.solved_group import SolvedChain, solved_chain
from rbd_cli.compiler.dependence.state_space import NotMarkovError, StateSpace
from rbd_cli.compiler.dependence.trains import alike_trains
from rbd_cli.compiler.dependence.windows import Masked, masked
from rbd_cli.compiler.diagrams.layered_mdd import require_room
from rbd_cli.compiler.distribution.levels import distinct_levels
from rbd_cli.compiler.distribution.reduced_chain import Jumps, MultiState, lumped
from rbd_cli.compiler.enclosures import Enclosure, enclosures_of, with_stand_ins
from rbd_cli.compiler.partition import Partition, Solved, by_product_form, with_product_form
from rbd_cli.compiler.product_form import crew_with_product_form
from rbd_cli.errors import LimitError
from rbd_cli.markov.chain import chain_of, totals
from rbd_cli.markov.phased import Beat, Phased
from rbd_cli.model.blocks import Block
from rbd_cli.model.calendar import Window
from rbd_cli.model.components import Probabilities
from rbd_cli.model.plant import Plant

FEW_STATES = 1_000
"""Up to so many states a group keeps one chain, in which windows tell its members apart."""

_MOST_PHASES = 5_000


class _Enclosed(NamedTuple):
    form: Solved | None
    leaf: Clocked | None = None


def beside_calendar(plant: Plant, root: str, max_states: int) -> tuple[Partition, type[Calendared]]:
    """The plant with a stand-in for each such group, and the compiler that knows their leaves."""
    taken = _taken(plant, root, max_states)
    solved = tuple(own.form for own in taken.values() if own.form)
    leaves = {each.leaf: own.leaf for each, own in taken.items() if own.leaf}
    compiler = type("Calendared", (Calendared,), {"masked_groups": leaves})
    return Partition(with_stand_ins(plant, taken) if taken else plant, solved), compiler


def _taken(plant: Plant, root: str, max_states: int) -> dict[Enclosure, _Enclosed]:
    flat = collapsed(plant, [root]).plant
    groups, inside = tied_groups(flat), {component.name for component in flat.components_in(root)}
    moved, windowed = _moved(flat), {window.item for window in plant.windows}
    steady = [
        group
        for group in groups
        if moved.isdisjoint(group.components) and not inside.isdisjoint(group.components)
    ]
    forms = with_product_form(flat, root, steady)
    masks = {component.name for component in flat.components_in(*windowed)}
    sizes = {
        group: Dynamics(flat, group, lumped_units(flat, group, windowed)).likely_states(
            every_queue=True
        )
        for group in steady
        if not masks.isdisjoint(group.components)
    }
    causes = [group for group in steady if group in forms or sizes.get(group, 0) > FEW_STATES]
    found: dict[Enclosure, _Enclosed | None] = {}
    while True:
        enclosures = enclosures_of(flat, root, groups, causes) if causes else []
        for each in enclosures:
            if each not in found and moved.isdisjoint(each.group.components):
                most = min(max_states, max(sizes.get(cause, 0) for cause in each.causes))
                found[each] = _enclosed(plant, each, each.causes[0] in forms, most, max_states)
        # Without the others, a product form may have a smaller enclosure.
        failed = {c for each in enclosures if not found.get(each) for c in each.causes} - {*forms}
        if not failed:
            return {each: own for each in enclosures if (own := found.get(each))}
        causes = [group for group in causes if group not in failed]


def _moved(plant: Plant) -> set[str]:
    """The components that a test or a renewal moves, or whose window may call a spare."""
    standbys = (item for item in plant.items.values() if isinstance(item, Block) and item.standby)
    waiting = {item.name for item in plant.below(m for each in standbys for m in each.members)}
    items = (window.item for window in plant.windows if window.renews or window.item in waiting)
    return {*plant.proof_tests, *(component.name for component in plant.components_in(*items))}


def _enclosed(
    plant: Plant, enclosure: Enclosure, prefers_form: bool, most: int, max_states: int
) -> _Enclosed | None:
    """None if it has no exact solution, or only by chains of more than `most` states."""
    inner, _ = enclosure.inner(plant)
    within = {item.name for item in inner.below(enclosure.members)}
    if within.isdisjoint(window.item for window in plant.windows):
        steady = replace(plant, planned_outages=())
        form = by_product_form(steady, enclosure, max_states) if prefers_form else None
        return form and _Enclosed(form)
    hazards = any(tie.kind == "hazard" for tie in enclosure.group.ties)
    alone = len(enclosure.causes) == 1 and not hazards
    with suppress(LimitError, NotMarkovError):
        calendar = masked(inner, enclosure.top)
        own = {name: each for name, each in calendar.windows.items() if each.item in within}
        clock, edges = _edges(inner, own)
        if alone and (crew := crew_with_product_form(inner, enclosure.causes[0])):
            with suppress(LimitError):
                masking = MaskedForm(calendar, crew, max_states)
                phases = in_turn([*map(masking.phase, progress.steps("Phases", edges))])
                part = MultiState(phases.levels, phases.resting[:, 0, 0], None)
                return _Enclosed(Solved(enclosure, masking, part), _leaf(clock, phases))
        if _has_chain(inner, enclosure.top):
            plans = _plans(inner, enclosure, own, edges, most, max_states)
            phases = _by_chains(inner, calendar, enclosure.group, plans, edges, most)
            return _Enclosed(None, _leaf(clock, phases))
    return None


def _edges(plant: Plant, windows: Mapping[str, Window]) -> tuple[ClockedChain, list[Edge]]:
    """A chain of one state that keeps the windows' time, and the edge at each of its instants."""
    spans = {name: (Beat.of(w.start, w.every), end_of(w)) for name, w in windows.items()}
    chain = chain_of(1, [])
    phased = Phased(
        chain, sorted({b for span in spans.values() for b in span}), lambda _: np.eye(1)
    )
    require_room(len(instants := phased.cycle.instants), _MOST_PHASES)
    opened = [
        frozenset(
            name
            for name, ((start, every), (end, _)) in spans.items()
            if (instant - start) % every < end - start
        )
        for instant in instants.tolist()
    ]
    space = StateSpace(Dynamics(plant, Group(()), ()), np.zeros((0, 1), np.int64), chain)
    edges = [Edge(opened[number - 1], after) for number, after in enumerate(opened)]
    return ClockedChain(space, phased, np.zeros(0, bool)), edges


def _leaf(clock: ClockedChain, phases: Phases) -> Clocked:
    return Clocked(clock, phases.levels, np.zeros(1, np.int64), phases=phases)


def _has_chain(plant: Plant, top: str) -> bool:
    return not any(
        item.driven_by if isinstance(item, Block) else isinstance(item.behaviour, Probabilities)
        for item in plant.below([top])
    )


_Plans = Mapping[tuple[tuple[Unit, ...], tuple[Trains, ...]], Sequence[Edge]]


def _plans(
    plant: Plant,
    enclosure: Enclosure,
    windows: Mapping[str, Window],
    edges: Sequence[Edge],
    most: int,
    max_states: int,
) -> _Plans:
    """What to count together in each chain, and the edges that the chain serves. Together the
    chains may have `max_states`."""
    plans: dict[tuple[tuple[Unit, ...], tuple[Trains, ...]], list[Edge]] = {}
    group, states = enclosure.group, 0
    for edge in dict.fromkeys(edges):
        before, after = ({windows[name].item for name in each} for each in edge)
        marks = {name: (name in before, name in after) for name in before | after}
        units = tuple(lumped_units(plant, group, [enclosure.top], marks))
        trains = alike_trains(plant, group, units, {enclosure.top, *marks})
        if (units, trains) not in plans:
            dynamics = Dynamics(plant, group, units, trains)
            require_room(likely := dynamics.likely_states(), most)
            require_room(states := states + likely, max_states)
        plans.setdefault((units, trains), []).append(edge)
    return plans


def _by_chains(
    plant: Plant, calendar: Masked, group: Group, plans: _Plans, edges: Sequence[Edge], most: int
) -> Phases:
    diagram = StructureFunction(calendar.plant, [calendar.root])
    phases: dict[Edge, Phase] = {}
    for (units, trains), served in progress.steps("Phases", list(plans.items())):
        solved = solved_chain(plant, group, units, most, trains=trains)
        for edge in served:
            outputs = (_output(solved.space, calendar, diagram, each) for each in edge)
            phases[edge] = _phase(solved, np.concatenate([*outputs]))
    return in_turn([phases[edge] for edge in edges], [*_hazard_rows(solved.space)], solved)


def _output(
    space: StateSpace, calendar: Masked, diagram: StructureFunction, opened: frozenset[str]
) -> Floats:
    def output_of(name: str) -> Floats:
        if name in calendar.windows:
            return np.full(space.chain.size, 0.0 if name in opened else np.inf)
        return space.dynamics.output(name, space.states)

    return np.broadcast_to(diagram.outputs(output_of)[calendar.root], space.chain.size)


def _phase(solved: SolvedChain, outputs: Floats) -> Phase:
    """`outputs` has each state's before the edge, and then each state's after it."""
    space, chances = solved.space, solved.steady.probabilities
    levels, index = distinct_levels(outputs)
    before, after = np.split(index.astype(np.int64), 2)
    size, rows = len(levels), _hazard_rows(space).values()
    active = sum(space.states[row].astype(np.int64) << bit for bit, row in enumerate(rows))
    resting = totals(after * 2 ** len(rows) + active, chances, size * 2 ** len(rows))
    pairs, which = np.unique(before * size + after, return_inverse=True)
    onset = Jumps(pairs // size, pairs % size, totals(which, chances, len(pairs)))
    within = lumped(space.chain, chances, levels, after).jumps
    return Phase(levels, resting.reshape(size, -1), within, onset)


def _hazard_rows(space: StateSpace) -> dict[str, int]:
    rules = (rule for rule in space.dynamics.rules if isinstance(rule, Hazards))
    return {name: row for rule in rules for name, row in rule.rows.items()}
