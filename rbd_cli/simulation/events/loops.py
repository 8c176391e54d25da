"""The loops that are compiled. Each calls `step` from one place, since it is copied into them."""

import math

from rbd_cli.arrays import Floats, Ints
from rbd_cli.simulation.events import forcing, lives, rules, tallies
from rbd_cli.simulation.events.blocks import note_change
from rbd_cli.simulation.events.draws import CANDIDATES, CHOICES, branch, exponential, uniform
from rbd_cli.simulation.events.records import HAZARD, Tables
from rbd_cli.simulation.events.step import step
from rbd_cli.simulation.jit import inner


def regenerative_cycles(t: Tables, seed: int, count: int, replay_every: int) -> None:
    """Cycles from the state in which everything works and no hazard is active, back to it.

    One cycle in `replay_every` is run again on the same random numbers for each point on the
    repair rate of each subject that failed in it. No other subject's repair rate can change it.
    """
    now = t.now[0]
    for cycle in range(count):
        if now.steps >= now.enough_steps:
            return
        now.scored, place, point = 0, -1, -1
        while True:
            _begin(t, branch(seed, cycle), tallied=place < 0, biased=True)
            now.time, starting = 0.0, True
            while starting or (now.busy and now.steps < now.most_steps):
                step(t, math.inf, starting)
                starting = False
            if place >= 0:
                row = t.sums[tallies.point_row(t, point)]
                tallies.add(row, t.sums[tallies.CYCLE], replay_every * now.weight * now.scale)
                tallies.add(row, t.sums[tallies.KEPT], -replay_every)
                _scale_repairs(t, t.scored[place], 1 / t.points[point])
            elif len(t.subjects):
                tallies.close_cycle(t)
            if now.steps >= now.most_steps:
                return
            if not replay_every or cycle % replay_every:
                break
            place, point = _next_replay(t, place, point)
            if place == now.scored:
                break
            _scale_repairs(t, t.scored[place], t.points[point])


@inner
def _next_replay(t: Tables, place: int, point: int) -> tuple[int, int]:
    point += 1
    while place < 0 or point >= t.subjects[t.scored[place]].last_point:
        place += 1
        if place == t.now[0].scored:
            break
        point = t.subjects[t.scored[place]].first_replay
    return place, point


@inner
def _scale_repairs(t: Tables, index: int, factor: float) -> None:
    for place in range(t.subjects[index].first, t.subjects[index].last):
        t.rates[t.items[t.lists[place]].repair] *= factor


def long_paths(
    t: Tables, seeds: list[int], ages: Floats, warm_up: float, hours: float, from_new: bool
) -> None:
    """For each seed, a path that is warmed up and then tallied, or traced, for `hours`.

    With a bias, the path itself only keeps the items' ages in their long run. Wherever it has
    nothing failed, a biased copy forks off for one cycle, and that is what is tallied (Nicola,
    Shahabuddin, Heidelberger and Glynn, 1993).
    """
    now, traced = t.now[0], len(t.changes) > 0
    for replication in range(len(seeds)):
        seed, now.replication = seeds[replication], replication
        _start(t, seed, ages[replication], -warm_up, from_new)
        stretch, fork_time = 0, 0.0
        while now.time < hours and now.steps < min(now.enough_steps, now.most_steps):
            counted, cyclic = now.time >= 0, now.bias > 0
            now.forked, fork_time = counted and cyclic and not now.forked, now.time
            tallied = now.forked or (counted and not cyclic and not traced)
            _begin(t, branch(seed, stretch), tallied=tallied, biased=now.forked)
            if counted and traced:
                _trace_all(t)
            until, left = math.inf if cyclic else hours if counted else 0.0, False
            while now.time < until and now.steps < now.most_steps:
                step(t, until, False)
                if cyclic and not now.busy and (left or now.weight == 0):
                    break
                left = now.busy > 0
            if now.forked:
                if len(t.subjects):
                    tallies.close_cycle(t)
                lives.restore(t)
                now.time, now.scored = fork_time, 0
            elif not cyclic:
                now.time = until
            stretch += 1
        now.tracing = False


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
    now.tallying, now.scoring = tallied, tallied and biased and len(t.subjects) > 0
    now.forced_left = 2 * len(t.items) if biased else 0
    tallies.follow_output(t)
    tallies.clear(t.sums[tallies.CYCLE])


@inner
def _start(t: Tables, seed: int, ages: Floats, time: float, from_new: bool) -> None:
    """Everything works, with lives of the given spans and ages. In the long run, each hazard is
    active with its probability."""
    now = t.now[0]
    now.time, now.tallying, now.scoring, now.forked = time, False, False, False
    for index in range(len(t.items)):
        item = t.items[index]
        item.stream = branch(seed, -2 - index)
        active = False
        if item.kind == HAZARD and not from_new:
            onset = t.rates[item.failure]
            active = uniform(item) * (onset + t.rates[item.repair]) < onset
        if item.state != int(active):
            rules.enter(t, index, int(active))
        elif active:
            item.work = exponential(item)
        item.failures = 0
        forcing.update_families(t, item)
    for index in range(len(t.lives)):
        life = t.lives[index]
        life.span, life.age, life.since = ages[0, index], ages[1, index], time
        life.stream = t.items[life.item].stream
        lives.retime(t, t.items[life.item], False)
    for index in range(len(t.clusters)):
        rules.set_duties(t, t.clusters[index])
    tallies.follow_output(t)
