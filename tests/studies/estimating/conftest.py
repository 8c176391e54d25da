from types import SimpleNamespace

import pytest

from rbd_cli import progress
from rbd_cli.simulation.sampling.sampler import Sampler


@pytest.fixture
def counted_time(monkeypatch):
    """Time passes only with the steps simulated, so a time limit cuts a run short at the same place
    on any machine. A batch and a step take about as long as they really do."""
    seconds, run = [0.0], Sampler._run

    def counted(*arguments, **options):
        tally = run(*arguments, **options)
        seconds[0] += 3e-4 + 3e-7 * tally.steps
        return tally

    monkeypatch.setattr(Sampler, "_run", counted)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: seconds[0]))
    monkeypatch.setattr(progress, "_paused", [0.0])
