"""The `requirements` of a plant file."""

import re

from rbd_cli.errors import did_you_mean_key
from rbd_cli.model.plant import Plant
from rbd_cli.model.requirements import FIGURES, FIGURES_BY_NAME, Requirement
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.requirements import parse_requirement
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import ListOf, Value
from rbd_cli.reading.yamlfile.nodes import Scalar

_SHARES = {"p_full", "p_derated", "p_down", "p_down_peak", "lolp", "reliability"}
_SHARES |= {"utilisation", "fill_rate"}
_OF_A_LOAD = {"lolp", "lole_hours", "lole_days", "eens", "lolf_per_year"}
_OF_TESTS = {"p_down_peak", "sil", "pfh"}
_OF_A_SCHEDULE = {"total_cost", "gap", "violation_count"}
_SCOPES = {"", "system", "base", "results", "points", "without_planned_outages"}


def _requirement(node: Scalar, reading: Reading) -> Requirement:
    requirement = parse_requirement(node.text)
    figure = requirement.figure.rpartition(".")[2]
    if figure not in FIGURES:
        fix = did_you_mean_key(figure, FIGURES) or f" There are: {', '.join(sorted(FIGURES))}."
        raise ValueError(f"{quoted(figure)} is not a figure of any result.{fix}")
    if (figure in _SHARES or figure.endswith("availability")) and requirement.bound > 1:
        raise ValueError(
            f"{figure} is never above 1. For a percentage, write {requirement.bound:g} %."
        )
    return requirement._replace(place=node.place)


REQUIREMENTS = ListOf(
    Value("a condition, such as availability >= 0.97", _requirement, {"type": "string"}),
    "a list of conditions",
    least=0,
)


def check_requirements(plant: Plant, reading: Reading) -> None:
    """A requirement that no command could ever check must not pass unnoticed."""
    hub = plant.hub
    names = [load.name for load in hub.loads] if hub else []
    for figure, *_, place in plant.requirements:
        path, _, last = figure.rpartition(".")
        owner = re.sub(r"^(hub\.)?loads\.", "", path)
        if last in FIGURES_BY_NAME:
            if fault := _fault_of_row(plant, path, last, reading):
                reading.error(fault, place)
        elif path not in _SCOPES and path not in names and owner not in names:
            fix = reading.suggestion(owner, names) or " Write the figure's name alone."
            reading.error(f"there is no load '{owner}' in a hub to have this figure.{fix}", place)
        elif path in _SCOPES and last in _OF_A_LOAD and not plant.load:
            fix = f"Name a load of the hub, as in {names[0]}.{last}." if names else "Add a load."
            reading.warn(f"this file has no `load`, so {last} is not checked. {fix}", place)
        elif last in _OF_TESTS and not plant.proof_tests:
            reading.warn(f"nothing here has a `proof_test`, so {last} is not checked.", place)
        elif last in _OF_A_SCHEDULE and not plant.maintenance:
            reading.warn(f"this file has no `maintenance`, so {last} is not checked.", place)


def _fault_of_row(plant: Plant, path: str, figure: str, reading: Reading) -> str:
    """What is wrong with the path to a crew's or a stock's figure, if anything."""
    table = FIGURES_BY_NAME[figure]
    rows = [f"{table}.{each.name}" for each in getattr(plant, table)]
    if not rows:
        return f"this plant has no `{table}`, so it has no {figure}. Remove the requirement."
    if path == table or path in rows:
        return ""
    fix = reading.suggestion(path, rows)
    return (
        f"{figure} is a figure of `{table}`. Write {rows[0]}.{figure} for one of them, or "
        f"{table}.{figure} for all.{fix}"
    )
