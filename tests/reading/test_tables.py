import pytest

from rbd_cli.errors import InputError, LimitError
from rbd_cli.reading.numbers import parse_number
from rbd_cli.reading.tables import read_table


@pytest.fixture
def table(tmp_path):
    def read(text, encoding="utf-8"):
        path = tmp_path / "table.csv"
        path.write_bytes(text.encode(encoding))
        return read_table(path)

    return read


def texts(table):
    return [[cell.text for cell in row] for row in table.rows]


CLEAN = "name,rate (1/yr),mttr (h)\npömp,0.5,24\nfan,2,8.25\n"
FORMS = {
    "commas": CLEAN,
    "semicolons and decimal commas": "name;rate (1/yr);mttr (h)\npömp;0,5;24\nfan;2;8,25\n",
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", " "),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "aligned": "name   rate (1/yr)   mttr (h)\npömp   0.5           24\nfan    2             8.25",
    "markdown": "| name | rate (1/yr) | mttr (h) |\n|--|--:|---|\n|pömp|0.5|24|\n|fan|2|8.25|\n",
    "quoted decimal commas": 'name,rate (1/yr),mttr (h)\npömp,"0,5",24\nfan,2,"8,25"\n',
    "padding": CLEAN.replace(",", " ,\u00a0"),
    "square brackets": CLEAN.replace("(", "[").replace(")", "]"),
    "wide brackets": CLEAN.replace("(", "（").replace(")", "）"),
    "a units row": "name,rate,mttr\n,1/yr,h\npömp,0.5,24\nfan,2,8.25\n",
    "a labelled units row": "name,rate,mttr\nunits,[1/yr],[h]\npömp,0.5,24\nfan,2,8.25\n",
    "units under spaces": "name  rate  mttr\n      1/yr  h\npömp  0.5   24\nfan   2     8.25\n",
    "a title": "Equipment; revision 3, draft\n\n" + CLEAN,
    "a padded title and notes": "Equipment,,\nPlant:,North,\nYear:,2024,\n,,\n" + CLEAN,
    "comments": '# a 12" pipe, and more\n' + CLEAN.replace("fan", "// spare\nfan") + "# end\n",
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "a separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "row numbers": ",name,rate (1/yr),mttr (h)\n0,pömp,0.5,24\n1,fan,2,8.25\n",
    "a line break in a heading": CLEAN.replace("rate (1/yr)", '"rate\n(1/yr)"'),
    "a repeated header": CLEAN.replace("fan", "name,rate (1/yr),mttr (h)\nfan"),
    "a title with commas": "Pumps,north,rev. B,draft\n" + CLEAN,
    "a total": CLEAN + "Total,2.5,32.25\n",
    "old Mac line ends": CLEAN.replace("\n", "\r"),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_table_reads_the_same(table, form, encoding):
    found = table(FORMS[form], encoding)
    assert [(c.name, c.unit) for c in found.columns] == [
        ("name", ""),
        ("rate", "1/yr"),
        ("mttr", "h"),
    ]
    assert [
        (name, *(parse_number(text, found.decimal_comma) for text in numbers))
        for name, *numbers in texts(found)
    ] == [("pömp", 0.5, 24), ("fan", 2, 8.25)]


def test_a_western_code_page_is_read(table):
    assert texts(table(CLEAN, "cp1252"))[0][0] == "pömp"


def test_rows_of_words_are_not_taken_for_the_header(table):
    found = table("name,type,mttr\na,pump,\nb,pump,12 h\nc,fan\n")
    assert texts(found) == [["a", "pump", ""], ["b", "pump", "12 h"], ["c", "fan", ""]]
    assert texts(table("name,type\na,pump\nb,fan\n")) == [["a", "pump"], ["b", "fan"]]


def test_semicolons_in_the_text_of_a_comma_table_stay_text(table):
    assert texts(table("name,description\na,old; spare\nb,new; duty\n"))[1] == ["b", "new; duty"]


def test_a_cell_knows_its_place_after_a_quoted_line_break(table):
    found = table('name,description,mttr\na,"two\n""lines""", 24\nb,,8\n')
    assert texts(found)[0] == ["a", 'two\n"lines"', "24"]
    assert [row[2].place[1:] for row in found.rows] == [(3, 13, 2), (4, 4, 1)]


def test_an_unclosed_quote_does_not_swallow_the_rows_below(table):
    assert [row[0] for row in texts(table('name,size\n"a,1\nb,2\n'))] == ['"a', "b"]


@pytest.mark.parametrize(
    ("cells", "comma"),
    [("1,500;2,5", True), ("1,500;2.5", False), ("1,500;2", None), ("1.500,5;2", True)],
)
def test_the_decimal_mark_is_known_only_from_a_number_that_shows_it(table, cells, comma):
    assert table(f"name;a;b\n1.10;{cells}\n").decimal_comma is comma


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("name,mttr (h)\n,days\na,2\n", "in h by its heading, but in days"),
        ("a,1,2\nb,3,4\n", "has no header"),
        ("name,rate\na,0,5\nb,2\n", ":2:5: this row has 3 cells"),
        ("name rate mttr\na 1 2\nb 3\nc 4 5\n", "spaces do not show which is blank"),
        ("name;mttf\na;1.200\nb;950\n", ":2:3: '1.200' may mean 1200 or 1.2"),
        ("name,,mttr,type\na,,1,x\nb,7,1,x\n", ":3:3: '7' stands in a column with no heading"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(table, text, message):
    with pytest.raises(InputError, match=message):
        table(text)


@pytest.mark.parametrize("text", ["a," * 20_000, "a,b\n" + "x,1\n" * 600_000], ids=["wide", "long"])
def test_a_table_past_a_limit_is_refused(table, text):
    with pytest.raises(LimitError, match="the limit is"):
        table(text)


def test_equipment_that_looks_like_a_comment_or_like_units_is_kept(table):
    assert texts(table("name,rate,mttr\nA,1/yr,\n#2 pump,2,8\n")) == [
        ["A", "1/yr", ""],
        ["#2 pump", "2", "8"],
    ]


def test_any_words_under_the_header_without_a_name_are_units(table):
    found = table("name,rate,mttr (mean),size (1/(10 h))\n,per 10^6 h,days,\na,1,2,3\n")
    assert [column.unit for column in found.columns] == ["", "per 10^6 h", "days", "1/(10 h)"]
