"""The loops that are compiled. Each calls `step` from few places, since it is copied into them."""

import math

from rbd_cli.arrays import Floats, Ints
from rbd_cli.simulation.events import clock, forcing, lives, rules, splitting, stocks, tallies
from rbd_cli.simulation.events.blocks import note_change
from rbd_cli.simulation.events.draws import (
    BRANCHES,
    CANDIDATES,
    CHOICES,
    branch,
    exponential,
    uniform,
)
from rbd_cli.simulation.events.moved import touch
from rbd_cli.simulation.events.records import HAZARD, WINDOW, Tables
from rbd_cli.simulation.events.step import step
from rbd_cli.simulation.jit import inner, one_signature, seldom

AT_AN_EDGE = -1.0
"""The weight of a probe whose cycle begins with the edge of a window, and not with a failure."""


@one_signature
def regenerative_cycles(t: Tables, seed: int, count: int, replay_every: int) -> None:
    """Cycles from the state in which everything works and no hazard is active, back to it.

    Each is weighed by the rate of the failure that begins it. The wait for that is then 1, whatever
    its length: that gives each state its right share of the time.
    """
    now = t.now[0]
    for cycle in range(count):
        if now.steps >= min(now.enough_steps, now.most_steps):
            return
        replays = replay_every if replay_every and cycle % replay_every == 0 else 0
        now.time, now.last_order = 0.0, -math.inf
        _cycle(t, branch(seed, cycle), 1.0, replays)
        stocks.restore(t)


@one_signature
def probed_cycles(t: Tables, seed: int, ages: Floats, probes: Floats, replay_every: int) -> None:
    """Cycles that fork from a path at given times, by the last-exit decomposition.

    `probes` has a row of times, and one of the hours that each stands for. The path is warmed up
    from the first to the second, and from then on tallies only the time for which it is idle. At
    each probe that finds it so, a cycle is begun as a regenerative one is, for the rest.
    """
    now = t.now[0]
    _start(t, seed, ages, probes[0, 0], False)
    now.probed, crossing = True, False
    for probe in range(1, probes.shape[1]):
        if now.steps >= min(now.enough_steps, now.most_steps):
            return
        time, hours = probes[0, probe], probes[1, probe]
        _begin(t, branch(seed, 2 * probe), tallied=False, biased=False)
        while now.time < time and now.steps < now.most_steps:
            if probe > 1 and not crossing and not now.tallying and forcing.is_idle(t):
                now.tallying = True
                tallies.follow_output(t)
            step(t, time, False)
            crossing = False
        if forcing.is_idle(t) and (hours == AT_AN_EDGE or (hours and t.families[0].total)):
            own, last_order = branch(seed, 2 * probe + 1), now.last_order
            replays = replay_every if replay_every and own % replay_every == 0 else 0
            _cycle(t, own, hours, replays)
            _rejoin(t, time, last_order)
            crossing = hours == AT_AN_EDGE


@inner
def _cycle(t: Tables, seed: int, hours: float, replay_every: int) -> None:
    """One cycle that stands for those which begin in so many hours.

    With `replay_every`, it stands for that many, and is run again on the same random numbers for
    each point on the repair rate of each subject that failed in it. No other subject's repair rate
    can change it.
    """
    now = t.now[0]
    time, last_order = now.time, now.last_order
    now.scored, place, point = 0, -1, -1
    now.waits += max(hours, 0.0)
    while True:
        now.forked = True
        _begin(t, seed, tallied=place < 0, biased=True)
        if not now.probed:
            tallies.spend(t, hours)
            tallies.clear(t.sums[tallies.CYCLE])
        now.scale, first = abs(hours), True
        while first or not (forcing.is_idle(t) or now.steps >= now.most_steps):
            step(t, math.inf, first and hours > 0)
            first = False
        if place >= 0:
            row = t.sums[tallies.point_row(t, point)]
            tallies.add(row, t.sums[tallies.CYCLE], replay_every * now.weight * now.scale)
            tallies.add(row, t.sums[tallies.KEPT], -replay_every)
            _scale_repairs(t, t.scored[place], 1 / t.points[point])
        elif len(t.subjects):
            tallies.close_cycle(t)
        if not replay_every or now.steps >= now.most_steps:
            return
        place, point = _next_replay(t, place, point)
        if place == now.scored:
            return
        _scale_repairs(t, t.scored[place], t.points[point])
        _rejoin(t, time, last_order)


