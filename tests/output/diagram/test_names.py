"""Names stay text, in every format that a diagram comes in."""

import html
import re
import shutil
import subprocess

import pytest

from rbd_cli.output.diagram.drawing import blocks_as, outline_of
from rbd_cli.output.diagram.lettering import width_of, wrapped
from tests.output.diagram.traced import PART, SVG, Traced, drawn, plant_of

NAMES = [
    *("<b>x</b>", 'a"b\\N\\', "&amp; #35;", "%%{init}%%", "**b** `c`", "$$x$$", "fa:fa-car"),
    *("[red]x[/]", "end", "a]-->b", "پمپ آب", "主变压器", ":smile:", "_x_"),
]
BLOCK, TITLE = '"}<i>', "</svg>&\x1b[2J"


@pytest.fixture(scope="module")
def plant():
    links = [{"from": "<s>", "to": '"t"', "via": BLOCK}]
    return plant_of(
        name=TITLE,
        components=dict.fromkeys(NAMES, PART),
        blocks={BLOCK: {"series": NAMES}},
        system={"network": {"from": "<s>", "to": '"t"', "links": links}},
    )


def test_in_svg(plant):
    picture = Traced(drawn(plant))
    assert {*NAMES, BLOCK, "<s>", r"</svg>&\x1b[2J"} <= set(picture.texts)
    tags = {element.tag.removeprefix(SVG) for element in picture.root.iter()}
    assert tags == {"svg", "rect", "title", "text", "path", "circle", "polygon"}


def test_in_a_terminal(plant, monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    styled = blocks_as("tree", outline_of(plant), terminal=True)
    plain = re.sub("\x1b\\[[\\d;]*m", "", styled)
    assert plain == drawn(plant, "tree")
    assert "\x1b" not in plain
    assert all(f"─ {name}\n" in plain for name in NAMES)


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_in_dot_as_graphviz_reads_it(plant):
    source = drawn(plant, "dot").encode()
    done = subprocess.run(["dot", "-Tsvg"], input=source, capture_output=True, check=True)
    assert {*NAMES, BLOCK, "<s>", r"</svg>&\x1b[2J"} <= set(Traced(done.stdout).texts)


def test_in_mermaid(plant):
    text = drawn(plant, "mermaid")
    labels = re.findall(r'^  (?:subgraph )?\w+[\[(]+"([^"]*)"[\])]+$', text, re.MULTILINE)
    assert text.count('"') == 2 * len(labels)
    assert not re.search(r"[<>&`*$:{\[\\]|%%", "".join(labels))
    read = {re.sub(r"#(\d+;)", lambda code: html.unescape(f"&#{code[1]}"), x) for x in labels}
    # Mermaid draws an icon or a formula from these even when they come as character codes.
    assert not re.search(r"fa:fa-|\$\$", " ".join(read))
    assert {*NAMES, BLOCK, "<s>"} <= {label.replace("\u2060", "") for label in read}


@pytest.mark.parametrize("name", ["W" * 40, "a_b-c.d/e f " * 5, "主变压器" * 9, "___", "x"])
def test_a_wrapped_name_fits_and_loses_no_letter(name):
    lines = wrapped(name, 150, 12)
    assert "".join(lines).replace(" ", "") == name.replace(" ", "")
    assert all(width_of(line, 12) <= 150 for line in lines)
