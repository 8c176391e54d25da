"""Reading a plant file.

The stages, each in a module of its own: `files` reads the keys and `definitions` of the file and
of those that it names; `expansion` makes the physical items; `reading.checks` checks their meaning;
then the other sections are read against them. Errors are gathered and raised together.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path

from rbd_cli.collector import collector_paused
from rbd_cli.model.place import Source
from rbd_cli.model.plant import Plant
from rbd_cli.reading import limits
from rbd_cli.reading.checks import check_plant
from rbd_cli.reading.plant.assembly import Assembly
from rbd_cli.reading.plant.expansion import Expansion
from rbd_cli.reading.plant.files import Files
from rbd_cli.reading.plant.sections import is_misspelt
from rbd_cli.reading.plant.spares import shared_spares, with_spares_settled
from rbd_cli.reading.plant.unused import warn_of_unused, without_bad_rows, without_stray_ties
from rbd_cli.reading.text import STANDARD_INPUT, read_source, source_of
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.nodes import Units

_SUBJECTS = ("system", "hub", "maintenance")


def load(path: str | PathLike[str], overrides: Mapping[str, object] | None = None) -> Plant:
    """Read a plant file; `-` is standard input.

    `overrides` changes values as `--set` does: {"pump_a.mttr": "12 h"}. Raises InputError, which
    lists all that is wrong, or LimitError.
    """
    name = fspath(path)
    source = read_source(name, most_bytes=limits.YAML_BYTES)
    return _read(source, Path() if name == STANDARD_INPUT else Path(name).parent, overrides)


def loads(
    text: str,
    *,
    name: str = "<text>",
    directory: str | PathLike[str] | None = None,
    overrides: Mapping[str, object] | None = None,
) -> Plant:
    """Read a plant from text. The paths in it are relative to `directory`, or the current one."""
    return _read(source_of(name, text), Path(directory or ""), overrides)


@collector_paused()
def _read(source: Source, directory: Path, overrides: Mapping[str, object] | None) -> Plant:
    reading, units, settings = Reading(), Units(), None
    reading.add_source(source)
    if overrides:
        from rbd_cli.reading.plant.settings import Settings

        settings = Settings.of(overrides, units, reading)
    files = Files(reading)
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
