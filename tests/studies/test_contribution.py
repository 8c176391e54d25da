"""The ranking by lost output, and the shares of the loss."""

import json
import math
import random
from unittest.mock import patch

import numpy as np
import pytest

import rbd_cli
from rbd_cli.compiler import partition
from tests.studies.calendar.test_against_brute_force import independent, tied
from tests.truth.chain import BruteForce
from tests.truth.plants import dependent_plant, independent_plant, loaded
from tests.truth.shapley import loss, shares, shares_over_the_calendar, states_of

EVENTS = ("down", "below-full", "lost-output")


def by_component(plant, event, **options):
    """Without types, a ranking by type has a row for each component, even in a stopping series."""
    return rbd_cli.sensitivity(plant, event=event, by="type", factors=(), **options)


def assert_shapley(written, plant, event, by_definition=shares):
    result, truth = by_component(plant, event), by_definition(written, event)
    assert result.accuracy == "exact"
    found = {row.name: row.contribution for row in result.ranking}
    assert found == pytest.approx(dict.fromkeys(found, 0.0 if truth else None) | truth, abs=1e-9)
    assert not truth or math.fsum(found.values()) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("seed", range(45))
def test_contributions_are_shapley_values_with_sharing_and_derating(seed):
    written, plant = independent_plant(seed, size=6, rare=seed % 5 == 4)
    assert_shapley(written, plant, EVENTS[seed % 3])


@pytest.mark.parametrize("seed", range(45))
def test_contributions_of_tied_parts_are_shapley_values(seed):
    written, plant = dependent_plant(seed)
    assert_shapley(written, plant, EVENTS[seed % 3])


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", [independent, tied])
def test_contributions_under_tests_and_windows_are_mean_shapley_values(kind, seed):
    written = kind(seed)
    assert_shapley(written, loaded(written), EVENTS[seed % 3], shares_over_the_calendar)


def pumps(count, **more):
    parts = {
        f"p{i}": {"failure_rate": 0.01 * (1 + i), "repair_rate": 0.1, "capacity": 1 + i % 2}
        for i in range(count)
    }
    parts["feed"] = {"failure_rate": 0.002, "repair_rate": 0.1}
    blocks = {"sum": {"parallel": [*parts][:-1], "capacity": count}}
    return {
        "components": parts,
        "blocks": blocks | {"all": {"series": ["feed", "sum"]}},
        "system": "all",
    } | more


@pytest.mark.parametrize("event", EVENTS)
def test_a_product_form_is_shared_out_exactly(event):
    written = pumps(5, crews={"c": {"size": 2, "policy": "shared", "repairs": ["p0", "p1", "p3"]}})
    written["common_causes"] = {"shock": {"members": ["p2", "p4"], "rate": 0.004}}
    with patch.object(partition, "SMALL_CHAIN", 1):
        assert "product form" in by_component(loaded(written), event).accuracy_note
        assert_shapley(written, loaded(written), event)


@pytest.mark.parametrize("event", EVENTS)
def test_a_resource_is_an_item_even_if_it_never_gives_all(event):
    levels = [{"value": v, "probability": p} for v, p in ((0, 0.125), (0.25, 0.5), (0.75, 0.375))]
    written = pumps(3, resources={"wind": {"levels": levels}})
    written["blocks"]["sum"]["driven_by"] = "wind"
    assert_shapley(written, loaded(written), event)


def test_a_shock_alone_is_shared_though_its_members_are_never_out_singly():
    part = {"failure_rate": 0, "repair_rate": 1e6, "capacity": 1}
    written = {
        "components": {"a": part, "b": part | {"capacity": 3, "repair_rate": 0.5}},
        "blocks": {"both": {"parallel": ["a", "b"]}},
        "common_causes": {"shock": {"members": ["a", "b"], "rate": 0.01}},
        "system": "both",
    }
    assert_shapley(written, loaded(written), "lost-output")


