"""Opening a plant file and the libraries and sub-plants that it names, as far as their outlines."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rbd_cli.errors import InputError, LimitError
from rbd_cli.model.place import Place, Source
from rbd_cli.reading import limits
from rbd_cli.reading.numbers import plain_number
from rbd_cli.reading.plant.assembly import Assembly
from rbd_cli.reading.plant.definitions import Catalogue, Outline, Overrides
from rbd_cli.reading.plant.keys import CATALOGUES, ITEM
from rbd_cli.reading.plant.sections import PLANT, VERSION, is_misspelt
from rbd_cli.reading.text import is_xml
from rbd_cli.reading.yamlfile.compose import compose
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Fields
from rbd_cli.reading.yamlfile.nodes import Map, Node, Scalar, Units

ROOT = "system"
"""The name of a system that is written in place."""


class Files:
    """Opens the files of one run: each once, and never one from inside itself.

    `tree` is the plant's own file, if that has been translated already.
    """

    def __init__(self, reading: Reading, tree: Map | None = None) -> None:
        self.reading, self._tree = reading, tree
        self.expanded: dict[Catalogue, Assembly] = {}
        self._open: dict[Path, str] = {}
        self._sub_plants: dict[tuple[Path, Overrides | None], Outline | None] = {}

    def outline(
        self, source: Source, directory: Path, units: Units, settings: Overrides | None
    ) -> Outline:
        with self._inside(source):
            top = self._top_of(source, directory, units, settings)
            catalogue = Catalogue(self.reading, settings)
            catalogue.complete = not is_misspelt(top, "import", *CATALOGUES)
            if "import" in top:
                self._import(catalogue, top, library=False)
            for section in CATALOGUES:
                self._define(catalogue, top, section)
            system = self._system(top, catalogue)
            order = catalogue.bottom_up(self.sub_plant)
        return Outline(top, catalogue, order, system)

    def _import(self, catalogue: Catalogue, top: Fields, *, library: bool) -> None:
        """A library passes on the types that it imports, but not the components."""
        from rbd_cli.reading.plant.imports import IMPORT

        entries = IMPORT.read(top["import"], self.reading, "import")
        catalogue.complete &= entries is not None
        for entry in entries or ():
            try:
                if entry["file"].suffix.lower() in (".yaml", ".yml", ".json"):
                    self._library(entry, catalogue)
                elif entry["as"] == "types" or not library:
                    from rbd_cli.reading.plant.equipment import define_rows

                    define_rows(entry, catalogue, top.node.origin.units, self.reading)
            except InputError as error:
                self.reading.absorb(error, entry.place("file"))
                catalogue.complete = False

    def _library(self, entry: Fields, catalogue: Catalogue) -> None:
        path, place = entry["file"], entry.place("file")
        for key in entry.keys() - {"file"}:
            self.reading.error(f"{key} is for tables. Remove it.", entry.key_place(key))
        source = self._source(path, place)
        catalogue.complete &= source is not None
        if source is None or not catalogue.is_new(path.resolve()):
            return
        with self._inside(source):
            top = self._top_of(source, path.parent, Units())
            catalogue.complete &= not is_misspelt(top, "import", "types")
            if "import" in top:
                self._import(catalogue, top, library=True)
            elif "types" not in top:
                self.reading.error(
                    f"'{path}' has no types to lend. To use its system, write "
                    f"{{plant: {path.name}}} as a block.",
                    place,
                )
            self._define(catalogue, top, "types")

    def _top_of(
        self, source: Source, directory: Path, units: Units, settings: Overrides | None = None
    ) -> Fields:
        """A file's top-level keys. This settles `units`, so that the rest can then be read."""
        root = self._tree or self._root_of(source, directory, units, settings)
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
            self.reading.adopt_unit(units.capacity, top.place("capacity_unit"), own=own)
        return top

    def _root_of(
        self, source: Source, directory: Path, units: Units, settings: Overrides | None
    ) -> Node:
        if not is_xml(source):
            return compose(source, directory, self.reading, units)
        from rbd_cli.reading.open_psa import translated

        top, given = (settings.system(), settings.claim) if settings else (None, None)
        return translated([(source, directory)], top, self.reading, units, given)

    def _define(self, catalogue: Catalogue, top: Fields, section: str) -> None:
        if section in top:
            entries = CATALOGUES[section].read(top[section], self.reading, section)
            catalogue.complete &= entries.sound or bool(entries)
            for name, fields in entries.items():
                catalogue.define(name, entries.pairs[name][0], fields, physical=section != "types")

    def _source(self, path: Path, named_at: Place) -> Source | None:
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
    def _inside(self, source: Source) -> Iterator[None]:
        identity = Path(source.name).resolve()
        self._open[identity] = source.name
        try:
            yield
        finally:
            del self._open[identity]

    def sub_plant(self, fields: Fields, settings: Overrides | None = None) -> Outline | None:
        """The file that a block's `plant` names. One that `settings` change is read afresh."""
        path, place = fields["plant"], fields.place("plant")
        source = self._source(path, place)
        if source is None:
            return None
        key = path.resolve(), settings
        if key not in self._sub_plants:
            try:
                self._sub_plants[key] = self.outline(source, path.parent, Units(), settings)
            except InputError as error:
                self.reading.absorb(error)
                self._sub_plants[key] = None
        outline = self._sub_plants[key]
        if outline and "system" not in outline.top:
            self.reading.error(f"'{source.name}' has no system to copy. Give it one.", place)
        return outline if outline and outline.system else None

    def _system(self, top: Fields, catalogue: Catalogue) -> str | None:
        node = top["system"]
        if node is None:
            return None
        if isinstance(node, Scalar) and node.text:
            named = catalogue.use(node.name)
            if named is None:
                catalogue.missing(node, "system")
                return None
            if named.physical:
                return named.name
        fields = ITEM.read(node, self.reading, "the system")
        catalogue.define(ROOT, top.pairs["system"][0], fields, physical=True)
        return ROOT if catalogue.named[ROOT].physical else None


def _check_version(node: Node | None) -> None:
    """Before anything else, since a newer format's keys would all be reported as unknown."""
    if isinstance(node, Scalar) and (plain_number(node.text) or 0) > VERSION:
        raise InputError(
            f"this file is in version {node.text} of the format, and this rbd reads version "
            f"{VERSION}. Please upgrade rbd-cli.",
            node.place,
        )
