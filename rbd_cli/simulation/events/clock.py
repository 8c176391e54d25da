"""What comes by the clock: tests, parts, repairers who were called out, and the windows' edges.

In a run from new the calendar has a first test and a first window. In the long run it has neither.
"""

import math

from rbd_cli.simulation.events import stocks
from rbd_cli.simulation.events.blocks import set_output
from rbd_cli.simulation.events.moved import touch
from rbd_cli.simulation.events.records import Tables
from rbd_cli.simulation.events.tie_records import Schedule, Window
from rbd_cli.simulation.jit import inner


@inner
def instant(time: float) -> float:
    """Times within so many hours of this one are the same, whatever their rounding."""
    return 1e-7 + 1e-14 * abs(time)


@inner
def next_test(t: Tables, tests: Schedule) -> float:
    now = t.now[0]
    done = math.floor((now.time - tests.first) / tests.every) + 1
    return tests.first + tests.every * (max(done, 0) if now.from_new else done)


@inner
def arrive(t: Tables) -> None:
    """All that is due now and can only raise an output: parts, repairers, tests, windows' ends."""
    now = t.now[0]
    time = now.time + instant(now.time)
    for index in range(len(t.stocks) if now.lacking else 0):
        if t.stocks[index].lacking:
            stocks.receive(t, index, time)
            stocks.hand_out(t, t.stocks[index], -1)
    for place in range(now.busy):
        item = t.items[t.busy[place]]
        if item.due <= time:
            item.due = math.inf
            if item.hidden:
                item.hidden = False
                touch(t, t.busy[place])
                if item.stock >= 0:
                    stocks.order(t, item)
    for index in range(len(t.windows) if now.edge <= time else 0):
        window = t.windows[index]
        if window.due <= time and t.items[window.item].state:
            _set_window(t, window, False)
            for place in range(window.first, window.last):
                renew(t, t.lists[place])


@inner
def renew(t: Tables, index: int) -> None:
    item = t.items[index]
    item.target, item.renewed, item.hidden, item.due = 0, True, False, math.inf
    touch(t, index)
    if item.lacks:
        stocks.cancel(t, item)


@inner
def set_windows(t: Tables, time: float) -> None:
    """Put each window as it is just after this time."""
    now = t.now[0]
    time, now.edge = time + instant(time), math.inf
    for index in range(len(t.windows)):
        window = t.windows[index]
        turn = math.floor((time - window.start) / window.every)
        begin = window.start + window.every * (max(turn, 0) if now.from_new else turn)
        active = begin <= time < begin + window.duration
        window.due = (
            begin if time < begin else begin + (window.duration if active else window.every)
        )
        now.edge = min(now.edge, window.due)
        if active != (t.items[window.item].state == 1):
            _set_window(t, window, active)


@inner
def _set_window(t: Tables, window: Window, active: bool) -> None:
    t.items[window.item].state = int(active)
    set_output(t, window.item, 0.0 if active else math.inf)
    touch(t, window.item)
