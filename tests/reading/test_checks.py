"""The checks of meaning, on plants built without a file, as another reader would build them."""

import pytest

from rbd_cli.errors import InputError
from rbd_cli.model.blocks import Block, Standby
from rbd_cli.model.components import Component, Probabilities, Rates
from rbd_cli.model.dependence import CommonCause, Crew, Exposure, Hazard
from rbd_cli.model.place import Place, Source
from rbd_cli.model.plant import Plant
from rbd_cli.reading.checks import check_plant
from rbd_cli.reading.checks.provenance import Provenance
from rbd_cli.reading.yamlfile.findings import Reading

HERE = Place(Source("tree.xml", ""), 7)
PARTS = (
    Component("a", Rates(1, 10), 50),
    Component("b", Rates(2, 10), 50),
    Component("bare", Rates(1, 10)),
    Component("odds", Probabilities((50, 0), (0.9, 0.1)), 50),
)


def top(kind, *members, **more):
    return Block("top", kind, members, place=HERE, **more)


def checked(*blocks, **ties):
    reading = Reading()
    plant = Plant({item.name: item for item in (*blocks, *PARTS)}, "top", **ties)
    plant, _ = check_plant(plant, Provenance(reading))
    reading.finish()
    return plant


def test_items_in_any_order_come_back_members_first():
    plant = checked(top("series", "bare", "pair"), Block("pair", "parallel", ("a", "b")))
    assert list(plant.items) == ["bare", "a", "b", "pair", "top", "odds"]


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ([Block("x", "series", ("top",)), top("series", "a", "x")], "x → top → x"),
        ([top("parallel", "a", "bare")], "mixes rated and unrated"),
        ([top("parallel", "a", "x"), Block("x", "series", ("a", "b"))], "counted twice"),
        ([top("standby", "a", "odds", standby=Standby())], "probabilities but no rates"),
    ],
)
def test_a_diagram_without_meaning_is_refused_at_its_block(blocks, message):
    with pytest.raises(InputError, match=f"tree.xml:7:1: .*{message}"):
        checked(*blocks)


@pytest.mark.parametrize(
    ("ties", "message"),
    [
        ({"crews": [Crew("c", 1, ("a",)), Crew("d", 1, ("a",), place=HERE)]}, "two crews"),
        ({"crews": [Crew("c", 1, ("top",), place=HERE)]}, "is a block"),
        ({"common_causes": [CommonCause("c", ("a", "b"), None, 0.1, HERE)]}, "equal failure rate"),
        ({"hazards": [Hazard("h", 1, 1, (Exposure("odds", 1, 1),), HERE)]}, "but no rates"),
    ],
)
def test_a_tie_without_meaning_is_refused_at_the_tie(ties, message):
    with pytest.raises(InputError, match=f"tree.xml:7:1: .*{message}"):
        checked(top("parallel", "a", "b"), **ties)
