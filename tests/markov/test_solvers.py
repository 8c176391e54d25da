import math
from functools import reduce

import numpy as np
import pytest

from rbd_cli.errors import LimitError
from rbd_cli.markov import evolution, gauss_seidel, gth
from rbd_cli.markov.chain import Chain, chain_of, plainly_irreducible
from rbd_cli.markov.steady import mean_time_to, steady_state
from tests.truth.close import close


def independent_items(failures, repairs):
    """The product chain, and its exact steady state. Item i is bit i; the fastest must be first."""
    states = np.arange(2 ** len(failures))
    bits = [states >> i & 1 for i in range(len(failures))]
    rates = [np.where(bit, mu, lam) for bit, lam, mu in zip(bits, failures, repairs, strict=True)]
    targets = [states ^ 1 << i for i in range(len(failures))]
    chain = Chain(
        len(states), np.tile(states, len(bits)), np.concatenate(targets), np.concatenate(rates)
    )
    hints = {"layers": sum(bits), "codes": states, "stiffness": max(repairs) / min(repairs)}
    each = [np.array([mu, lam]) / (lam + mu) for lam, mu in zip(failures, repairs, strict=True)]
    return chain._replace(**hints), reduce(np.kron, each[::-1])


@pytest.mark.parametrize("solver", [gth.eliminate, gauss_seidel.iterate])
@pytest.mark.parametrize("slowest", [0.5, 1e-3, 1e-9])
@pytest.mark.parametrize("odds", [1e-7, 0.05, 3])
def test_every_state_is_relatively_accurate_whatever_the_time_scales(solver, slowest, odds):
    repairs = np.geomspace(1, slowest, 10)
    chain, exact = independent_items(odds * repairs * np.linspace(0.5, 2, 10), repairs)
    assert solver(chain) == close(exact, 2e-12)


def test_a_long_narrow_chain_spans_more_powers_of_ten_than_a_float():
    steps = [(i, i + 1, 10.0) for i in range(3000)] + [(i + 1, i, 1.0) for i in range(3000)]
    steady = steady_state(chain_of(3001, steps))
    assert steady.method == "GTH"
    assert steady.probabilities[:-201:-1] == close(0.9 * 0.1 ** np.arange(200), 1e-12)


def test_an_iteration_that_does_not_converge_is_refused(monkeypatch):
    monkeypatch.setattr(gauss_seidel, "_MOST_CYCLES", 2)
    repairs = np.geomspace(1, 1e-4, 13)
    with pytest.raises(LimitError, match="did not converge"):
        steady_state(independent_items(repairs / 2, repairs)[0])


def test_gamblers_ruin_ends_at_each_side_with_the_textbook_chance():
    steps = [(0, 2, 1.0), (0, 1, 3.0), (1, 0, 1.0), (1, 3, 3.0)]
    assert steady_state(chain_of(4, steps)).probabilities == close([0, 0, 4 / 13, 9 / 13])
    assert mean_time_to(chain_of(4, steps), 3) == math.inf
    assert mean_time_to(chain_of(3, [(0, 1, 2.0), (1, 2, 4.0)]), 2) == close(0.75)


@pytest.mark.parametrize("sink", [False, True])
def test_stepping_a_large_chain_equals_squaring_it(sink, monkeypatch):
    chain, _ = independent_items(np.geomspace(1e-2, 1e-4, 6), np.geomspace(1, 0.05, 6))
    classes = chain.layers
    if sink:
        chain = Chain(chain.size, *(x[chain.sources != chain.size - 1] for x in chain[1:4]))
    times = np.array([0, 0.5, 20, 700, 1000, 1e4, 350_400, 1e15])
    squared = evolution.evolution(chain, classes, 7, sink=sink)(times)
    monkeypatch.setattr(evolution, "_SMALL", 0)
    monkeypatch.setattr(evolution, "_LARGEST_SQUARED", 0)
    assert evolution.evolution(chain, classes, 7, sink=sink)(times) == close(squared, 1e-9)


def stiff_chain(kind):
    """Chains whose rates span four powers of ten, and whose probabilities span dozens."""
    rng = np.random.default_rng(1)
    if kind == "cycles":  # far from reversible, so its eigenvalues are complex
        moves = [(i, i - i % 20 + (i + 1) % 20, 10.0 ** (-(i // 20) / 3)) for i in range(200)]
        moves += [(i, i + 20, 1e-6) for i in range(180)] + [(i + 20, i, 1e-3) for i in range(180)]
        return chain_of(200, moves), np.arange(200) // 10
    repairs = np.geomspace(4, 5e-4, 8) * (np.arange(8) % 3 > 0 if kind == "unrepaired" else 1)
    failures = rng.uniform(1, 9, 8) * (1e-9 if kind == "rare" else 1e-4)
    moves = [
        (state, state ^ 1 << bit, (repairs if state >> bit & 1 else failures)[bit])
        for state in range(256)
        for bit in range(8)
        if kind != "priority" or not state >> bit & 1 or not state >> bit + 1
    ]
    return chain_of(256, moves), np.array([state.bit_count() for state in range(256)])


@pytest.mark.parametrize("sink", [False, True])
@pytest.mark.parametrize("kind", ["cycles", "rare", "priority", "unrepaired"])
def test_leaps_through_a_stiff_chain_keep_the_digits_of_its_least_probabilities(kind, sink):
    chain, classes = stiff_chain(kind)
    classes[-1] = count = classes.max() + 1
    if sink:
        chain = Chain(chain.size, *(x[chain.sources != chain.size - 1] for x in chain[1:4]))
    times = np.geomspace(30, 30_000, 13)
    stepped = evolution._Stepping(chain, classes, count + 1, sink, 10**10)
    assert stepped(times) == close(evolution.Squaring(chain, classes, count + 1)(times), 1e-10)
    if kind != "unrepaired":
        assert 10**10 // (stepped.matrix.nnz + 20_000) - stepped.products_left < stepped.ticks / 2


@pytest.mark.parametrize(("last", "irreducible"), [(0, True), (1, False)])
def test_a_way_back_of_several_moves_shows_that_a_chain_is_irreducible(last, irreducible):
    ring = chain_of(4, [(0, 1, 1.0), (1, 2, 1.0), (2, 3, 1.0), (3, last, 1.0)])
    assert plainly_irreducible(ring) == irreducible
