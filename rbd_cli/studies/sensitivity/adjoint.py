"""Every elasticity of a group's Markov chain from one adjoint solve.

Each event's rate is linear in each of the plant's rates. So its derivative is what it loses when
that rate is halved, doubled; and a unit's failure and repair depend on that unit's rates alone, so
all the units can be halved at once.
"""

from collections.abc import Sequence

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler import Compiled
from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.equivalent_series import rates_of
from rbd_cli.compiler.dependence.groups import lumped_units
from rbd_cli.compiler.dependence.solved_group import SolvedGroup, classes_in, solved_once
from rbd_cli.compiler.dependence.state_space import StateSpace, event_gains
from rbd_cli.errors import LimitError
from rbd_cli.markov.chain import plainly_irreducible, reachable
from rbd_cli.markov.poisson import potentials
from rbd_cli.model.dependence import Factor
from rbd_cli.model.plant import Plant
from rbd_cli.studies.sensitivity.scaling import scaled_plant
from rbd_cli.studies.sensitivity.subjects import RATES, Rate, Subject

Slopes = dict[tuple[str, Rate], float]

_SMALL_CHAIN, _MOST_GROWTH = 20_000, 4


def chain_slopes(
    compiled: Compiled, base: SolvedGroup, subjects: Sequence[Subject], by_class: Floats
) -> Slopes:
    """The derivative of the mean of `by_class` by ln(rate), for those subjects that allow it."""
    if base.space.dynamics.trains or _has_a_kink(compiled.plant):
        return {}
    solved = _with_subjects_apart(compiled, base, subjects)
    space, probabilities = solved.space, solved.steady.probabilities
    if not (plainly_irreducible(space.chain) or reachable(space.chain, backward=True).all()):
        return {}
    if (found := potentials(space.chain, probabilities, by_class[solved.classes])) is None:
        return {}
    plant, layout = compiled.plant, space.dynamics.layout
    subjects = [subject for subject in subjects if not _split_members(space, subject)]
    apart = {name for cause in plant.common_causes if cause.beta for name in cause.members}
    apart |= space.dynamics.own_chains.keys()
    plain = [s for s in subjects if s.components and apart.isdisjoint(s.components)]
    every = Subject("", base.group.components)
    asked = [
        (s, rate) for s in (every, *subjects) if s not in plain for rate in RATES if s.has(rate)
    ]
    variants = [_halved(space, plant, subject, rate) for subject, rate in asked]
    by_event = _by_event(space, probabilities, found, variants)
    slopes = {
        (s.name, rate): float(row.sum()) for (s, rate), row in zip(asked, by_event, strict=True)
    }
    inside = set(base.group.components)
    for subject in plain:
        rows = np.array(layout.rows(name for name in subject.components if name in inside))
        for position, rate in enumerate(RATES):
            slopes[subject.name, rate] = float(by_event[position, 2 * rows + position].sum())
    return slopes


def _has_a_kink(plant: Plant) -> bool:
    """The slower of one hazard's repair rate and another's factor is not linear in μ."""
    repairs = [each for hazard in plant.hazards for each in hazard.exposures]
    scaled = {each.component for each in repairs if isinstance(each.repair, Factor)}
    return any(each.component in scaled and isinstance(each.repair, float) for each in repairs)


def _split_members(space: StateSpace, subject: Subject) -> set[str]:
    """Those of its components that are counted together with others that are not its own."""
    own, inside = set(subject.components), set(space.dynamics.group.components)
    layout = space.dynamics.layout
    units = (
        layout.units[row].members for row in layout.rows(own & inside) if row not in layout.chains
    )
    return {name for members in units if not own.issuperset(members) for name in own & {*members}}


def _with_subjects_apart(
    compiled: Compiled, base: SolvedGroup, subjects: Sequence[Subject]
) -> SolvedGroup:
    """The group with units split as the subjects need, unless that would grow its chain much."""
    if not (apart := {name for each in subjects for name in _split_members(base.space, each)}):
        return base
    plant, group = compiled.plant, base.group
    units = lumped_units(plant, group, {compiled.root, *apart})
    most = min(max(_SMALL_CHAIN, _MOST_GROWTH * base.space.chain.size), compiled.max_states)
    try:
        solved = solved_once(plant, group, units, (), most, compiled.chains)
    except LimitError:
        return base
    classes = classes_in(base, solved)
    return base if classes is None else SolvedGroup(*solved, base.ports, classes, base.values)


def _halved(space: StateSpace, plant: Plant, subject: Subject, rate: Rate) -> Dynamics:
    halved = scaled_plant(plant, subject, rate, 0.5)
    assert halved
    units = [
        unit._replace(rates=rates_of(halved.components_in(unit.members[0])[0]))
        for unit in space.dynamics.layout.units
    ]
    return Dynamics(halved, space.dynamics.group, units)


def _by_event(
    space: StateSpace, probabilities: Floats, potentials: Floats, variants: Sequence[Dynamics]
) -> Floats:
    """A row for each variant and a column for each event."""
    sums: Floats | float = 0.0
    for numbers, rates, gains in event_gains(space, potentials):
        progress.report("Differentiating the chain", int(numbers[-1]), space.chain.size)
        states, weighed = space.states[:, numbers], gains * probabilities[numbers]
        halved = (np.array([event.rate for event in each.events(states)]) for each in variants)
        sums = sums + np.array([2 * np.einsum("es,es->e", rates - h, weighed) for h in halved])
    return np.asarray(sums)
