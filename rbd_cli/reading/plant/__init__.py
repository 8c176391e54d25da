"""Reading a plant file.

The stages, each in a module of its own: `files` reads the keys and `definitions` of the file and
of those that it names; `expansion` makes the physical items; `reading.checks` checks their meaning;
then the other sections are read against them. Errors are gathered and raised together.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path

from rbd_cli.collector import collector_paused
from rbd_cli.errors import InputError
from rbd_cli.model.place import Place, Source
from rbd_cli.model.plant import Plant
from rbd_cli.reading import limits
from rbd_cli.reading.checks import check_plant
from rbd_cli.reading.plant.assembly import Assembly
from rbd_cli.reading.plant.expansion import Expansion
from rbd_cli.reading.plant.files import Files
from rbd_cli.reading.plant.sections import is_misspelt
from rbd_cli.reading.plant.spares import shared_spares, with_spares_settled
from rbd_cli.reading.plant.unused import warn_of_unused, without_bad_rows, without_stray_ties
from rbd_cli.reading.text import STANDARD_INPUT, is_xml, read_source, source_of
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.nodes import Map, Units

_SUBJECTS = ("system", "hub", "maintenance")


def load(path: str | PathLike[str], overrides: Mapping[str, object] | None = None) -> Plant:
    """Read a plant file, or an Open-PSA fault tree; `-` is standard input.

    `overrides` changes values as `--set` does: {"pump_a.mttr": "12 h"}. Raises InputError, which
    lists all that is wrong, or LimitError.
    """
    return _read(*_opened(path), overrides)


def loads(
    text: str,
    *,
    name: str = "<text>",
    directory: str | PathLike[str] | None = None,
    overrides: Mapping[str, object] | None = None,
) -> Plant:
    """Read a plant from text. The paths in it are relative to `directory`, or the current one."""
    return _read(source_of(name, text), Path(directory or ""), overrides)


def load_fault_tree(paths: Sequence[str], top: str | None = None) -> tuple[Plant, Map]:
    """Read the files of one Open-PSA model. Also gives the plant file that says the same."""
    from rbd_cli.reading.open_psa import translated

    files, reading = list(map(_opened, paths)), Reading()
    for source, _ in files:
        if not is_xml(source):
            raise InputError(
                f"'{source.name}' is not XML. Name an Open-PSA file.", Place(source, 1)
            )
    tree = translated(files, top, reading, Units())
    return _read(*files[0], None, reading, tree), tree


def _opened(path: str | PathLike[str]) -> tuple[Source, Path]:
    """A file, and the folder that its paths are relative to."""
    name = fspath(path)
    source = read_source(name, most_bytes=limits.YAML_BYTES)
    return source, Path() if name == STANDARD_INPUT else Path(name).parent


@collector_paused()
def _read(
    source: Source,
    directory: Path,
    overrides: Mapping[str, object] | None,
    reading: Reading | None = None,
    tree: Map | None = None,
) -> Plant:
    reading, units, settings = reading or Reading(), Units(), None
    reading.add_source(source)
    if overrides:
        from rbd_cli.reading.plant.settings import Settings

        settings = Settings.of(overrides, units, reading)
    files = Files(reading, tree)
    outline = files.outline(source, directory, units, settings)
    assembly = Expansion(outline, settings, files).run()
    plant = Plant(
        assembly.items,
        outline.system,
        name=outline.top["name"],
        description=outline.top["description"],
        capacity_unit=reading.capacity_unit,
        time_unit=units.time,
        crews=tuple(assembly.crews),
        stocks=tuple(assembly.stocks),
        shared_spares=shared_spares(assembly),
        common_causes=tuple(assembly.common_causes),
        hazards=tuple(assembly.hazards),
        planned_outages=tuple(assembly.planned_outages),
        resources=assembly.resources,
        unsampled=tuple(reading.unsampled),
        overrides=settings.typed if settings else (),
    )
    plant = _with_studies(*check_plant(plant, assembly), assembly)
    plant = without_bad_rows(plant, assembly)
    if settings:
        settings.check_effect(plant, assembly)
    if not reading.failed:
        warn_of_unused(plant, assembly)
        plant = with_spares_settled(without_stray_ties(plant, assembly), assembly)
    return replace(plant, warnings=reading.finish(), sources=tuple(reading.sources.values()))


def _with_studies(plant: Plant, rated: set[str], assembly: Assembly) -> Plant:
    """Add the sections that ask questions of the diagram, or stand without one."""
    top, reading = assembly.outline.top, assembly.reading
    if top.keys().isdisjoint(_SUBJECTS) and not is_misspelt(top, *_SUBJECTS):
        _refuse_no_system(assembly)
    if "load" in top:
        from rbd_cli.reading.plant.resources import read_load

        plant = replace(plant, load=read_load(top["load"], reading))
    if "hub" in top:
        from rbd_cli.reading.plant.hub import read_hub

        plant = replace(plant, hub=read_hub(top["hub"], assembly, rated))
    if "maintenance" in top:
        from rbd_cli.reading.plant.maintenance import read_maintenance

        plant = replace(plant, maintenance=read_maintenance(top["maintenance"], assembly))
    if "requirements" in top:
        from rbd_cli.reading.plant.conditions import REQUIREMENTS, check_requirements

        conditions = REQUIREMENTS.read(top["requirements"], reading, "requirements")
        plant = replace(plant, requirements=tuple(conditions or ()))
        if not reading.failed:
            check_requirements(plant, reading)
    return plant


def _refuse_no_system(assembly: Assembly) -> None:
    if assembly.items:
        fix = f"Name the block at the root, as in `system: {next(reversed(assembly.items))}`."
    else:
        fix = "Add one; a library of types is checked through a plant that imports it."
    assembly.reading.error(f"the file has no system. {fix}", assembly.outline.top.node.place)
