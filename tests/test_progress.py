from contextlib import contextmanager, suppress

import pytest

from rbd_cli import progress
from rbd_cli.cli import progress_bar


@contextmanager
def listening():
    heard = []
    with progress.watched_by(lambda task, finished: heard.append(finished)):
        yield heard


def test_reports_move_only_across_their_stage():
    with listening() as heard:
        with progress.stage(0.2):
            progress.report("first", 1, 2)
        for _ in progress.steps("second", "ab"):
            with progress.stage(0.5):
                progress.report("inner", 1, 2)
    assert heard == pytest.approx([0.1, 0.2, 0.3, 0.6, 0.7])


def test_a_task_without_a_stage_goes_on_from_where_the_last_one_stopped():
    with listening() as heard:
        for task, done, total in [("a", 1, 2), ("a", 1, 4), ("b", 9, None), ("c", 1, 2)]:
            progress.report(task, done, total)
    assert heard == [0.5, 0.5, 0.5, 0.75]


def test_a_stage_that_fails_or_is_left_early_gives_back_the_rest():
    with listening() as heard:
        with suppress(ValueError), progress.stage(0.9):
            raise ValueError
        for _ in progress.steps("search", range(10)):
            break
        progress.report("instead", 1, 2)
    assert heard == [0, 0.5]


def test_the_time_left_follows_the_recent_pace_and_goes_when_it_is_overrun(monkeypatch):
    clock = [0]
    monkeypatch.setattr(progress_bar.time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(progress_bar, "_PATIENCE_SECONDS", 1e9)
    bar = progress_bar._Bar()
    for clock[0], finished in [(1, 0.5), (11, 0.625), (21, 0.75)]:
        bar("work", finished)
    assert str(bar) == "0:00:20 left"
    clock[0] = 50
    assert str(bar) == ""
