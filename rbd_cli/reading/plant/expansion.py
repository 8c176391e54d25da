"""From definitions to physical things: every use of a type, and every copy, becomes an item.

An item without a name of its own is named by its path from the nearest named owner: `A1.switch`,
or `A1.switch.1` and `A1.switch.2` where there are several. Blocks written in place add no step to
the paths of their members, so wrapping a member in one does not rename it.
"""

from collections import Counter
from collections.abc import Iterator
from copy import copy
from typing import cast

from rbd_cli.model.blocks import Block, Kind, Standby
from rbd_cli.model.components import Component, Rates
from rbd_cli.reading.plant.assembly import Assembly
from rbd_cli.reading.plant.components import Traits, read_traits
from rbd_cli.reading.plant.definitions import Definition, Outline, Overrides
from rbd_cli.reading.plant.draws import failure_source, uncertain_values
from rbd_cli.reading.plant.files import Files
from rbd_cli.reading.plant.keys import COMPONENT_KEYS, ITEM
from rbd_cli.reading.plant.sections import is_misspelt
from rbd_cli.reading.yamlfile.keys import Fields
from rbd_cli.reading.yamlfile.nodes import Node

_COMPONENT_ONLY = frozenset(key.name for key in COMPONENT_KEYS)
_PLACEHOLDER = Traits(Rates(1.0, 1.0), 1.0)


class _Paths:
    """Gives out the names of the items inside one named owner."""

    def __init__(self, owner: str, totals: Counter[str]) -> None:
        self._owner, self._totals = owner, totals
        self._given: dict[str, int] = {}

    def next(self, step: str) -> str:
        if self._totals[step] == 1:
            return f"{self._owner}.{step}"
        number = self._given[step] = self._given.get(step, 0) + 1
        return f"{self._owner}.{step}.{number}"


_Use = tuple[Definition, str, Node, _Paths]


