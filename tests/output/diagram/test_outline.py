"""What is opened and what is folded."""

import math
import sys

import pytest

from rbd_cli import LimitError, load
from rbd_cli.output.diagram import outline as outlines
from rbd_cli.output.diagram.drawing import blocks_as, outline_of, shaded
from rbd_cli.output.diagram.wording import multiple_of, name_of, sharing_of
from rbd_cli.reading.examples import FOLDER
from tests.output.diagram.traced import PART, drawn, plant_of

FOYERS = FOLDER / "foyers.yaml"


def boxes(plant, **options):
    outline = outline_of(plant, **options)
    shown = (node for node, entering in outline.walk() if entering and node.children is None)
    return [f"{name_of(outline, node)} {multiple_of(node)}".strip() for node in shown]


@pytest.mark.parametrize(
    ("depth", "expected"),
    [
        (1, "SSA BCD EF"),
        (2, "screen A unit1 unit2 E F"),
        (3, "screen A1 A2 A3 D1 B1 C B2 D2 B2 C B1 E1 E2 F"),
    ],
)
def test_depth_counts_named_blocks_and_small_inline_ones_open_with_them(depth, expected):
    assert boxes(load(FOYERS), depth=depth) == expected.split()


def test_a_stopping_series_opens_when_asked_for():
    assert boxes(load(FOYERS), block="A1") == ["transformer.1", "transformer.2", "switch"]
    assert "rectifier" in boxes(load(FOYERS), unfold=True)


def test_a_folded_block_is_flagged_only_if_it_shares_with_the_outside():
    for depth, expected in ((1, {}), (2, {"unit1": "holds shared", "unit2": "holds shared"})):
        outline = outline_of(load(FOYERS), depth=depth)
        flags = {node.item.name: sharing_of(outline, node) for node in outline.boxes}
        assert {name: flag for name, flag in flags.items() if flag} == expected


def pumps(count, kind="parallel", **sections):
    members = [{"copies": count, "of": "pump"}]
    blocks = {"bank": {kind: members}}
    return plant_of(types={"pump": PART}, blocks=blocks, system="bank", **sections)


def test_copies_fold_into_one_box_that_says_how_they_are_joined():
    assert boxes(pumps(20)) == ["pump × 20 in parallel"]
    assert boxes(pumps(20, "series")) == ["pump × 20 in series"]
    assert boxes(pumps(3), unfold=True) == ["pump.1", "pump.2", "pump.3"]


def test_spares_are_not_folded_with_the_copies_that_run():
    assert boxes(pumps(4, "standby")) == ["pump.1", "pump.2 … pump.4 × 3"]


def test_a_copy_that_differs_is_drawn_on_its_own():
    changed = load(FOLDER / "feed_pumps.yaml", {"pumps.pump.3.mttr": "1 h"})
    assert boxes(changed, block="pumps") == ["pump.1 … pump.2 × 2 in parallel", "pump.3"]
    flooded = pumps(
        3, common_causes={"flood": {"members": ["bank.pump.1", "bank.pump.2"], "rate": 1e-6}}
    )
    assert boxes(flooded) == ["pump.1 … pump.2 × 2 in parallel", "pump.3"]


@pytest.mark.parametrize(
    ("names", "folds"),
    [
        ("p1 p2 p3 p4 p5", True),
        ("p1 p2 p3 p4", False),
        ("p1 p2 p4 p5 p6", False),
        ("a b c d e", False),
    ],
)
def test_alike_parts_fold_only_where_a_range_names_them_all(names, folds):
    plant = plant_of(
        components=dict.fromkeys(names.split(), PART), system={"series": names.split()}
    )
    assert boxes(plant) == (["p1 … p5 × 5 in series"] if folds else names.split())


def test_a_long_list_is_cut_short_unless_a_depth_is_given(monkeypatch):
    parts = {f"p{i}": {"mttf": 100 + i, "mttr": 1} for i in range(320)}
    plant = plant_of(components=parts, system={"series": list(parts)})
    assert boxes(plant)[-2:] == ["p299", "and 20 more"]
    assert "--depth 1 draws it whole" in drawn(plant, "tree")
    assert len(boxes(plant, depth=1)) == 320
    monkeypatch.setattr(outlines, "MOST_NODES", 100)
    with pytest.raises(LimitError, match="Lower --depth"):
        outline_of(plant, depth=1)


def test_a_shared_block_opens_once_so_sharing_cannot_multiply_the_diagram():
    blocks = {"b60": {"series": ["x"]}}
    for i in range(60):
        blocks[f"b{i}"] = {"parallel": [f"b{i + 1}", {"series": ["x", f"b{i + 1}"]}]}
    plant = plant_of(components={"x": PART}, blocks=blocks, system="b0")
    assert len(boxes(plant, depth=math.inf)) == 2 * 60 + 1


def test_a_chain_deeper_than_the_stack_is_drawn_in_every_format():
    deep = sys.getrecursionlimit() + 100
    blocks = {f"b{i}": {("series", "parallel")[i % 2]: ["x", f"b{i + 1}"]} for i in range(deep)}
    plant = plant_of(components={"x": PART, f"b{deep}": PART}, blocks=blocks, system="b0")
    assert len(shaded(outline_of(plant), "down", {}).boxes) == 9
    outline = outline_of(plant, depth=math.inf)
    for format in ("svg", "tree", "dot", "mermaid"):
        text = blocks_as(format, outline)
        assert f"b{deep}" in text
        assert len(text) < 2000 * deep
