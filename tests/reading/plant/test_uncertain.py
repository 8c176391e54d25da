import math

import jsonschema
import pytest
import yaml

import rbd_cli
from rbd_cli.errors import InputError
from rbd_cli.model.uncertainty import GammaLaw, LognormalLaw, TriangularLaw
from tests.reading.plant.plants import component, problem, problems, read

YEAR = 8760
LOGNORMAL = "{mean: 2/yr, error_factor: 3}"


@pytest.mark.parametrize(
    ("value", "mean"),
    [
        (LOGNORMAL, 2),
        ("{median: 2/yr, error_factor: 3}", 2 * math.exp((math.log(3) / 1.6448536) ** 2 / 2)),
        ("{low: 1/yr, mode: 2/yr, high: 6/yr}", 3),
        ("{low: 0, high: 6/yr}", 3),
        ("{failures: 3, exposure: 12 yr}", 3.5 / 12),
        ("{failures: 0, exposure: 10 yr}", 0.05),
        ("{mean: 2/yr, shape: 4}", 2),
        ("{mean: 2/yr, deviation: 0.1/yr}", 2),
        ("{alpha: 1, beta: 3, high: 8/yr}", 2),
    ],
)
def test_a_component_holds_the_mean(value, mean):
    rates = component(f"failure_rate: {value}, mttr: 8 h").behaviour
    assert rates.failure * YEAR == pytest.approx(mean, rel=1e-7)
    assert type(rates.failure) is float


@pytest.mark.parametrize(
    ("keys", "key", "powers"),
    [
        ("mttf: 1 yr, mttr: {low: 1, high: 3}", "mttr", {"repair": -1}),
        ("mttf: {low: 100, high: 300}, mu: 1", "mttf", {"failure": -1}),
        ("availability: 0.9, mttr: {low: 1, high: 3}", "mttr", {"failure": -1, "repair": -1}),
        ("availability: {low: 0.8, high: 0.9}, mttf: 1 yr", "availability", {"repair": 1}),
        ("for: {mean: 0.1, error_factor: 2}", "forced_outage_rate", {"failure": 1}),
        ("mttf: 1 yr, repair: {fixed: {low: 1, high: 3}}", "repair.fixed", {"repair": -1}),
        (
            "states: {up: 1, down: 0}, transitions: "
            f"[{{from: down, to: up, rate: 0.1}}, {{from: up, to: down, rate: {LOGNORMAL}}}]",
            "transitions.2.rate",
            {1: 1},
        ),
    ],
)
def test_a_value_knows_the_rates_that_it_scales(keys, key, powers):
    (value,) = component(keys).uncertain
    assert (value.name, value.key, dict(value.powers)) == ("a", key, powers)


SHARING = f"""
types:
  pump: {{failure_rate: {LOGNORMAL}, mttr: 8 h}}
  big: {{type: pump, mttr: 9 h}}
components:
  a: {{type: pump}}
  b: {{type: big}}
  c: {{type: pump, failure_rate: {LOGNORMAL}}}
  d: {{type: pump, failure_rate: {{mean: 1/yr, error_factor: 3, draw: seals}}}}
  e: {{type: pump, failure_rate: {{mean: 9/yr, error_factor: 3, draw: seals}}}}
system: {{series: [a, b, c, d, e]}}
"""


def test_a_draw_belongs_to_the_place_where_it_is_written():
    a, b, c, d, e = (read(SHARING).items[name].uncertain[0] for name in "abcde")
    assert a == b
    assert (a.name, c.name) == ("pump", "c")
    assert len({a.draw, c.draw, d.draw}) == 3
    assert d.draw == e.draw == "seals"


def test_set_changes_a_parameter_makes_a_value_uncertain_or_makes_it_certain():
    changes = {"pump.failure_rate.error_factor": 5, "a.mttr.error_factor": 2, "c.mttf": "1 yr"}
    items = read(SHARING, overrides=changes).items
    assert [each.law for each in items["a"].uncertain] == [
        LognormalLaw(2 / YEAR, 5),
        LognormalLaw(8, 2),
    ]
    assert items["c"].uncertain == ()


