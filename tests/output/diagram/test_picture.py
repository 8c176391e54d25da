"""The picture is held against the plant: its wires must conduct exactly when the plant works."""

import math
import random
from itertools import combinations, pairwise
from pathlib import Path

import pytest

from rbd_cli import load
from rbd_cli.output.diagram.drawing import blocks_as, outline_of, shaded
from rbd_cli.output.diagram.shading import SHADES
from rbd_cli.reading.examples import FOLDER, names
from tests.output.diagram.traced import PART, SVG, Traced, drawn, plant_of, points_of

NAMES = ["a", "pump", "main_transformer", "x7", "a rather long name for a valve", "F", "G", "H"]


def random_block(rng, depth):
    if not depth or rng.random() < 0.25:
        return rng.choice(NAMES)
    kind = rng.choice(["series", "parallel", "network"])
    if kind != "network":
        members = [random_block(rng, depth - 1) for _ in range(rng.randint(1, 3))]
        return {kind: list({str(member): member for member in members}.values())}
    return random_network(rng, rng.randint(1, 4), rng.randint(0, 3), depth - 1)


def random_network(rng, inner, extra, depth):
    junctions = ["s", *(f"j{i}" for i in range(inner)), "t"]
    pairs = [*pairwise(junctions), *(rng.sample(junctions, 2) for _ in range(extra))]
    links = [{"between": list(pair), "via": random_block(rng, depth)} for pair in pairs]
    if rng.random() < 0.3:
        links.append({"between": ["j0", rng.choice(junctions[2:])]})
    return {"network": {"from": "s", "to": "t", "links": links}}


def works(block, failed):
    if isinstance(block, str):
        return block not in failed
    ((kind, inside),) = block.items()
    if kind != "network":
        return (all if kind == "series" else any)(works(member, failed) for member in inside)
    live = [set(x["between"]) for x in inside["links"] if "via" not in x or works(x["via"], failed)]
    reached = {"s"}
    for _ in live:
        reached = reached.union(*(ends for ends in live if ends & reached))
    return "t" in reached


def assert_true_to(system, parts, failures):
    plant = plant_of(components=dict.fromkeys(parts, PART), system=system)
    picture = Traced(drawn(plant, depth=math.inf, unfold=True))
    assert picture.faults() == []
    conducts = picture.circuit()
    for failed in failures:
        assert conducts(failed) == works(system, failed), failed


def some_failures(rng):
    return [set(rng.sample(NAMES, rng.randint(0, 6))) for _ in range(40)]


@pytest.mark.parametrize("seed", range(20))
def test_the_wires_of_a_random_plant_conduct_exactly_when_it_works(seed):
    rng = random.Random(seed)
    assert_true_to({"series": [random_block(rng, 2)]}, NAMES, some_failures(rng))


@pytest.mark.parametrize("seed", range(20))
def test_a_tangled_network_is_wired_as_it_was_written(seed):
    rng = random.Random(seed)
    system = random_network(rng, 4, 7, 0)
    links = [link for link in system["network"]["links"] if "via" in link]
    for number, link in enumerate(links):
        link["via"] += str(number)
    parts = [link["via"] for link in links]
    # With few links left, each one's wiring decides the outcome.
    left = [each for size in (1, 2, 3) for each in combinations(parts, size)]
    left += [rng.sample(parts, rng.randint(4, 8)) for _ in range(100)]
    assert_true_to(system, parts, [set(parts) - set(each) for each in left])


@pytest.mark.parametrize("kind", ["series", "parallel"])
def test_a_long_list_wraps_and_is_still_wired_truly(kind):
    parts = [f"part_{i}" for i in range(50)]
    lone = [{part} if kind == "series" else set(parts) - {part} for part in parts]
    assert_true_to({kind: parts}, parts, [set(), set(parts), *lone])
    plant = plant_of(components=dict.fromkeys(parts, PART), system={kind: parts})
    root = Traced(drawn(plant, unfold=True)).root
    assert int(root.get("width")) < 1250
    assert int(root.get("height")) < 950


def bridge(cross):
    links = [("s", "n", "a"), ("s", "m", "b"), ("n", "t", "c"), ("m", "t", "d")]
    links = [{"from": tail, "to": head, "via": via} for tail, head, via in links]
    network = {"from": "s", "to": "t", "links": [*links, {**cross, "via": "e"}]}
    plant = plant_of(components=dict.fromkeys("abcde", PART), system={"network": network})
    return Traced(drawn(plant))


def test_a_bridge_has_its_cross_link_upright_in_the_middle():
    picture = bridge({"between": ["n", "m"]})
    a, b, c, d, e = sorted(picture.boxes)
    assert (a.top, b.top, a.left, c.left) == (c.top, d.top, b.left, d.left)
    assert a.right < e.left < e.right < c.left
    assert a.top < e.top < b.top
    assert len(picture.marked("polygon", "arrow")) == 4


@pytest.mark.parametrize(("tail", "head", "down"), [("n", "m", True), ("m", "n", False)])
def test_a_one_way_link_points_the_way_it_flows(tail, head, down):
    arrows = bridge({"from": tail, "to": head}).marked("polygon", "arrow")
    ways = [
        (2 * tip[0] - one[0] - other[0], 2 * tip[1] - one[1] - other[1])
        for tip, one, other in (points_of(arrow.get("points")) for arrow in arrows)
    ]
    assert sorted(ways) == [(0, 16 if down else -16), *[(16, 0)] * 4]


