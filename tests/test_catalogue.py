"""Every kind of block, behaviour and rule goes through every study, to the truth or a refusal.

Whatever is registered in the product and has no case here fails the first tests. The trial kinds
are defined here alone, by their structure functions, and so prove the protocol's defaults.
"""

import copy
import dataclasses
import math
from functools import cache, reduce
from typing import NamedTuple, get_args

import numpy as np
import pytest
from scipy.linalg import expm

import rbd_cli
from rbd_cli.cli import options
from rbd_cli.compiler.blocks import KINDS, auxiliary
from rbd_cli.compiler.blocks.kind import BlockKind
from rbd_cli.compiler.dependence import rules
from rbd_cli.model.blocks import Kind
from rbd_cli.model.components import Behaviour, Lifetime
from rbd_cli.studies import STUDIES
from rbd_cli.studies.whole_chain import whole_chain
from tests.studies.simulate.checks import pins
from tests.studies.test_cutsets import assert_lists, by_brute_force
from tests.truth.chain import BruteForce
from tests.truth.close import assert_solves_to, close
from tests.truth.plants import loaded
from tests.truth.structure import members, output


class Minimum(BlockKind):
    """The sum if it reaches 100, and else 0: whether it is up depends on how much members give."""

    def output(self, gate, members):
        total = reduce(np.add, members)
        return np.where(total >= 100, total, 0.0)


class Ranked(BlockKind):
    """Each member that is up adds 10 more than the one after it, even if it is unrated."""

    def output(self, gate, members):
        return sum(10.0 * rank * (each > 0) for rank, each in enumerate([*members][::-1], 1))


TRIALS = {
    "minimum": (Minimum(), lambda given: sum(given) if sum(given) >= 100 else 0),
    "ranked": (Ranked(), lambda given: sum(10 * (3 - i) for i, x in enumerate(given) if x)),
}
LINKS = [{"from": "s", "to": "m", "via": "a"}, {"between": ["s", "m"], "via": "b"}]
LINKS += [{"from": "m", "to": "t", "via": "c"}]
ABC = ["a", "b", "c"]
BLOCKS = {
    "series": {"series": ABC},
    "parallel": {"parallel": ABC},
    "k_of_n": {"k_of_n": ABC, "k": 2},
    "standby": {"standby": ABC, "running": 2, "dormant_factor": 0.5},
    "network": {"network": {"from": "s", "to": "t", "links": LINKS}},
    **{name: {"parallel": ABC, "trial": name, "rule": rule} for name, (_, rule) in TRIALS.items()},
}


def part(failure=0.004, **more):
    return {"failure_rate": failure, "repair_rate": 0.01, **more}


def plant_of(block, parts=(), blocks=(), system="x", **sections):
    units = {"a": part(capacity=60), "b": part(0.003, capacity=50), "c": part(0.003, capacity=50)}
    blocks = {**dict(blocks), "x": block}
    units = {name: unit for name, unit in units.items() if name not in blocks}
    return {"components": units | dict(parts), "blocks": blocks, "system": system, **sections}


def storm(*names):
    rates = {name: {"failure_rate": 0.02} for name in names}
    return {"storm": {"onset_rate": 0.002, "end_rate": 0.01, "rates": rates}}


UNRATED = {"a": part(), "b": part(0.003), "c": part(0.002)}
SETTINGS = {
    "alone": plant_of,
    "unrated": lambda block: plant_of(block, UNRATED),
    "capped in a sum": lambda block: plant_of(
        block | {"capacity": 40},
        UNRATED | {"d": part(capacity=25), "e": part(capacity=25)},
        {"top": {"parallel": ["x", "d", "e"], "capacity": 65}},
        "top",
    ),
    "over a sum, in a storm": lambda block: plant_of(
        block,
        {"a1": part(capacity=45), "a2": part(capacity=15)},
        {"a": {"parallel": ["a1", "a2"]}},
        hazards=storm("a1"),
    ),
    "sharing a support": lambda block: plant_of(
        block,
        {"a1": part(capacity=60), "b1": part(capacity=50), "bus": part(0.001)},
        {"a": {"series": ["a1", "bus"]}, "b": {"series": ["b1", "bus"]}},
    ),
    "with a crew": lambda block: plant_of(
        block,
        crews={"crew": {"size": 1, "repairs": ABC, "policy": "shared"}},
    ),
}
PAIR = {"parallel": ABC, "capacity": 110}
RULES = {
    "crew": plant_of(PAIR, crews={"crew": {"size": 1, "repairs": ABC, "policy": "fifo"}}),
    "hazard": plant_of(PAIR, hazards=storm("a", "b")),
    "common_cause": plant_of(PAIR, common_causes={"shock": {"members": ABC[1:], "beta": 0.2}}),
    "stock": plant_of(PAIR, stocks={"shelf": {"for": ABC, "stock": 1, "lead_time": 80}}),
    "standby": plant_of({"standby": ABC[1:] + ABC[:1], "start_failure": 0.1}),
    "stop_on_failure": plant_of(
        PAIR,
        {"a1": part(capacity=60), "a2": part(0.001)},
        {"a": {"series": ["a1", "a2"], "stop_on_failure": True}},
    ),
}


