import pytest

from rbd_cli.model.components import Rates
from tests.reading.plant.plants import problem, read

STATION = """
time_unit: year
capacity_unit: kW
types: {pump: {failure_rate: 2, mttr: 24 h}}
components: {a: {type: pump, capacity: 1500}}
system:
  network: {from: s, to: t, links: [{from: s, to: m, via: a}, {from: m, to: t, via: pump}]}
  driven_by: river
resources: {river: {levels: [{value: 1, hours: 1}]}}
crews: {team: {repairs: [pump]}}
common_causes: {fire: {members: [pump], beta: 0.1}}
hazards: {storm: {onset_rate: 1, end_rate: 365, rates: {a: {failure_rate: 10}}}}
load: {file: never_read.csv}
"""
TWO = "capacity_unit: MW\nsystem: {parallel: [{copies: 2, of: {plant: parts/station.yaml}}]}\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/station.yaml").write_text(STATION)
    return tmp_path


def test_a_sub_plant_is_copied_whole_under_its_path_in_its_own_units(folder):
    plant = read(TWO, directory=folder)
    under = "system.station.2."
    assert plant.items["system.station.2"].members == (under + "system",)
    assert plant.items[under + "a"].capacity == 1.5
    assert plant.items[under + "a"].behaviour == Rates(2 / 8760, 1 / 24)
    assert plant.items[under + "system"].network.links[0].via == under + "a"
    assert plant.items[under + "system"].driven_by == under + "river"
    assert list(plant.resources) == ["system.station.1.river", under + "river"]
    members = (under + "a", under + "system.pump")
    assert plant.crews[1][:3] == (under + "team", 1, members)
    assert plant.common_causes[1].members == members
    assert plant.hazards[1].exposures == ((under + "a", 10 / 8760, None),)
    assert (plant.load, plant.warnings, len(plant.sources)) == (None, (), 2)


def test_a_setting_reaches_one_copy_alone(folder):
    changes = {"system.station.1.pump.mttr": 12, "system.station.1.team.size": 2}
    plant = read(TWO, directory=folder, overrides=changes)
    repairs = [plant.items[f"system.station.{i}.a"].behaviour.repair for i in (1, 2)]
    assert repairs == [1 / 12, 1 / 24]
    assert [crew.size for crew in plant.crews] == [2, 1]
    unread = {"system.station.1.load.peak": 2}
    assert "not copied" in problem(TWO, directory=folder, overrides=unread)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO.replace("MW", "m3/s"), "cannot be converted"),
        (TWO.replace("station", "statoin"), "Did you mean 'station.yaml'"),
        (TWO + "crews: {all: {repairs: [system.station.1.a]}}", "two crews"),
    ],
)
def test_a_sub_plant_that_does_not_fit_is_refused(folder, text, message):
    assert message in problem(text, directory=folder)


def test_an_error_in_a_sub_plant_is_placed_in_its_file_once(folder):
    (folder / "parts/station.yaml").write_text("system: {mttf: 5 yr}")
    assert "station.yaml:1:1: the system has no repair data" in problem(TWO, directory=folder)


def test_files_that_include_each_other_are_refused(folder):
    (folder / "parts/station.yaml").write_text("system: {plant: ../outer.yaml}")
    (folder / "outer.yaml").write_text(TWO)
    assert "includes itself" in problem(TWO, directory=folder)
