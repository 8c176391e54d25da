"""Designs side by side: their figures, how they differ from the first, and which inputs do."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rbd_cli import limits
from rbd_cli.errors import InputError
from rbd_cli.model.plant import Plant
from rbd_cli.studies.compare.changes import Change, changes
from rbd_cli.studies.solve import solve

_SOLVED = (
    *("rated_capacity", "p_full", "p_derated", "p_down", "availability", "equivalent_availability"),
    *("outages_per_year", "downtime_hours_per_year", "mean_up_hours", "mean_down_hours"),
)
_WITH_LOAD = ("lole_hours", "eens")

# Figures this close differ only by the order of the arithmetic, and must not fail a requirement.
_ROUNDING = 1e-12

Figures = Mapping[str, float | None]


class Design(NamedTuple):
    """`differences` are its `figures` less those of the first design, which has None."""

    name: str
    figures: Figures
    differences: Figures | None


@dataclass(frozen=True)
class Comparison:
    capacity_unit: str
    designs: tuple[Design, ...]
    changes: tuple[Change, ...]


def compare(
    plants: Sequence[Plant], *, names: Sequence[str] | None = None, max_states: int = limits.STATES
) -> Comparison:
    """Solve each plant, and set it against the first. If all have a load, LOLE and EENS are added.

    `names` label the designs; by default they are those of their files.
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
                f"'{name}' has no `system`, so no exact figures to compare. Add one; for a hub, "
                "run `rbd simulate` on each design with the same --seed."
            )
    loaded = all(plant.load for plant in plants)
    base, *others = (_figures(plant, max_states, loaded=loaded) for plant in plants)
    designs = [Design(names[0], base, None)]
    found: list[Change] = []
    for name, plant, figures in zip(names[1:], plants[1:], others, strict=True):
        designs.append(Design(name, figures, _differences(base, figures)))
        found += changes(name, plants[0], plant)
    return Comparison("".join(units), tuple(designs), tuple(found))


def _distinct(names: Sequence[str]) -> list[str]:
    return [f"{n} ({i})" if names.count(n) > 1 else n for i, n in enumerate(names, start=1)]


def _figures(plant: Plant, max_states: int, *, loaded: bool) -> Figures:
    solution = solve(plant, max_states=max_states)
    figures = {name: getattr(solution, name) for name in _SOLVED}
    if loaded:
        from rbd_cli.studies.adequacy import adequacy

        (risk,) = adequacy(plant, max_states=max_states).results
        figures |= {name: getattr(risk, name) for name in _WITH_LOAD}
    return figures


def _differences(base: Figures, other: Figures) -> Figures:
    differences = {name: _difference(base[name], other[name]) for name in base}
    # Near 1 a probability has lost the digits that its complement still has.
    for name, rest in (("availability", ("p_down",)), ("p_full", ("p_derated", "p_down"))):
        before, after = (sum(figures[each] or 0 for each in rest) for figures in (base, other))
        if max(before, after) < 0.5:
            differences[name] = _difference(after, before)
    if not base["p_derated"] and not other["p_derated"]:
        differences["equivalent_availability"] = differences["availability"]
    return differences


def _difference(before: float | None, after: float | None) -> float | None:
    if before is None or after is None:
        return None
    return 0.0 if math.isclose(before, after, rel_tol=_ROUNDING) else after - before
