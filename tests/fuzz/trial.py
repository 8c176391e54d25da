"""One trial: damage one of the seed files, and read a plant that uses it.

The reader must refuse it with a place, or give a plant that keeps the model's promises.
"""

import math
import random
from contextlib import contextmanager
from pathlib import Path

from rbd_cli.errors import RbdError
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import OwnChain, Probabilities, Rates
from rbd_cli.output.plant_file import as_yaml
from rbd_cli.reading.plant import load, load_fault_tree, loads
from tests.fuzz.mutations import mutated, mutated_tree, mutated_workbook, overrides

SEEDS = Path(__file__).with_name("seeds")
# Each file to damage, with the plant that reads it.
TARGETS = [
    *[("diagram.yaml", "diagram.yaml")] * 5,
    *[("studies.yaml", "studies.yaml")] * 3,
    *(("station.yaml", "station.yaml"), ("station.yaml", "diagram.yaml")),
    *(("library.yaml", "diagram.yaml"), ("equipment.csv", "diagram.yaml")),
    *(("flow.csv", "station.yaml"), ("load.csv", "station.yaml"), ("load.csv", "studies.yaml")),
    *(
        ("fleet.csv", "fleet.yaml"),
        ("fleet.yaml", "fleet.yaml"),
        ("workbook.yaml", "workbook.yaml"),
    ),
    *((f"fleet.{ending}", "workbook.yaml") for ending in ("xlsx", "xls", "ods")),
    *((name, "net_load.yaml") for name in ("net_load.yaml", "hours_across.csv", "periods.csv")),
    *((name, "net_load.yaml") for name in ("typical_year.csv", "gauge.txt", "regions.csv")),
    *((name, "uncertain.yaml") for name in ("uncertain.yaml", "uncertain.yaml", "uncertain.csv")),
    *((name, "tree.xml") for name in ("tree.xml", "tree_data.xml") * 2),
]


@contextmanager
def damaged(seed, folder):
    """In a copy of the seeds, damage one file or make up a `--set`; gives the plant and the set."""
    rng = random.Random(seed)
    name, plant = rng.choice(TARGETS)
    data, changes = (SEEDS / name).read_bytes(), {}
    if name.endswith((".xlsx", ".xls", ".ods")):
        # A workbook is known by its content, so each format can stand in for the one that is named.
        name = "fleet.xlsx"
        (folder / name).write_bytes(mutated_workbook(data, rng))
    elif name.endswith(".xml") and rng.random() < 0.7:
        (folder / name).write_text(mutated_tree(data.decode(), rng), encoding="utf-8")
    elif name.endswith(".yaml") and rng.random() < 0.15:
        changes = overrides(data.decode(), rng)
    else:
        (folder / name).write_bytes(mutated(data.decode(), rng))
    try:
        yield folder / plant, changes
    finally:
        (folder / name).write_bytes((SEEDS / name).read_bytes())


def trial(seed, folder):
    """Whether the plant was accepted. Raises anything that a user should never see."""
    with damaged(seed, folder) as (path, changes):
        try:
            plant = load(path, changes)
        except RbdError as error:
            for message, place in error.problems:
                assert message
                if place:
                    assert 1 <= place.line <= place.source.text.count("\n") + 2, (message, place)
            return False
        if path.suffix == ".xml":
            assert loads(as_yaml(load_fault_tree([str(path)])[1])).items == plant.items
    check_promises(plant)
    return True


def check_promises(plant):
    made = set()
    for name, item in plant.items.items():
        assert item.name == name
        assert item.capacity >= 0
        assert isinstance(item.description, str)
        if isinstance(item, Block):
            assert made.issuperset(item.members)
            assert item.network or 1 <= item.k <= len(item.members)
            assert (item.kind == "network") == bool(item.network)
            assert not item.standby or 1 <= item.standby.running <= len(item.members)
            assert item.driven_by is None or item.driven_by in plant.resources
        else:
            _check_behaviour(item.behaviour)
        made.add(name)
    assert plant.system in made or (plant.system is None and (plant.hub or plant.maintenance))
    tied = [name for crew in plant.crews for name in crew.repairs]
    assert len(set(tied)) == len(tied)
    tied += [name for cause in plant.common_causes for name in cause.members]
    tied += [exposure.component for hazard in plant.hazards for exposure in hazard.exposures]
    assert all(isinstance(plant.items[name].behaviour, Rates) for name in tied)
    assert not plant.hub or made.issuperset(plant.hub.blocks)
    assert not plant.load or 0 < plant.load.peak < math.inf
    for series in plant.series:
        assert len(series.values) == len(series.follows) > 0
        assert math.isfinite(series.values.sum())
        assert all(math.isclose(term.hours, series.hours) for term, _ in series.minus)


def _check_behaviour(behaviour):
    if isinstance(behaviour, Probabilities):
        assert math.isclose(math.fsum(behaviour.probabilities), 1, rel_tol=1e-14)
        assert min(behaviour.probabilities) >= 0
    elif isinstance(behaviour, OwnChain):
        assert all(0 < jump.rate < math.inf for jump in behaviour.transitions)
    else:
        assert 0 <= behaviour.failure < math.inf
        assert 0 <= behaviour.repair < math.inf or behaviour.test
