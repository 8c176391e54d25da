"""One plant file, read as far as its definitions, with those of the files that it names."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from rbd_cli.errors import InputError, LimitError, did_you_mean
from rbd_cli.model.place import Place, Source
from rbd_cli.reading import limits
from rbd_cli.reading.numbers import plain_number
from rbd_cli.reading.plant.definitions import Catalogue, Definition
from rbd_cli.reading.plant.keys import CATALOGUES, ITEM, PLANT, VERSION
from rbd_cli.reading.yamlfile.compose import compose
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Fields
from rbd_cli.reading.yamlfile.nodes import Map, Node, Scalar, Units

if TYPE_CHECKING:
    from rbd_cli.reading.plant.settings import Settings

ROOT = "system"
"""The name of a system that is written in place."""


class Outline(NamedTuple):
    """`top` has the top-level keys, and `order` the physical things, from the bottom up."""

    source: Source
    top: Fields
    catalogue: Catalogue
    order: list[Definition]
    system: str | None
    settings: Settings | None


class Files:
    """Opens the YAML files of one run: each once, and never one from inside itself."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self._open: dict[Path, str] = {}
        self._sub_plants: dict[Path, Outline | None] = {}

    def outline(
        self, source: Source, directory: Path, units: Units, settings: Settings | None
    ) -> Outline:
        with self.inside(source):
            top = self.top_of(source, directory, units, settings)
            catalogue = Catalogue(self.reading, settings)
            catalogue.complete = not may_lack(top, "import", *CATALOGUES)
            if "import" in top:
                from rbd_cli.reading.plant.imports import import_into

                import_into(catalogue, top, self)
            for section in CATALOGUES:
                self.define(catalogue, top, section)
            system = self._system(top, catalogue)
            order = catalogue.bottom_up(self.sub_plant)
        return Outline(source, top, catalogue, order, system, settings)

    def top_of(
        self, source: Source, directory: Path, units: Units, settings: Settings | None = None
    ) -> Fields:
        """A file's top-level keys. This settles `units`, so that the rest can then be read."""
        root = compose(source, directory, self.reading, units)
        if not isinstance(root, Map):
            found = "is empty" if root.blank else f"holds {root.shape}, not a plant"
            raise InputError(
                f"the file {found}. A plant has keys such as components and system; "
                "`rbd example` lists some to start from.",
                root.place,
            )
        patched = settings.patched(root) if settings else root
        _check_version(PLANT.given(patched, "version"))
        top = PLANT.read(patched, self.reading, "the file")
        units.time = top.get("time_unit") or 1.0
        units.capacity = top["capacity_unit"] or ""
        if units.capacity:
            own = len(self._open) == 1
            self.reading.meet_unit(units.capacity, top.place("capacity_unit"), own=own)
        return top

    def define(self, catalogue: Catalogue, top: Fields, section: str) -> None:
        if section in top:
            entries = CATALOGUES[section].read(top[section], self.reading, section)
            catalogue.complete &= entries.sound or bool(entries)
            for name, fields in entries.items():
                catalogue.define(name, entries.pairs[name][0], fields, physical=section != "types")

    def open(self, path: Path, named_at: Place) -> Source | None:
        """The text of a YAML file that the one being read names."""
        source = self.reading.open(path, named_at, limits.YAML_BYTES)
        if source is None:
            return None
        if (identity := path.resolve()) in self._open:
            names = list(self._open.values())[list(self._open).index(identity) :]
            circle = " → ".join([*names, source.name])
            self.reading.error(f"this file includes itself: {circle}. Break the cycle.", named_at)
            return None
        if len(self._open) >= limits.FILE_DEPTH:
            raise LimitError(
                f"files name one another more deeply than the limit of {limits.FILE_DEPTH}. "
                "Join some of them.",
                named_at,
            )
        return source

    @contextmanager
    def inside(self, source: Source) -> Iterator[None]:
        identity = Path(source.name).resolve()
        self._open[identity] = source.name
        try:
            yield
        finally:
            del self._open[identity]

    def sub_plant(self, fields: Fields, settings: Settings | None = None) -> Outline | None:
        """The file that a block's `plant` names. One that `settings` change is read afresh."""
        path, place = fields["plant"], fields.place("plant")
        source = self.open(path, place)
        if source is None:
            return None
        if settings:
            return self._sub_plant(source, path.parent, place, settings)
        identity = path.resolve()
        if identity not in self._sub_plants:
            self._sub_plants[identity] = self._sub_plant(source, path.parent, place, None)
        return self._sub_plants[identity]

    def _sub_plant(
        self, source: Source, directory: Path, place: Place, settings: Settings | None
    ) -> Outline | None:
        try:
            outline = self.outline(source, directory, Units(), settings)
        except InputError as error:
            self.reading.absorb(error)
            return None
        if "system" not in outline.top:
            self.reading.error(f"'{source.name}' has no system to copy. Give it one.", place)
        return outline if outline.system else None

    def _system(self, top: Fields, catalogue: Catalogue) -> str | None:
        node = top["system"]
        if node is None:
            return None
        if isinstance(node, Scalar) and node.text:
            named = catalogue.named.get(node.name)
            if named is None:
                catalogue.missing(node, "system")
                return None
            if named.physical:
                return named.name
        fields = ITEM.read(node, self.reading, "the system")
        catalogue.define(ROOT, top.pairs["system"][0], fields, physical=True)
        return ROOT if catalogue.named[ROOT].physical else None


def may_lack(top: Fields, *sections: str) -> bool:
    """Whether one of these sections may be in the file after all, under a misspelt key."""
    words = top.node.pairs if isinstance(top.node, Map) and not top.sound else ()
    return any(did_you_mean(word[:50], sections) for word in words if not PLANT.key(word))


def _check_version(node: Node | None) -> None:
    """Before anything else, since a newer format's keys would all be reported as unknown."""
    if isinstance(node, Scalar) and (plain_number(node.text) or 0) > VERSION:
        raise InputError(
            f"this file is in version {node.text} of the format, and this rbd reads version "
            f"{VERSION}. Please upgrade rbd-cli.",
            node.place,
        )