class Case(NamedTuple):
    """`written` is read by the product, and `truth` by brute force."""

    written: dict
    truth: dict
    refused: tuple = ()
    timed: bool = True


def behaving(written, truth=None, refused=(), timed=True):
    plants = (plant_of(PAIR, {"a": each}) for each in (written, truth or written))
    return Case(*plants, refused, timed)


def ageing(law):
    written = {"failure": law, "repair_rate": 0.01, "capacity": 60}
    return behaving(written, part(capacity=60), ("transient", "export"))


def chain(*moves):
    transitions = [{"from": source, "to": target, "rate": rate} for source, target, rate in moves]
    return {"states": {"new": 60, "worn": 20, "out": 0}, "transitions": transitions}


WEARING = chain(("new", "worn", 0.002), ("worn", "out", 0.005), ("out", "new", 0.005))
LEVELS = [{"capacity": c, "probability": p / 9} for c, p in ((60, 5), (20, 2), (0, 2))]
NO_RATES = ("simulate", "export")
BEHAVIOURS = {
    "Rates": behaving(part(capacity=60)),
    "Weibull": ageing({"weibull": {"scale": 250 / math.gamma(1.5), "shape": 2}}),
    "Lognormal": ageing({"lognormal": {"mean": 250, "sigma": 0.5}}),
    "Fixed": ageing({"fixed": 250}),
    "OwnChain": behaving(WEARING),
    "Probabilities": behaving({"levels": LEVELS}, WEARING, NO_RATES, timed=False),
    "an availability": behaving(
        {"capacity": 60, "availability": 10 / 14}, part(capacity=60), NO_RATES, timed=False
    ),
}
FITTER = {"crew": {"size": 1, "repairs": ABC, "preempt": False, "call_out": 20}}
FACTORS = {name: {"failure_factor": 4, "repair_factor": 0.5} for name in "ab"}
VARIATIONS = {
    "call-out": plant_of(PAIR, crews=FITTER),
    "factors": plant_of(PAIR, hazards={"storm": storm()["storm"] | {"rates": FACTORS}}),
    "tied own chain": plant_of(PAIR, {"a": WEARING}, crews=FITTER),
    "stopping k of n": plant_of(BLOCKS["k_of_n"] | {"stop_on_failure": True}),
    "shared spare": plant_of(
        {"parallel": ["east", "west"]},
        {"c": part(0.003, capacity=50, serves="one")},
        {"east": {"standby": ["a", "c"]}, "west": {"standby": ["b", "c"]}},
    ),
}
CASES = BEHAVIOURS | {f"rule {n}": Case(plant, plant) for n, plant in (RULES | VARIATIONS).items()}
CASES |= {
    f"{kind} {setting}": Case(place(block), place(block))
    for kind, block in BLOCKS.items()
    for setting, place in SETTINGS.items()
}


@pytest.fixture(autouse=True)
def _trial_kinds(monkeypatch):
    for name, (kind, _) in TRIALS.items():
        monkeypatch.setitem(KINDS, name, kind)


def read(written, **sections):
    """No file can name a trial kind, so it is read as a parallel and then changed."""
    block = dict(written["blocks"]["x"])
    trial, _ = block.pop("trial", None), block.pop("rule", None)
    plant = loaded(written | {"blocks": written["blocks"] | {"x": block}} | sections)
    changed = {"x": dataclasses.replace(plant.items["x"], kind=trial)} if trial else {}
    return dataclasses.replace(plant, items={**plant.items, **changed})


