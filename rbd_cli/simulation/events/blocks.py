"""The blocks' outputs, brought up to date from one change. A test holds them to the compiler's."""

import math

from rbd_cli.model.units import SAME_LEVEL
from rbd_cli.simulation.events.records import (
    NETWORK,
    PARTIAL_SUM,
    PRODUCT,
    SERIES,
    STANDBY,
    UNCLAIMED,
    Node,
    Tables,
)
from rbd_cli.simulation.jit import inner


@inner
def set_output(t: Tables, index: int, output: float) -> None:
    """Give an item's node this output. What stands above it waits for `propagate`."""
    _assign(t, t.nodes[index], output, int(output > 0))


@inner
def propagate(t: Tables) -> None:
    """Evaluate the blocks above the changes, members first."""
    now = t.now[0]
    while now.queued:
        now.queued -= 1
        node = t.nodes[t.queue[now.queued]]
        node.queued = False
        output, working = _evaluated(t, node)
        _assign(t, node, output, working)


@inner
def _assign(t: Tables, node: Node, output: float, working: int) -> None:
    if output != node.output or working != node.working:
        _record(t, node, output)
        node.output, node.working = output, working
        for place in range(node.first_user, node.last_user):
            _enqueue(t, t.lists[place])


@inner
def _enqueue(t: Tables, index: int) -> None:
    """The queue is kept in falling order, so that the lowest block is taken first."""
    now, node = t.now[0], t.nodes[index]
    if not node.queued:
        node.queued = True
        place = now.queued
        while place and t.queue[place - 1] < index:
            t.queue[place] = t.queue[place - 1]
            place -= 1
        t.queue[place] = index
        now.queued += 1


@inner
def _record(t: Tables, node: Node, output: float) -> None:
    now = t.now[0]
    if node.watch >= 0:
        watch = t.watches[node.watch]
        # A block that is up only within one instant, between two windows, has had one outage.
        if node.output == 0:
            watch.rose_at = now.steps
        elif now.tallying and output == 0 and watch.rose_at != now.steps:
            watch.outages += now.weight * now.scale
        if not watch.listed:
            watch.listed = True
            t.degraded[now.degraded] = node.watch
            now.degraded += 1
    if node.trace >= 0 and now.tracing:
        note_change(t, node.trace, output)


@inner
def note_change(t: Tables, trace: int, output: float) -> None:
    """Past the end of the table changes are only counted, and the caller tries again."""
    now = t.now[0]
    if now.changes < len(t.changes):
        change = t.changes[now.changes]
        change.time, change.replication = now.time - now.origin, now.replication
        change.trace, change.output = trace, output
    now.changes += 1


@inner
def is_full(node: Node) -> bool:
    return node.output >= node.rated * (1 - SAME_LEVEL)


@inner
def _evaluated(t: Tables, node: Node) -> tuple[float, int]:
    total, working = 0.0, 0
    if node.kind == SERIES:
        total = math.inf
        for place in range(node.first, node.last):
            total = min(total, t.nodes[t.lists[place]].output)
    elif node.kind == PRODUCT:
        total = t.nodes[t.lists[node.first]].output * t.nodes[t.lists[node.first + 1]].output
    elif node.kind == NETWORK:
        total = _greatest_flow(t, node)
    elif node.kind == UNCLAIMED:
        for place in range(node.first + 1, node.last):
            working += t.nodes[t.lists[place]].working
        total = t.nodes[t.lists[node.first]].output if working >= node.k else 0.0
    else:
        for place in range(node.first, node.last):
            member = t.nodes[t.lists[place]]
            total += member.output
            working += member.working
            if node.kind == STANDBY and working == node.k:
                break
        if node.kind == PARTIAL_SUM:
            return total, working
        if working < node.k and (node.kind != STANDBY or total == math.inf):
            total = 0.0
    total = min(total, node.capacity)
    return total, int(total > 0)


@inner
def _greatest_flow(t: Tables, node: Node) -> float:
    """Edmonds and Karp's method: send flow along a shortest path with room, until there is none."""
    source, sink = node.first, node.first + 1
    for index in range(t.junctions[source].first, t.junctions[node.last - 1].last):
        arc = t.arcs[index]
        arc.room = 0.0 if arc.closed else t.nodes[arc.via].output if arc.via >= 0 else math.inf
    flow = 0.0
    while flow < node.capacity and _path_found(t, node):
        extra, here = math.inf, sink
        while here != source:
            arc = t.arcs[t.junctions[here].reached_by]
            extra, here = min(extra, arc.room), t.arcs[arc.opposite].head
        flow, here = flow + extra, sink
        while here != source and extra < math.inf:
            arc = t.arcs[t.junctions[here].reached_by]
            arc.room -= extra
            t.arcs[arc.opposite].room += extra
            here = t.arcs[arc.opposite].head
    return flow


@inner
def _path_found(t: Tables, node: Node) -> bool:
    for index in range(node.first, node.last):
        t.junctions[index].reached_by = t.junctions[index].next_in_queue = -1
    here = last = node.first
    while here >= 0:
        for index in range(t.junctions[here].first, t.junctions[here].last):
            head = t.arcs[index].head
            if t.arcs[index].room > 0 and head != node.first and t.junctions[head].reached_by < 0:
                t.junctions[head].reached_by = index
                t.junctions[last].next_in_queue = head
                last = head
        here = t.junctions[here].next_in_queue
    return t.junctions[node.first + 1].reached_by >= 0
