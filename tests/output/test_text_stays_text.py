import csv
import json
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

NAMES = [
    "[bold red]x[/]",
    "=cmd|' /C calc'!A0",
    "<img src=x> | *b* _c_ `d` [e](http://f)",
    ":smile: $\\frac{$ @team #1",
    "پمپ ۱",
]


@pytest.fixture(autouse=True)
def plant(rbd):
    parts = {name: {"failure_rate": 0.01, "repair_rate": 1} for name in NAMES}
    title = "a\x1b]0;title\x07\nb\u202e"
    written = {"name": title, "components": parts, "system": {"series": NAMES}}
    Path("plant.yaml").write_text(json.dumps(written))


def test_a_terminal_shows_names_as_typed_and_spells_out_escapes(rbd):
    shown = rbd("cutsets").stdout
    assert all(name in shown for name in NAMES)
    assert not {"\x1b", "\x07", "\u202e"} & {*shown}


def test_markdown_renders_each_name_as_plain_text(rbd):
    tokens = MarkdownIt("gfm-like", {"linkify": False}).parse(
        rbd("cutsets", "-f", "markdown").stdout
    )
    inner = [child for token in tokens for child in token.children or ()]
    assert {child.type for child in inner} == {"text"}
    assert {*NAMES} <= {child.content for child in inner}


def test_a_spreadsheet_would_not_run_a_cell(rbd):
    rows = csv.DictReader(rbd("sensitivity", "-f", "csv").stdout.splitlines())
    assert [row["name"] for row in rows] == [f"'{n}" if n[0] == "=" else n for n in NAMES]


def test_json_keeps_names_exactly(rbd):
    assert json.loads(rbd("cutsets", "-f", "json").stdout)["single_points"] == NAMES


def test_a_chart_does_not_read_a_name_as_mathematics(rbd):
    assert rbd("sensitivity", "--plot", "chart.svg").exit_code == 0


def test_a_prism_model_holds_names_only_in_one_comment(rbd):
    first, *rest = rbd("export").stdout.splitlines()
    assert first.startswith('// The Markov chain of "a\\u001b]0;title')
    assert "title" not in "".join(rest)


def test_an_error_does_not_pass_on_escapes(rbd):
    run = rbd("solve", "--block", "\x1b[2J")
    assert (run.exit_code, "\\x1b[2J" in run.stderr) == (2, True)