class Truth(BruteForce):
    def __init__(self, plant):
        super().__init__(plant)
        self.p, self.down = self.steady(), self.classes == "down"
        self.levels = np.array([1 if each == math.inf else float(each) for each in self.outputs])
        self.p_down, self.mean = self.p[self.down].sum(), self.p @ self.levels
        self.p_full = self.p[self.classes == "full"].sum()


@cache
def truth_of(name):
    return Truth(CASES[name].truth)


def with_b(plant, **changes):
    """The plant with changed figures for `b`, or for the unit inside it."""
    plant = copy.deepcopy(plant)
    name = "b" if "b" in plant["components"] else "b1"
    for key, factor in changes.items():
        plant["components"][name][key] *= factor
    return name, plant


def solve(case, truth):
    for method in ("auto", "flat"):
        solution = rbd_cli.solve(read(case.written), method=method)
        assert (solution.p_full, solution.p_down) == close((truth.p_full, truth.p_down))
        if case.timed:
            assert_solves_to(solution, *truth.figures())
        else:
            assert solution.outages_per_year is None
        for hazard in solution.hazards:
            during = [hazard.name in state.active for state in truth.states]
            assert hazard.downtime_hours_per_year == close(8760 * truth.p @ (truth.down & during))


def sensitivity(case, truth):
    name, quicker = with_b(case.truth, repair_rate=3)
    result = rbd_cli.sensitivity(read(case.written), vary=[name], rate="repair", factors=[3])
    assert result.sweeps[-1].p_down == close(Truth(quicker).p_down, 1e-9)
    low, high = (Truth(with_b(case.truth, repair_rate=math.exp(h))[1]) for h in (-1e-5, 1e-5))
    slope = math.log(high.p_down / low.p_down) / 2e-5
    assert result.ranking[0].elasticity_repair == pytest.approx(slope, abs=1e-6)


def cutsets(case, truth):
    plant = read(case.written)
    if "states" in case.truth["components"].get("a", {}):
        # Of 60, 50 and 50 capped at 110, a drop of `a` to 20 tells only with another's failure.
        found = {each.members for each in rbd_cli.cutsets(plant, event="below-full").cut_sets}
        assert found == {("a",), ("a ≤ 20", "b"), ("a ≤ 20", "c"), ("b", "c")}
    elif case.truth["blocks"].get("a", {}).get("stop_on_failure"):
        assert_lists(plant, "down", {frozenset(ABC): truth.p_down})
    else:
        for event in ("down", "below-full"):
            assert_lists(plant, event, by_brute_force(case.truth, event))


def transient(case, truth):
    point, late = rbd_cli.transient(read(case.written), [150, 1e6], max_states=10**5).points
    if not case.timed:
        assert (late.p_down, late.reliability) == (close(truth.p @ truth.down), None)
        return
    rates, up = 150 * truth.generator(), ~truth.down
    assert point.p_down == close(expm(rates)[0] @ truth.down, 1e-9)
    assert point.reliability == close(expm(rates[up][:, up])[0].sum(), 1e-9)


def adequacy(case, truth):
    if truth.rated == math.inf:
        with pytest.raises(rbd_cli.InputError, match="no capacity"):
            rbd_cli.adequacy(read(case.written), peak=55)
        return
    (row,) = rbd_cli.adequacy(read(case.written), peak=55).results
    assert row.eens == close(8760 * truth.p @ np.maximum(55 - truth.levels, 0))
    short = truth.levels < 55
    falls = 8760 * (truth.p[:, None] * truth.rates)[~short][:, short].sum()
    assert row.lolf_per_year == (close(falls) if case.timed else None)


def simulate(case, truth):
    system = rbd_cli.simulate(read(case.written), precision=0.04, watch=["p_down", "p_full"]).system
    assert pins(system.p_down, truth.p_down, 0.025)
    assert pins(system.p_full, truth.p_full, 0.025)


def compare(case, truth):
    (name, other), better = with_b(case.written, repair_rate=3), with_b(case.truth, repair_rate=3)
    result = rbd_cli.compare([read(case.written), read(other)], names=["old", "new"])
    assert result.designs[1].figures["p_down"] == close(Truth(better[1]).p_down)
    assert [(change.name, change.input) for change in result.changes] == [(name, "repair_rate")]


