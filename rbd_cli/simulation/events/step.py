"""One step of a path: the race between failures, repairs and the clock, and its weight.

Failures at a constant rate come by thinning: candidates arrive at a bound on the total rate, and
one is let through as far as its item is working, on duty and under the rate that it belongs to.

A failure is forced in one of two ways. Where every repair is exponential, it takes the place of a
repair that was about to end. Otherwise it falls at a uniform time before the first repair or wait
of known length ends. The weight is the ratio of a path's natural likelihood to its likelihood here.
"""

import math

from rbd_cli.simulation.events import backorders, forcing, rules, stocks, tallies
from rbd_cli.simulation.events.draws import (
    CANDIDATES,
    CHOICES,
    exponential,
    hazard_function,
    picked,
    uniform,
    uniform_aside,
)
from rbd_cli.simulation.events.hazards import failure_rate
from rbd_cli.simulation.events.lives import age_of, next_to_end
from rbd_cli.simulation.events.records import FIXED, HAZARD, Item, Tables
from rbd_cli.simulation.jit import inner

_NOTHING, _DUE, _REPAIR, _FAILURE, _FORCED = range(5)

_MOST_REPAIRS = 2.0
"""A wait in which more exponential repairs than this would end does not time a forced failure."""


@inner
def step(t: Tables, until: float, starting: bool) -> None:
    """Take the next event, unless the time `until` comes first.

    A cycle that is `starting` takes a forced failure at once, and is weighed by its rate.
    """
    now = t.now[0]
    now.steps += 1
    if starting:
        event, index = _FORCED, forcing.forced_item(t)
        item = t.items[index]
        if not now.splitting:
            now.scale *= _present_rate(t, item) / forcing.chance_of_choosing(t, item)
    else:
        event, index = _race(t, until)
    if event == _NOTHING:
        return
    item = t.items[index]
    share = _share(t, item, starting) if now.pressure and event >= _FAILURE else 1.0
    if event == _FORCED and now.weight * now.scale * share == 0:
        now.forced_left = 0
        return
    if event == _FAILURE and now.probed and not now.forked:
        now.tallying = False
    seed = t.streams[CANDIDATES].stream
    if event == _FORCED or (event == _FAILURE and item.life >= 0):
        now.forced_left -= 1
        tallies.score(t, item, _follows(t, item), 0.0)
        seed = _fresh_seed(t)
    elif event == _DUE:
        index, seed = -1, _fresh_seed(t)
    elif event == _REPAIR:
        seed = item.stream
    output, mask = t.nodes[now.root].output, now.mask
    rules.happen(t, index, seed)
    if t.nodes[now.root].output != output or now.mask != mask:
        down = t.nodes[now.root].output == 0
        # Forcing has then done its work. It goes on through an outage that a window began, as a
        # rare failure after that would else never be met.
        if down and output and event != _DUE:
            now.forced_left = 0
        if now.pressure and down:
            now.scale, now.tallying = share, True
        tallies.follow_output(t)
        if now.unseen and now.tallying and down:
            now.hidden_outages += now.weight * now.scale
        if now.splitting and not down:
            now.scale = 1.0


@inner
def _share(t: Tables, item: Item, branched: bool) -> float:
    """The weight of an outage that this failure begins, whether in the path or in a branch. A fixed
    life ends in the path alone."""
    rate = _present_rate(t, item)
    if rate == 0:
        return 0.0 if branched else 1.0
    return rate / (rate + t.now[0].pressure * forcing.chance_of_choosing(t, item))


@inner
def _fresh_seed(t: Tables) -> int:
    uniform(t.streams[CHOICES])
    return t.streams[CHOICES].stream


@inner
def _follows(t: Tables, item: Item) -> int:
    """1 if a failure is put down to the item's normal rate, or to a factor on that."""
    total, following, _ = failure_rate(t, item)
    if 0 < following < total:
        return int(uniform(t.streams[CHOICES]) * total < following)
    return int(following > 0)


@inner
def _race(t: Tables, until: float) -> tuple[int, int]:
    now, choices = t.now[0], t.streams[CHOICES]
    wait, index, window, repair_rate = _first_repair(t)
    event, end = _REPAIR, math.inf
    if len(t.lives) and t.dues[1] - now.time < wait:
        wait, index, event = max(t.dues[1] - now.time, 0.0), next_to_end(t), _FAILURE
    if now.by_the_clock:
        due, reach = _first_due(t, repair_rate)
        window = min(window, reach)
        if due - now.time < wait:
            wait, event, end = max(due - now.time, 0.0), _DUE, due
    if until - now.time <= wait:
        wait, event, end = until - now.time, _NOTHING, until
    bias = forcing.chance_of_forcing(t)
    window = now.idle_hours if forcing.is_idle(t) else window
    timed = bias > 0 and 0 < window < math.inf
    if timed:
        draw = uniform(choices) / bias
        if window * min(draw, 1.0) < wait:
            wait, event, end = window * min(draw, 1.0), _FORCED if draw < 1 else _NOTHING, math.inf
    wait, candidate = _first_candidate(t, wait)
    if now.steps >= now.most_steps:
        # The run is given up, and the wait that is left may have no end.
        return _NOTHING, index
    if candidate >= 0:
        index, event, end = candidate, _FAILURE, math.inf
    _work(t, wait)
    if end < math.inf:
        now.time = end
    if not timed:
        _spend(t, wait)
    if bias > 0 and window > 0:
        if event == _REPAIR and not timed and uniform(choices) < bias:
            t.items[index].work = exponential(t.items[index])
            event = _FORCED
        if event == _FORCED:
            index = forcing.forced_item(t)
        unforced = 1 - bias * (wait / window if timed else 1.0 * (event == _REPAIR))
        pressure = bias * (1 / window if timed else repair_rate)
        now.weight *= _ratio(t, event, t.items[index], unforced, pressure)
    if timed:
        _spend(t, wait)
    if event == _REPAIR and t.items[index].repair_law < 0 and t.items[index].at_normal_rate:
        tallies.score(t, t.items[index], 0, 1.0)
    return event, index


