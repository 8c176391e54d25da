"""Crews: whose jobs stand in `busy` in their order of service, and who has a repairer."""

import math

from rbd_cli.simulation.events.draws import delay
from rbd_cli.simulation.events.records import Item, Tables
from rbd_cli.simulation.events.tallies import count_demand
from rbd_cli.simulation.jit import inner


@inner
def begin_job(t: Tables, index: int) -> None:
    """It goes to the back of the queue, or under priority to its place in it."""
    now, item = t.now[0], t.items[index]
    item.job = True
    if item.crew < 0:
        return
    crew, last = t.crews[item.crew], now.busy - 1
    crew.jobs += 1
    count_demand(t, item.crew, False)
    place = last
    while t.busy[place] != index:
        place -= 1
    for later in range(place, last):
        t.busy[later] = t.busy[later + 1]
    place = last
    for earlier in range(last if crew.by_priority else 0):
        other = t.items[t.busy[earlier]]
        if other.crew == item.crew and other.job and other.rank > item.rank:
            place = earlier
            break
    for later in range(last, place, -1):
        t.busy[later] = t.busy[later - 1]
    t.busy[place] = index


@inner
def end_job(t: Tables, item: Item) -> None:
    if item.job and item.crew >= 0:
        crew = t.crews[item.crew]
        crew.jobs -= 1
        if item.held:
            crew.taken -= 1
            item.held, item.due = False, math.inf
    item.job = False


@inner
def take_jobs(t: Tables, index: int) -> None:
    """The free repairers of a crew that finishes what it begins take the first jobs that wait."""
    now, crew, place = t.now[0], t.crews[index], 0
    while crew.taken < min(crew.size, crew.jobs):
        item = t.items[t.busy[place]]
        if item.crew == index and item.job and not item.held:
            item.held = True
            crew.taken += 1
            if crew.call_out:
                item.due = now.time + crew.call_out * delay(t, crew.law, item)
        place += 1


@inner
def attention(t: Tables, item: Item) -> float:
    """Its share of a repairer. For each busy item in turn, once every crew's `served` is 0."""
    if not item.job or item.crew < 0:
        return 1.0 * item.job
    crew = t.crews[item.crew]
    if crew.holds:
        return 1.0 * (item.held and item.due == math.inf)
    if crew.jobs <= crew.size:
        return 1.0
    crew.served += 1
    return crew.size / crew.jobs if crew.shared else 1.0 * (crew.served <= crew.size)
