"""The rules of dependence, for one event at a time.

An event gives some items a `target`, and `settle` then works out all that follows at once. The
compiler states the same rules for many states together. A test holds the two to each other.
"""

from rbd_cli.simulation.events import chains, clock, crews, forcing, spares, stocks, tallies
from rbd_cli.simulation.events.blocks import propagate, set_output
from rbd_cli.simulation.events.draws import branch, exponential
from rbd_cli.simulation.events.hazards import repair_rate
from rbd_cli.simulation.events.lives import reseed, retime
from rbd_cli.simulation.events.moved import sort_by_rank, touch
from rbd_cli.simulation.events.records import CHAIN, HAZARD, SHOCK, WINDOW, Item, Tables
from rbd_cli.simulation.events.tie_records import AT_ONCE
from rbd_cli.simulation.jit import inner


@inner
def set_speed(t: Tables, item: Item) -> None:
    """For each busy item in turn, once every crew's `served` is 0."""
    normal = 1.0 if item.kind == CHAIN else t.rates[item.repair]
    rate, item.at_normal_rate = repair_rate(t, item, normal)
    item.speed = item.pace = rate * crews.attention(t, item)
    if item.kind == CHAIN:
        item.speed = chains.exit_rate(t, item)


@inner
def happen(t: Tables, index: int, seed: int) -> None:
    """An item leaves its present state; or, for −1, all that is due happens, and windows begin
    last. `seed` decides the rest."""
    now = t.now[0]
    now.unseen = False
    if index < 0:
        clock.arrive(t)
    else:
        _move(t, index, seed)
    while True:
        settle(t, seed)
        if index >= 0 or now.edge > now.time + clock.instant(now.time):
            return
        clock.set_windows(t, now.time)
        now.calling = now.turned = True


@inner
def _move(t: Tables, index: int, seed: int) -> None:
    item, kind = t.items[index], 0
    if item.state == 0:
        item.stream = branch(seed, index)
        if item.kinds >= 0:
            kind = forcing.kind_of_failure(t, item)
    if item.kind == SHOCK:
        for place in range(item.first, item.last):
            member = t.items[t.lists[place]]
            if member.state == 0:
                member.stream = branch(seed, t.lists[place])
            _strike(t, t.lists[place], kind)
    elif kind:
        _strike(t, index, kind)
    else:
        item.target = chains.next_state(t, item) if item.kind == CHAIN else 1 - item.state
        touch(t, index)


@inner
def _strike(t: Tables, index: int, kind: int) -> None:
    """Send an item to its worst state, unless it is no better than that."""
    item = t.items[index]
    if item.kind == CHAIN:
        if t.nodes[index].output == t.states[item.first + item.worst].output:
            return
    elif item.state:
        return
    item.target = item.worst
    touch(t, index)
    if kind and item.test >= 0:
        item.hidden, item.due = True, clock.next_test(t, t.schedules[item.test + kind - 1])
        t.now[0].unseen = True


@inner
def settle(t: Tables, seed: int) -> None:
    """Items enter their targets, parts are given, repairers choose, and spares are called. A repair
    that takes no time, or a failure to start, makes another round of the same."""
    now = t.now[0]
    while True:
        for place in range(now.moved):
            if t.items[t.moved[place]].target >= 0:
                _enter(t, t.moved[place])
        for place in range(now.moved if now.lacking else 0):
            if t.items[t.moved[place]].lacks:
                stocks.hand_out(t, t.stocks[t.items[t.moved[place]].stock], t.moved[place])
        if _follow_jobs(t):
            continue
        propagate(t)
        if not (now.calling and _start_fails(t, seed)):
            break
    for place in range(now.moved):
        item = t.items[t.moved[place]]
        item.listed = False
        if item.cluster >= 0:
            spares.set_duties(t, t.clusters[item.cluster])
    now.moved, now.calling = 0, False


@inner
def _follow_jobs(t: Tables) -> bool:
    """Whether some repair takes no time, and so needs no repairer."""
    now, again = t.now[0], False
    sort_by_rank(t)
    for place in range(now.moved):
        item = t.items[t.moved[place]]
        ready = item.state != 0 and not item.hidden and not item.lacks and item.kind != WINDOW
        if not ready or (item.kind == CHAIN and not t.states[item.first + item.state].repairable):
            crews.end_job(t, item)
        elif item.test >= 0 and repair_rate(t, item, t.rates[item.repair])[0] > AT_ONCE**0.5:
            item.target, again = 0, True
        elif not item.job:
            crews.begin_job(t, t.moved[place])
    for place in range(now.moved):
        crew = t.items[t.moved[place]].crew
        if crew >= 0 and t.crews[crew].holds:
            crews.take_jobs(t, crew)
    return again


@inner
def _start_fails(t: Tables, seed: int) -> bool:
    for place in range(t.now[0].moved):
        cluster = t.items[t.moved[place]].cluster
        if cluster >= 0:
            spare = spares.call_spares(t, t.clusters[cluster], seed)
            if spare >= 0:
                _strike(t, spare, 0)
                return True
    return False


@inner
def _enter(t: Tables, index: int) -> None:
    """To enter state 0 from state 0 is to be renewed."""
    now, item = t.now[0], t.items[index]
    before, state, item.target = item.state, item.target, -1
    if before == 0 and state:
        item.failures += 1
        t.busy[now.busy] = index
        now.busy += 1
    elif before and state == 0:
        _leave(t, index)
    item.state = state
    if item.life >= 0:
        retime(t, item, state == 0)
        reseed(t, item)
    forcing.update_families(t, item)
    output, falls = 0.0 if state else t.nodes[index].capacity, state > 0
    if item.kind == CHAIN:
        output = t.states[item.first + state].output
        falls = output < t.nodes[index].output
        if output > t.nodes[index].output:
            crews.end_job(t, item)
    elif item.kind == HAZARD:
        output = 1.0 * state
        _turn_hazard(t, item)
    if falls and not item.renewed:
        now.calling |= item.cluster >= 0
        if item.stock >= 0 and not item.hidden:
            stocks.order(t, item)
    # The lead time is drawn before the repair, so that the ideal stock can draw the same.
    if state and item.repair_law >= 0:
        item.work, repair_score = forcing.repair_time(t, item)
        tallies.score(t, item, 0, repair_score)
    elif state:
        item.work = exponential(item)
        tallies.score(t, item, 0, 0.0)
    item.renewed = False
    set_output(t, index, output)


@inner
def _leave(t: Tables, index: int) -> None:
    now, place = t.now[0], 0
    while t.busy[place] != index:
        place += 1
    now.busy -= 1
    for later in range(place, now.busy):
        t.busy[later] = t.busy[later + 1]


@inner
def _turn_hazard(t: Tables, hazard: Item) -> None:
    """It has just begun or ended. `first` to `last` are the lives whose ageing it speeds."""
    now = t.now[0]
    now.hazards += 2 * hazard.state - 1
    now.mask ^= hazard.bit
    now.candidate_rate = t.sources[0].total
    for place in range(now.busy):
        if t.items[t.busy[place]].kind == HAZARD:
            now.candidate_rate += t.sources[t.items[t.busy[place]].source].total
    for place in range(hazard.first, hazard.last):
        retime(t, t.items[t.lists[place]], False)
    if now.scoring and not hazard.state:
        source = t.sources[hazard.source]
        for place in range(source.first, source.first + source.count):
            channel = t.channels[t.slots[place].own]
            if channel.follows:
                expected = t.rates[channel.rate] * (now.time - hazard.since)
                tallies.expose(t, t.items[channel.item], expected)
    hazard.since = now.time
