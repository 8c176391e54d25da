"""Equipment tables as other programs export them."""

import pytest

from rbd_cli.model.components import Rates
from tests.reading.plant.plants import problem, read, slips

FLEET = """\
GEN UID,Bus,Fuel,Size MW,FOR,MTTF Hr,MTTR Hr
G1,1,Oil,20,0.1,450,50
G2,1.0,coal,76,0.02,1960,40
PV,2,Sun,50,0,0,0
"""
COLUMNS = "columns: {name: GEN UID, capacity: Size MW, mttf: MTTF Hr, mttr: MTTR Hr}"


@pytest.fixture
def run(tmp_path):
    def run(how, table, keys="", rest="system: P", **options):
        (tmp_path / "t.csv").write_text(table, encoding="utf-8")
        text = f"capacity_unit: MW\nimport: [{{file: t.csv, {keys}}}]\n{rest}"
        return how(text, directory=tmp_path, **options)

    return run


ALL = "system: {parallel: [{rows_of: t.csv}]}"


@pytest.mark.parametrize(
    "table",
    [
        "Equipment,MTBF_years,MTTR_hours,capacity_kW\nP,2,24,1500",
        "name,MTTF Yr,MTTR Days,PMax MW\nP,2,1,1.5",
        "name,failure_rate_per_year,mttr-d,Rated Power kWe\nP,0.5,1,1500",
        "MTTF Yr,MTTR Days,GEN UID,PMax MW\n2,1,P,1.5",
        "name,lambda/yr,MTTRhours,CapacityMW\nP,0.5,24,1.5",
        "name,Failure Rate 1/yr,Mean time to repair in days,capacity in W\nP,0.5,1,1500000",
        "name,mttf 1000 h,mttr_min,p_nom\nP,17.52,1440,1.5",
        "name,mttf_yr,mttr Hr,capacity mW\n,years,h,\nP,2,24,1500000000",
    ],
)
def test_a_unit_may_follow_its_key_without_brackets(run, table):
    plant = run(read, table)
    assert (plant.items["P"].behaviour, plant.items["P"].capacity) == (
        Rates(1 / 17520, 1 / 24),
        1.5,
    )


@pytest.mark.parametrize("heading", ["Availability %", "availability_pct", "availability%"])
def test_a_percentage_may_follow_its_key(run, heading):
    assert run(read, f"name,{heading}\nP,98").items["P"].behaviour.probabilities == (0.98, 0.02)


@pytest.mark.parametrize(
    ("heading", "capacity"),
    [
        ("Size kW", 1.5),
        ("kW rated", 1.5),
        ("Size [kW]", 1.5),
        ("Size 2030 kW", 1.5),
        ("Size", 1500),
    ],
)
def test_a_mapped_heading_keeps_its_unit(run, heading, capacity):
    keys = f"columns: {{capacity: '{heading}', for: q}}"
    assert run(read, f"id,q,{heading},mttr\nP,0.1,1500,x", keys).items["P"].capacity == capacity


@pytest.mark.parametrize("heading", ["Size (kW) summer", "Size/kW", "SIZEKW", "Size, kW, net"])
def test_a_unit_is_found_wherever_it_stands_in_a_mapped_heading(run, heading):
    keys = f"columns: {{capacity: '{heading}', for: q}}"
    assert run(read, f'id,q,"{heading}"\nP,0.1,1500', keys).items["P"].capacity == 1.5


@pytest.mark.parametrize(
    "heading", ["Annual failures", "Rate [ppb] mean", "Rate f/Mh", "Rate per km"]
)
def test_a_mapped_heading_with_a_unit_that_is_not_understood_is_refused(run, heading):
    keys = f"columns: {{lambda: '{heading}', mttr: r}}"
    assert "t.csv:1:6: " in run(problem, f"id,r,{heading}\nP,5,0.001", keys)


def test_the_plant_file_may_add_the_unit_that_a_heading_lacks(run):
    keys = "columns: {mttr: Dauer (day), lambda: Failures per year}"
    found = run(read, "id,Dauer,Failures per year\nP,2,3", keys).items["P"]
    assert found.behaviour == Rates(3 / 8760, 1 / 48)
    assert "in Hr and in day" in run(problem, "id,T Hr\nP,2", "columns: {mttr: T Hr (day)}")


