"""Crews' utilisation and waits, and stocks' fill rates."""

import json
import math

import pytest

import rbd_cli
from rbd_cli.compiler import partition
from rbd_cli.compiler.dependence import trains
from rbd_cli.output.report.inputs import tables_of
from tests.truth.chain import BruteForce
from tests.truth.close import assert_solves_to, close
from tests.truth.plants import dependent_plant, loaded
from tests.truth.waiting import waiting_plant

PUMPS = """
types: {pump: {failure_rate: 2/yr, mttr: 24 h}}
system: {k_of_n: [{copies: 3, of: pump}], k: 2}
stocks: {seals: {for: [pump], stock: 1, lead_time: 6 week}}
"""
PARTS = """
components:
  a: {failure_rate: 2/yr, mttr: 24 h}
  b: {failure_rate: 3/yr, mttr: 36 h}
  c: {failure_rate: 6/yr, mttr: 100 h}
system: {k_of_n: [a, b, c], k: 2}
crews: {fitter: {repairs: [a, b, c], preempt: false}}
"""
DUTIES = """
types: {pump: {failure_rate: 4/yr, mttr: 100 h}}
components: {pa: pump, pb: pump, spare: pump}
system: {series: [{standby: [pa, spare]}, {standby: [pb, spare]}]}
"""


def solved(text, overrides=None, **options):
    return rbd_cli.solve(rbd_cli.loads(text, overrides=overrides), **options)


def assert_logistics(solution, truth):
    for rows, figures in (
        (solution.crews, truth.crew_figures()),
        (solution.stocks, truth.stock_figures()),
    ):
        assert [row.name for row in rows] == [*figures]
        for row in rows:
            assert row[1:] == close(figures[row.name])


def test_two_of_three_pumps_with_one_part_on_the_shelf():
    solution = solved(PUMPS)
    assert (solution.p_down, solution.stocks[0].fill_rate) == close(
        (0.0207370242956, 0.540751133508)
    )


@pytest.mark.parametrize(("call_out", "p_down"), [(0, 0.00400492387532), (4, 0.00421820271943)])
def test_a_repairer_who_finishes_each_job(call_out, p_down):
    assert solved(PARTS, {"fitter.call_out": call_out}).p_down == close(p_down)


@pytest.mark.parametrize(
    ("serves", "hours", "cut_sets"),
    [("all", 17.654, {"pa spare", "pb spare"}), ("one", 33.851, {"pa spare", "pb spare", "pa pb"})],
)
def test_one_spare_for_two_duties(serves, hours, cut_sets):
    plant = rbd_cli.loads(DUTIES, overrides={"spare.serves": serves})
    assert round(rbd_cli.solve(plant).downtime_hours_per_year, 3) == hours
    assert {" ".join(sorted(each.members)) for each in rbd_cli.cutsets(plant).cut_sets} == cut_sets


@pytest.mark.parametrize("make", [dependent_plant, waiting_plant])
@pytest.mark.parametrize("seed", range(100, 120))
def test_the_figures_equal_brute_force(seed, make):
    written, plant = make(seed)
    assert_logistics(rbd_cli.solve(plant), BruteForce(written))


@pytest.mark.parametrize("policy", ["shared", "fifo"])
def test_the_product_form_gives_the_same_figures(policy, monkeypatch):
    monkeypatch.setattr(partition, "SMALL_CHAIN", 0)
    parts = {f"c{i}": {"failure_rate": 0.01 * i, "repair_rate": 0.05} for i in range(1, 5)}
    written = {"components": parts, "blocks": {"x": {"parallel": [*parts]}}, "system": "x"}
    written["crews"] = {"crew": {"size": 2, "repairs": [*parts], "policy": policy}}
    solution = rbd_cli.solve(loaded(written))
    assert solution.groups[0].method == "product form"
    assert_logistics(solution, BruteForce(written))
    if policy == "fifo":
        written["crews"]["crew"]["call_out"] = 5
        assert_solves_to(rbd_cli.solve(loaded(written)), *BruteForce(written).figures())


def two_trains(**sections):
    parts = {
        f"{kind}{i}": {"failure_rate": failure, "repair_rate": 0.05}
        for i in "12"
        for kind, failure in (("p", 0.01), ("v", 0.03))
    }
    blocks = {f"t{i}": {"series": [f"p{i}", f"v{i}"], "stop_on_failure": True} for i in "12"}
    blocks["x"] = {"parallel": ["t1", "t2"]}
    return {"components": parts, "blocks": blocks, "system": "x", **sections}


