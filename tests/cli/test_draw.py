"""`rbd draw` as it is typed."""

import json
import re
import shutil
from itertools import chain
from pathlib import Path

import pytest

from rbd_cli.reading.examples import FOLDER

FOYERS = FOLDER / "foyers.yaml"


def test_the_tree_is_the_default(rbd):
    plant = """
    name: Feed
    types: {pump: {forced_outage_rate: 0.1, capacity: 5}}
    components: {valve: {forced_outage_rate: 0.01}}
    blocks: {pumps: {parallel: [{copies: 2, of: pump}]}}
    system: {series: [valve, pumps]}
    capacity_unit: MW
    """
    # Either is 0.01 × 0.99 / (1 − 0.99²).
    assert rbd("draw", "-", stdin=plant).stdout.splitlines()[:6] == [
        "Feed",
        "",
        "system  series  10 MW",
        "├─ valve                                     49.7 % ▪▪▪▪",
        "└─ pumps  parallel  10 MW",
        "   └─ pump  5 MW each  [× 2 in parallel]     49.7 % ▪▪▪▪",
    ]


@pytest.mark.parametrize("chain", [(), ("--chain", "E")])
@pytest.mark.parametrize(
    ("name", "start"),
    [
        *(("a.svg", "<svg"), ("a.DOT", "digraph"), ("a.mmd", "flowchart")),
        *(("a.md", "```mermaid\nflowchart"), ("a.txt", "Foyers")),
    ],
)
def test_the_format_follows_the_ending(rbd, name, start, chain):
    assert rbd("draw", FOYERS, "--output", name, *chain).exit_code == 0
    assert Path(name).read_text(encoding="utf-8").startswith(start)


@pytest.mark.parametrize(
    ("flags", "said", "unsaid"),
    [
        (["--depth", "1"], "--depth 2 opens more", "unit1"),
        (["--depth", "ALL"], "B2", "--depth"),
        (["--block", "EF"], "E1", "unit1"),
        (["--unfold"], "rectifier", "--depth"),
        (["--event", "below-full"], "P(below full)", "P(down)"),
        (["--no-shading"], "screen", "%"),
        (["--set", "machine.capacity=100"], "200 MW", "300 MW"),
        (["--chain"], "The reduced chain", "failed"),
        (["--chain", "--block", "E"], "The whole Markov chain", "reduced"),
        (["--chain", "A", "--states", "7"], "The reduced chain", "failed"),
    ],
)
def test_each_flag_takes_effect(rbd, flags, said, unsaid):
    text = rbd("draw", FOYERS, *flags).stdout
    assert said in text
    assert unsaid not in text


def test_a_file_may_follow_chain(rbd):
    assert rbd("draw", "--chain", FOYERS).stdout == rbd("draw", FOYERS, "--chain").stdout != ""


@pytest.mark.parametrize(
    ("example", "flags", "reason"),
    [
        ("ageing_pumps", ["--exact"], "not exponential"),
        ("boiler_feed", ["--max-states", "2"], "states"),
        ("energy_hub_stage3", [], "no system"),
    ],
)
def test_a_plant_that_cannot_be_solved_is_drawn_unshaded_and_says_why(rbd, example, flags, reason):
    done = rbd("draw", FOLDER / f"{example}.yaml", *flags)
    assert done.exit_code == 0
    assert reason in " ".join(done.stdout.partition("Not shaded: ")[2].split())


def test_the_equipment_of_a_hub_says_what_it_is_for(rbd):
    text = rbd("draw", FOLDER / "energy_hub_stage3.yaml").stdout
    assert "supplies electricity" in text
    assert "→ electricity" in text


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--output", "a.png"], "convert the SVG"),
        (["--output", "no/a.svg"], "does not exist"),
        (["--output", "plant.yaml", "--format", "svg"], "is an input"),
        (["--depth", "0"], "--depth"),
        (["--depth", "deep"], "--depth"),
        (["--block", "BDC"], "Did you mean"),
        (["--chain", "BDC"], "Did you mean"),
        (["--chain", "A", "--block", "E"], "both name a block"),
        (["--chain", "--depth", "2"], "no effect"),
        (["--no-shading", "--event", "down"], "no effect"),
        (["--states", "4"], "goes with --chain"),
        ([FOLDER / "transformers.yaml"], "no diagram to draw"),
    ],
)
def test_a_slip_is_refused_and_nothing_is_written(rbd, flags, said):
    shutil.copy(FOYERS, "plant.yaml")
    done = rbd("draw", *flags)
    assert (done.exit_code, done.stdout) == (2, "")
    assert said in done.stderr
    assert [file.name for file in Path().iterdir()] == ["plant.yaml"]


def banks(count, size, name="p"):
    """Banks in series, each of unlike parts in parallel."""
    names = [[f"{name}{bank}x{i}x" for i in range(size)] for bank in range(count)]
    parts = {n: {"mttf": 900 + i, "mttr": 9} for i, n in enumerate(chain(*names))}
    blocks = [{"parallel": bank} for bank in names]
    return json.dumps(
        {"components": parts, "system": {"series": blocks} if count > 1 else blocks[0]}
    )


LINKS = [{"from": f"n{i}", "to": f"n{i + 1}", "via": "line"} for i in range(300)]
NETWORK = {"network": {"from": "n0", "to": "n300", "links": LINKS}}
LARGE = {
    "wide": (banks(1, 280), [], 240),
    "long names": (banks(1, 240, "p&+" * 20), [], 100),
    "deep": (banks(12, 30), ["--depth", "all"], 12),
    "copies": ("system: {parallel: [{copies: 400, of: {mttf: 9, mttr: 1}}]}", ["--unfold"], 240),
    "a network": (
        json.dumps({"types": {"line": {"mttf": 99, "mttr": 1}}, "system": NETWORK}),
        [],
        1,
    ),
    "a chain": (banks(1, 7), ["--chain", "--states", 200], 2),
}


@pytest.mark.parametrize("kind", LARGE)
def test_mermaid_is_folded_until_it_can_be_drawn(rbd, kind):
    plant, flags, fewest_boxes = LARGE[kind]
    done = rbd("draw", "-", "--format", "mermaid", *flags, stdin=plant)
    edges = re.findall(r"(?m)^  \w+ (?:---|-->|-\.-)", done.stdout)
    assert (done.exit_code, "Folded further" in done.stderr) == (0, True)
    assert fewest_boxes <= len(edges) <= 500
    assert len(done.stdout) <= 50_000
    assert len(re.findall(r"(?m)^  \w+[\[(]+\"[^ ]", done.stdout)) >= fewest_boxes
