"""The figures that designs are compared by, and their differences."""

import math
from collections.abc import Mapping

from rbd_cli.compiler import CapacityTables, root_of
from rbd_cli.model.plant import Plant
from rbd_cli.studies.solve.figures import headlines, rated_capacity
from rbd_cli.studies.solve.results import Solution

Figures = Mapping[str, float | None]

_ORDER = (
    *("p_full", "p_derated", "p_down", "availability", "equivalent_availability"),
    *("outages_per_year", "downtime_hours_per_year", "mean_up_hours", "mean_down_hours"),
)

# Figures this close differ only by the order of the arithmetic, and must not fail a requirement.
_ROUNDING = 1e-12


def figures_of(plant: Plant, loaded: bool, tables: CapacityTables) -> Figures:
    found = headlines(tables)
    figures: dict[str, float | None] = {"rated_capacity": rated_capacity(tables)}
    figures |= {name: found[name] for name in _ORDER}
    if found["lost_output_per_year"] is not None:
        figures["lost_output_per_year"] = found["lost_output_per_year"]
    if plant.proof_tests:
        from rbd_cli.studies.solve.calendar import figures_of_tests

        figures |= figures_of_tests(plant, root_of(plant), tables)
    if not (loaded and plant.load):
        return figures
    if plant.has_calendar and plant.load.series and not tables.compiled.takes_calendar:
        # An estimate is a mean over the calendar, and does not say in which hours output is low.
        return figures | {"lole_hours": None, "eens": None}
    from rbd_cli.studies.adequacy.study import risk_of

    risk = risk_of(plant, plant.load, tables[tables.compiled.root])
    return figures | {"lole_hours": risk.lole_hours(), "eens": risk.eens()}


def figures_at_a_time(solution: Solution) -> Figures:
    """An instant has no mean times."""
    names = ["rated_capacity", *(name for name in _ORDER if not name.startswith("mean_"))]
    if solution.lost_output_per_year is not None:
        names.append("lost_output_per_year")
    return {name: getattr(solution, name) for name in names}


def differences(base: Figures, other: Figures) -> Figures:
    found = {name: _difference(base[name], other[name]) for name in base if name in other}
    # Near 1 a probability has lost the digits that its complement still has.
    for name, rest in (("availability", ("p_down",)), ("p_full", ("p_derated", "p_down"))):
        before, after = (sum(figures[each] or 0 for each in rest) for figures in (base, other))
        if max(before, after) < 0.5:
            found[name] = _difference(after, before)
    if not base["p_derated"] and not other["p_derated"]:
        found["equivalent_availability"] = found["availability"]
    return found


def _difference(before: float | None, after: float | None) -> float | None:
    if before is None or after is None:
        return None
    return 0.0 if math.isclose(before, after, rel_tol=_ROUNDING) else after - before