@inner
def _next_replay(t: Tables, place: int, point: int) -> tuple[int, int]:
    point += 1
    while place < 0 or point >= t.subjects[t.scored[place]].last_point:
        place += 1
        if place == t.now[0].scored:
            break
        subject = t.subjects[t.scored[place]]
        point = subject.first_replay if subject.involved else subject.last_point
    return place, point


@inner
def _scale_repairs(t: Tables, index: int, factor: float) -> None:
    for place in range(t.subjects[index].first, t.subjects[index].last):
        t.rates[t.items[t.lists[place]].repair] *= factor


@inner
def _rejoin(t: Tables, time: float, last_order: float) -> None:
    """Go back from the end of a cycle to where it forked."""
    now = t.now[0]
    now.time, now.last_order, now.tallying = time, last_order, False
    if now.turned:
        _reset_windows(t, time)
    lives.restore(t)
    stocks.restore(t)
    now.forked = False


@seldom
def _reset_windows(t: Tables, time: float) -> None:
    clock.set_windows(t, time)
    rules.settle(t, 0)
    tallies.follow_output(t)


@one_signature
def long_paths(
    t: Tables,
    seeds: list[int],
    ages: Floats,
    origins: Floats,
    warm_up: float,
    lead: float,
    hours: float,
) -> None:
    """For each seed, a path that is warmed up and then tallied, or traced, for `hours` from its
    origin in the calendar. A traced one tallies its crews and stocks, after the `lead`.

    With a bias, the path itself only keeps the items' ages in their long run. Wherever it has
    nothing failed, a biased copy forks off for one cycle, and that is what is tallied (Nicola,
    Shahabuddin, Heidelberger and Glynn, 1993).
    """
    now, traced, cyclic = t.now[0], len(t.changes) > 0, t.now[0].bias > 0
    for replication in range(len(seeds)):
        seed, origin = seeds[replication], origins[replication]
        now.replication, now.origin, now.tracing, now.serving = replication, origin, False, False
        _start(t, seed, ages[replication], origin - warm_up, now.from_new)
        stretch, forks = 0, False
        while now.time < origin + hours and now.steps < min(now.enough_steps, now.most_steps):
            counted, time, last_order = now.time >= origin, now.time, now.last_order
            now.forked = forks = counted and cyclic and not forks
            tallied = forks or (counted and not cyclic and not traced)
            _begin(t, branch(seed, stretch), tallied=tallied, biased=forks)
            if counted and traced and not now.tracing:
                _trace_all(t)
            now.serving = traced and time >= origin + lead
            until = origin + (hours if time >= origin + lead else lead if counted else 0.0)
            left = False
            while (cyclic or now.time < until) and now.steps < now.most_steps:
                step(t, math.inf if cyclic else until, False)
                if cyclic and forcing.is_idle(t) and (left or now.weight == 0):
                    break
                left = not forcing.is_idle(t)
            if forks:
                if len(t.subjects):
                    tallies.close_cycle(t)
                _rejoin(t, time, last_order)
                now.scored = 0
            stretch += 1


@one_signature
def split_path(
    t: Tables, seed: int, ages: Floats, origin: float, warm_up: float, hours: float, rate: float
) -> None:
    """A long path with about `rate` branches an hour while something is failed."""
    now, slots = t.now[0], branch(seed, 2)
    _start(t, seed, ages, origin - warm_up, False)
    for stretch in range(2):
        _begin(t, branch(seed, stretch), tallied=stretch > 0, biased=False)
        now.splitting, now.backorders, end = True, 0.0, origin + hours * stretch
        while now.time < end and now.steps < now.most_steps:
            now.pressure = splitting.pressure(t, rate * stretch)
            time = splitting.next_branch(t, slots, origin)
            step(t, min(time, end), False)
            if now.time == time:
                _branch(t)


