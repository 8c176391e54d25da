"""What a path adds up: time by output and by hazards, jumps, and the rewards of whole cycles."""

import math

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.simulation.events.blocks import is_full
from rbd_cli.simulation.events.draws import mixed
from rbd_cli.simulation.events.records import (
    BINS,
    CELLS,
    LENGTHS,
    LENGTHS_PER_OCTAVE,
    SHORTEST_CYCLE,
    Item,
    Rewards,
    Subject,
    Tables,
)
from rbd_cli.simulation.events.tie_records import Service
from rbd_cli.simulation.jit import inner

# It keeps round shares of the rated output off the edges of the bins.
_OFFSET = 0.382
_GRID = 2.0 ** (1 / LENGTHS_PER_OCTAVE)

CYCLE, TOTAL, SQUARES, KEPT, FIRST_SUBJECT = range(5)
"""Rows of `sums`. Each subject has two, for its failure and its repair; the points' come last."""


@inner
def spend(t: Tables, hours: float) -> None:
    now, output = t.now[0], t.nodes[t.now[0].root].output
    if len(t.subjects):
        cycle, rewards = t.sums[CYCLE], t.rewards[now.bin]
        cycle.time += hours
        cycle.derated += hours * rewards.derated
        cycle.down += hours * rewards.down
        # The row's `time` is the slope of the last reward within its bin.
        cycle.output += hours * (rewards.output + (rewards.time * output if rewards.time else 0.0))
    if now.tallying:
        weighed, cell = hours * now.weight * now.scale, t.cells[now.cell]
        cell.amount += weighed
        if 0 < now.bin < BINS - 1:
            cell.output += weighed * output
        _spend_degraded(t, weighed)
        if now.bin < now.snapshot_bins and weighed > 0:
            _take_snapshot(t, weighed)
    if now.tallying or now.serving:
        _spend_on_jobs(t, hours * now.weight * now.scale)


@inner
def _spend_on_jobs(t: Tables, weighed: float) -> None:
    """Crew by crew, or job by job if that is less work."""
    few = len(t.crews) <= t.now[0].busy
    for place in range(len(t.crews) if few else t.now[0].busy):
        index = place if few else t.items[t.busy[place]].crew
        if few or (index >= 0 and t.items[t.busy[place]].job):
            crew, row = t.crews[index], _service(t, index)
            hours = weighed if few else weighed / crew.jobs
            row.met += hours * min(crew.jobs, crew.size)
            row.waiting += hours * max(crew.jobs - crew.size, 0)


@inner
def count_demand(t: Tables, service: int, met: bool) -> None:
    now = t.now[0]
    if now.tallying or now.serving:
        row = _service(t, service)
        row.demands += now.weight * now.scale
        row.met += now.weight * now.scale * met


@inner
def _service(t: Tables, index: int) -> Service:
    return t.services[t.now[0].replication * (len(t.crews) + len(t.stocks)) + index]


@inner
def _take_snapshot(t: Tables, weighed: float) -> None:
    """By Russian roulette, so that the states which lose most are the likeliest to be kept. Past
    the end of the table rows are only counted, and the caller tries again."""
    now, root = t.now[0], t.nodes[t.now[0].root]
    lost = 1 - root.output / root.rated if now.bin else 1.0
    stands_for = max(weighed, now.snapshot_hours / lost)
    if (mixed(t.streams[0].stream ^ now.steps) >> 11) * 2.0**-52 * stands_for < weighed:
        for index in range(-1, len(t.items)):
            if index < 0 or t.nodes[index].output < t.nodes[index].rated:
                if now.snapshots < len(t.snapshots):
                    row = t.snapshots[now.snapshots]
                    row.item, row.value = index, stands_for if index < 0 else t.nodes[index].output
                now.snapshots += 1


@inner
def _spend_degraded(t: Tables, weighed: float) -> None:
    now, place = t.now[0], 0
    while place < now.degraded:
        watch = t.watches[t.degraded[place]]
        node = t.nodes[watch.node]
        if node.output == 0:
            watch.down += weighed
        elif not is_full(node):
            watch.derated += weighed
        else:
            watch.listed = False
            now.degraded -= 1
            t.degraded[place] = t.degraded[now.degraded]
            continue
        place += 1


@inner
def follow_output(t: Tables) -> None:
    """Find the bin and the cell of the root's present output, and count the jump to it."""
    now, root = t.now[0], t.nodes[t.now[0].root]
    before = now.bin
    if root.output == 0:
        now.bin = 0
    elif is_full(root):
        now.bin = BINS - 1
    else:
        now.bin = min(1 + int(root.output / root.rated * (BINS - 3) + _OFFSET), BINS - 2)
    if now.tallying:
        if now.bin != before:
            t.cells[_cell(t, 2 * (before * BINS + now.bin) + 1)].amount += now.weight * now.scale
        now.cell = _cell(t, 2 * (now.mask * BINS + now.bin))
        cell = t.cells[now.cell]
        cell.lowest, cell.highest = min(cell.lowest, root.output), max(cell.highest, root.output)