@pytest.mark.parametrize("crew", [False, True])
def test_counted_trains_are_told_apart_where_they_differ(crew):
    parts, blocks = {}, {}
    for i in range(3):
        parts[f"m{i}"] = {"failure_rate": 0.01, "repair_rate": 0.1, "capacity": 2}
        parts[f"v{i}"] = {"failure_rate": 0.02, "repair_rate": 0.5}
        blocks[f"t{i}"] = {"series": [f"m{i}", f"v{i}"]}
    blocks["all"] = {"parallel": list(blocks), "capacity": 5}
    hazard = {"onset_rate": 0.01, "end_rate": 0.1}
    hazard["rates"] = {name: {"failure_rate": 0.2} for name in parts}
    written = {"components": parts, "blocks": blocks, "system": "all", "hazards": {"h": hazard}}
    if crew:
        written["crews"] = {"c": {"size": 1, "repairs": list(parts)}}
    with patch("rbd_cli.compiler.dependence.trains.LARGE", 1):
        assert rbd_cli.solve(loaded(written)).groups[0].states < 2**7 or crew
        assert_shapley(written, loaded(written), "lost-output")


@pytest.mark.parametrize("most", [20_000, 1])
def test_alike_parts_in_a_queue_do_not_share_alike(most):
    parts = {f"p{i}": {"failure_rate": 0.03, "repair_rate": 0.1, "capacity": 1} for i in range(6)}
    written = {"components": parts, "blocks": {"all": {"parallel": [*parts], "capacity": 4}}}
    written |= {"system": "all", "crews": {"c": {"size": 1, "repairs": [*parts]}}}
    with patch("rbd_cli.studies.sensitivity.contribution._SMALL_CHAIN", most):
        assert_shapley(written, loaded(written), "lost-output")


@pytest.mark.parametrize("seed", range(40))
def test_a_sum_kept_as_its_ends_and_mean_changes_nothing(seed):
    rng = random.Random(seed)
    written, _ = independent_plant(seed, size=5, rare=seed % 4 == 3)
    written["blocks"]["first"] = {"series": [written["system"]], "capacity": 2.5}
    for i in range(3):
        rate = 10 ** rng.uniform(-9, -1)
        written["components"][f"x{i}"] = {"failure_rate": rate, "mttr": 9, "capacity": 1 + i / 7}
    written["components"]["bus"] = {"availability": 0.99} | ({"capacity": 4} if seed % 5 else {})
    written["blocks"]["inner"] = {"parallel": ["first", "x0", "x1"], "driven_by": "sun"}
    written["blocks"]["outer"] = {"parallel": ["inner", "x2"]}
    written["blocks"]["all"] = {"series": ["outer", "bus"]}
    if seed % 5 > 1:
        del written["components"]["bus"]["capacity"]
    top = rng.choice([1, 0.9])
    levels = [{"value": v, "probability": p} for v, p in ((0, 0.25), (0.5, 0.25), (top, 0.5))]
    plant = loaded(written | {"system": "all", "resources": {"sun": {"levels": levels}}})
    whole = rbd_cli.sensitivity(plant, event=EVENTS[seed % 3], sort="name")
    with patch("rbd_cli.compiler.combine.means._MANY_CELLS", 1):
        short = rbd_cli.sensitivity(plant, event=EVENTS[seed % 3], sort="name")
    for ours, theirs in zip(short.ranking, whole.ranking, strict=True):
        found, truth = (np.array([*x[1:], x.contribution], float) for x in (ours, theirs))
        assert found == pytest.approx(truth, abs=1e-11, rel=1e-8, nan_ok=True)
    for ours, theirs in zip(short.sweeps, whole.sweeps, strict=True):
        assert ours[4:] == pytest.approx(theirs[4:], rel=1e-9, abs=0)