@inner
def _branch(t: Tables) -> None:
    now, candidates, choices = t.now[0], t.streams[CANDIDATES], t.streams[CHOICES]
    time, last_order, busy, rate = now.time, now.last_order, now.busy, now.candidate_rate
    stream, work, chosen = candidates.stream, now.candidate_work, choices.stream
    splitting.save(t)
    own = t.streams[BRANCHES].stream
    candidates.stream, choices.stream = branch(own, 0), branch(own, 1)
    now.candidate_work = exponential(candidates)
    now.forked, now.tallying, first = True, False, True
    while first or (t.nodes[now.root].output == 0 and now.steps < now.most_steps):
        step(t, math.inf, first)
        now.pressure, first = 0.0, False
    stocks.restore(t)
    splitting.restore(t, busy)
    now.turned = True
    _rejoin(t, time, last_order)
    candidates.stream, now.candidate_work, now.candidate_rate = stream, work, rate
    choices.stream, now.scale, now.tallying = chosen, 1.0, True
    tallies.follow_output(t)


@one_signature
def take_cells(t: Tables, keys: Ints) -> None:
    """Note the keys of the cells in use, and free them. Their amounts stay to be read."""
    for place in range(len(keys)):
        cell = t.cells[t.used_cells[place]]
        keys[place], cell.key = cell.key, -1


@inner
def _trace_all(t: Tables) -> None:
    t.now[0].tracing = True
    for index in range(len(t.nodes)):
        if t.nodes[index].trace >= 0:
            note_change(t, t.nodes[index].trace, t.nodes[index].output)


@inner
def _begin(t: Tables, seed: int, tallied: bool, biased: bool) -> None:
    now = t.now[0]
    t.streams[CANDIDATES].stream, t.streams[CHOICES].stream = seed, branch(seed, 0)
    now.candidate_work = exponential(t.streams[CANDIDATES])
    now.weight = now.scale = 1.0
    now.cycles += int(tallied)
    now.turned = False
    now.tallying, now.scoring = tallied, tallied and biased and len(t.subjects) > 0
    now.forced_left = now.most_forced if biased else 0
    tallies.follow_output(t)
    tallies.clear(t.sums[tallies.CYCLE])


@seldom
def _start(t: Tables, seed: int, ages: Floats, time: float, from_new: bool) -> None:
    """Everything works, with lives of the given spans and ages, and the shelves are full. In the
    long run, each hazard is active with its probability. A window that begins now is yet to."""
    now = t.now[0]
    now.time, now.tallying, now.scoring, now.forked = time, False, False, False
    for index in range(len(t.items)):
        item = t.items[index]
        item.stream = branch(seed, -2 - index)
        active = False
        if item.kind == HAZARD and not from_new:
            onset = t.rates[item.failure]
            active = uniform(item) * (onset + t.rates[item.repair]) < onset
        if active and item.state:
            item.work = exponential(item)
        elif active:
            item.target = 1
            touch(t, index)
        elif item.lacks or (item.state and item.kind != WINDOW):
            clock.renew(t, index)
    _reset_windows(t, time - 4 * clock.instant(time))
    now.last_order = -math.inf
    for index in range(len(t.stocks)):
        t.stocks[index].count = 0
    for index in range(len(t.items)):
        t.items[index].failures = 0
    for index in range(len(t.lives)):
        life = t.lives[index]
        life.span, life.age, life.since = ages[0, index], ages[1, index], time
        life.stream = branch(seed, -2 - life.item)
        lives.retime(t, t.items[life.item], False)
    tallies.follow_output(t)
