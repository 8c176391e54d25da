"""Outages priced by power flow. Each run starts a solver, so there are few."""

import numpy as np
import pytest

from rbd_cli import InputError, LimitError
from rbd_cli.model.maintenance import Asset, Grid
from rbd_cli.reading.matpower import read_case
from rbd_cli.studies.schedule import flow_cache, grid
from rbd_cli.studies.schedule.flow_cache import FlowCache
from rbd_cli.studies.schedule.power_flow import Flow, operating_costs

pytest.importorskip("pypower")

# Lossless and unrated. Power costs 10 at bus 1, the reference, and 30 at the load.
THREE_BUSES = """function mpc = three
mpc.baseMVA = 100;
mpc.bus = [
    1 3  0 0 0 0 1 1 0 230 1 1.1 0.9
    2 2 50 0 0 0 1 1 0 230 1 1.1 0.9
    3 1  5 0 0 0 1 1 0 230 1 1.1 0.9
];
mpc.gen = [1 0 0 90 -90 1 100 1 200 0; 2 0 0 90 -90 1 100 1 60 0];
mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1; 2 3 0 0.1 0 0 0 0 0 0 1; 1 2 0 0.1 0 0 0 0 0 0 0];
mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];
"""


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return tmp_path / "rbd" / "flows"


def priced(case, loads, branch, text=None, jobs=1):
    return grid.branch_outage_costs(Grid(case, loads, text), [Asset("T", (), branch=branch)], jobs)[
        "T"
    ]


def cost_of(case, flow):
    [(_, cost)] = operating_costs(case, [flow])
    return cost


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("flow", "tabled"),
    [(Flow(0.8685), 51879.7), (Flow(0.96, 7), 58760.8), (Flow(0.73, 17), 45905.2)],
)
def test_the_rts_costs_are_the_studys_which_are_cut_to_a_tenth(flow, tabled):
    assert 0 <= cost_of(read_case(Grid("case24_ieee_rts", ())), flow) - tabled < 0.1


@pytest.mark.filterwarnings("ignore")
def test_piecewise_linear_costs_are_priced():
    text = THREE_BUSES.replace(
        "2 0 0 2 10 0; 2 0 0 2 30 0",
        "1 0 0 3 0 0 20 200 200 7400; 1 0 0 3 0 0 10 300 60 2800",
    )
    expected = 20 * 10 + 10 * 30 + 25 * 40
    assert cost_of(read_case(Grid("three.m", (), text)), Flow(1)) == pytest.approx(
        expected, abs=0.01
    )


@pytest.mark.filterwarnings("ignore")
def test_a_lone_generator_is_not_priced_at_zero():
    case = read_case(Grid("three.m", (), THREE_BUSES))
    alone = case._replace(gen=case.gen[:1], gencost=case.gencost[:1])
    assert cost_of(alone, Flow(1)) == pytest.approx(550, abs=0.01)


BUS_3 = "    3 1  5 0 0 0 1 1 0 230 1 1.1 0.9\n"
SPARE_BUSES = BUS_3 + "4 1 0 0 0 0 1 1 0 230 1 1.1 0.9\n5 2 0 0 0 9 1 1 0 230 1 1.1 0.9\n"
FIRST_BRANCH = "[1 2 0 0.1 0 0 0 0 0 0 1;"


def changed(changes):
    text = THREE_BUSES
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    return text


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        ({BUS_3: SPARE_BUSES}, 550),
        ({BUS_3: SPARE_BUSES, FIRST_BRANCH: f"{FIRST_BRANCH} 4 5 0 0.1 0 0 0 0 0 0 1;"}, 550),
        ({"2 0 0 2 30 0": "2 0 0 0 30 0"}, 0),
        ({"2 0 0 2 10 0; 2 0 0 2 30 0": "2 0 0 0; 2 0 0 0"}, 0),
        *(
            ({"1 60 0]": "0 60 0]", "2 0 0 2 30 0": row}, 550)
            for row in ("0 0 0 9 NaN 0", "1 0 0 1 5 5")
        ),
    ],
)
def test_what_plays_no_part_does_not_stop_a_flow(changes, cost):
    case = read_case(Grid("three.m", (), changed(changes)))
    assert cost_of(case, Flow(1)) == pytest.approx(cost, abs=0.01)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("ends", "limits", "cost"),
    [
        ((1, 2), (0, 0), 550),
        ((1, 2), (0, 30), 550),
        *(((1, 2), (least, 0), 1650) for least in (-30, -360)),
        *(((2, 1), (0, most), 1650) for most in (30, 360)),
    ],
)
def test_an_angle_limit_of_0_on_one_side_stops_the_flow_that_way(ends, limits, cost):
    case = read_case(Grid("three.m", (), THREE_BUSES))
    case.branch[0, [0, 1, 11, 12]] = *ends, *limits
    assert cost_of(case, Flow(1)) == pytest.approx(cost, abs=0.01)


