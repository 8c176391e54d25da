"""Branches off a long path, each of which tries one more failure and follows any outage it makes.

Where something is nearly always failed or on order, cycles are long, and forcing would make their
weights uneven. So the path is left as it is. An outage that begins with a failure can then be met
in two ways, and both are weighed by the balance heuristic (Veach and Guibas, 1995).
"""

import math

from rbd_cli.simulation.events.blocks import set_output
from rbd_cli.simulation.events.draws import BRANCHES, branch, uniform
from rbd_cli.simulation.events.forcing import update_families
from rbd_cli.simulation.events.moved import touch
from rbd_cli.simulation.events.records import CHAIN, HAZARD, Item, Tables
from rbd_cli.simulation.jit import inner

_WHILE_LACKING = 8.0
"""An outage lasts far longer if it must wait for a part."""


@inner
def pressure(t: Tables, rate: float) -> float:
    """The branches an hour in the present state."""
    now = t.now[0]
    if not now.busy or t.nodes[now.root].output == 0 or t.families[0].total == 0:
        return 0.0
    return rate * (_WHILE_LACKING if now.lacking else 1.0)


@inner
def next_branch(t: Tables, seed: int, origin: float) -> float:
    """Time is cut into slots, each with one branch at a uniform place in it. Its time and its
    stream depend on the slot alone, so the variants of a plant try the same branches."""
    now, draws = t.now[0], t.streams[BRANCHES]
    if not now.pressure:
        return math.inf
    slot = int((now.time - origin) * now.pressure)
    while True:
        draws.stream = branch(seed, slot)
        time = origin + (slot + uniform(draws)) / now.pressure
        if time > now.time:
            return time
        slot += 1


@inner
def save(t: Tables) -> None:
    for place in range(t.now[0].busy):
        _copy(t.items[t.busy[place]], t.saved_items[place])
        t.saved_items[place].target = t.busy[place]


@inner
def restore(t: Tables, busy: int) -> None:
    """Put back the items that were saved. Their blocks and duties wait for `settle`."""
    now = t.now[0]
    for place in range(now.busy):
        item = t.items[t.busy[place]]
        _count(t, item, -1)
        item.state, item.lacks, item.due = 0, 0, math.inf
        item.job = item.held = item.hidden = False
        touch(t, t.busy[place])
    now.busy = busy
    for place in range(busy):
        index = t.busy[place] = t.saved_items[place].target
        _copy(t.saved_items[place], t.items[index])
        _count(t, t.items[index], 1)
        touch(t, index)
    for place in range(now.moved):
        index = t.moved[place]
        item = t.items[index]
        update_families(t, item)
        output = 0.0 if item.state else t.nodes[index].capacity
        if item.kind == CHAIN:
            output = t.states[item.first + item.state].output
        set_output(t, index, 1.0 * item.state if item.kind == HAZARD else output)


@inner
def _copy(item: Item, to: Item) -> None:
    to.state, to.work, to.due, to.stream = item.state, item.work, item.due, item.stream
    to.job, to.held, to.hidden, to.lacks = item.job, item.held, item.hidden, item.lacks


@inner
def _count(t: Tables, item: Item, sign: int) -> None:
    """Add a busy item to the counts that it is in, or take it off them."""
    now = t.now[0]
    if item.crew >= 0:
        t.crews[item.crew].jobs += sign * int(item.job)
        t.crews[item.crew].taken += sign * int(item.held)
    if item.lacks:
        t.stocks[item.stock].lacking += sign * item.lacks
        now.lacking += sign * item.lacks
    if item.kind == HAZARD:
        now.hazards += sign
        now.mask ^= item.bit
