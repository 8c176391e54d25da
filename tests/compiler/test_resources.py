import numpy as np
import pytest

from rbd_cli.compiler.resources.states import resource_states
from rbd_cli.errors import LimitError
from rbd_cli.model.resources import LevelTable, Resource
from rbd_cli.model.series import Series


def river(values, states=None, *, full=1.0, step=1.0, gaps=()):
    follows = np.ones(len(values), bool)
    follows[[0, *gaps]] = False
    return Resource("river", Series(np.array(values, float), follows, step), full, states)


def textbook_centres(samples, centres):
    for _ in range(600):
        distances = abs(samples - centres[:, None])
        membership = 1 / ((distances[:, None] / distances[None]) ** 2).sum(axis=1)
        centres = membership**2 @ samples / (membership**2).sum(axis=1)
    return centres


def test_levels_above_full_output_are_one_state_and_impossible_ones_are_none():
    table = LevelTable((12, 0, 5, 10, 7), (0.1, 0.2, 0.3, 0.4, 0.0))
    states = resource_states(Resource("river", table, full_output_at=10))
    assert states.fractions.tolist() == [0, 0.5, 1]
    assert states.probabilities == pytest.approx([0.2, 0.3, 0.5])
    assert states.rates is None


@pytest.mark.parametrize(("size", "within"), [(300, 1e-9), (6000, 1e-6)])
def test_centres_are_those_of_the_textbook_iteration(size, within):
    samples = np.minimum(np.random.default_rng(3).lognormal(-1.2, 0.7, size), 1)
    expected = textbook_centres(samples, np.array([0.1, 0.3, 0.6, 0.9]))
    assert resource_states(river(samples, 4)).fractions == pytest.approx(expected, abs=within)


def test_rates_are_counted_from_the_sequence_and_never_across_a_gap():
    states = resource_states(river([0, 0, 4, 4, 4, 0, 8, 8, 4], 3, full=8, step=24, gaps=[6]))
    assert states.fractions.tolist() == [0, 0.5, 1]
    assert states.probabilities == pytest.approx([3 / 9, 4 / 9, 2 / 9])
    assert 24 * states.rates == pytest.approx(
        np.array([[0, 1 / 2, 0], [1 / 3, 0, 0], [0, 1 / 2, 0]])
    )


def test_auto_finds_the_groups_that_are_there():
    noise = np.random.default_rng(0).normal(0, 0.005, 900)
    states = resource_states(river(np.repeat([0.1, 0.4, 0.9], 300) + noise))
    assert states.fractions == pytest.approx([0.1, 0.4, 0.9], abs=0.002)


@pytest.mark.parametrize("count", [None, 1, 5])
def test_a_steady_series_is_one_state(count):
    states = resource_states(river([3, 2, 5], count, full=2))
    assert (states.fractions.tolist(), states.probabilities.tolist()) == ([1], [1])


def test_a_copy_of_a_series_is_not_clustered_again(monkeypatch):
    values = np.random.default_rng(5).random(50)
    first = resource_states(river(values, 3))
    monkeypatch.delattr("rbd_cli.compiler.resources.states.clusters_of")
    assert resource_states(river(values, 3)).fractions.tolist() == first.fractions.tolist()


def test_too_many_states_are_refused():
    with pytest.raises(LimitError, match="limit is 50"):
        resource_states(river([0, 1], 51))
