"""What has been released. Names may be added here, but none may ever be removed or moved."""

import inspect
import re
from pathlib import Path

import pytest

import rbd_cli
from rbd_cli.cli.main import rbd as command_line
from rbd_cli.reading.examples import FOLDER

ARGUMENTS = {
    "load": ("path overrides", ""),
    "loads": ("text", "name directory overrides"),
    "solve": ("plant", "block blocks method at max_states"),
    "sensitivity": (
        "plant",
        "vary rate factors values event by block sort top target at max_states",
    ),
    "cutsets": ("plant", "event max_order top at max_states"),
    "transient": ("plant times", "block max_states"),
    "compare": ("plants", "names at max_states"),
    "adequacy": ("plant", "peak credit by reference_outage_rate step copt max_states"),
    "levels": ("path", "column full_output_at states step date_order time_zone sheet"),
    "simulate": (
        "plant",
        "years precision max_years watch mission seed jobs scheduler keep_if_interrupted",
    ),
    "fit": (
        "path",
        "from_ to count time_unit columns where without sheet date_order time_zone",
    ),
    "uncertainty": (
        "plant",
        "samples error_factor figure require confidence at seed jobs scheduler time_limit "
        "precision exact max_states",
    ),
    "judge": ("path", ""),
    "schedule": ("plant", "evaluate gap time_limit jobs"),
}
FLAGS = Path(__file__).with_name("released_flags.txt").read_text().splitlines()


@pytest.mark.parametrize("name", ARGUMENTS)
def test_a_function_keeps_its_arguments(name):
    in_order, by_name = map(str.split, ARGUMENTS[name])
    taken = list(inspect.signature(getattr(rbd_cli, name)).parameters)
    assert taken[: len(in_order)] == in_order
    assert {*by_name} <= {*taken}


def test_the_rows_of_results_unpack_to_their_released_fields():
    plant = rbd_cli.load(FOLDER / "energy_hub.yaml")
    solved, ranked = rbd_cli.solve(plant, blocks=True), rbd_cli.sensitivity(plant, factors=[2])
    rows = [
        *(solved.levels, solved.transitions, solved.blocks, solved.hazards, solved.conditions),
        *([ranked.base], ranked.ranking, ranked.sweeps),
        *(rbd_cli.cutsets(plant).cut_sets, rbd_cli.compare([plant, plant]).designs),
    ]
    assert [len(each[0]) for each in rows] == [4, 3, 8, 4, 3, 5, 8, 9, 3, 3]


def test_nothing_is_public_by_accident():
    assert {*rbd_cli.__all__} == {*ARGUMENTS, "Plant", "RbdError", "InputError", "LimitError"}
    assert {*rbd_cli.RbdError.__subclasses__()} >= {rbd_cli.InputError, rbd_cli.LimitError}


@pytest.mark.parametrize("line", FLAGS, ids=lambda line: line.split()[0])
def test_a_command_keeps_its_flags(line):
    name, *flags = line.split()
    command = command_line.get_command(None, name)
    assert {*flags} <= {flag for parameter in command.params for flag in parameter.opts}


def test_a_type_checker_sees_the_same_names():
    source = Path(rbd_cli.__file__).read_text(encoding="utf-8")
    assert sorted(re.findall(r" import \w+ as (\w+)", source)) == rbd_cli.__all__