class Expansion:
    def __init__(self, outline: Outline, settings: Overrides | None, files: Files) -> None:
        self._outline, self._settings, self._files = outline, settings, files
        self._reading = files.reading
        self._assembly = Assembly(outline, files.reading)
        self._resources: Fields | None = None
        self._totals: dict[Definition, Counter[str]] = {}

    def run(self) -> Assembly:
        """The diagram, with its resources and what ties its components."""
        top, assembly = self._outline.top, self._assembly
        if "resources" in top:
            from rbd_cli.reading.plant.resources import read_resources

            self._resources = read_resources(top["resources"], assembly)
        for definition in self._outline.order:
            if definition.rule:
                self._expand(definition)
            else:
                self._component(definition, definition.name, definition.node)
        if top.keys() & {"crews", "stocks", "common_causes", "hazards"}:
            from rbd_cli.reading.plant.dependence import read_ties

            read_ties(top, assembly)
        if "planned_outages" in top:
            from rbd_cli.reading.plant.calendar import read_planned_outages

            read_planned_outages(top, assembly)
        return assembly

    def _expand(self, root: Definition) -> None:
        settings = self._settings
        pending = [self._block(root, root.name, root.node, None)]
        while pending:
            for definition, name, node, paths in pending[-1]:
                if settings and settings.names(name):
                    definition = copy(definition)
                    definition.fields = settings.changed(name, definition.fields, one_use=True)
                    definition.traits = None
                if definition.rule:
                    pending.append(self._block(definition, name, node, paths))
                    break
                self._component(definition, name, node)
            else:
                pending.pop()

    def _component(self, definition: Definition, name: str, node: Node) -> None:
        fields, place, assembly = definition.fields, node.place, self._assembly
        if definition.traits is None:
            if fields.sound:
                ITEM.check(fields, self._reading)
            defined = place if node is definition.node else definition.node.place
            found = fields.sound and read_traits(fields, defined, self._reading)
            definition.traits = self._sourced(found, definition, name) if found else _PLACEHOLDER
        if fields.get("stop_on_failure") is not None:
            self._reading.error(
                f"{fields.label} is a component, and stop_on_failure is for a block. "
                "Move it to the block whose members stop together.",
                fields.key_place("stop_on_failure"),
                once="block",
            )
        behaviour, capacity, repair_known, uncertain, source = traits = definition.traits
        # Only a block can be driven, so a driven component becomes a block around its equipment.
        own = f"{name}.equipment" if "driven_by" in fields else name
        text = fields.get("description", "")
        made = Component(own, behaviour, capacity, definition.types, text, place, uncertain, source)
        assembly.add(made, definition)
        if traits is _PLACEHOLDER:
            assembly.invalid.add(own)
        if not repair_known:
            assembly.repair_unknown.add(own)
        if own != name:
            resource = self._resource(fields)
            driven = Block(
                name, "series", (own,), driven_by=resource, description=text, place=place
            )
            assembly.add(driven, definition)

    def _sourced(self, traits: Traits, definition: Definition, name: str) -> Traits:
        catalogue = self._outline.catalogue
        uncertain = uncertain_values(definition, name, traits.behaviour, catalogue, self._reading)
        return Traits(*traits[:3], uncertain, failure_source(definition, name, catalogue))

    def _block(
        self, definition: Definition, name: str, node: Node, paths: _Paths | None
    ) -> Iterator[_Use]:
        """Yields each member that must be made first, and then adds the block."""
        if not definition.anonymous:
            paths = None
        members: list[str] = []
        runs = []
        for target, at, copies, _ in definition.members:
            if target.physical:
                members.append(target.name)
                continue
            paths = paths or _Paths(name, self._steps_in(definition))
            if copies:
                runs.append((len(members), copies))
            step = target.step
            for _ in range(copies or 1):
                members.append(paths.next(step))
                yield target, members[-1], at, paths
        self._add_block(definition, name, node, members, tuple(runs))

    def _steps_in(self, owner: Definition) -> Counter[str]:
        """How many items take each step below a named owner."""
        if owner not in self._totals:
            totals = self._totals[owner] = Counter()
            blocks = [(owner, 1)]
            for block, times in blocks:
                for target, _, copies, _ in block.members:
                    if not target.physical:
                        totals[target.step] += times * (copies or 1)
                        if target.anonymous:
                            blocks.append((target, times * (copies or 1)))
        return self._totals[owner]

    def _add_block(
        self,
        definition: Definition,
        name: str,
        node: Node,
        members: list[str],
        runs: tuple[tuple[int, int], ...],
    ) -> None:
        fields, rule = definition.fields, definition.rule
        self._check_keys(definition, members)
        network = standby = sub_plant = None
        if rule == "plant":
            members = self._copy_plant(definition, name)
            sub_plant = str(fields["plant"])
        elif rule == "network" and fields.sound:
            from rbd_cli.reading.plant.networks import read_network

            network = read_network(fields, members, self._reading)
            members = list(dict.fromkeys(members))
        elif rule == "standby":
            standby = Standby(fields["running"], fields["dormant_factor"], fields["start_failure"])
        block = Block(
            name,
            "series" if rule == "plant" else cast(Kind, rule),
            tuple(members),
            fields["capacity"],
            fields.get("k") or 1,
            fields["stop_on_failure"],
            standby,
            network,
            self._resource(fields),
            not definition.anonymous,
            definition.types,
            runs,
            sub_plant,
            fields["description"],
            node.place,
        )
        self._assembly.add(block, definition)
        if not fields.sound or not (members or network) or (rule == "network" and not network):
            self._assembly.invalid.add(name)

    def _check_keys(self, definition: Definition, members: list[str]) -> None:
        fields, reading = definition.fields, self._reading
        if fields.sound:
            ITEM.check(fields, reading)
        for key in _COMPONENT_ONLY.intersection(fields):
            reading.error(
                f"{fields.label} is a block, so it fails through its members and has no {key}. "
                "Give that to a component, and put the component in series.",
                fields.key_place(key),
                once="block",
            )
        key = "running" if definition.rule == "standby" else "k"
        too_many = (fields.get(key) or 0) > len(members) > 0
        if too_many and all(member.counted for member in definition.members):
            reading.error(
                f"{key} of {fields.label} is {fields[key]}, which is more than its members. "
                f"It must be from 1 to {len(members)}.",
                fields.place(key),
                once="count",
            )
            fields.sound = False

    def _resource(self, fields: Fields) -> str | None:
        node, known = fields.get("driven_by"), self._resources
        if node is None:
            return None
        if node.name not in (known or ()) and not is_misspelt(self._outline.top, "resources"):
            fix = self._reading.suggestion(node.name, known or ())
            self._reading.error(
                f"driven_by names '{node.name}', which is not a resource."
                + (fix or " Define it under resources."),
                node.place,
            )
        return str(node.name)

    def _copy_plant(self, definition: Definition, name: str) -> list[str]:
        """Add a sub-plant's items under `name`, and give its system as the one member."""
        from rbd_cli.reading.plant.sub_plants import copy_into

        inner = definition.sub_plant
        within = self._settings.within(name) if self._settings else None
        if inner and within:
            inner = self._files.sub_plant(definition.fields, within)
        if inner is None:
            return []
        built = self._files.expanded
        if inner.catalogue not in built:
            built[inner.catalogue] = Expansion(inner, within, self._files).run()
        copy_into(self._assembly, built[inner.catalogue], f"{name}.")
        return [f"{name}.{inner.system}"]
