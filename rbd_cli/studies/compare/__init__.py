"""Designs side by side: their figures, how they differ from the first, and which inputs do."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

from rbd_cli import progress
from rbd_cli.compiler import CapacityTables, root_of
from rbd_cli.errors import InputError, LimitError
from rbd_cli.model.plant import Plant
from rbd_cli.studies.compare.changes import Change, changes
from rbd_cli.studies.compare.figures import Figures, differences, figures_at_a_time, figures_of
from rbd_cli.studies.compare.results import Comparison, Design
from rbd_cli.studies.estimating import Accuracy, Effort, Estimating
from rbd_cli.studies.instant import Time, hours_of, unrepaired_advice
from rbd_cli.studies.long_run import LongRun
from rbd_cli.studies.solve import solve

__all__ = ["Comparison", "compare"]


def compare(
    plants: Sequence[Plant],
    *,
    names: Sequence[str] | None = None,
    at: Time | None = None,
    max_states: int | None = None,
    **estimating: Unpack[Estimating],
) -> Comparison:
    """Solve each plant, and set it against the first. If all have a load, LOLE and EENS are added.

    `names` label the designs; by default they are those of their files. What cannot be exact is
    estimated, as in `solve`. Hubs are simulated, and compared load by load. With `at`, the systems
    alone are compared, exactly, at that time from new.
    """
    if len(plants) < 2 or (names is not None and len(names) != len(plants)):
        raise InputError(
            "a comparison needs two plants or more, as in `rbd compare a.yaml b.yaml`."
        )
    names = _distinct(names or [p.sources[0].name if p.sources else p.name for p in plants])
    units = {plant.capacity_unit for plant in plants} - {""}
    if len(units) > 1:
        raise InputError(
            f"the designs are in different units ({', '.join(sorted(units))}), so their outputs "
            "cannot be compared. Give them the same capacity_unit."
        )
    effort, unit = Effort(max_states, **estimating), "".join(units)
    pairs = zip(names[1:], plants[1:], strict=True)
    changed = tuple(change for name, plant in pairs for change in changes(name, plants[0], plant))
    blank = Comparison(unit, tuple(Design(name, {}, None) for name in names), changed)
    if at is not None:
        return _at_a_time(plants, hours_of(at, plants[0]), max_states, blank)
    with_systems = all(plant.system for plant in plants)
    if with_systems and (effort.refuses or not _hubs_matter(plants, changed)):
        return _systems(plants, effort, blank)
    if not with_systems:
        _require_hubs(names, plants, effort)
    with progress.stage(0.3 * with_systems):
        start = _systems(plants, replace(effort, until=None), blank) if with_systems else blank
    from rbd_cli.studies.compare.hubs import with_hubs

    return with_hubs(start, plants, effort, precise="precision" in estimating)


def _hubs_matter(plants: Sequence[Plant], changed: Sequence[Change]) -> bool:
    """Whether the systems alone would hide what the loads feel, or what has changed."""
    hubs = [plant.hub for plant in plants if plant.hub]
    differ = any(change.name == "(hub)" for change in changed)
    return len(hubs) == len(plants) and (differ or any(hub.stores for hub in hubs))


def _require_hubs(names: Sequence[str], plants: Sequence[Plant], effort: Effort) -> None:
    if without := [name for name, plant in zip(names, plants, strict=True) if not plant.hub]:
        name = next(name for name, plant in zip(names, plants, strict=True) if not plant.system)
        hub = " and no `hub`" if name in without else f", and '{without[0]}' has no `hub`"
        raise InputError(
            f"'{name}' has no `system`{hub}, so the designs have no figures in common. Give them "
            "all a system, or all a hub."
        )
    if effort.refuses:
        flag = "--exact" if effort.exact else "--max-states"
        raise LimitError(f"hubs are compared by simulation, which {flag} forbids. Leave it out.")


def _systems(plants: Sequence[Plant], effort: Effort, blank: Comparison) -> Comparison:
    """The `blank` comparison, with the figures of each design's system."""
    names, loaded = [design.name for design in blank.designs], all(plant.load for plant in plants)
    with progress.stage(0.3):
        runs = [_long_run(plant, effort) for plant in progress.steps("Solving the designs", plants)]
    inexact = next((run for run in runs if run.estimated or run.tree), None)

    def finish(designs: list[Design], warnings: list[str]) -> Comparison:
        accuracy: Accuracy = "estimate" if inexact else "exact"
        note = (inexact or runs[0]).note
        advice = (line for plant in plants for line in unrepaired_advice(plant, root_of(plant)))
        said = (*warnings, *dict.fromkeys(advice))
        return Comparison(blank.capacity_unit, tuple(designs), blank.changes, said, accuracy, note)

    if inexact:
        from rbd_cli.studies.compare.estimate import estimated

        return estimated(names, runs, loaded, finish)
    return finish(_designs(blank, [figures_of(run.plant, loaded, run.result) for run in runs]), [])


def _at_a_time(
    plants: Sequence[Plant], hours: float, max_states: int | None, blank: Comparison
) -> Comparison:
    solutions = []
    for design, plant in zip(blank.designs, plants, strict=True):
        try:
            solutions.append(solve(plant, at=hours, max_states=max_states, exact=True))
        except LimitError:
            raise LimitError(
                f"'{design.name}' cannot be solved exactly at a time from new, and `compare --at` "
                "makes no estimate. Use `rbd solve --at` on each design."
            ) from None
    return replace(
        blank,
        designs=tuple(_designs(blank, [*map(figures_at_a_time, solutions)])),
        warnings=tuple(dict.fromkeys(line for each in solutions for line in each.warnings)),
        accuracy_note=solutions[0].accuracy_note,
        at_hours=hours,
    )


def _designs(blank: Comparison, figures: Sequence[Figures]) -> list[Design]:
    return [
        Design(design.name, own, differences(figures[0], own) if position else None)
        for position, (design, own) in enumerate(zip(blank.designs, figures, strict=True))
    ]


def _long_run(plant: Plant, effort: Effort) -> LongRun[CapacityTables]:
    root = root_of(plant)
    if not plant.has_calendar:
        return LongRun(plant, root, effort, CapacityTables, needs_of_tree="figures")
    from rbd_cli.compiler.calendar.tables import MeanTables
    from rbd_cli.studies.calendar import exact_or_estimated

    return exact_or_estimated(plant, root, effort, MeanTables, CapacityTables)


def _distinct(names: Sequence[str]) -> list[str]:
    return [f"{n} ({i})" if names.count(n) > 1 else n for i, n in enumerate(names, start=1)]
