import random

import rbd_cli
from tests.truth.close import close
from tests.truth.plants import loaded

WIND = {"w": {"levels": [{"value": 0.2, "probability": 0.5}, {"value": 0.4, "probability": 0.5}]}}


def driven(system, load, **sections):
    return loaded(
        {"resources": WIND, "system": system | {"driven_by": "w"}, "load": load, **sections}
    )


def test_a_unit_under_a_resource_is_worth_a_unit_just_like_itself():
    parts = {name: {"capacity": 100, "forced_outage_rate": 0.1} for name in "ab"}
    plant = driven({"parallel": ["a", "b"]}, 40, components=parts)
    (row,) = rbd_cli.adequacy(plant, credit="a", reference_outage_rate=0.1).results
    assert row.ecuc == close(100, 1e-6)


def test_a_driven_sum_of_unlike_units_is_rounded_like_any_other():
    rng = random.Random(1)
    units = {"parallel": [{"capacity": rng.uniform(5, 50), "availability": 0.9} for _ in range(40)]}
    direct, wrapped = (
        rbd_cli.adequacy(driven(s, 200), step=1) for s in (units, {"series": [units]})
    )
    assert direct.results[0].eens == close(wrapped.results[0].eens)
