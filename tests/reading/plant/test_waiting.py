"""Call-outs, stocks, shared spares and factors, as the reader gives them."""

import pytest

from rbd_cli.model.components import Fixed
from rbd_cli.model.dependence import Delay, Factor
from tests.reading.plant.plants import problem, read, slips, with_parts

PAIR = "system: {parallel: [a, b]}\n"
WEARING = """
components:
  c:
    states: {good: 2, worn: 1, out: 0}
    transitions:
      - {from: good, to: worn, rate: 1/yr}
      - {from: worn, to: out, rate: 1/yr}
      - {from: out, to: good, rate: 1/day}
system: c
"""
DUTIES = """
types: {pump: {failure_rate: 4/yr, mttr: 100 h, capacity: 50}}
components: {pa: pump, pb: pump, spare: {type: pump, serves: one}}
blocks:
  east: {standby: [pb, spare]}
  west: {standby: [pa, spare]}
system: {series: [west, east]}
"""


def stock(keys="stock: 1, lead_time: 1 week", of="a"):
    return f"stocks: {{seals: {{for: [{of}], {keys}}}}}"


def test_a_call_out_and_a_lead_time_take_a_time_or_a_law():
    crew = "crews: {m: {repairs: [a, b], preempt: no, call_out: 4 h}}\n"
    plant = read(with_parts(PAIR + crew + stock("stock: 0, lead_time: {fixed: 1 day}", "system")))
    assert (plant.crews[0].preempt, plant.crews[0].call_out) == (False, Delay(4.0))
    assert plant.stocks[0][:4] == ("seals", 0, ("a", "b"), Delay(24.0, Fixed(24.0)))


def test_set_reaches_a_stock():
    plant = read(with_parts(PAIR + stock()), overrides={"seals.stock": 3})
    assert plant.stocks[0].size == 3


def test_a_factor_stays_a_factor():
    rates = "{system: {failure_factor: 50, repair_factor: 50 %}}"
    plant = read(WEARING + f"hazards: {{storm: {{onset_rate: 1/yr, duration: 1, rates: {rates}}}}}")
    assert plant.hazards[0].exposures == (("c", Factor(50), Factor(0.5)),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (stock("stock: -1, lead_time: 1 week"), "0 or more"),
        (stock("stock: 1"), "needs lead_time"),
        (stock("stock: 1, lead_time: 0"), "more than 0"),
        (stock(of="odds"), "probabilities but no rates"),
        (stock()[:-1] + ", more: {for: a, stock: 1, lead_time: 5}}", "from two stocks"),
        ("crews: {m: {repairs: [a], call_out: 4 h}}", "Add preempt: false, or policy: fifo"),
        ("crews: {m: {repairs: [a], policy: shared, call_out: 4 h}}", "Write policy: fifo"),
        ("crews: {m: {repairs: [a], policy: shared, preempt: false}}", "Write policy: fifo"),
        ("crews: {m: {repairs: [a], policy: fifo, preempt: true}}", "never interrupts"),
    ],
)
def test_a_crew_or_stock_without_a_sound_meaning_is_refused(text, message):
    assert message in problem(with_parts(PAIR + text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WEARING + "common_causes: {x: {members: c, beta: 0.1}}", "a rate instead"),
        (
            WEARING + "hazards: {x: {onset_rate: 1/yr, duration: 1, rates: {c: {mttr: 5}}}}",
            "Write failure_factor or repair_factor",
        ),
        (
            WEARING.replace("good: 2, worn: 1, out: 0", "out: 0, good: 2, worn: 1")
            + "crews: {m: {repairs: c}}",
            "List its best state first",
        ),
        (DUTIES.replace("[west, east]", "[west, east, spare]"), "cannot be a member of the series"),
        (
            DUTIES.replace("[pb, spare]", "[spare, pb]").replace("[pa, spare]", "[spare]"),
            "can never run 1",
        ),
        (DUTIES.replace("[pb, spare]", "[west, pb, spare]"), "cannot be nested"),
    ],
)
def test_an_own_chain_or_a_spare_without_a_sound_meaning_is_refused(text, message):
    assert message in problem(text)


def test_a_spare_serves_its_standbys_in_the_order_of_the_file():
    assert read(DUTIES).shared_spares[0][:2] == ("spare", ("east", "west"))


def test_a_spare_that_serves_one_is_not_counted_twice_in_a_sum():
    summed = DUTIES.replace("series", "parallel")
    assert slips(summed) == []
    assert "counted twice" in problem(summed.replace("serves: one", "serves: all"))


def test_what_always_runs_for_one_standby_is_no_member_of_a_later_one():
    plant = read(DUTIES.replace("[pb, spare]", "[spare, pb]"))
    assert (plant.items["west"].members, plant.shared_spares) == (("pa",), ())


def test_an_unsaid_serves_gets_advice_that_is_no_warning():
    plant = read(DUTIES.replace(", serves: one", ""))
    assert not plant.warnings
    assert "serves: all" in plant.notes[0].message
    assert "serves: one" in plant.notes[0].message
    assert not read(DUTIES.replace("serves: one", "serves: all")).notes


def test_a_serves_that_changes_nothing_is_warned_of():
    (warning,) = slips(DUTIES.replace("[pa, spare]", "[pa]"))
    assert "changes nothing" in warning


def test_another_kind_of_block_does_not_inherit_a_stop():
    text = """
    types: {p: {mttf: 9, mttr: 1}, t: {series: [p, p], stop_on_failure: true}}
    system: {type: t, parallel: [p, p]}
    """
    assert not read(text).items["system"].stop_on_failure


@pytest.mark.parametrize("column", ["Serves\na,900,2,Floor 2", "Reserves\na,900,2,3"])
def test_a_column_that_only_looks_like_serves_is_passed_over(tmp_path, column):
    (tmp_path / "list.csv").write_text(f"name,mttf,mttr,{column}\n")
    (warning,) = slips("import: [list.csv]\nsystem: a", directory=tmp_path)
    assert "passed over" in warning
