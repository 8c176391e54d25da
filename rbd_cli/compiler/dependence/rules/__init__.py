"""The rules of dependence, one a module. The exact solver and the simulator both use them.

A rule's module has `ties(plant)`, which lists what the rule ties together, each tie with the
function that builds its `Rule`. A new rule needs only such a module and a place in this list.
"""

from rbd_cli.compiler.dependence.rules import (
    common_cause,
    crew,
    hazard,
    standby,
    stock,
    stop_on_failure,
)
from rbd_cli.compiler.dependence.rules.rule import Tie
from rbd_cli.model.plant import Plant

_RULES = (hazard, common_cause, standby, stop_on_failure, stock, crew)


def all_ties(plant: Plant) -> list[Tie]:
    return [tie for rule in _RULES for tie in rule.ties(plant)]
