"""Where a result goes, and which requirements it answers."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from rbd_cli.reading.examples import FOLDER

FOYERS = FOLDER / "foyers.yaml"


@pytest.mark.parametrize(("block", "code"), [("top", 1), ("system", 1), (" ｔop", 1), ("a", 0)])
def test_every_name_of_the_system_answers_the_files_requirements(rbd, block, code):
    plant = """
        components: {a: {mttf: 9, mttr: 1}}
        blocks: {top: {series: [a]}}
        system: top
        requirements: [availability > 0.99]
    """
    assert rbd("solve", "-", "--block", block, stdin=plant).exit_code == code


@pytest.mark.skipif(os.name != "posix", reason="needs /dev")
@pytest.mark.parametrize("mode", ["a", "w"])
@pytest.mark.parametrize("target", ["/dev/stdout", "/dev/stderr", "/dev/fd/1"])
def test_output_to_an_open_stream_keeps_the_log_that_it_goes_to(tmp_path, target, mode):
    with (tmp_path / "log").open(mode) as log:
        print("before", file=log, flush=True)
        command = [sys.executable, "-m", "rbd_cli", "schema", "--output", target]
        subprocess.run(command, stdout=log, stderr=log, check=True)
        print("after", file=log)
    first, *result, last = (tmp_path / "log").read_text(encoding="utf-8").splitlines()
    assert (first, last) == ("before", "after")
    assert "definitions" in json.loads("".join(result))


def sheets(path):
    with CalamineWorkbook.from_path(path) as book:
        return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_a_workbook_has_every_table_with_numbers_as_numbers(rbd):
    assert rbd("solve", FOYERS, "--blocks", "-o", "r.xlsx").exit_code == 0
    result, found = (
        json.loads(rbd("solve", FOYERS, "--blocks", "-f", "json").stdout),
        sheets("r.xlsx"),
    )
    assert {"levels", "summary", "blocks"} <= found.keys()
    keys, *rows = found["levels"]
    expected = [pytest.approx([row[key] for key in keys], rel=1e-15) for row in result["levels"]]
    assert rows == expected
    rbd("solve", FOYERS, "--table", "summary", "-o", "r.xlsx")
    assert list(sheets("r.xlsx")) == ["summary"]


@pytest.mark.parametrize("name", ["=1+1", "{=A1}", "+A1", "007", "http://a.example", "<r>&</r>"])
def test_a_name_in_a_workbook_stays_text(rbd, name):
    Path("plant.yaml").write_text(f"components: {{'{name}': {{for: 0.1}}}}\nsystem: '{name}'")
    rbd("cutsets", "-o", "r.xlsx")
    assert name in next(iter(sheets("r.xlsx").values()))[1]


def test_a_schedule_written_to_a_workbook_can_be_priced_again(rbd):
    def cost(*flags):
        run = rbd("schedule", FOLDER / "pump_overhauls.yaml", "-f", "json", *flags)
        return json.loads(run.stdout)["total_cost"]

    rbd("schedule", FOLDER / "pump_overhauls.yaml", "-o", "plan.xlsx")
    assert cost("--evaluate", "plan.xlsx") == pytest.approx(cost())
