"""Sheets of workbooks. The three in the fuzzer's seeds hold the same cells, one in each format."""

import zipfile
from datetime import date, datetime, time

import pytest
from xlsxwriter import Workbook

from rbd_cli import extras
from rbd_cli.errors import InputError, LimitError
from rbd_cli.reading import limits
from rbd_cli.reading.series import read_series
from rbd_cli.reading.tables import read_table
from tests.fuzz.trial import SEEDS
from tests.reading.plant.plants import problem, read

each_format = pytest.mark.parametrize("file", ["fleet.xlsx", "fleet.xls", "fleet.ods"])


def fleet(file, fuels, sheet="sheet: units,"):
    return f"""
        capacity_unit: MW
        import:
          - {{file: {file}, {sheet} where: {{Fuel: [{fuels}]}},
             columns: {{capacity: Size MW, for: FOR, mttr: MTTR Hr}}}}
        system: {{parallel: [{{rows_of: {file}}}]}}
    """


@pytest.fixture
def written(tmp_path):
    """A cell is a value, or a value and its number format."""

    def write(*rows):
        with Workbook(tmp_path / "list.xlsx") as book:
            sheet = book.add_worksheet("Pumps")
            book.add_worksheet("Empty")
            lookups = book.add_worksheet("Lookups")
            lookups.write(0, 0, "hidden")
            lookups.hide()
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    value, code = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.write(r, c, value, book.add_format({"num_format": code}))
        return tmp_path / "list.xlsx"

    return write


def repacked(file, target, old, new):
    with zipfile.ZipFile(SEEDS / file) as seed, zipfile.ZipFile(target, "w") as changed:
        for name in seed.namelist():
            changed.writestr(name, seed.read(name).replace(old, new))
    return target


@each_format
def test_percentages_shown_units_and_merged_cells_are_read_as_they_show(file):
    items = read(fleet(file, "Oil, Coal, Sun"), directory=SEEDS).items
    assert [items[name].capacity for name in ("G1", "G2", "G4")] == [20, 76, 1.125]
    assert items["G1"].behaviour[:2] == pytest.approx((1 / 450, 1 / 50))
    assert items["G2"].behaviour[:2] == pytest.approx((1 / 2450, 1 / 50))
    assert items["G4"].behaviour.failure == 0


@each_format
def test_an_error_in_a_cell_is_no_blank_and_names_its_sheet_and_cell(file):
    message = problem(fleet(file, "Gas"), directory=SEEDS)
    assert f"{file}:Units!C6: capacity: '#DIV/0!' is not a number" in message


@each_format
def test_a_sheet_must_be_named_if_there_are_several(file):
    assert "Its sheets are: Units, Load" in problem(fleet(file, "Oil", ""), directory=SEEDS)
    assert "Did you mean 'Units'" in problem(fleet(file, "Oil", "sheet: Unit,"), directory=SEEDS)


def test_a_text_file_has_no_sheets():
    assert "is not a workbook" in problem(fleet("fleet.csv", "Oil"), directory=SEEDS)


def test_dates_and_times_are_written_to_the_second(written):
    stamp = "yyyy-mm-dd hh:mm"
    path = written(
        ["name", "day", "moment", "clock", "length"],
        [101, (date(2024, 1, 2), stamp), (datetime(2024, 1, 2), stamp), (time(8), "hh:mm"), 1],
        ['"B"\tC', None, (datetime(2024, 1, 2, 0, 59, 59, 998000), stamp), None, (1.5, "[h]:mm")],
    )
    assert [[cell.text for cell in row] for row in read_table(path).rows] == [
        ["101", "2024-01-02", "2024-01-02 00:00:00", "08:00:00", "1"],
        ['"B" C', "", "2024-01-02 01:00:00", "", "36:00:00"],
    ]


PUMP = "import: [list.xlsx]\nsystem: P"
HEADER = ["name", "capacity", "mttf", "mttr"]


def test_true_numbers_keep_their_value_beside_text_with_decimal_commas(written):
    path = written(HEADER, ["P", 1.125, "1.500", "2,5"])
    pump = read(PUMP, directory=path.parent).items["P"]
    assert (pump.capacity, *pump.behaviour[:2]) == (1.125, 1 / 1500, 1 / 2.5)


def test_true_numbers_do_not_settle_what_a_typed_comma_means(written):
    path = written(HEADER, ["P", 0.5, "1,500", 2.5])
    assert "Pumps!C2: mttf: '1,500' could mean" in problem(PUMP, directory=path.parent)


def test_a_formula_saved_without_its_value_is_no_blank(tmp_path):
    repacked("fleet.xlsx", tmp_path / "f.xlsx", b"<v>20</v>", b"<f>10+10</f><v/>")
    assert "Units!C4: capacity: '#UNCALCULATED!'" in problem(
        fleet("f.xlsx", "Oil"), directory=tmp_path
    )


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("fleet.xlsx", b'r="E7"', b'r="XFD1048576"'),
        (
            "fleet.ods",
            b"<table:table-row>",
            b'<table:table-row table:number-rows-repeated="999999">',
        ),
    ],
)
def test_a_small_file_that_spreads_far_is_refused(tmp_path, file, old, new):
    with pytest.raises(LimitError, match="10,000,000 cells"):
        read_table(repacked(file, tmp_path / file, old, new), sheet="Units")


def test_the_unpacked_size_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", (SEEDS / "fleet.xlsx").stat().st_size + 1)
    with pytest.raises(LimitError, match="unpacks to more than"):
        read_table(SEEDS / "fleet.xlsx", sheet="Units")


@each_format
def test_a_damaged_workbook_is_refused(tmp_path, file):
    (tmp_path / file).write_bytes((SEEDS / file).read_bytes()[:700])
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        read_table(tmp_path / file)


def test_without_the_extra_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(extras, "installed", lambda _: False)
    with pytest.raises(InputError, match=r"\.\[excel\]"):
        read_table(SEEDS / "fleet.xlsx")


def test_a_blank_sample_is_refused_though_its_column_stands_beside_empty_ones(written):
    path = written([None, "Demand, north"], [], [None, "load"], [None, 5], [], [None, 7])
    with pytest.raises(InputError, match="Pumps!B5"):
        read_series(path, None, gaps_allowed=False)