def test_compare_lists_a_law_that_differs():
    wider = read(SHARING, overrides={"c.failure_rate.error_factor": 5})
    (change,) = rbd_cli.compare([read(SHARING), wider]).changes
    assert (change.name, change.input) == ("c", "law of failure_rate")
    assert change.after.endswith("error factor 5")


def test_the_schema_takes_uncertain_values(rbd):
    jsonschema.validate(yaml.safe_load(SHARING), yaml.safe_load(rbd("schema").stdout))


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("mttf: {mean: 1 yr, error_factor: 0.5}, mttr: 8", ":4:40: error_factor of mttf"),
        ("mttf: {mean: 1 yr}, mttr: 8", "also needs error_factor or deviation or shape"),
        ("mttf: {mean: 1 yr, low: 1}, mttr: 8", "is no uncertain value"),
        ("mttf: 1 yr, mttr: {low: 9, mode: 3, high: 12}", "has low above mode"),
        ("mttf: 1 yr, mttr: {failures: 3, exposure: 9}", "a failure_rate only"),
        ("failure_rate: {mean: 0, error_factor: 2}, mttr: 8", "has a mean of 0"),
        ("for: {median: 0.5, error_factor: 30}", "between 0 and 1"),
        ("mttf: 99, mttr: 1, for: {mean: 0.01, error_factor: 2}", "Remove one of the three"),
    ],
)
def test_a_bad_value_is_refused(keys, said):
    assert said in problems(f"\nsystem: a\ncomponents:\n  a: {{{keys}}}")[0]


def test_what_is_not_a_components_cannot_be_uncertain():
    crew = "crews: {c: {repairs: a, policy: fifo, call_out: {fixed: {low: 1, high: 2}}}}"
    assert "cannot be uncertain" in problem(SHARING + crew)


def imported(tmp_path, table, entry="t.csv"):
    (tmp_path / "t.csv").write_text(table)
    text = f"import: [{entry}]\nsystem: {{series: [{{rows_of: t.csv}}]}}"
    return read(text, directory=tmp_path)


def test_a_table_gives_parameters_in_columns_or_a_map_in_a_cell(tmp_path):
    plant = imported(
        tmp_path,
        "name,failure_rate (1/yr),error factor,failures,exposure (yr),mttr (day),"
        "MTTR low (day),mttr_mode (day),mttr.high (day)\n"
        "a,2,3,,,1,,,\nb,,,3,12,,1,2,6\n"
        'c,"{mean: 2, error_factor: 3}",,,,1,,,\n',
    )
    assert not plant.warnings
    a, b, c = ([each.law for each in plant.items[name].uncertain] for name in "abc")
    assert a == c == [LognormalLaw(2 / YEAR, 3)]
    assert b == [GammaLaw(3.5 / (12 * YEAR), 3.5), TriangularLaw(24, 48, 144)]
    assert plant.items["a"].uncertain[0].draw != plant.items["c"].uncertain[0].draw


def test_columns_names_the_parameters(tmp_path):
    entry = "{file: t.csv, columns: {name: Tag, mttf: Life, error_factor: EF, mttr: Fix}}"
    (value,) = imported(tmp_path, "Tag,Life,EF,Fix\na,900,3,8\n", entry).items["a"].uncertain
    assert (value.key, value.law) == ("mttf", LognormalLaw(900, 3))


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("name,mttf,mttr,error_factor\na,900,8,0.9\n", r"t.csv:2:9: .* below 1"),
        ("name,mttf,mttr,mttr_low,mttr_high\na,900,8,1,30\n", "headed mttr_mode"),
        ("name;mttf;mttr\na;{mean 900;8\n", "t.csv:2:3: this is no uncertain value"),
    ],
)
def test_a_bad_value_in_a_table_is_refused_at_its_cell(tmp_path, table, said):
    with pytest.raises(InputError, match=said):
        imported(tmp_path, table)
