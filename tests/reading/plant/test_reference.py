from tests.reading.plant.reference import PAGE, TABLE, key_tables, refreshed


def test_the_reference_page_is_current():
    page = PAGE.read_text(encoding="utf-8")
    assert page == refreshed(page), "run: python -m tests.reading.plant.reference"


def test_the_reference_page_has_a_table_for_every_map_of_the_format():
    shown = {found[2] for found in TABLE.finditer(PAGE.read_text(encoding="utf-8"))}
    assert shown == {*key_tables(), "reading limits"}
