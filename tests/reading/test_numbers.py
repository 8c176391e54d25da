import pytest

from rbd_cli.reading.numbers import parse_number


@pytest.mark.parametrize(
    ("value", "spellings"),
    [
        (1e-4, ["1e-4", "1E-04", "1×10^-4", "1 x 10^(-4)", "1·10⁻⁴", "10^-4", "1e−4", "1*10**-4"]),
        (0.0023, ["0,0023", ".0023", "2,3e-3", "۰٫۰۰۲۳", "٠٫٠٠٢٣", "０.００２３"]),
        (0.98, ["98 %", "98%", "98\xa0%", "۹۸٪", "98 percent"]),
        (0.007, ["0.7 %"]),
        (24, ["024", "+24", "24.", " 24 ", "\u200e24"]),
        (-3, ["-3", "−3", "–3"]),
        (1500, ["1 500", "1\u202f500", "1'500", "1_500", "1,500.0", "1.500,0", "۱٬۵۰۰"]),
        (1_500_000, ["1,500,000", "1.500.000", "15,00,000"]),
        (1.5, ["1.500", "1,5", "1,50", "1,5000"]),
        (0.5, ["0,500"]),
        (0, ["0", "0.0", "0e0", "-0"]),
    ],
)
def test_a_number_is_read_in_each_spelling(value, spellings):
    assert [parse_number(text) for text in spellings] == [value] * len(spellings)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1,500", "could mean 1500 or 1.5"),
        ("1:30", "1 h 30 min"),
        *((text, "not a number") for text in ("", "nan", "inf", ".inf", "1.2.3", "1,2,3", "many")),
        *((text, "not one number") for text in ("10-20", "1 5", "2 to 3")),
        *((text, "not a plain number") for text in ("0x10", "1_0", "5 m", "1e")),
        ("1e999", "too large"),
        ("1e-999", "too small"),
    ],
)
def test_what_has_no_one_reading_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_number(text)


def test_a_known_decimal_mark_settles_the_forms_with_two_readings():
    assert parse_number("1,500", decimal_comma=True) == 1.5
    assert parse_number("1.500", decimal_comma=True) == 1500
    assert parse_number("1,500", decimal_comma=False) == 1500
    assert parse_number("0.25", decimal_comma=True) == 0.25
    with pytest.raises(ValueError, match="decimal comma"):
        parse_number("0,25", decimal_comma=False)