@inner
def _cell(t: Tables, key: int) -> int:
    """A hash table with linear probing. If it fills up, the run is out of steps."""
    now = t.now[0]
    place = mixed(key) & CELLS - 1
    while t.cells[place].key != key:
        if t.cells[place].key < 0:
            cell = t.cells[place]
            if now.cells == len(t.used_cells):
                now.steps = now.most_steps
                return t.used_cells[0]
            cell.key, cell.amount, cell.output = key, 0.0, 0.0
            cell.lowest, cell.highest = math.inf, 0.0
            t.used_cells[now.cells] = place
            now.cells += 1
        else:
            place = (place + 1) % CELLS
    return place


@inner
def score(t: Tables, item: Item, candidates: int, repair_score: float) -> None:
    """Add to the derivatives of the cycle's log likelihood by the logs of the item's rates.

    A repair cannot change the rewards that came before it. Their product with its score is only
    noise, so it is taken off here.
    """
    now = t.now[0]
    if now.scoring and item.subject >= 0:
        subject = _listed(t, item.subject)
        subject.involved = True
        subject.candidates += candidates
        subject.repair_score += repair_score
        row = t.sums[FIRST_SUBJECT + 2 * item.subject + 1]
        add(row, t.sums[CYCLE], -repair_score * now.weight * now.scale)


@inner
def expose(t: Tables, item: Item, candidates: float) -> None:
    """Add to the candidates that were to be expected, beyond those at the normal rate."""
    if item.subject >= 0:
        _listed(t, item.subject).exposure += candidates


@inner
def _listed(t: Tables, index: int) -> Subject:
    now, subject = t.now[0], t.subjects[index]
    if not subject.listed:
        subject.listed, subject.involved = True, False
        subject.candidates, subject.exposure, subject.repair_score = 0, 0.0, 0.0
        t.scored[now.scored] = index
        now.scored += 1
    return subject


@inner
def add(to: Rewards, rewards: Rewards, times: float) -> None:
    to.time += times * rewards.time
    to.derated += times * rewards.derated
    to.down += times * rewards.down
    to.output += times * rewards.output


@inner
def clear(rewards: Rewards) -> None:
    rewards.time = rewards.derated = rewards.down = rewards.output = 0.0


@inner
def point_row(t: Tables, point: int) -> int:
    return FIRST_SUBJECT + 2 * len(t.subjects) + point


@inner
def close_cycle(t: Tables) -> None:
    """Add the cycle's rewards to the sums from which elasticities and sweeps are made.

    With a factor f on a failure rate λ, a cycle of length T with n candidate failures is
    fⁿ·exp(−(f − 1)·λ·T) times as likely. Rewards by length give that for every subject as if n
    were 0, so only the few subjects that had a candidate need any work here.
    """
    now, kept = t.now[0], t.sums[KEPT]
    length = t.sums[CYCLE].time
    clear(kept)
    add(kept, t.sums[CYCLE], now.weight * now.scale)
    add(t.sums[TOTAL], kept, 1.0)
    squares = t.sums[SQUARES]
    squares.time += kept.time * kept.time
    squares.derated += kept.derated * kept.derated
    squares.down += kept.down * kept.down
    squares.output += kept.output * kept.output
    shorter, upper = _add_by_length(t, kept, length)
    for place in range(now.scored):
        index = t.scored[place]
        subject = t.subjects[index]
        subject.listed = False
        add(t.sums[FIRST_SUBJECT + 2 * index], kept, subject.candidates - subject.exposure)
        add(t.sums[FIRST_SUBJECT + 2 * index + 1], kept, subject.repair_score)
        for point in range(subject.first_point, subject.first_replay):
            factor = t.points[point]
            less = (1 - factor) * subject.rate
            # Just what the grid will give is taken off, as its error could be all of a small ratio.
            on_grid = (1 - upper) * math.exp(less * shorter)
            on_grid += upper * math.exp(less * shorter * _GRID)
            exponent = less * length + (1 - factor) * subject.exposure
            ratio = factor**subject.candidates * math.exp(exponent)
            add(t.sums[point_row(t, point)], kept, ratio - on_grid)


@inner
def _add_by_length(t: Tables, rewards: Rewards, length: float) -> tuple[float, float]:
    """Shared between the two nearest lengths of a geometric grid, so as to keep the mean. Gives
    the shorter of them, and the share of the longer."""
    octaves = math.log2(max(length, SHORTEST_CYCLE) / SHORTEST_CYCLE)
    below = int(min(octaves * LENGTHS_PER_OCTAVE, LENGTHS - 2.0))
    shorter = SHORTEST_CYCLE * 2.0 ** (below / LENGTHS_PER_OCTAVE)
    upper = max(length / shorter - 1, 0.0) / (_GRID - 1)
    add(t.by_length[below], rewards, 1 - upper)
    add(t.by_length[below + 1], rewards, upper)
    return shorter, upper


def cycle_lengths() -> Floats:
    """The hours that each row of `by_length` stands for."""
    return np.asarray(SHORTEST_CYCLE * 2 ** (np.arange(LENGTHS) / LENGTHS_PER_OCTAVE))


def bin_edges() -> Floats:
    """Rows of the least and the greatest share of the rated output in each bin."""
    edges = np.clip((np.arange(-1, BINS) - _OFFSET) / (BINS - 3), 0.0, 1.0)
    return np.array([edges[:-1], edges[1:]])
