"""The smallest module of a plant that encloses a group of tied components.

A group without a Markov chain cannot enter the diagram port by port, as there is no list of its
states. Its enclosure has one output and is independent of all else, so once that output is known
by other means, it stands in the plant as one more component.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from rbd_cli.compiler.blocks import KINDS
from rbd_cli.compiler.blocks.gates import Gate, Gates, made_up, modular_gates, real_name
from rbd_cli.compiler.blocks.structure_function import rated_outputs
from rbd_cli.compiler.dependence.equivalent_series import collapsed
from rbd_cli.compiler.dependence.groups import Group, group_around
from rbd_cli.compiler.dependence.rules import stop_on_failure
from rbd_cli.compiler.to_gates import structure_of
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, Probabilities, Rates
from rbd_cli.model.plant import Item, Plant


class Enclosure(NamedTuple):
    """The item `top`, or only its `members`, and without its resource unless that is `driven`.

    `group` holds all its components and all that are tied to them. `causes` are the groups that it
    was drawn around. `root` is that of the study.
    """

    root: str
    top: str
    members: tuple[str, ...]
    driven: bool
    group: Group
    causes: tuple[Group, ...]

    @property
    def leaf(self) -> str:
        """The name of the component that stands in for it."""
        return made_up(self.top, f"enclosing {self.group.components[0]}")

    def inner(self, plant: Plant) -> tuple[Plant, dict[str, list[Component]]]:
        """The plant, or one with other rates, in which `top` gives the enclosure's output; and
        the components of each collapsed series. Only the means of an untied item matter, unless
        the calendar tests or renews it."""
        # With one more repairer a crew may tie nothing, and its series must still not collapse.
        plant, insides = collapsed(plant, {self.root, *self.group.components})
        items = dict(plant.items)
        tied = {name for tie in self.group.ties for name in tie.components}
        tied.update(plant.proof_tests, plant.renewed)
        for name in self.group.components:
            item = items[name]
            if name not in tied and isinstance(item, Component) and _ages(item):
                items[name] = replace(item, behaviour=Rates(*item.behaviour[:2]))
        if isinstance(top := items[self.top], Block):
            driver = top.driven_by if self.driven else None
            items[self.top] = replace(top, members=self.members, driven_by=driver)
        return replace(plant, items=items), insides


def _ages(component: Component) -> bool:
    return isinstance(component.behaviour, Rates) and not component.behaviour.exponential


def enclosures_of(
    plant: Plant, root: str, groups: Sequence[Group], causes: Sequence[Group]
) -> list[Enclosure]:
    """Those of the `causes`, none inside another. `plant` is collapsed, and has the `groups`."""
    gates = _with_ties(plant, root, groups)
    modular, under = modular_gates(gates), _leaves_under(gates)
    bits = {cause: under[_tie(groups.index(cause))] for cause in causes}
    homes = {
        cause: next(name for name in gates if name in modular and under[name] & bit)
        for cause, bit in bits.items()
    }
    position = {name: number for number, name in enumerate(gates)}
    found, enclosed = [], 0
    for cause in sorted(causes, key=lambda cause: -position[homes[cause]]):
        if not enclosed & bits[cause]:
            members, held = _connected(gates[homes[cause]], under, bits[cause])
            enclosed |= held
            inside = tuple(each for each in causes if held & bits[each])
            found.append(_enclosure(plant, root, homes[cause], members, groups, inside))
    return found[::-1]


def whole_enclosure(plant: Plant, root: str, groups: Sequence[Group]) -> Enclosure:
    group = group_around((component.name for component in plant.components_in(root)), groups)
    return Enclosure(root, root, getattr(plant.items[root], "members", ()), True, group, ())


def _tie(number: int) -> str:
    return made_up("", f"tie {number}")


def _with_ties(plant: Plant, root: str, groups: Sequence[Group]) -> Gates:
    """The gates under the root, in which the components of a group all share one made-up leaf."""
    structure = structure_of(plant, plant.below([root]), ())
    home = {name: number for number, group in enumerate(groups) for name in group.components}
    tied = (component.name for component in structure.components if component.name in home)
    return {name: Gate("series", (_tie(home[name]),)) for name in tied} | structure.gates


def _leaves_under(gates: Gates) -> dict[str, int]:
    """As bit sets."""
    under: dict[str, int] = {}
    for name, gate in gates.items():
        held = 0
        for member in gate.members:
            held |= under.setdefault(member, 1 << len(under))
        under[name] = held
    return under


def _connected(gate: Gate, under: Mapping[str, int], held: int) -> tuple[tuple[str, ...], int]:
    """The members that cannot be parted from the leaves `held`, and all their leaves."""
    apart, members = KINDS[gate.kind].associative, tuple[str, ...]()
    while (more := tuple(m for m in gate.members if not apart or under[m] & held)) != members:
        members = more
        for member in members:
            held |= under[member]
    return members, held


def _enclosure(
    plant: Plant,
    root: str,
    gate: str,
    members: tuple[str, ...],
    groups: Sequence[Group],
    causes: tuple[Group, ...],
) -> Enclosure:
    top = plant.items[real_name(gate)] if gate not in plant.items else plant.items[gate]
    driven = isinstance(top, Block) and bool(top.driven_by) and gate == top.name
    if isinstance(top, Component):
        members = ()
    elif driven:
        members = top.members
    components = (component.name for component in plant.components_in(*members or [top.name]))
    return Enclosure(root, top.name, members, driven, group_around(components, groups), causes)


def with_stand_ins(plant: Plant, enclosures: Iterable[Enclosure]) -> Plant:
    """The plant with a component for each enclosure, and without the ties inside them.

    A plant with a calendar is enclosed whole, as its parts' means over time are not independent.
    """
    items: dict[str, Item] = dict(plant.items)
    stand_ins: dict[str, Item] = {}
    gone: set[tuple[str, str]] = set()
    whole = False
    for each in enclosures:
        whole = not each.causes
        rated = rated_outputs(each.inner(plant)[0].below([each.top]))[each.top]
        stand_ins[each.leaf] = Component(each.leaf, Probabilities((rated, 0.0), (1.0, 0.0)), rated)
        gone.update((tie.kind, tie.name) for tie in each.group.ties)
        for name in plant.proof_tests.keys() & set(each.group.components if whole else ()):
            items[name] = Component(name, Rates(0.0, 0.0), items[name].capacity)
        top, inside = items[each.top], set(each.members)
        rest = tuple(m for m in getattr(top, "members", ()) if inside and m not in inside)
        items[each.top] = Block(
            each.top,
            top.kind if rest and isinstance(top, Block) else "series",
            (*rest, each.leaf),
            top.capacity if rest else math.inf,
            driven_by=None if each.driven else getattr(top, "driven_by", None),
            named=getattr(top, "named", False),
        )
    for name in {name for kind, name in gone if kind in ("standby", stop_on_failure.KIND)}:
        if isinstance(block := items[name], Block) and (block.standby or block.stop_on_failure):
            items[name] = replace(block, kind="series", standby=None, stop_on_failure=False)
    return replace(
        plant,
        items=stand_ins | items,
        planned_outages=() if whole else plant.planned_outages,
        crews=tuple(crew for crew in plant.crews if ("crew", crew.name) not in gone),
        stocks=tuple(stock for stock in plant.stocks if ("stock", stock.name) not in gone),
        shared_spares=tuple(
            spare for spare in plant.shared_spares if ("standby", spare.standbys[0]) not in gone
        ),
        common_causes=tuple(c for c in plant.common_causes if ("common cause", c.name) not in gone),
        hazards=tuple(
            hazard._replace(exposures=()) if ("hazard", hazard.name) in gone else hazard
            for hazard in plant.hazards
        ),
    )