@pytest.mark.parametrize("mapped", [False, True])
@pytest.mark.parametrize(
    "heading",
    [
        *("capacity (hp)", "capacity_hp", "Capacity MWh", "capacity (pu)", "Capacity %"),
        *("capacity thousand kW", "capacity_A"),
    ],
)
def test_a_unit_that_is_not_understood_is_one_error_at_its_heading(run, heading, mapped):
    table = f"name,for,{heading}\n" + "".join(f"G{i},0.1,5\n" for i in range(300))
    keys = f"columns: {{for: for, capacity: {heading}}}" if mapped else ""
    assert "t.csv:1:10: " in run(problem, table, keys, ALL)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,MTTF_d,mttr\nP,30,2", "may or may not be its unit"),
        ("name,mttf,mttr_min,mttr_max\nP,30,2,4", "may or may not be its unit"),
        ("name,mttf (1000 h),mttr\n,h,h\nP,30,2", "in 1000 h and in h"),
        ("name,mttf_years,mttr\n,h,h\nP,30,2", "in years and in h"),
        ("name,mttf,mttr,FOR (1/yr)\nP,30,2,0.2", "is a rate"),
    ],
)
def test_a_heading_with_two_readings_is_refused(run, table, message):
    assert message in run(problem, table)


def test_words_after_a_mapped_key_that_are_no_known_unit_give_a_warning(run):
    (warning,) = run(slips, "id,q,Capacity PS\nP,0.1,5", "columns: {for: q, capacity: Capacity PS}")
    assert "'PS' is not a unit that is known" in warning


@pytest.mark.parametrize(
    "note",
    [
        "# Units: mttr in days, capacity in kW",
        "Pump list (MTTR in days; Capacity: kW.)",
        "# mttr [d]\n# capacity = kW",
    ],
)
def test_a_note_may_give_the_unit_of_a_column_that_it_names(run, note):
    plant = run(read, f"{note}\nname,mttf (h),mttr,capacity\nP,100,1,1500")
    found = plant.items["P"]
    assert (found.behaviour.repair, found.capacity, plant.warnings) == (1 / 24, 1.5, ())


@pytest.mark.parametrize("note", ["# capacity in hp", "# Units: mttr in sols"])
def test_a_unit_in_a_note_that_is_not_understood_is_refused(run, note):
    assert "t.csv:2:" in run(problem, f"{note}\nname,mttf,mttr,capacity\nP,100,1,5")


@pytest.mark.parametrize(
    ("note", "warned"),
    [
        *((note, True) for note in ("All times in days", "# Ratings (kW)", ",,,hp")),
        *((note, False) for note in ("All times in hours", "# capacity in 2023", "# mttr: 10 h")),
        ("# mttr in days was converted", True),
    ],
)
def test_a_unit_in_a_note_that_names_no_column_gives_a_warning_if_it_matters(run, note, warned):
    plant = run(read, f"{note}\nname,mttf,mttr,capacity\nP,100,1,5")
    assert (bool(plant.warnings), plant.items["P"].behaviour.repair) == (warned, 1)


def test_milliwatts_in_a_plant_of_megawatts_give_a_warning():
    (warning,) = slips("capacity_unit: MW\nsystem: {for: 0.1, capacity: 500 mW}")
    assert "For mega, write MW" in warning


def test_columns_that_are_plainly_not_ours_give_one_warning(run):
    (warning,) = run(slips, "name,Vendor,for,Year built,Failure mode\nP,Acme,0.1,1999,leak")
    assert "Vendor, Year built, Failure mode" in warning


@pytest.mark.parametrize(
    "heading",
    [
        "capcity",
        "tpye",
        "Size MW",
        "Repair time",
        "Qty",
        "planned_outage_rate",
        "EFORd",
        "MTTR max",
    ],
)
def test_a_column_that_may_be_ours_stays_an_error(run, heading):
    assert f"ignore: [{heading}]" in run(problem, f"name,for,{heading}\nP,0.1,5")


def test_where_keeps_rows_by_text_in_any_case_or_by_number(run):
    for where in ("{Fuel: [Oil, Coal]}", "{bus: 1}", "{Bus: [1, 2], Fuel: [oil, coal]}"):
        plant = run(read, FLEET, f"{COLUMNS}, where: {where}", ALL)
        assert (plant.items["system"].members, plant.warnings) == (("G1", "G2"), ())