def test_a_load_that_was_never_connected_is_named():
    with pytest.raises(LimitError, match="no generator is connected to the load at bus 4"):
        priced("three.m", (1.0,), 1, changed({BUS_3: BUS_3 + BUS_3.replace("3 1", "4 1")}))


def test_a_generator_that_is_cut_off_costs_its_replacement_and_only_once(monkeypatch):
    first = priced("three.m", (1.0, 0.5, 1.0), 1, THREE_BUSES, jobs=2)
    assert first == pytest.approx([55 * 20, 27.5 * 20, 55 * 20], abs=0.01)
    monkeypatch.setattr("subprocess.Popen", None)
    assert priced("renamed.m", (1.0, 0.5, 1.0), 1, f"{THREE_BUSES}% The same network.") == first


def test_an_outage_that_does_not_converge_is_named_with_its_period():
    with pytest.raises(LimitError, match=r"converge in period 2 with 'T' \(branch 1\) out"):
        priced("three.m", (1.0, 2.0), 1, THREE_BUSES)


def test_an_outage_that_islands_load_is_named():
    with pytest.raises(LimitError, match=r"'T' \(branch 2\) out islands the load at bus 3 in"):
        priced("three.m", (1.0,), 2, THREE_BUSES)
    with pytest.raises(LimitError, match="load at bus 7 in every period, 1 to 2"):
        priced("case24_ieee_rts", (1.0, 0.8), 11)


@pytest.mark.parametrize(("branch", "fault"), [(4, "the case has 3"), (3, "already out")])
def test_a_branch_that_is_not_in_service_is_refused(branch, fault):
    with pytest.raises(InputError, match=fault):
        priced("three.m", (1.0,), branch, THREE_BUSES)


def test_the_cache_tells_cases_and_flows_apart():
    case = read_case(Grid("case9", ()))
    FlowCache(case).put(Flow(0.8, 2), 0.1 + 0.2)
    assert FlowCache(case).get(Flow(0.8, 2)) == 0.1 + 0.2
    assert FlowCache(case).get(Flow(0.8)) is FlowCache(case).get(Flow(0.9, 2)) is None
    changed = case._replace(branch=np.nextafter(case.branch, 1))
    assert FlowCache(changed).get(Flow(0.8, 2)) is None


def test_the_cache_does_not_outlive_a_change_of_the_code(monkeypatch):
    case = read_case(Grid("case9", ()))
    FlowCache(case).put(Flow(1), 1.0)
    monkeypatch.setattr(flow_cache, "code_digest", lambda: "that of the next fix")
    assert FlowCache(case).get(Flow(1)) is None


def test_a_damaged_or_misplaced_entry_counts_as_absent(cache):
    flows = FlowCache(read_case(Grid("case9", ())))
    flows.put(Flow(2), 7.0)
    [other] = cache.iterdir()
    flows.put(Flow(1), 1234.5)
    [file] = set(cache.iterdir()) - {other}
    whole = file.read_bytes()
    for damaged in (b"", whole[:4], whole.replace(b"1234", b"1284"), b"\xff\0", other.read_bytes()):
        file.write_bytes(damaged)
        assert flows.get(Flow(1)) is None


def test_a_cache_that_cannot_be_written_is_done_without(cache):
    cache.parent.write_text("a file in the folder's place")
    flows = FlowCache(read_case(Grid("case9", ())))
    flows.put(Flow(1), 1.0)
    assert flows.get(Flow(1)) is None