@inner
def _first_repair(t: Tables) -> tuple[float, int, float, float]:
    """When the first ends, and whose; when the first of known length does; and the rate of the
    exponential ones."""
    wait, first, window, rate = math.inf, 0, math.inf, 0.0
    busy = t.now[0].busy
    for place in range(busy):
        if t.items[t.busy[place]].crew >= 0:
            t.crews[t.items[t.busy[place]].crew].served = 0
    for place in range(busy):
        item = t.items[t.busy[place]]
        rules.set_speed(t, item)
        left = max(item.work, 0.0) / item.speed if item.speed > 0 else math.inf
        if left < wait:
            wait, first = left, t.busy[place]
        if item.repair_law >= 0:
            window = min(window, left)
        else:
            rate += item.speed
    return wait, first, window, rate


@inner
def _first_due(t: Tables, repair_rate: float) -> tuple[float, float]:
    """The time of the next thing that comes by the clock, and the hours over which to spread a
    forced failure for its sake. Those take in the repair that follows a test or a call-out."""
    now = t.now[0]
    due = stocks.next_part(t)
    if now.awaits_orders and not now.busy and now.last_order > now.time:
        due = min(due, now.last_order)
    reach = due - now.time
    for place in range(now.busy):
        item = t.items[t.busy[place]]
        if item.due < math.inf:
            rate = t.rates[item.repair] if item.repair >= 0 else 0.0
            due = min(due, item.due)
            reach = min(reach, item.due - now.time + (1 / rate if rate else 0.0))
    if repair_rate == 0 and reach == math.inf:
        # Only a renewal can end this cycle.
        reach = now.edge - now.time
    return min(due, now.edge), math.inf if reach * repair_rate > _MOST_REPAIRS else reach


@inner
def _first_candidate(t: Tables, wait: float) -> tuple[float, int]:
    """The first candidate failure within `wait` that is let through, or else −1."""
    now, stream, passed = t.now[0], t.streams[CANDIDATES], 0.0
    while now.candidate_work < (wait - passed) * now.candidate_rate and now.steps < now.most_steps:
        passed += now.candidate_work / now.candidate_rate
        now.candidate_work = exponential(stream)
        source = _source(t) if now.hazards else 0
        channel = t.channels[picked(t, t.sources[source], stream)]
        item = t.items[channel.item]
        rate = t.rates[channel.rate]
        draw = uniform_aside(stream) * channel.bound if rate * item.duty < channel.bound else 0.0
        if channel.follows and draw < rate:
            tallies.score(t, item, 1, 0.0)
        if now.splitting and not now.forked and source == 0 and item.stock >= 0:
            backorders.order(t, channel.item, now.time + passed)
        passing = rate * item.duty if source > 0 or failure_rate(t, item)[2] else 0.0
        if source == 0 and item.drift >= 0:
            passing += t.rates[item.drift]
        if item.state == 0 and draw < passing:
            return passed, channel.item
        now.steps += 1
    now.candidate_work -= (wait - passed) * now.candidate_rate
    return wait, -1


@inner
def _source(t: Tables) -> int:
    now = t.now[0]
    draw = uniform(t.streams[CANDIDATES]) * now.candidate_rate
    for place in range(now.busy):
        item = t.items[t.busy[place]]
        if item.kind == HAZARD:
            draw -= t.sources[item.source].total
            if draw < 0:
                return item.source
    return 0


@inner
def _work(t: Tables, hours: float) -> None:
    now = t.now[0]
    now.time += hours
    for place in range(now.busy):
        item = t.items[t.busy[place]]
        item.work -= item.speed * hours


@inner
def _spend(t: Tables, hours: float) -> None:
    """The repairs that did not end are scored half before the rewards of this time, half after."""
    now = t.now[0]
    for half in range(2 if now.scoring else 1):
        for place in range(now.busy if now.scoring else 0):
            item = t.items[t.busy[place]]
            if item.repair_law < 0 and item.at_normal_rate:
                tallies.score(t, item, 0, -item.speed * hours / 2)
        if not half:
            tallies.spend(t, hours)


@inner
def _ratio(t: Tables, event: int, item: Item, unforced: float, pressure: float) -> float:
    """A failure may have come by itself, with nothing forced before it, or have been forced."""
    certain = item.life >= 0 and t.laws[item.failure_law].kind == FIXED
    if event < _FAILURE or (event == _FAILURE and certain):
        return 1 / unforced
    rate = _present_rate(t, item)
    likelihood = rate * unforced + pressure * forcing.chance_of_choosing(t, item)
    return rate / likelihood if likelihood > 0 else 1 / unforced


@inner
def _present_rate(t: Tables, item: Item) -> float:
    rate = failure_rate(t, item)[0] * item.duty
    if item.drift >= 0:
        rate += t.rates[item.drift]
    if item.life >= 0:
        age = age_of(t.lives[item.life], t.now[0].time)
        rate *= hazard_function(t.laws[item.failure_law], age)
    return rate
