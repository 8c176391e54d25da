import pytest

from rbd_cli.model.components import Rates
from tests.reading.plant.plants import problem, read

PLANT = "capacity_unit: MW\nimport: [list.csv]\nsystem: P-1"


@pytest.mark.parametrize(
    "table",
    [
        "name,failure_rate (1/yr),mttr (h),capacity\nP-1,0.5,24,1.5\n",
        "Tag;Failure Rate [per year];MTTR (days);Capacity (kW)\nP-1;0,5;1;1500\n",
        "Pump\tλ\tmttr\tcapacity\tavailability (%)\nP-1\t0.5/yr\t1 day\t1.5 MW\tNA\n",
        "Equipment list\n\nmttf,mttr,capacity,name\nyr,h,MW,\n2,24,1.5,P-1\n",
    ],
)
def test_each_row_of_a_table_is_a_component(tmp_path, table):
    (tmp_path / "list.csv").write_text(table, encoding="utf-16")
    plant = read(PLANT, directory=tmp_path)
    assert plant.items["P-1"].behaviour == Rates(0.5 / 8760, 1 / 24)
    assert (plant.items["P-1"].capacity, len(plant.sources)) == (1.5, 2)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,mttf,mttr\nP-1,100,-2\n", "list.csv:2:9: mttr of component 'P-1': '-2' is negative"),
        ("name,mttf,mttr\nP-1,100,soon\n", "list.csv:2:9: mttr: 'soon' is not a number"),
        ("name,mttf,mttr\nP-1,100,\n", "no repair data"),
        ("name,mttf,mtr\nP-1,100,2\n", "Did you mean 'mttr'? To pass over it, import {file:"),
        ("name,mttf (1/yr),mttr\nP-1,100,2\n", "is a rate, but a time belongs here"),
        ("name,mttf,mttr\nP-1,100,2\nP-1,100,3\n", "already defined"),
        ("mttf,mttr\n100,2\n", "Add a column headed name"),
    ],
)
def test_a_faulty_table_is_refused_at_its_cell(tmp_path, table, message):
    (tmp_path / "list.csv").write_text(table)
    assert message in problem(PLANT, directory=tmp_path)


def test_a_table_may_hold_types_and_columns_to_pass_over(tmp_path):
    (tmp_path / "list.csv").write_text("name,maker,availability (%)\npump,Acme,98\n")
    text = "import: [{file: list.csv, as: types, ignore: [Maker]}]\nsystem: {series: [pump, pump]}"
    found = read(text, directory=tmp_path).items["system.pump.2"]
    assert found.behaviour.probabilities == (0.98, 0.02)


def test_a_library_lends_its_types_in_its_own_units(tmp_path):
    (tmp_path / "base.yaml").write_text(
        "time_unit: day\ncapacity_unit: kW\ntypes: {pump: {mttf: 100, mttr: 1, capacity: 500}}"
    )
    (tmp_path / "more.yaml").write_text(
        "import: [base.yaml]\ntypes: {quick: {type: pump, mttr: 2}}"
    )
    text = "capacity_unit: MW\nimport: [more.yaml, base.yaml]\nsystem: quick"
    found = read(text, directory=tmp_path).items["system"]
    assert (found.behaviour, found.capacity) == (Rates(1 / 2400, 0.5), 0.5)
    changed = read(text, directory=tmp_path, overrides={"pump.mttf": 50}).items["system"]
    assert changed.behaviour.failure == 1 / 50


def test_a_missing_library_does_not_make_every_name_an_error(tmp_path):
    text = "import: [library.yaml]\nsystem: {series: [pump, valve]}"
    assert "there is no file" in problem(text, directory=tmp_path)


@pytest.mark.parametrize(
    "table",
    [
        "Units,kW,yr,d\nname,capacity,mttf,mttr\nP-1,1500,2,1\n",
        "Units,kW,yr,d\nPump,capacity,mttf,mttr\nP-1,1500,2,1\n",
        ",100 kW,yr,d\nname,capacity,mttf,mttr\nP-1,15,2,1\n",
        "# units,kW,yr,d\nname,capacity,mttf,mttr\nP-1,1500,2,1\n",
        "name,capacity,mttf,mttr\n# units,kW,yr,d\nP-1,1500,2,1\n",
        "name,capacity (100 kW),mttf (1000 h),mttr\nP-1,15,17.52,24\n",
        "name,capacity,failure_rate (10^-3/yr),mttr\nP-1,1.5,500,24\n",
        "name,capacity,failure_rate (1e-3/yr),mttr\nP-1,1.5,500,24\n",
        "name,capacity,failure_rate (×10⁻³ per year),mttr\nP-1,1.5,500,24\n",
    ],
)
def test_units_apart_from_the_header_and_multipliers_take_effect(tmp_path, table):
    (tmp_path / "list.csv").write_text(table, encoding="utf-8")
    found = read(PLANT, directory=tmp_path).items["P-1"]
    assert (found.behaviour, found.capacity) == (Rates(0.5 / 8760, 1 / 24), 1.5)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,mttf (250 h),mttr\nP-1,40,2\n", "'250 h' is not a unit, nor a power of ten"),
        ("name,mttf (1.000 h),mttr\nP-1,40,2\n", "'1.000 h' is not a unit"),
        ("name,mttf (100 h),mttr\nP-1,40 h,2\n", "not clear whether the heading's '100 h'"),
        ("# units: days\nname,mttf,mttr\nP-1,40,2\n", "not clear which columns"),
    ],
)
def test_a_unit_with_two_readings_is_refused(tmp_path, table, message):
    (tmp_path / "list.csv").write_text(table)
    assert message in problem(PLANT, directory=tmp_path)