def test_a_filter_that_misses_is_reported(run):
    assert (
        "Did you mean 'coal'" in run(slips, FLEET, COLUMNS + ", where: {Fuel: [Oil, cool]}", ALL)[0]
    )
    assert "keeps no row" in run(problem, FLEET, COLUMNS + ", where: {Fuel: Peat}", ALL)
    assert "Did you mean 'Fuel'" in run(problem, FLEET, COLUMNS + ", where: {Feul: Oil}", ALL)


def test_a_missing_heading_is_not_mistaken_for_another_quantity(run):
    assert "Did you mean" not in run(problem, "id,MTTR Hr\nP,5", "columns: {mttf: MTTF Hr}")


def test_the_new_keys_can_be_set(run, tmp_path):
    def members(**overrides):
        plant = run(read, FLEET, COLUMNS, ALL, overrides=overrides)
        return {name: plant.items[name].capacity for name in plant.items["system"].members}

    assert members(**{"import.1.where.Fuel": "[Sun]"}) == {"PV": 50}
    assert members(**{"import.1.columns.capacity": "Bus"}) == {"G1": 1, "G2": 1, "PV": 2}
    other = tmp_path / "other.csv"
    other.write_text(FLEET.replace("G", "H").replace("HEN", "GEN"))
    assert "H1" in members(**{"import.1.file": other, "system.parallel.1.rows_of": other})


def test_rows_of_types_are_each_used_once(run):
    plant = run(read, FLEET, f"{COLUMNS}, as: types", "system: {series: {rows_of: t.csv}}")
    assert plant.items["system"].members == ("system.G1", "system.G2", "system.PV")


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ("[{rows_of: other.csv}]", "List the table under import"),
        ("[{rows_of: t.csv, sheet: A}]", "Check its sheet"),
        ("[{copies: 2, of: {rows_of: t.csv}}]", "stands for several members"),
    ],
)
def test_rows_of_needs_an_imported_table_and_a_list(run, members, message):
    assert message in run(problem, FLEET, COLUMNS, f"system: {{parallel: {members}}}")


@pytest.mark.parametrize("cells", ["0,0,0", ",0,0", "0,0,24", "0,,0", "0 %,0 h,0.0"])
def test_zeros_mean_that_a_unit_never_fails(run, cells):
    assert run(read, f"name,for,mttf,mttr\nP,{cells}").items["P"].behaviour.failure == 0


def test_zeros_never_override_a_figure_that_says_it_fails(run):
    found = run(read, "name,for,mttf,mttr\nP,0.1,0,0").items["P"]
    assert found.behaviour.probabilities == (0.9, 0.1)
    assert "is zero" in run(problem, "name,for,mttf,mttr\nP,,0,24")
    assert "is zero" in run(problem, "name,for,mttf,mttr\nP,0.1,0,24")


@pytest.mark.parametrize(
    "row", ["X,,soon,2", "X,,100,", "X,gone,100,2", ",,100,2", "X,,1,2\nX,,9,2"]
)
def test_a_bad_row_is_an_error_only_if_something_uses_it(run, row):
    table = f"name,type,mttf,mttr\nP,,100,2\n{row}"
    assert any("this row is left out" in warning for warning in run(slips, table))
    assert "t.csv:" in run(problem, table, rest=ALL)


@pytest.mark.parametrize(
    "use",
    [
        "system: X",
        "system: P\nblocks: {spare: {series: [X]}}",
        "system: P\ncrews: {c: {repairs: [P, X]}}",
        "hub: {supplies: {s: {carrier: e, block: X}}, loads: {l: {carrier: e, demand: 1}}}",
    ],
)
def test_any_mention_of_a_bad_row_is_a_use(run, use):
    table = "name,mttf,mttr\nP,100,2\nX,soon,2"
    assert "X" not in run(read, table).items
    assert "'soon' is not a number" in run(problem, table, rest=use)


def test_what_is_wrong_with_every_row_is_said_once(run):
    table = "name,type,for\n" + "".join(f"G{i},Pump,0.1\n" for i in range(300))
    assert "299 more rows: 3, 4, 5" in run(problem, table, rest=ALL)
