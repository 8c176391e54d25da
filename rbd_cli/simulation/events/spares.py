"""Standby blocks and blocks that stop: who runs, who fails to start, and how fast each ages."""

from rbd_cli.simulation.events import forcing
from rbd_cli.simulation.events.draws import branch, uniform
from rbd_cli.simulation.events.lives import retime
from rbd_cli.simulation.events.records import Item, Tables
from rbd_cli.simulation.events.tie_records import Cluster
from rbd_cli.simulation.jit import inner


@inner
def call_spares(t: Tables, cluster: Cluster, seed: int) -> int:
    """Start those that are needed, up to the first that fails to start. Gives that, or −1."""
    block, ahead = -1, 0
    for place in range(cluster.first_edge, cluster.last_edge):
        edge = t.edges[place]
        if edge.block != block:
            block, ahead = edge.block, 0
        if edge.start_failure and ahead < edge.running and t.nodes[edge.seen].working:
            ahead += 1
            if not edge.started:
                edge.started = True
                if _fails_to_start(t, t.items[edge.member], edge.start_failure, seed ^ place):
                    return edge.member
    return -1


@inner
def _fails_to_start(t: Tables, spare: Item, natural: float, seed: int) -> bool:
    now = t.now[0]
    # With nothing failed, the call comes from a window, and is the cycle's one chance to begin.
    forced = 1.0 * (now.forced_left > 0) if forcing.is_idle(t) else forcing.chance_of_forcing(t)
    chance = natural + (1 - natural) * forced / 2
    spare.stream = branch(seed, len(t.items))
    fails = uniform(spare) < chance
    now.weight *= natural / chance if fails else (1 - natural) / (1 - chance)
    return fails


@inner
def set_duties(t: Tables, cluster: Cluster) -> None:
    """A member ages at the greatest pace that its blocks give it, and not in a stopped block."""
    for place in range(cluster.first_edge, cluster.last_edge):
        member = t.nodes[t.edges[place].member]
        member.duty = 1.0 * member.always_on
    block, ahead = -1, 0
    for place in range(cluster.first_edge, cluster.last_edge):
        edge = t.edges[place]
        if edge.block != block:
            block, ahead = edge.block, 0
        member, working = t.nodes[edge.member], t.nodes[edge.seen].working
        edge.started = working > 0 and ahead < edge.running
        ahead += working
        duty = t.nodes[block].duty * (1.0 if edge.started else edge.dormant_factor)
        member.duty = max(member.duty, duty)
    for place in range(cluster.first_item, cluster.last_item):
        t.items[t.lists[place]].duty = t.nodes[t.lists[place]].duty
    for place in range(cluster.first_stop, cluster.last_stop):
        stop = t.stops[place]
        for inside in range(stop.first, 0 if t.nodes[stop.node].working else stop.last):
            t.items[t.lists[inside]].duty = 0.0
    for place in range(cluster.first_item, cluster.last_item):
        item = t.items[t.lists[place]]
        forcing.update_families(t, item)
        if item.life >= 0:
            retime(t, item, False)
