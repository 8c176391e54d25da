"""`--set NAME.KEY=VALUE`: changes to a plant for one run.

A change to a section is made in the file's tree before it is read. A change to a type, component or
block is laid over its keys as a derived type's would be, and one to a single use when that use is
made. Each value keeps its own origin, which shows at the end whether it reached anything.
"""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from rbd_cli.errors import InputError
from rbd_cli.model.names import normal_name
from rbd_cli.model.place import Place, Source
from rbd_cli.model.plant import Plant
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.plant.assembly import Assembly
from rbd_cli.reading.plant.components import lacks_a_rate, overridden
from rbd_cli.reading.plant.keys import CATALOGUES, COPIES, ITEM, MEMBERS
from rbd_cli.reading.plant.resources import LOAD
from rbd_cli.reading.plant.sections import PLANT
from rbd_cli.reading.plant.unused import roots_of
from rbd_cli.reading.yamlfile.compose import compose
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Fields, folded
from rbd_cli.reading.yamlfile.nodes import List, Map, Node, Origin, Scalar, Units, map_of
from rbd_cli.reading.yamlfile.patching import name_opening, patched

_MOST_STEPS = 100
_STRUCTURE = ("type", *ITEM.rivals["series"])
_NOT_COPIED = ("name", "description", "load", "hub", "maintenance", "requirements")
# Where the things that have names, but are not components or blocks, are kept.
_HOMES = (
    *((section,) for section in ("crews", "common_causes", "hazards", "resources")),
    ("stocks",),
    ("planned_outages",),
    *(("hub", section) for section in ("supplies", "converters", "stores", "loads")),
    ("maintenance", "assets"),
)

Steps = Sequence[str]


class Setting:
    """One change. It is `placed` once it has found its target, or has been refused."""

    def __init__(self, target: str, typed: str, value: Node) -> None:
        self.target, self.typed, self.value = target, typed, value
        self.placed = self.in_section = self.claimed = False
        self.near_miss = ""

    def refuse(self, cause: str, reading: Reading) -> None:
        self.placed = True
        reading.error(cause, Place(Source("--set", self.typed), 1, 1, len(self.target)))


