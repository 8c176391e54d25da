"""Estimated shares of the loss, against the exact ones of the same small plants."""

import numpy as np
import pytest

import rbd_cli
from rbd_cli.studies.estimating import Effort
from rbd_cli.studies.sensitivity.study import Question, answer
from tests.studies.estimating.coverage import calendars, estimated, every_rule, rare_outages, waits

EVENTS = ("down", "below-full", "lost-output")


def errors(plant, event, seed):
    """Of each estimated share, in half-widths of its interval on the side of the truth."""
    question = Question(event=event, by="type", factors=())
    truth = {row.name: row.contribution for row in answer(plant, question, Effort()).contributions}
    with estimated():
        rows = answer(plant, question, Effort(precision=0.03, seed=seed)).contributions
    for row in rows:
        low, high = (row.intervals or {}).get("contribution", (row.contribution,) * 2)
        gap = truth[row.name] - row.contribution
        room = high - row.contribution if gap > 0 else row.contribution - low
        yield abs(gap) / (room + 1e-9)


@pytest.mark.parametrize("kind", [every_rule, rare_outages])
def test_estimated_contributions_cover_the_exact_ones(kind):
    found = [x for seed in range(9) for x in errors(kind(seed)[0], EVENTS[seed % 3], seed)]
    assert sum(x <= 1 for x in found) >= 0.85 * len(found) > 20
    assert max(found) < 2.2


@pytest.mark.parametrize("kind", [waits, calendars])
def test_they_do_so_with_stocks_shared_spares_tests_and_windows(kind):
    found = [x for seed in range(3) for x in errors(kind(seed)[0], EVENTS[2 * seed % 3], seed)]
    assert len(found) > 3
    assert max(found) < 2.2


def test_a_farm_that_is_seldom_idle_has_its_windows_shared_out():
    plant = rbd_cli.loads("""
    types: {turbine: {failure_rate: 20/yr, mttr: 60 h, capacity: 5}}
    system: {parallel: [{copies: 10, of: turbine}]}
    crews: {vessels: {size: 2, repairs: [turbine]}}
    planned_outages: {service: {of: [turbine], every: 1 yr, duration: 2 week, stagger: true}}
    """)
    with estimated():
        result = answer(
            plant, Question("lost-output", by="type", factors=()), Effort(precision=0.03)
        )
    # A birth and death chain. A window is owed all of a working turbine, and half of a failed one.
    weights = np.cumprod([1, *((10 - n) * 20 * 60 / 8760 / min(n + 1, 2) for n in range(10))])
    failed, out = weights @ np.arange(11) / weights.sum() / 10, 336 / 8760
    share = out * (1 - failed / 2) / (failed + out - failed * out)
    low, high = result.contributions[1].intervals["contribution"]
    assert abs(result.contributions[1].contribution - share) < high - low < 0.03
