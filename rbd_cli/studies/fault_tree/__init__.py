"""A plant as a fault tree of independent basic events, for another tool to solve."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rbd_cli.compiler import (
    ANY_OUTPUT,
    component_part,
    rated_outputs,
    real_name,
    resource_part,
    root_of,
    structure_of,
)
from rbd_cli.compiler.dependence.equivalent_series import Collapsed, collapsed
from rbd_cli.compiler.dependence.groups import tied_groups
from rbd_cli.compiler.distribution.levels import tidy
from rbd_cli.compiler.distribution.reduced_chain import ReducedChain
from rbd_cli.compiler.fault_tree import Below, Vote, fault_tree
from rbd_cli.errors import InputError
from rbd_cli.model.components import Component, Probabilities, Rates
from rbd_cli.model.plant import Item, Plant
from rbd_cli.studies.fault_tree.expressions import Expression, Expressions, follows_time, refuse
from rbd_cli.studies.states import Event, require_event, require_output


class Named(NamedTuple):
    name: str
    label: str


@dataclass(frozen=True)
class FaultTree:
    """`gates` has the top event first. Its probability is that of the plant's `event`: at the
    mission time if the tree is `timed`, and else in the long run."""

    name: str
    event: str
    timed: bool
    gates: Mapping[Below, Vote]
    basic_events: Mapping[Below, Expression]
    parameters: Mapping[str, Expression]
    names: Mapping[Below, Named]


def fault_tree_of(plant: Plant, *, event: Event = "down", block: str | None = None) -> FaultTree:
    require_event(event)
    root = root_of(plant, block)
    whole = collapsed(plant, [root])
    items = whole.plant.below([root])
    _require_independence(whole.plant, items)
    structure, rated = structure_of(whole.plant, items, ()), rated_outputs(items)
    require_output(rated[root])
    parts = {each.name: component_part(each) for each in structure.components}
    parts |= {leaf: resource_part(plant.resources[n]) for leaf, n in structure.resources.items()}
    top = Below(root, ANY_OUTPUT if event == "down" else rated[root])
    gates = fault_tree(structure.gates, top, rated, {n: p.levels for n, p in parts.items()})
    members = dict.fromkeys(member for vote in gates.values() for member in vote.members)
    leaves = [member for member in (members if gates else [top]) if member not in gates]
    if not gates:
        gates = {top._replace(step=-1): Vote(1, (top,))}
    expressions = Expressions(timed=any(map(follows_time, structure.components)))
    cuts: dict[str, list[Below]] = {}
    for leaf in sorted(leaves, reverse=True):
        cuts.setdefault(leaf.name, []).append(leaf)
    gates, events = dict(reversed(gates.items())), dict[Below, Expression]()
    for name in filter(cuts.__contains__, parts):
        if (expression := _two_state(whole, name, parts[name], expressions)) is None:
            _add_stages(cuts[name], parts[name], gates, events)
        else:
            events[cuts[name][0]] = expression
    names = _names([*gates, *events], whole.plant)
    return FaultTree(
        plant.name, event, expressions.timed, gates, events, expressions.parameters, names
    )


def _require_independence(plant: Plant, items: Sequence[Item]) -> None:
    names = {item.name for item in items}
    for group in tied_groups(plant):
        if not names.isdisjoint(group.components):
            raise InputError(
                f"the basic events of a fault tree are independent, so it cannot carry {group}. "
                "Remove that, or export the Markov chain with --to prism."
            )
    for outage in plant.planned_outages:
        if any(item.name in names for item in plant.below(outage.of)):
            raise InputError(
                f"a fault tree cannot carry the planned outage '{outage.name}'. Remove it.",
                outage.place,
            )


def _two_state(
    whole: Collapsed, name: str, part: ReducedChain, expressions: Expressions
) -> Expression | None:
    """None for a resource or a component of several states, which are given in the long run."""
    if not isinstance(component := whole.plant.items.get(name), Component):
        return None
    behaviour, inside = component.behaviour, whole.insides.get(name, ())
    if isinstance(behaviour, Rates) and not inside:
        return expressions.of_rates(component, behaviour)
    if isinstance(behaviour, Probabilities):
        down = float(part.probabilities[0])
        return expressions.of_share(component, down) if len(part.levels) == 2 else None
    kind = "a stop_on_failure series" if inside else "a chain of its own"
    if expressions.timed:
        refuse(
            component,
            f"is {kind} in a plant that has no steady state",
            "Give it two rates, or give every part a repair and no proof_test.",
        )
    if any(each.uncertain for each in (component, *inside)):
        refuse(component, f"is {kind} with uncertain values", "Give their means.")
    return expressions.of_rates(component, behaviour) if isinstance(behaviour, Rates) else None


def _add_stages(
    cuts: Sequence[Below],
    part: ReducedChain,
    gates: dict[Below, Vote],
    events: dict[Below, Expression],
) -> None:
    """From the highest level down: to be below one is to be below the last, and then to drop."""
    chance = 1.0
    for above, cut in zip((None, *cuts), cuts, strict=False):
        before, chance = chance, float(part.probabilities[part.levels < cut.level].sum())
        drop = cut._replace(step=1) if above else cut
        events[drop] = min(1.0, chance / before) if before else 0.0
        if above:
            gates[cut] = Vote(2, (above, drop))


def _names(events: Sequence[Below], plant: Plant) -> dict[Below, Named]:
    """An item's own name if it is asked about only once, and else with the level as well."""
    asked = Counter(real_name(event.name) for event in events if not event.step)
    names = {}
    for event in events:
        name, _, role = event.name.partition("\0")
        item = None if role or event.step else plant.items.get(name)
        label = item.description if item else ""
        if asked[name] > 1 or role:
            level = "down" if event.level == ANY_OUTPUT else f"below {tidy(event.level):g}"
            name = " ".join(filter(None, (name, role, level)))
        step = "top" if event.step < 0 else event.step
        names[event] = Named(f"{name} {step}" if step else name, label)
    return names