def test_a_fleet_of_any_capacities_loses_what_each_unit_does():
    rng = random.Random(1)
    units = [(rng.uniform(0.9, 0.99), rng.uniform(10, 400)) for _ in range(300)]
    members = [{"availability": a, "capacity": c} for a, c in units]
    result = by_component(loaded({"system": {"parallel": members}}), "lost-output")
    lost = sorted(((1 - a) * c for a, c in units), reverse=True)
    assert result.accuracy == "exact"
    shares = [row.contribution for row in result.contributions]
    assert shares == pytest.approx([each / sum(lost) for each in lost], rel=1e-9)


def test_a_long_series_of_poor_parts_needs_many_nodes_and_is_shared_by_log_availability():
    # Thinned, a part is up with 1 − t·q, and owns ∫ q ∏(1 − t·qⱼ) / (1 − t·q) dt.
    text = "system: {series: [{copies: 300, of: {availability: 0.8}}, {availability: 0.5}]}"
    *_, last = by_component(rbd_cli.loads(text), "down", sort="contribution").ranking[::-1]
    assert last.contribution == pytest.approx(0.5 * (1 - 0.8**301) / (0.2 * 301), rel=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_the_measures_of_lost_output_hold_each_part_failed_and_working(seed):
    written, plant = independent_plant(seed, size=6, own_chains=False)
    states = list(states_of(written))

    def mean(**held):
        return math.fsum(p * loss(written, "lost-output", given | held) for p, given in states)

    result = rbd_cli.sensitivity(plant, event="lost-output", factors=())
    assert result.p_event == pytest.approx(mean(), rel=1e-10)
    for row in result.ranking:
        chain = BruteForce(written)
        failed, working = (
            mean(**{row.name: 0}),
            mean(**{row.name: chain.given(chain.states[0])[row.name]}),
        )
        while_out = math.fsum(
            p * loss(written, "lost-output", g) for p, g in states if not g[row.name]
        )
        assert (row.birnbaum, row.criticality, row.raw, row.fussell_vesely) == pytest.approx(
            (failed - working, 1 - working / mean(), failed / mean(), while_out / mean()), abs=1e-9
        )


FARM = """
capacity_unit: MW
types:
  turbine: {failure_rate: 3/yr, mttr: 30 h, capacity: 5}
  cable: {failure_rate: 0.01/yr, mttr: 60 day}
  trafo: {failure_rate: 0.02/yr, mttr: 90 day, capacity: 300}
  export: {failure_rate: 0.05/yr, mttr: 60 day, capacity: 300}
  s1: {series: [cable, turbine]}
STRINGS
blocks:
  array: {parallel: [{copies: 10, of: s10}]}
system: {series: [array, {parallel: [trafo, trafo]}, {parallel: [export, export]}]}
""".replace(
    "STRINGS",
    "\n".join(
        f"  s{n + 1}: {{series: [cable, {{parallel: [turbine, s{n}]}}]}}" for n in range(1, 10)
    ),
)


def test_the_criticality_of_a_type_is_what_a_perfect_one_would_save():
    result = rbd_cli.sensitivity(rbd_cli.loads(FARM), event="lost-output", by="type")
    assert result.p_event == pytest.approx(1 - 0.9710308610530846, rel=1e-12)
    assert {row.name: row.criticality for row in result.ranking} == pytest.approx(
        {"turbine": 0.338893, "cable": 0.298960, "export": 0.212812, "trafo": 0.127152}, abs=5e-7
    )
    yearly = math.fsum(row.lost_output_per_year for row in result.contributions)
    assert yearly == pytest.approx(rbd_cli.solve(rbd_cli.loads(FARM)).lost_output_per_year)
    assert math.fsum(row.hours_per_year for row in result.contributions) * 500 == pytest.approx(
        yearly
    )


def test_the_differences_of_a_long_sum_agree_with_the_pairs():
    plant = rbd_cli.loads(FARM)
    quick = rbd_cli.sensitivity(plant, event="lost-output", factors=()).ranking
    with patch("rbd_cli.compiler.importance._MANY_GAPS", 10**9):
        slow = rbd_cli.sensitivity(plant, event="lost-output", factors=()).ranking
    assert {r.name: r.birnbaum for r in quick} == pytest.approx(
        {r.name: r.birnbaum for r in slow}, rel=1e-10
    )


SHARED = """
components: {grid: {availability: 0.99}, a: {availability: 0.9}, b: {availability: 0.8}}
blocks:
  supply: {series: [grid, {availability: 0.95}]}
  east: {series: [supply, a]}
  west: {series: [supply, b, {availability: 0.7}]}
system: {parallel: [east, west]}
"""


def test_what_several_blocks_share_has_a_row_of_its_own():
    plant = rbd_cli.loads(SHARED)
    parts = {row.name: row.contribution for row in rbd_cli.sensitivity(plant).ranking}
    blocks = {row.name: row for row in rbd_cli.sensitivity(plant, by="block").ranking}
    assert blocks.keys() == {"supply", "east", "west"}
    assert blocks["east"].contribution == pytest.approx(parts["a"])
    assert math.fsum(row.contribution for row in blocks.values()) == pytest.approx(1)
    down = 1 - 0.99 * 0.95 * (1 - 0.1 * 0.44)
    assert blocks["west"].criticality == pytest.approx(1 - (1 - 0.99 * 0.95) / down)


def test_a_block_takes_the_place_of_the_system():
    result = rbd_cli.sensitivity(rbd_cli.loads(SHARED), by="block", block="east")
    assert (result.block, result.p_event) == ("east", pytest.approx(1 - 0.99 * 0.95 * 0.9))
    assert [row.name for row in result.contributions] == ["a", "supply"]


def test_a_target_may_be_the_output_lost_a_year():
    result = rbd_cli.sensitivity(
        rbd_cli.loads(FARM), by="type", event="lost-output", target="lost_output_per_year <= 1e5"
    )
    factor = result.targets[0].failure_factor
    better = rbd_cli.loads(FARM.replace("3/yr", f"{3 * factor!r}/yr"))
    assert rbd_cli.solve(better).lost_output_per_year == pytest.approx(1e5, rel=1e-8)
    with pytest.raises(rbd_cli.InputError, match="capacity_unit"):
        rbd_cli.sensitivity(rbd_cli.loads(SHARED), target="lost_output_per_year <= 1")


def test_people_see_alike_parts_as_one_row_and_json_has_them_all(rbd):
    shown = rbd("sensitivity", "-", "--event", "lost-output", stdin=FARM).stdout
    assert shown.count("turbine × 100") == 3
    assert "cable × 100" in shown
    assert "34.5 %" in shown
    data = json.loads(rbd("sensitivity", "-", "-f", "json", "--top", "3", stdin=FARM).stdout)
    assert (len(data["ranking"]), len(data["contributions"])) == (3, 204)


def test_parts_that_wait_in_different_places_of_a_queue_are_not_one_row(rbd):
    text = """
    types: {unit: {mttf: 2000, mttr: 20}}
    system: {k_of_n: [{copies: 11, of: unit}], k: 8}
    crews: {fitters: {size: 2, repairs: [unit]}}
    """
    rows = rbd_cli.sensitivity(rbd_cli.loads(text), factors=[]).ranking
    shown = rbd("sensitivity", "-", "--factors", "1", stdin=text).stdout
    assert all(f"{row.elasticity_repair:.3g}" in shown for row in rows)


def test_the_default_ranking_says_when_derating_is_what_costs_output(rbd):
    assert "--event lost-output" in rbd("sensitivity", "-", stdin=FARM).stdout
    assert "--event lost-output" not in rbd("sensitivity", "-", stdin=SHARED).stdout


def test_rows_are_chosen_by_name_or_by_kind_but_not_both():
    with pytest.raises(rbd_cli.InputError, match="--vary and --by"):
        rbd_cli.sensitivity(rbd_cli.loads(SHARED), by="type", vary=["a"])


STATION = """
types: {pump: {availability: 0.9, capacity: 1}}
components: {fan: {availability: 0.85, capacity: 1}}
system: {parallel: [pump, pump, fan]}
"""


def test_copies_of_a_sub_plant_share_their_rows(tmp_path, rbd):
    (tmp_path / "station.yaml").write_text(STATION)
    site = tmp_path / "site.yaml"
    site.write_text("system: {parallel: [{copies: 5, of: {plant: station.yaml}}]}")
    result = rbd_cli.sensitivity(rbd_cli.load(site), event="lost-output", by="type")
    assert {row.name: row.criticality for row in result.ranking} == pytest.approx(
        {"system.station.*.pump": 0.2 / 0.35, "system.station.*.fan": 0.15 / 0.35}
    )
    assert "station.*.pump × 10" in rbd("sensitivity", str(site), "--event", "lost-output").stdout


def test_two_sub_plants_with_one_name_for_a_type_stay_apart(tmp_path):
    (tmp_path / "old.yaml").write_text(STATION)
    (tmp_path / "new.yaml").write_text(STATION.replace("0.9", "0.99"))
    (tmp_path / "site.yaml").write_text(
        "blocks: {a: {plant: old.yaml}, b: {plant: old.yaml}, c: {plant: new.yaml},"
        " d: {plant: new.yaml}}\nsystem: {parallel: [a, b, c, d]}"
    )
    plant = rbd_cli.load(tmp_path / "site.yaml")
    rows = rbd_cli.sensitivity(plant, event="lost-output", by="type").contributions
    found = {row.name: row.contribution for row in rows}
    assert found["a.pump … b.pump"] == pytest.approx(0.4 / 1.04)
    assert found["c.pump … d.pump"] == pytest.approx(0.04 / 1.04)


WITH_A_TABLE = """
components:
  bus: {availability: 0.99}
  unit: {availability: 0.9, capacity: 1}
  farm: {levels: [{capacity: 1, probability: 0.5}, {capacity: 0.5, probability: 0.5}]}
blocks: {both: {parallel: [unit, farm]}}
system: {series: [bus, both]}
"""


def test_a_block_is_not_measured_without_its_table_of_levels():
    result = rbd_cli.sensitivity(rbd_cli.loads(WITH_A_TABLE), event="lost-output", by="block")
    both = next(row for row in result.ranking if row.name == "both")
    assert (both.birnbaum, both.criticality, both.raw, both.rrw) == (None,) * 4
    assert both.contribution == pytest.approx(0.175 * 0.995 / (1 - 0.99 * 0.825))


def test_a_ranking_by_contribution_shows_what_has_no_other_measure(rbd):
    flags = "--event", "lost-output", "--sort", "contribution", "--top", "2"
    shown = rbd("sensitivity", "-", *flags, stdin=WITH_A_TABLE).stdout
    assert "farm" in shown.partition("Shares of")[0]


@pytest.mark.parametrize(
    ("train", "beside", "block", "rows"),
    [
        ("[a, b]", "{parallel: [b, c]}", None, {"a", "b"}),
        ("[a, inner]", "c", None, {"train", "c"}),
        ("[a, inner]", "c", "inner", {"b"}),
    ],
)
def test_no_member_of_a_series_that_stops_is_in_two_rows(train, beside, block, rows):
    inner = ", inner: {series: [b]}" * ("inner" in train)
    plant = rbd_cli.loads(f"""
        types: {{part: {{mttf: 100, mttr: 10}}}}
        components: {{a: part, b: part, c: part}}
        blocks: {{train: {{series: {train}, stop_on_failure: true}}{inner}}}
        system: {{series: [train, {beside}]}}
        crews: {{fitter: {{repairs: [part]}}}}
    """)
    found = rbd_cli.sensitivity(plant, factors=[], block=block).contributions
    assert {row.name for row in found if row.contribution} == rows
    assert sum(row.contribution for row in found) == pytest.approx(1)
