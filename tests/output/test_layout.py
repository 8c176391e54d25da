"""Names stay whole, and figures stay in line."""

import math
import re
from pathlib import Path

import pytest

from rbd_cli.output.document import Column, Document, Table, words
from rbd_cli.output.terminal import as_text

WORD = "Hochdruckspeisewasserpumpe"
HUB = """
capacity_unit: L/s
hub:
  supplies: {spring: {carrier: water}}
  stores: {cistern: {carrier: water, energy: 2}}
  loads: {town: {carrier: water, demand: 1}}
"""


def table_of(name, figures):
    columns = [Column("name", "Part", words), *[Column("x", "x")] * figures]
    table = Table("t", "", columns, [{"name": name, "x": 0.123456789}])
    return as_text(Document("", {}, [table], []), terminal=False)


@pytest.mark.parametrize("figures", [2, 8, 12])
def test_a_table_never_breaks_a_word(figures):
    assert f"{WORD}_north" in table_of(f"{WORD}_north", figures)


def test_a_path_breaks_between_its_steps_and_only_if_it_must():
    path = f"{WORD}.12.{WORD}.motor"
    assert path in table_of(path, 2)
    assert re.findall(r"\S*[a-z]{5}\S*", table_of(path, 7)) == [f"{WORD}.12.", f"{WORD}.motor"]


def test_a_box_widens_for_a_long_word(rbd):
    plant = f"components: {{{WORD}: {{mttf: 9, mttr: 1}}}}\nsystem: {{series: [{WORD}]}}"
    assert f">{WORD}</text>" in rbd("draw", "-", "--format", "svg", stdin=plant).stdout


@pytest.mark.parametrize("name", ["w" * 90, "a long name " * 9 + "ends"])
def test_a_long_row_leaves_the_tree_in_line(rbd, name):
    parts = ", ".join(f"{each}: {{mttf: 9, mttr: 1}}" for each in (name, "b"))
    plant = f"components: {{{parts}}}\nsystem: {{series: [{name}, b]}}"
    rows = rbd("draw", "-", stdin=plant).stdout.split("\n\n")[1].splitlines()
    columns = [row.index("%") for row in rows if "%" in row]
    assert columns == [columns[0]] * 2
    assert all(row[0] in "├│└" for row in rows[1:])


@pytest.mark.parametrize(
    ("time", "shown"), [("10000", "10,000 h"), ("1.5yr", "1.5 yr"), ("87600", "10 yr")]
)
def test_a_time_comes_back_as_it_was_typed(rbd, time, shown):
    plant = "system: {series: [{mttf: 900, mttr: 1}]}"
    assert f" {shown} " in rbd("transient", "-", "--times", time, stdin=plant).stdout


@pytest.mark.parametrize("kind", ["series", "parallel"])
def test_what_is_never_repaired_is_not_shaded_in_the_long_run(rbd, kind):
    plant = f"system: {{{kind}: [{{copies: 2, of: {{mttf: 900, repair_rate: 0}}}}]}}"
    said = " ".join(rbd("draw", "-", stdin=plant).stdout.split())
    assert "%" not in said
    assert "2 parts are never repaired. Give a time from new, as in --at" in said


@pytest.mark.parametrize("format", ["tree", "svg", "dot", "mermaid"])
def test_a_store_is_drawn_with_what_it_holds(rbd, format):
    Path("plant.yaml").write_text(HUB)
    drawn = rbd("draw", "--format", format).stdout
    assert all(word in drawn for word in ("spring", "cistern", "holds 7,200 L", "town"))


def test_what_is_never_repaired_is_shaded_at_a_time_from_new(rbd):
    plant = "components: {a: {mttf: 100, repair_rate: 0}, b: {mttf: 300, repair_rate: 0}}\n"
    drawn = rbd("draw", "-", "--at", "30", stdin=plant + "system: {series: [a, b]}").stdout
    assert f"{100 * (1 - math.expm1(-0.1) / math.expm1(-0.4)):.1f} %" in drawn
    assert "Shaded at 30 h from new" in drawn


def test_shading_by_lost_output_counts_derating(rbd):
    """Each set is out for its own share of the time, and takes its own capacity with it."""
    sets = "{a: {mttf: 9, mttr: 1, capacity: 30}, b: {mttf: 9, mttr: 1, capacity: 10}}"
    plant = f"components: {sets}\nsystem: {{parallel: [a, b]}}"
    drawn = rbd("draw", "-", "--event", "lost-output", stdin=plant).stdout
    assert re.findall(r"(\d+) %", drawn) == ["75", "25"]
    assert "--event lost-output" in rbd("draw", "-", stdin=plant).stdout