def uncertainty(case, truth):
    """With a repair rate that is uniform up to 1.5 times its own, by two Gauss points."""
    name, written = with_b(case.written)
    rate = written["components"][name]["repair_rate"]
    written["components"][name]["repair_rate"] = {"low": rate, "high": 1.5 * rate}
    spread = rbd_cli.uncertainty(read(written), samples=64).figures["p_down"]
    points = [with_b(case.truth, repair_rate=1.25 + side / 48**0.5)[1] for side in (-1, 1)]
    mean = sum(Truth(point).p_down for point in points) / 2
    assert spread.mean == pytest.approx(mean, abs=4 * spread.stderr + 1e-4 * mean)
    assert spread.stderr < 0.01 * mean


def schedule(case, truth):
    """An outage of `c` is priced at the mean output that is then lost."""
    task = {
        "weibull": {"scale": 9e3, "shape": 2},
        "task": {"duration": 1},
        "repair": {"duration": 1},
    }
    asset = {"block": "c", "value_of_output": 1, "parts": {"p": task}}
    plant = read(case.written, maintenance={"periods": 1, "period": 1, "assets": {"X": asset}})
    block = case.truth["blocks"]["x"]
    blocks, queued = case.truth["blocks"].values(), case.truth.keys() & {"crews", "stocks"}
    idling = block.get("stop_on_failure") or any("standby" in each for each in blocks)
    if idling or (queued and "series" not in block):
        with pytest.raises(rbd_cli.InputError, match="no one price"):
            rbd_cli.schedule(plant)
        return
    held = [output(case.truth, truth.root, truth.given(state) | {"c": 0}) for state in truth.states]
    left = truth.p @ [1 if each == math.inf else float(each) for each in held]
    assert rbd_cli.schedule(plant).outage_cost_per_hour["X"] == close([truth.mean - left], 1e-9)


def export(case, truth):
    chain = whole_chain(read(case.written))
    generator = np.diag(-chain.exit_rates)
    generator[chain.sources, chain.targets] = chain.rates
    assert expm(1e5 * generator)[chain.initial] @ chain.outputs == close(truth.mean, 1e-9)


CHECKS = [solve, sensitivity, cutsets, transient, adequacy, simulate, compare, schedule, export]
CHECKS += [uncertainty]


def test_every_study_of_a_plant_is_checked():
    assert {*STUDIES} - {check.__name__ for check in CHECKS} == {"levels", "judge", "fit"}


def test_everything_registered_has_a_case():
    in_files = {name for name, kind in KINDS.items() if type(kind).__module__ != auxiliary.__name__}
    assert in_files == {*BLOCKS} == {*get_args(Kind), *TRIALS}
    assert {each.__name__ for each in get_args(Behaviour | Lifetime)} <= {*BEHAVIOURS}
    assert {rule.__name__.rpartition(".")[2] for rule in rules._RULES} == {*RULES}


@pytest.mark.parametrize("check", CHECKS)
@pytest.mark.parametrize("name", CASES)
def test_a_study_gives_the_truth_or_refuses(name, check):
    if check.__name__ in CASES[name].refused:
        with pytest.raises(rbd_cli.InputError, match=r"'a' has (probabilities but|a lifetime)"):
            check(CASES[name], truth_of(name))
    else:
        check(CASES[name], truth_of(name))


@pytest.mark.parametrize("name", [*BEHAVIOURS, *(f"rule {n}" for n in RULES | VARIATIONS), *BLOCKS])
def test_a_drawing_and_a_report_show_every_member_and_name_an_unknown_kind(name, rbd, monkeypatch):
    written = (CASES.get(name) or CASES[f"{name} alone"]).written
    monkeypatch.setattr(options, "open_plant", lambda *_: read(written))
    for form in ("tree", "svg", "dot", "mermaid"):
        drawn = rbd("draw", "--unfold", "--format", form).stdout
        assert all(member in drawn for member in members(written["blocks"]["x"]))
        assert name not in TRIALS or name in drawn
    assert rbd("report", "--output", "report.html").exit_code == 0


def test_the_trial_kind_has_three_cut_sets_of_order_two():
    found = rbd_cli.cutsets(read(CASES["minimum alone"].written)).cut_sets
    assert sorted(each.members for each in found) == [("a", "b"), ("a", "c"), ("b", "c")]


@pytest.mark.parametrize("study", [rbd_cli.solve, rbd_cli.cutsets, rbd_cli.simulate])
def test_a_kind_that_is_not_registered_never_becomes_another(study, monkeypatch):
    monkeypatch.delitem(KINDS, "minimum")
    with pytest.raises(KeyError, match="minimum"):
        study(read(CASES["minimum alone"].written))
