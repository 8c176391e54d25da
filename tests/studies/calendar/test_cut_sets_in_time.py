import numpy as np
import pytest

import rbd_cli
from rbd_cli.reading import examples
from tests.studies.calendar.test_against_brute_force import independent, tied
from tests.truth.calendar import MultiPhase
from tests.truth.close import close
from tests.truth.plants import loaded


@pytest.mark.parametrize("plant", [*map(independent, range(2, 5)), *map(tied, range(2, 8))])
def test_a_set_has_the_mean_of_its_joint_probability(plant):
    truth = MultiPhase(plant)
    (p, stretches), mean = truth.periodic(), 0
    for _, jump, step, integral in stretches:
        mean, p = mean + p @ jump @ integral / truth.cycle, p @ jump @ step
    sets = rbd_cli.cutsets(loaded(plant)).cut_sets
    for members, _, probability in (s for s in sets if {*s.members} <= {*plant["components"]}):
        failed = np.array([all(state[name] for name in members) for state in truth.states])
        assert probability == close(mean @ failed, 1e-8)
    assert [s.probability for s in sets] == close(
        sorted((s.probability for s in sets), reverse=True)
    )


def test_the_other_unit_is_a_single_point_during_an_overhaul():
    path = examples.FOLDER / "foyers_overhauls.yaml"
    staggered = rbd_cli.cutsets(rbd_cli.load(path)).during_planned_outages
    assert [(row.out, row.single_points) for row in staggered] == [
        (("foyers.unit1",), ("foyers.D2",)),
        (("foyers.unit2",), ("foyers.D1",)),
    ]
    together = rbd_cli.cutsets(rbd_cli.load(path, {"overhaul.stagger": False}))
    ((_, _, hours, suffices, points),) = together.during_planned_outages
    assert (hours, suffices, points) == (close(336), True, ())


def test_at_a_time_the_chances_are_those_since_the_last_test():
    part = "{failure_rate: 1e-4, mttr: 0, proof_test: 1000}"
    plant = rbd_cli.loads(f"system: {{parallel: [{part}, {part}]}}")
    (found,) = rbd_cli.cutsets(plant, at=2400).cut_sets
    assert found.probability == close(np.expm1(-0.04) ** 2)
