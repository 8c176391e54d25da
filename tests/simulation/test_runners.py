"""Batches come back in order, wherever they ran."""

import os
from contextlib import closing
from itertools import count, islice

import pytest

from rbd_cli import LimitError
from rbd_cli.simulation import runners
from tests.jobs import Squares


@pytest.mark.parametrize("jobs", [1, 2])
def test_endless_batches_come_back_in_order(jobs):
    batches = ((number, 0.3 * (number == 0)) for number in count())
    with closing(runners.results(Squares(), batches, jobs, None)) as results:
        squares, pids = zip(*islice(results, 9), strict=True)
    assert squares == (0, 1, 4, 9, 16, 25, 36, 49, 64)
    assert len(set(pids)) == jobs
    assert (os.getpid() in pids) == (jobs == 1)


def test_one_batch_starts_no_worker():
    assert list(runners.results(Squares(), [(3,)], 8, None)) == [(9, os.getpid())]


def test_a_lost_worker_process_is_reported():
    with pytest.raises(LimitError, match="fewer --jobs"):
        list(runners.results(Squares(), [(1,), (-1,), (2,)], 2, None))