ALL = ["p1", "p2", "v1", "v2"]
STORM = {"onset_rate": 0.01, "end_rate": 0.1, "rates": {n: {"failure_factor": 3} for n in ALL}}


@pytest.mark.parametrize(
    "sections",
    [
        {"crews": {"crew": {"size": 1, "repairs": ALL}}},
        {"crews": {"crew": {"size": 1, "repairs": ALL, "policy": "fifo"}}},
        {"crews": {"crew": {"size": 1, "repairs": ALL, "preempt": False}}},
        {"crews": {"crew": {"size": 1, "repairs": ALL, "policy": "fifo", "call_out": 9}}},
        {"stocks": {"stock": {"for": ALL, "stock": 1, "lead_time": 50}}},
        {"crews": {"crew": {"size": 1, "repairs": ["p1"]}}, "hazards": {"storm": STORM}},
        {"crews": {"crew": {"size": 4, "repairs": ALL}}},
    ],
)
def test_alike_trains_are_counted_only_where_that_is_exact(sections, monkeypatch):
    monkeypatch.setattr(trains, "LARGE", 0)
    written = two_trains(**sections)
    solution, truth = rbd_cli.solve(loaded(written)), BruteForce(written)
    assert_solves_to(solution, *truth.figures())
    assert_logistics(solution, truth)


def test_trains_that_share_a_spare_are_told_apart(monkeypatch):
    monkeypatch.setattr(trains, "LARGE", 0)
    written = two_trains()
    written["components"]["spare"] = {"failure_rate": 0.02, "repair_rate": 0.05, "serves": "one"}
    for i in "12":
        written["blocks"][f"s{i}"] = {"standby": [f"p{i}", "spare"]}
        written["blocks"][f"t{i}"] |= {"series": [f"s{i}", f"v{i}"]}
    assert_solves_to(rbd_cli.solve(loaded(written)), *BruteForce(written).figures())


def test_a_driven_standby_still_gives_way_to_an_earlier_one():
    rated = {"pump.capacity": 50, "spare.serves": "one"}
    text = DUTIES.replace("[pb, spare]", "[spare], driven_by: sun").replace("pb: pump, ", "")
    sunny = solved(text + "resources: {sun: {levels: [{value: 1, hours: 1}]}}", rated)
    assert sunny.p_down == close(solved(text.replace(", driven_by: sun", ""), rated).p_down)


def test_the_figures_are_means_over_the_calendar():
    """A hot standby fails and is repaired in the same way, whichever members a window takes out."""
    written = two_trains(
        crews={"crew": {"size": 1, "repairs": ALL[:3], "preempt": False, "call_out": 5}},
        stocks={"stock": {"for": ALL[:2], "stock": 1, "lead_time": 50}},
    )
    written["blocks"] = {
        "s": {"standby": ALL[:2], "dormant_factor": 1},
        "x": {"series": ["s", "v1"]},
    }
    del written["components"]["v2"]
    outages = {"overhaul": {"of": ["p1"], "every": 300, "duration": 40}}
    solution = rbd_cli.solve(loaded(written | {"planned_outages": outages}), exact=True)
    assert solution.groups[0].method == "multi-phase"
    truth = BruteForce(written)
    assert solution.crews[0][1:] == close(truth.crew_figures()["crew"], 1e-8)
    assert solution.stocks[0][1:] == close(truth.stock_figures()["stock"], 1e-8)


def test_a_hundred_alike_pumps_with_a_stock_stay_exact():
    """With no shelf, each pump is out for a lead time and a repair, as if independently."""
    changes = {"system.copies": 100, "system.k": 100, "seals.stock": 10}
    assert solved(PUMPS, changes, exact=True).groups[0].states == 11 * 101 + 100 * 101 // 2
    solution = solved(PUMPS, changes | {"seals.stock": 0, "system.k": 80}, exact=True)
    down = 1032 / (4380 + 1032)
    more_than_20 = (math.comb(100, k) * down**k * (1 - down) ** (100 - k) for k in range(21, 101))
    assert solution.p_down == close(math.fsum(more_than_20))


def test_a_lead_time_that_is_not_exponential_is_never_taken_for_its_mean():
    with pytest.raises(rbd_cli.LimitError, match="lead_time that is not exponential"):
        solved(PUMPS, {"seals.lead_time": {"fixed": "6 week"}}, exact=True)


