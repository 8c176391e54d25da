import pytest

from rbd_cli.reading.quantities import (
    parse_capacity,
    parse_energy,
    parse_rate,
    parse_time,
    quantity_of,
)


@pytest.mark.parametrize(
    ("hours", "spellings"),
    [
        (24, ["24", "24h", "24 H", "24 hours", "24 hrs.", "1 day", "1d", "1440 min", "86400 s"]),
        (1.5, ["1 h 30 min", "1h30min", "90 minutes", "1,5 h"]),
        (43800, ["5 yr", "5 Years", "5a", "60 months", "۵ yr"]),
        (336, ["2 weeks", "2 wk"]),
    ],
)
def test_a_time_is_read_in_each_spelling(hours, spellings):
    assert [parse_time(text) for text in spellings] == [hours] * len(spellings)


@pytest.mark.parametrize(
    ("per_hour", "spellings"),
    [
        (2 / 8760, ["2/yr", "2 / YR", "2 per year", "2 1/yr", "2 yr^-1", "2 a⁻¹", "2 yr-1"]),
        (2 / 8760, ["2 failures/year", "2 f/yr", "2 p.a.", "2 a year", "200 %/yr"]),
        (1 / 43800, ["1 per 5 years", "1/(5 yr)", "1 in 5 yr", "1/43800"]),
        (5e-7, ["500 FIT", "0.5 FPMH", "0.5 per million hours", "0.5/10^6 h", "5e-7/h"]),
    ],
)
def test_a_rate_is_read_in_each_spelling(per_hour, spellings):
    assert [parse_rate(text) for text in spellings] == [per_hour] * len(spellings)


def test_only_a_bare_number_is_in_the_files_unit():
    assert parse_time("2", 8760) == 17520
    assert parse_time("2 h", 8760) == 2
    assert parse_rate("2", 8760) == 2 / 8760
    assert parse_rate("2/h", 8760) == 2


@pytest.mark.parametrize(
    ("parse", "text", "cause"),
    [
        (parse_rate, "24 h", "is a time, but a rate"),
        (parse_time, "2/yr", "is a rate, but a time"),
        (parse_time, "500 FIT", "is a rate, but a time"),
        (parse_time, "3 m", "no unit of time"),
        (parse_time, "1 h 30", "no unit of time"),
        (parse_rate, "2/0 h", "no unit of rate"),
        (parse_rate, "2 %", "no unit of rate"),
    ],
)
def test_a_quantity_of_another_kind_is_refused(parse, text, cause):
    with pytest.raises(ValueError, match=cause):
        parse(text)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        *((text, "MW", 150) for text in ("150", "150 MW", "150mw", "150000 kW", "0.15 GW")),
        ("0.0011 MW", "kW", 1.1),
        ("2200 l/s", "m³/s", 2.2),
        ("7200 m^3 per hour", "m3/s", 2),
        ("36 t/h", "kg/s", 10),
        ("40 racks", "Racks", 40),
        ("50 %", "%", 50),
        *((text, "W", 0.5) for text in ("500 mW", "500 milliwatts", "0.5 Wh/h")),
        *((text, "MW", 2) for text in ("2000 kWe", "2000 kW_el", "2 megawatt-hours per hour")),
        ("500 mW", "MW", 5e-7),
        ("1 MW", "mW", 1e9),
        ("500 mw", "mW", 500),
        ("500 mVA", "VA", 0.5),
        ("500 mA", "A", 0.5),
        ("2000 kWth", "MWt", 2),
    ],
)
def test_a_capacity_is_converted_exactly(text, unit, value):
    assert parse_capacity(text, unit) == value


@pytest.mark.parametrize("text", ["150 MVA", "150 MWh", "50 %", "3 m3/s"])
def test_a_capacity_of_another_kind_is_refused(text):
    with pytest.raises(ValueError, match="Give it in MW"):
        parse_capacity(text, "MW")


@pytest.mark.parametrize(
    ("text", "unit"), [("5 mL/d", "ML/d"), ("5 Mb/s", "MB/s"), ("5 MWth", "MWe")]
)
def test_units_that_only_look_alike_are_not_one(text, unit):
    with pytest.raises(ValueError, match="cannot be converted"):
        parse_capacity(text, unit)


def test_a_unit_says_what_it_measures():
    units = ["Hr", "years", "A", "1/yr", "FIT", "kWe", "MWh", "m³", "l/s", "hp"]
    measured = ["time", "time", "current", "rate", "rate", "power", "energy", "volume"]
    assert list(map(quantity_of, units)) == [*measured, "volume flow", None]


def test_an_energy_is_in_the_capacity_unit_times_hours():
    assert parse_energy("3 MWh", "kW") == parse_energy("3000 kW·h", "kW") == 3000
    with pytest.raises(ValueError, match="not an energy"):
        parse_energy("3 MW", "kW")


@pytest.mark.parametrize(
    ("parse", "text"),
    [
        *((parse_time, text) for text in ("1½ h", "½ h", "1 1/2 h", "1/2 h", "2 3/4 days")),
        *((parse_rate, text) for text in ("1½", "1 1/2", "1 per 2½ yr")),
    ],
)
def test_a_fraction_is_named_as_one(parse, text):
    with pytest.raises(ValueError, match=r"fraction.* as a decimal"):
        parse(text)