class Settings:
    """The changes to one file, each with its path from that file."""

    def __init__(
        self, paths: list[tuple[Setting, Steps]], reading: Reading, *, sub_plant: bool = False
    ) -> None:
        self._paths, self._reading, self._sub_plant = paths, reading, sub_plant
        self._by_item: dict[str, list[tuple[Setting, Steps]]] = {}

    @classmethod
    def of(cls, overrides: Mapping[str, object], units: Units, reading: Reading) -> Settings:
        paths: list[tuple[Setting, Steps]] = []
        for target, value in overrides.items():
            text = _as_text(value)
            setting = Setting(target, f"{target}={text}", _node(target, text, units, reading))
            paths.append((setting, normal_name(target).split(".", _MOST_STEPS)))
        return cls(paths, reading)

    @property
    def typed(self) -> tuple[str, ...]:
        return tuple(setting.typed for setting, _ in self._paths)

    def system(self) -> str | None:
        """The name that is given in place of the system, if one is."""
        values = (each.value for each, steps in self._paths if [*map(folded, steps)] == ["system"])
        return next((value.text for value in values if isinstance(value, Scalar)), None)

    def claim(self, name: str) -> Scalar | None:
        """The value that is given to this bare name, which is then placed."""
        for setting, steps in self._paths:
            if ".".join(steps) == name != "system" and isinstance(setting.value, Scalar):
                setting.placed = setting.in_section = setting.claimed = True
                return setting.value
        return None

    def patched(self, root: Map) -> Node:
        """The file with the changes to its sections made. The others wait for their items."""
        tree: Node = root
        for setting, steps in self._paths:
            if setting.claimed:
                continue
            section = PLANT.key(steps[0])
            if section and section.name in CATALOGUES and len(steps) > 2:
                self._await_item(setting, steps[1:])
                continue
            found = dict(self._in_sections(tree, setting, steps))
            for section_name in CATALOGUES:
                named = name_opening(PLANT.given(tree, section_name), steps)
                if found and named and named[1] and ITEM.key(named[1][0]):
                    found[".".join((section_name, *steps))] = tree
            if len(found) > 1:
                choices = " or ".join(found)
                setting.refuse(f"this could mean {choices}. Write it in full.", self._reading)
            elif found:
                (tree,) = found.values()
                setting.placed = setting.in_section = True
            else:
                self._await_item(setting, steps)
        return tree

    def _in_sections(
        self, tree: Node, setting: Setting, steps: Steps
    ) -> Iterator[tuple[str, Node]]:
        """Each full path that the steps may stand for, with the file as it would then be."""
        section = PLANT.key(steps[0])
        of_items = section and section.name in (*CATALOGUES, "system") and len(steps) > 1
        if self._is_peak_of_constant(tree, steps):
            steps = ("load", "constant")
        paths = [steps] if section and not of_items else []
        paths += [(*home, *steps) for home in _HOMES if _holds(tree, home, steps)]
        for path in paths:
            if self._sub_plant and folded(path[0]) in _NOT_COPIED:
                setting.near_miss = f"a sub-plant's {path[0]} is not copied, so it has no effect."
                continue
            try:
                yield ".".join(path), patched(tree, PLANT, path, setting.value)
            except ValueError as error:
                setting.near_miss = str(error)

    def _is_peak_of_constant(self, tree: Node, steps: Steps) -> bool:
        """The peak of a constant load is that load, unless another change gives it a shape."""
        load = PLANT.given(tree, "load")
        if load is None or _key_of_load(steps) != "peak":
            return False
        shaped = any(_key_of_load(path) in ("file", "straight_line_to") for _, path in self._paths)
        return not shaped and LOAD.given(LOAD.as_map(load), "constant") is not None

    def _await_item(self, setting: Setting, steps: Steps) -> None:
        for count in range(1, len(steps)):
            name = ".".join(steps[:count])
            self._by_item.setdefault(name, []).append((setting, steps[count:]))

    def names(self, item: str) -> bool:
        return item in self._by_item

    def within(self, block: str) -> Settings | None:
        """The changes to the inside of a sub-plant."""
        paths = [path for path in self._by_item.get(block, ()) if not path[0].placed]
        return Settings(paths, self._reading, sub_plant=True) if paths else None

    def retyped(self, name: str, fields: Fields) -> Fields:
        """A change of type comes before the keys of any type are taken over."""
        for setting, steps in self._by_item.get(name, ()):
            if len(steps) == 1 and ITEM.key(steps[0]) is ITEM.keys["type"]:
                fields = self._changed(fields, setting, "type", ())
        return fields

    def changed(self, name: str, fields: Fields, *, one_use: bool = False) -> Fields:
        before, replacing = fields, None
        for setting, steps in self._by_item.get(name, ()):
            key, rest = _key_and_steps(steps, fields, setting)
            if not key or setting.placed:
                continue
            if one_use and key in _STRUCTURE:
                setting.near_miss = (
                    f"'{name}' has no name of its own, so what it is made of cannot be changed "
                    "alone. Change its type, or the block that it stands in."
                )
            else:
                had_states = _own_states(fields)
                fields = self._changed(fields, setting, key, rest)
                if had_states and not _own_states(fields):
                    replacing = setting
        if replacing and fields.sound and lacks_a_rate(fields):
            own = _own_states(before)
            example = "transitions.1.rate" if own == "states" else "levels.1.probability"
            replacing.refuse(
                f"'{name}' has its own {own}, and no one rate of failure or of repair. Set one of "
                f"its values, such as {name}.{example}; or both mttf and mttr, to replace them.",
                self._reading,
            )
            return before
        return fields

    def _changed(self, fields: Fields, setting: Setting, key: str, steps: Steps) -> Fields:
        before = fields.pairs[key][1] if key in fields else None
        try:
            node = patched(before, ITEM.keys[key].kind, steps, setting.value)
        except ValueError as error:
            setting.near_miss = str(error)
            return fields
        setting.placed = True
        return overridden(fields, ITEM.read(map_of(key, node), self._reading, fields.label))

    def check_effect(self, plant: Plant, assembly: Assembly) -> None:
        """Refuse each change that found nothing, or that changed only what is not used."""
        in_use = set() if self._reading.failed else _origins_in_use(plant, assembly)
        for setting, steps in self._paths:
            if not setting.placed:
                if assembly.outline.catalogue.complete:
                    setting.refuse(_not_found(setting, steps, assembly), self._reading)
            elif in_use and not setting.in_section and setting.value.origin not in in_use:
                setting.refuse(
                    "this would change nothing: the plant does not use that item, or this key is "
                    "overridden wherever it is used.",
                    self._reading,
                )


def _key_of_load(steps: Steps) -> str:
    of_load = len(steps) == 2 and folded(steps[0]) == "load"
    return key.name if of_load and (key := LOAD.key(steps[1])) else ""


