import math

import pytest

import rbd_cli
from rbd_cli.reading.examples import FOLDER
from tests.truth.chain import BruteForce
from tests.truth.close import close
from tests.truth.plants import dependent_plant, independent_plant, loaded
from tests.truth.structure import greatest, output, rated


def by_brute_force(written, event):
    """Every minimal set, tried one by one, with the probability that all its members are failed."""
    parts, root, truth = written["components"], written["system"], BruteForce(written)
    weights = list(zip(truth.states, truth.steady(), strict=True))
    subsets = [
        frozenset(n for i, n in enumerate(parts) if mask >> i & 1)
        for mask in range(2 ** len(parts))
    ]
    cuts = []
    for failed in subsets:
        given = output(written, root, {n: 0 if n in failed else greatest(parts[n]) for n in parts})
        if given == 0 or (event == "below-full" and given < rated(written, root)):
            cuts.append(failed)
    minimal = [cut for cut in cuts if not any(other < cut for other in cuts)]
    return {cut: sum(p for state, p in weights if cut <= state.failed) for cut in minimal}


def assert_lists(plant, event, expected):
    result = rbd_cli.cutsets(plant, event=event)
    assert {frozenset(each.members): each.probability for each in result.cut_sets} == close(
        expected
    )
    assert result.count == len(expected)
    assert {*result.single_points} == {name for cut in expected if len(cut) == 1 for name in cut}
    likeliest = sorted(expected.values(), reverse=True)
    assert [each.probability for each in result.cut_sets] == close(likeliest)
    assert [x.probability for x in rbd_cli.cutsets(plant, event=event, top=2).cut_sets] == close(
        likeliest[:2]
    )
    assert rbd_cli.cutsets(plant, event=event, max_order=2).count == sum(
        len(c) <= 2 for c in expected
    )


@pytest.mark.parametrize("event", ["down", "below-full"])
@pytest.mark.parametrize("seed", range(40))
def test_cut_sets_equal_brute_force(seed, event):
    written, plant = independent_plant(seed, own_chains=False)
    assert_lists(plant, event, by_brute_force(written, event))


@pytest.mark.parametrize("event", ["down", "below-full"])
@pytest.mark.parametrize("seed", range(30))
def test_cut_sets_of_tied_parts_have_their_joint_probability(seed, event):
    written, _ = dependent_plant(seed)
    for block in written["blocks"].values():
        block.pop("stop_on_failure", None)
    assert_lists(loaded(written), event, by_brute_force(written, event))


def test_foyers_has_two_single_points_of_failure():
    result = rbd_cli.cutsets(rbd_cli.load(FOLDER / "foyers.yaml"))
    assert (result.count, result.single_points) == (8, ("F", "screen"))


def test_sets_are_counted_without_being_listed():
    plant = rbd_cli.loads("system: {k_of_n: [{copies: 100, of: {availability: 0.9}}], k: 51}")
    result = rbd_cli.cutsets(plant, top=3)
    assert result.count == math.comb(100, 50)
    assert [(each.order, each.probability) for each in result.cut_sets] == [close((50, 1e-50))] * 3


def test_a_part_with_several_levels_appears_at_the_highest_that_is_enough():
    chances = {100: 0.7, 60: 0.2, 30: 0.06, 0: 0.04}
    parts = {
        "boiler": {"levels": [{"capacity": c, "probability": p} for c, p in chances.items()]},
        "heater": {"availability": 0.9, "capacity": 50},
    }
    plant = loaded({"components": parts, "system": {"parallel": [*parts], "capacity": 100}})
    sets = rbd_cli.cutsets(plant, event="below-full").cut_sets
    assert [each[:2] for each in sets] == [(("boiler ≤ 30",), 1), (("boiler ≤ 60", "heater"), 2)]
    assert [each.probability for each in sets] == close([0.1, 0.03])
    assert [each.members for each in rbd_cli.cutsets(plant).cut_sets] == [("boiler", "heater")]


def test_a_group_too_large_to_list_gives_sets_without_exact_probabilities():
    text = """
    types: {pump: {failure_rate: 0.001, repair_rate: 1}}
    system: {k_of_n: [{copies: 40, of: pump}], k: 39}
    crews: {crew: {size: 1, repairs: [pump]}}
    """
    result = rbd_cli.cutsets(rbd_cli.loads(text), top=1, exact=True)
    assert (result.count, result.cut_sets[0].probability) == (780, None)
    assert "no Markov chain" in result.notes[0]


def test_what_never_fails_is_in_no_cut_set():
    parts = "components: {dam: {failure_rate: 0}, a: {availability: 0.9}, b: {availability: 0.9}}"
    system = "system: {series: [dam, {parallel: [a, b]}]}"
    result = rbd_cli.cutsets(rbd_cli.loads(f"{parts}\n{system}"))
    assert ([each.members for each in result.cut_sets], result.single_points) == ([("a", "b")], ())
    assert rbd_cli.cutsets(rbd_cli.loads(f"{parts}\nsystem: dam")).count == 0


def test_a_plant_that_only_simulation_can_solve_still_has_its_cut_sets():
    result = rbd_cli.cutsets(rbd_cli.load(FOLDER / "ageing_pumps.yaml"))
    assert [(each.order, each.intervals is None) for each in result.cut_sets] == [
        (1, True),
        (3, False),
    ]
