"""Designs side by side: their figures, how they differ from the first, and which inputs do."""

from collections.abc import Sequence
from typing import Unpack

from rbd_cli import progress
from rbd_cli.compiler import CapacityTables, root_of
from rbd_cli.errors import InputError
from rbd_cli.model.plant import Plant
from rbd_cli.studies.compare.changes import changes
from rbd_cli.studies.compare.figures import differences, figures_of
from rbd_cli.studies.compare.results import Comparison, Design
from rbd_cli.studies.estimating import Accuracy, Effort, Estimating
from rbd_cli.studies.long_run import LongRun

__all__ = ["Comparison", "compare"]


def compare(
    plants: Sequence[Plant],
    *,
    names: Sequence[str] | None = None,
    max_states: int | None = None,
    **estimating: Unpack[Estimating],
) -> Comparison:
    """Solve each plant, and set it against the first. If all have a load, LOLE and EENS are added.

    `names` label the designs; by default they are those of their files. What cannot be exact is
    estimated, as in `solve`.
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
    for name, plant in zip(names, plants, strict=True):
        if plant.system is None:
            raise InputError(
                f"'{name}' has no `system`, so no figures to compare. Add one; for a hub, "
                "run `rbd simulate` on each design with the same --seed."
            )
    loaded, effort = all(plant.load for plant in plants), Effort(max_states, **estimating)
    with progress.stage(0.3):
        runs = [
            LongRun(plant, root_of(plant), effort, CapacityTables)
            for plant in progress.steps("Solving the designs", plants)
        ]
    pairs = zip(names[1:], plants[1:], strict=True)
    changed = tuple(change for name, plant in pairs for change in changes(name, plants[0], plant))
    inexact = next((run for run in runs if run.estimated), None)

    def finish(designs: list[Design], warnings: list[str]) -> Comparison:
        accuracy: Accuracy = "estimate" if inexact else "exact"
        note = (inexact or runs[0]).note
        return Comparison("".join(units), tuple(designs), changed, tuple(warnings), accuracy, note)

    if inexact:
        from rbd_cli.studies.compare.estimate import estimated

        return estimated(names, runs, loaded, finish)
    base, *others = (figures_of(run.plant, loaded, run.result) for run in runs)
    designs = [Design(n, x, differences(base, x)) for n, x in zip(names[1:], others, strict=True)]
    return finish([Design(names[0], base, None), *designs], [])


def _distinct(names: Sequence[str]) -> list[str]:
    return [f"{n} ({i})" if names.count(n) > 1 else n for i, n in enumerate(names, start=1)]