def test_foyers_is_the_diagram_of_its_study():
    picture = Traced(drawn(load(FOLDER / "foyers.yaml")))
    assert picture.faults() == []
    assert [frame.name for frame in picture.panels("frame")] == [
        *("SSA", "A", "BCD", "unit1", "unit2", "EF", "E")
    ]
    blocks, conducts = sorted({box.name for box in picture.boxes}), picture.circuit()
    cuts = []
    for failed in (set(each) for size in (1, 2, 3) for each in combinations(blocks, size)):
        if not conducts(failed) and not any(cut <= failed for cut in cuts):
            cuts.append(failed)
    assert {" ".join(sorted(cut)) for cut in cuts} == {
        *("screen", "F", "B1 B2", "D1 D2", "E1 E2", "A1 A2 A3", "B2 C D1", "B1 C D2")
    }
    # B1, B2 and C twice each, and one in the key.
    assert len(picture.marked("polygon", "shared")) == 7


def test_the_picture_in_the_manual_is_what_draw_gives(rbd):
    kept = Path(__file__).parents[3] / "docs" / "foyers.svg"
    fresh = rbd("draw", FOLDER / "foyers.yaml", "--format", "svg").stdout
    assert kept.read_text(encoding="utf-8") == fresh, (
        "run: rbd draw plants/foyers.yaml --output docs/foyers.svg"
    )


@pytest.mark.parametrize("name", [n for n in names() if not n.startswith("judge")])
def test_no_example_has_overlaps(name):
    plant = load(FOLDER / f"{name}.yaml")
    if plant.items:
        assert Traced(drawn(plant)).faults() == []
    else:
        assert plant.maintenance


def test_a_plant_of_200_parts_folds_onto_one_screen():
    components, blocks = {}, {}
    for area in ("intake", "boiler", "turbine", "cooling", "switchyard"):
        duties = [f"{area}_{duty}" for duty in ("supply", "pumps", "control", "drain")]
        blocks[area] = {"series": duties}
        for duty in duties:
            blocks[duty] = {"parallel": [f"{duty}_a", f"{duty}_b"]}
            for train in blocks[duty]["parallel"]:
                blocks[train] = {"series": [f"{train}_{part}" for part in "vwxyz"]}
                components |= dict.fromkeys(blocks[train]["series"], PART)
    areas = [name for name in blocks if "_" not in name]
    plant = plant_of(components=components, blocks=blocks, system={"series": areas})
    picture = Traced(drawn(plant))
    assert (len(components), len(picture.boxes), picture.faults()) == (200, 40, [])
    assert max(int(picture.root.get(side)) for side in ("width", "height")) < 1200


def test_voting_standby_capacities_and_ties_are_marked():
    plant = plant_of(
        capacity_unit="MW",
        components={name: {**PART, "capacity": 5} for name in "abcde"},
        crews={"fitters": {"size": 1, "repairs": ["a", "d"]}},
        system={
            "series": [
                {"k_of_n": ["a", "b", "c"], "k": 2, "capacity": 12},
                {"standby": ["d", "e"], "start_failure": 0.02},
            ]
        },
    )
    picture = Traced(drawn(plant))
    said = " ".join(picture.texts)
    assert "cold standby, 1 of 2 running, start failure 2 %" in said
    assert {"2/3", "5 MW", "at most 12 MW", "crew fitters (1 repairer, priority)"} <= {
        *picture.texts
    }
    assert picture.texts.count("1") == 3
    (spare,) = (box for box in picture.boxes if box.name == "e")
    dashed = [path for path in picture.marked("path", "wire") if path.get("stroke-dasharray")]
    assert {y for path in dashed for _, y in points_of(path.get("d"))} == {
        (spare.top + spare.bottom) / 2
    }


def test_a_box_is_shaded_by_its_criticality():
    parts = {"often": {"forced_outage_rate": 0.1}, "seldom": {"forced_outage_rate": 0.002}}
    plant = plant_of(components=parts, system={"series": list(parts)})
    picture = Traced(blocks_as("svg", shaded(outline_of(plant), "down", {})))
    # q(1 − q′)/Q, with Q = 1 − 0.9 × 0.998.
    assert {"98 %", "1.77 %"} <= set(picture.texts)
    fills = {r.findtext(f"{SVG}title"): r.get("fill") for r in picture.marked("rect", "box")}
    assert fills == {"often": SHADES[4].fill, "seldom": SHADES[1].fill}


def luminance(colour):
    channels = (int(colour[i : i + 2], 16) / 255 for i in (1, 3, 5))
    linear = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels)
    return sum(w * c for w, c in zip((0.2126, 0.7152, 0.0722), linear, strict=True)) + 0.05


def test_shades_keep_their_order_in_grey_and_their_lettering_stands_out():
    for lighter, darker in pairwise(SHADES):
        assert luminance(lighter.fill) / luminance(darker.fill) > 1.15
    for shade in SHADES:
        dark, light = sorted(map(luminance, (shade.fill, shade.ink)))
        assert light / dark > 4.5
