"""The engine for large fault trees, made to work on small ones, against exact enumeration."""

import pytest

import rbd_cli
from rbd_cli import limits
from rbd_cli.compiler import Compiled
from rbd_cli.compiler.combine import boolean, shared, variable_order
from rbd_cli.compiler.diagrams import layered_mdd
from rbd_cli.compiler.diagrams.bdd import BddManager
from tests.truth.plants import independent_plant, loaded
from tests.truth.trees import Enumerated, random_tree


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr(shared, "_QUICK", -1)
    monkeypatch.setattr(layered_mdd, "_WIDE", 0)


def close(value):
    return pytest.approx(float(value), rel=1e-10, abs=0)


@pytest.mark.usefixtures("as_if_large")
@pytest.mark.parametrize("seed", range(18))
def test_every_figure_keeps_its_digits(seed, monkeypatch):
    monkeypatch.setattr(boolean, "HEURISTICS", [variable_order.HEURISTICS[seed % 6]])
    written = random_tree(seed, size=11, gates=14, rates=(-12, -1) if seed % 4 else (-2, 1))
    plant, truth = loaded(written), Enumerated(written)
    solution = rbd_cli.solve(plant)
    assert solution.p_down == close(truth.probability())
    assert solution.outages_per_year == close(truth.frequency() * 8760)
    ranking = rbd_cli.sensitivity(plant, factors=()).ranking
    assert {row.name: row.birnbaum for row in ranking} == {
        name: close(value) for name, value in truth.birnbaum().items()
    }
    assert {frozenset(each.members) for each in rbd_cli.cutsets(plant).cut_sets} == truth.cut_sets()


@pytest.mark.parametrize("seed", range(12))
def test_networks_capacities_and_levels_give_what_they_do_when_small(seed, request):
    def figures():
        solution = rbd_cli.solve(plant)
        rows = rbd_cli.sensitivity(plant, factors=(), event="below-full", sort="name").ranking
        sets = (rbd_cli.cutsets(plant, event=event).cut_sets for event in ("down", "below-full"))
        numbers = [solution.p_down, solution.outages_per_year, *(row.birnbaum for row in rows)]
        return numbers, [{each.members for each in some} for some in sets]

    _, plant = independent_plant(seed, size=10)
    numbers, sets = figures()
    request.getfixturevalue("as_if_large")
    assert figures() == (pytest.approx(numbers, rel=1e-9, abs=0), sets)


@pytest.mark.usefixtures("as_if_large")
@pytest.mark.parametrize("seed", range(6))
def test_short_cut_sets_are_found_where_the_whole_diagram_is_too_large(seed, monkeypatch):
    def only_truncated(modules, allowance, failures=None):
        return whole(modules, 0 if failures is None else allowance, failures)

    whole = boolean.boolean_diagram
    monkeypatch.setattr(boolean, "boolean_diagram", only_truncated)
    plant, truth = loaded(written := random_tree(seed, size=11)), Enumerated(written).cut_sets()
    with pytest.raises(rbd_cli.LimitError, match="--max-order"):
        rbd_cli.cutsets(plant)
    for order in (1, 3, 5):
        found = rbd_cli.cutsets(plant, max_order=order).cut_sets
        assert {frozenset(each.members) for each in found} == {s for s in truth if len(s) <= order}


def test_a_diagram_that_no_order_keeps_small_is_exact():
    # Rows and columns of a square: down if each of both has a failure.
    size, q = 9, 0.2
    cells = [[f"c{row}_{column}" for column in range(size)] for row in range(size)]
    lines = [{"series": list(line)} for line in (*cells, *zip(*cells, strict=True))]
    components = {name: {"unavailability": q} for row in cells for name in row}
    plant = loaded({"components": components, "system": {"parallel": lines}})
    expected, choices = 0.0, 1
    for clear in range(size + 1):
        each_row = (1 - q) ** clear * (1 - (1 - q) ** (size - clear))
        expected += (-1) ** clear * choices * each_row**size
        choices = choices * (size - clear) // (clear + 1)
    assert rbd_cli.solve(plant, exact=True).p_down == close(expected)


@pytest.mark.usefixtures("as_if_large")
def test_the_deepest_diagram_that_is_allowed_fits_the_stack():
    names = [f"c{n}" for n in range(limits.BDD_VARIABLES)]
    manager = BddManager(len(names), 100_000)
    *others, last = map(manager.variable, range(len(names)))
    diagram = manager.arrays(manager.any_of([manager.all_of(others), last]))
    assert len(diagram.minimal_sets(len(names), 100_000).variables) == len(names) + 2


def test_inputs_that_always_occur_together_become_one_variable():
    trains = [{"series": ["a", {"series": ["b", f"x{n}"]}, f"x{n + 1}"]} for n in range(6)]
    components = {n: {"unavailability": 0.1} for n in ("a", "b", "y", *(f"x{n}" for n in range(7)))}
    pairs = [{"parallel": [train, "y"]} for train in trains]
    plant = loaded({"components": components, "system": {"k_of_n": pairs, "k": 3}})
    assert ("a", "b") in [module.inputs for module in Compiled(plant, "system").modules]