def _own_states(fields: Fields) -> str:
    return next((key for key in ("states", "levels") if key in fields), "")


def _key_and_steps(steps: Steps, fields: Fields, setting: Setting) -> tuple[str, Steps]:
    """The key of an item that a path goes through; none if it goes on to an item inside."""
    if [folded(step) for step in steps] == ["copies"]:
        return _to_copies(fields, setting)
    key = ITEM.key(steps[0])
    if key is None or (steps[1:] and key.name not in fields and key.name != "proof_test"):
        return "", ()
    # `feed.parallel.1` is the path of a block written in place, unless it leads to these keys.
    ends = ".".join(map(folded, steps[2:]))
    if key.kind is MEMBERS and steps[1:] and ends not in ("copies", "rowsof", "sheet"):
        return "", ()
    return key.name, steps[1:]


def _to_copies(fields: Fields, setting: Setting) -> tuple[str, Steps]:
    """The way to the count of a block's only `copies`."""
    ways = [
        (key, (str(position), "copies"))
        for key, node in fields.items()
        if isinstance(node, List)
        for position, member in enumerate(node.items, 1)
        if COPIES.given(member, "copies")
    ]
    if len(ways) == 1:
        return ways[0]
    setting.near_miss = f"{fields.label} has no copies among its members."
    if ways:
        choices = " or ".join(".".join((key, *steps)) for key, steps in ways)
        setting.near_miss = f"{fields.label} has several copies. After its name, write {choices}."
    return "", ()


def _as_text(value: object) -> str:
    if isinstance(value, Mapping | list | tuple):
        return json.dumps(value, ensure_ascii=False, default=str)
    return str(value).strip()


def _node(target: str, text: str, units: Units, reading: Reading) -> Node:
    """A list or a map is YAML; anything else is one value, as typed."""
    if text.startswith(("[", "{", '"', "'")):
        try:
            return compose(Source(f"--set {target}", text), Path(), reading, units)
        except InputError as error:
            reading.absorb(error)
            reading.finish()
    origin = Origin(Source("--set", f"{target}={text}"), Path(), units)
    return Scalar(origin, 0, len(target) + 1, text)


def _holds(tree: Node, home: tuple[str, ...], steps: Steps) -> bool:
    node = PLANT.given(tree, home[0])
    if home[1:] and isinstance(node, Map):
        inner = (value for key, value in node.pairs.values() if key.name.lower() == home[1])
        node = next(inner, None)
    found = name_opening(node, steps)
    return bool(found and found[1])


def _origins_in_use(plant: Plant, assembly: Assembly) -> set[Origin]:
    # A component outside the system still takes up the time of its crew, and its parts.
    roots = [*roots_of(plant), *(name for crew in plant.crews for name in crew.repairs)]
    roots += [name for stock in plant.stocks for name in stock.supplies]
    definitions = {assembly.definitions[item.name] for item in plant.below(roots)}
    nodes = [node for definition in definitions for _, node in definition.fields.pairs.values()]
    seen = set(nodes)
    for node in nodes:
        if isinstance(node, Map):
            inside = {value for _, value in node.pairs.values()} - seen
        else:
            inside = set(node.items) - seen if isinstance(node, List) else set()
        seen |= inside
        nodes += inside
    return {node.origin for node in nodes}


def _not_found(setting: Setting, steps: Steps, assembly: Assembly) -> str:
    if len(steps) > 2 and steps[0] in CATALOGUES:
        steps = steps[1:]
    name, key = ".".join(steps[:-1]), steps[-1]
    known = assembly.items.keys() | assembly.outline.catalogue.named.keys()
    if name in known and not ITEM.key(key) and not COPIES.key(key):
        return ITEM.unknown(key, f"'{name}'")
    if setting.near_miss:
        return setting.near_miss
    if not name:
        fix = PLANT.advice(key) or " Write NAME.KEY=VALUE, as in 'pump.mttr=12 h'."
        return f"{quoted(key)} is not a key at the top of the file.{fix}"
    for ties in (assembly.crews, assembly.stocks, assembly.common_causes, assembly.hazards):
        known |= {tie.name for tie in ties}
    known |= {outage.name for outage in assembly.planned_outages}
    known |= assembly.resources.keys() | assembly.outline.top.keys()
    fix = assembly.reading.suggestion(name, known)
    return f"nothing in the plant is called {quoted(name)}.{fix}"