def test_the_figures_are_shown_and_in_json(rbd, tmp_path):
    (path := tmp_path / "pumps.yaml").write_text(PUMPS + "crews: {fitter: {repairs: [pump]}}")
    shown = rbd("solve", str(path)).stdout
    assert "Fill rate" in shown
    assert "Utilisation" in shown
    data = json.loads(rbd("solve", str(path), "--format", "json").stdout)
    assert [*data["crews"][0]] == ["name", "utilisation", "mean_wait_hours"]
    assert [*data["stocks"][0]] == ["name", "fill_rate", "orders_per_year"]


def test_compare_lists_the_new_inputs():
    text = DUTIES + "crews: {m: {repairs: [pump]}}\n" + PUMPS.splitlines()[-1]
    changes = {"spare.serves": "one", "m.preempt": False, "m.call_out": 4, "seals.stock": 2}
    plants = rbd_cli.loads(text), rbd_cli.loads(text, overrides=changes)
    assert {each[1:5] for each in rbd_cli.compare(plants, names=["old", "new"]).changes} == {
        ("spare", "serves", None, "one of system.standby.1, system.standby.2"),
        ("crew m", "preempt", "true", "false"),
        ("crew m", "call_out", None, 4),
        ("stock seals", "stock", 1, 2),
    }


TWO_STOCKS = """
components: {a: {failure_rate: 0.001, mttr: 10}, b: {failure_rate: 0.001, mttr: 10}}
system: {parallel: [a, b]}
stocks:
  none: {for: [a], stock: 0, lead_time: 100}
  plenty: {for: [b], stock: 9, lead_time: 100}
"""


@pytest.mark.parametrize(("row", "code"), [("stocks.plenty", 0), ("stocks.none", 1), ("stocks", 1)])
def test_a_requirement_holds_for_one_stock_or_for_all(rbd, row, code):
    required = f"{row}.fill_rate >= 90 %"
    assert rbd("solve", "-", "--require", required, stdin=TWO_STOCKS).exit_code == code
    assert rbd("solve", "-", stdin=f"{TWO_STOCKS}requirements: [{required}]").exit_code == code


@pytest.mark.parametrize(
    ("required", "message"),
    [
        ("fill_rate >= 0.9", "Write stocks.none.fill_rate for one"),
        ("stocks.plenti.fill_rate >= 0.9", "Did you mean 'stocks.plenty'"),
        ("stocks.fill_rate >= 90", "write 90 %"),
        ("crews.utilisation <= 0.5", "has no `crews`"),
    ],
)
def test_a_requirement_on_no_crew_or_stock_is_refused(required, message):
    with pytest.raises(rbd_cli.InputError, match=message):
        rbd_cli.loads(f"{TWO_STOCKS}requirements: [{required}]")


def test_the_report_says_which_items_have_which_factors():
    rates = "{a: {failure_factor: 10}, b: {repair_factor: 0.5, mttf: 9}}"
    storm = f"hazards: {{storm: {{onset_rate: 2/yr, duration: 5, rates: {rates}}}}}"
    (rules,) = (t for t in tables_of(rbd_cli.loads(TWO_STOCKS + storm)) if t.name == "rules")
    assert {row["items"]: row["terms"] for row in rules.rows[2:]} == {
        "a": "2 a year for 5 h, failure rate × 10",
        "b": "2 a year for 5 h, another failure rate, repair rate × 0.5",
    }


BEHIND_VALVES = """
types: {pump: {failure_rate: 4/yr, mttr: 100 h}, valve: {failure_rate: 0}}
components: {pa: pump, pb: pump, spare: pump, bus: valve}
system:
  series:
    - {standby: [{series: [bus, pa]}, {series: [bus, valve, spare]}]}
    - {standby: [{series: [bus, pb]}, {series: [bus, valve, spare]}]}
"""


def test_a_spare_behind_a_valve_for_each_duty_is_not_shared_in_silence():
    (note,) = rbd_cli.loads(BEHIND_VALVES).notes
    assert note.message.startswith("'spare' is taken to run for 'system.standby.1' and")
    assert "more" not in note.message
    assert not rbd_cli.loads(BEHIND_VALVES, overrides={"spare.serves": "all"}).notes
    with pytest.raises(rbd_cli.InputError, match="'spare' cannot serve one of"):
        rbd_cli.loads(BEHIND_VALVES, overrides={"spare.serves": "one"})
