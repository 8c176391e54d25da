"""The order in which crews take their repairs, on which a solution depends."""

from collections import Counter
from itertools import groupby
from operator import itemgetter

from rbd_cli.model.plant import Plant
from rbd_cli.studies.solve.results import CrewPolicy


def crew_policies(plant: Plant, root: str) -> tuple[CrewPolicy, ...]:
    """Of the crews that repair something in `root`, and for which an item may have to wait."""
    crews = [crew for crew in plant.crews if crew.size < len(crew.repairs) or crew.call_out]
    inside = {component.name for component in plant.components_in(root)} if crews else set()
    return tuple(
        CrewPolicy(
            crew.name,
            crew.size,
            crew.policy,
            _order(plant, crew.repairs),
            crew.preempt and crew.policy != "fifo",
            crew.call_out and crew.call_out.mean,
        )
        for crew in crews
        if not inside.isdisjoint(crew.repairs)
    )


def _order(plant: Plant, repairs: tuple[str, ...]) -> tuple[str, ...]:
    """A type stands for its uses, if they are all listed in a row."""
    kinds = [next(iter(plant.items[name].types), name) for name in repairs]
    uses = Counter(kinds)
    order: list[str] = []
    for kind, run in groupby(zip(kinds, repairs, strict=True), itemgetter(0)):
        names = [name for _, name in run]
        order += [kind] if 1 < len(names) == uses[kind] else names
    return tuple(order)
