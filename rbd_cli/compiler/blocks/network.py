"""A network gives its maximum flow, found as the minimum cut by a frontier-based search.

A cut puts each junction on the source's side or the sink's. Taking the links in turn, only the
junctions with links both behind and ahead (the front) still matter, so it is enough to keep, for
each way of siding the front, the least capacity cut so far. That table is small for a long, narrow
network of any length. It needs only sums and minima, serves one-way, rated and unrated links alike,
and can be kept for many states of the links at once.
"""

import heapq
import math
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Floats
from rbd_cli.compiler.blocks.gates import Gate
from rbd_cli.compiler.blocks.kind import BlockKind
from rbd_cli.compiler.diagrams.layered_mdd import (
    LayeredMdd,
    Tables,
    distinct_rows,
    minimised,
    require_room,
)
from rbd_cli.compiler.distribution.levels import distinct_levels
from rbd_cli.errors import LimitError
from rbd_cli.model.blocks import Link, Network

_CUT_CELLS = 1 << 22


class NetworkBlock(BlockKind):
    boolean = True

    def output(self, gate: Gate, members: Iterable[Floats]) -> Floats:
        capacities = dict(zip(gate.members, np.broadcast_arrays(*members), strict=True))
        turns = crossings(gate.network)
        flows = np.empty(max(map(len, capacities.values()), default=1))
        at_once = _CUT_CELLS // (4 * max((len(turn.cut) for turn in turns), default=0) + 1)
        for first in range(0, len(flows), at_once):
            states = slice(first, first + at_once)
            cuts = np.zeros((len(flows[states]), 1))
            for turn in turns:
                cuts = turn.applied(cuts, capacities[turn.via][states] if turn.via else math.inf)
            flows[states] = cuts[:, 0]
        return flows

    def layers(self, gate: Gate, levels: Mapping[str, Floats]) -> LayeredMdd:
        """A node is a table of least cuts. An input repeats if two links go through it."""
        cuts, inputs, tables = np.zeros((1, 1)), [], Tables()
        for turn in crossings(gate.network):
            capacities = levels[turn.via] if turn.via else np.array([math.inf])
            require_room((cuts.size * len(capacities)) << turn.joining)
            grown = np.repeat(cuts, len(capacities), axis=0)
            cuts = np.minimum(turn.applied(grown, np.tile(capacities, len(cuts))), gate.capacity)
            if turn.via:
                kept, table = distinct_rows(distinct_levels(cuts)[1])
                cuts = cuts[kept]
                inputs.append(turn.via)
                tables.add(table.reshape(-1, len(capacities)))
        if not tables:
            return LayeredMdd((), (), cuts[:, 0])
        return minimised(tables.ending_in(inputs, cuts[:, 0]))


class Crossing(NamedTuple):
    """One link's turn. Bit i of a column's number is the side of the front's junction i.

    `joining` junctions enter the front; `cut` lists the columns in which the link is cut; then the
    junctions at the positions in `leaving` drop out.
    """

    via: str | None
    joining: int
    cut: tuple[int, ...]
    leaving: tuple[int, ...]

    def applied(self, cuts: Floats, capacity: Floats | float) -> Floats:
        """The table of least cuts, a row for each state, once this link has `capacity`."""
        cuts = np.tile(cuts, (1, 1 << self.joining))
        cuts[:, self.cut] += np.reshape(capacity, (-1, 1))
        for position in self.leaving:
            cuts = cuts.reshape(len(cuts), -1, 2, 1 << position).min(axis=2).reshape(len(cuts), -1)
        return cuts


@lru_cache(maxsize=256)
def crossings(network: Network) -> tuple[Crossing, ...]:
    """The links, in an order that keeps the front narrow."""
    links = _in_order(network)
    last_use = {end: turn for turn, link in enumerate(links) for end in (link.tail, link.head)}
    front: list[str] = []
    turns = []
    for turn, link in enumerate(links):
        ends = [end for end in (link.tail, link.head) if end not in (network.source, network.sink)]
        joining = [end for end in ends if end not in front]
        front += joining
        if len(front) > limits.NETWORK_WIDTH:
            raise LimitError(
                f"the network from '{network.source}' to '{network.sink}' is more than "
                f"{limits.NETWORK_WIDTH} junctions wide. Write parts of it as blocks of their own."
            )
        sidings = np.arange(1 << len(front))
        fed = {network.source: sidings >= 0, network.sink: sidings < 0}
        fed |= {end: (sidings >> front.index(end)) & 1 == 1 for end in ends}
        cut = (
            fed[link.tail] ^ fed[link.head] if link.both_ways else fed[link.tail] & ~fed[link.head]
        )
        leaving = sorted((front.index(end) for end in ends if last_use[end] == turn), reverse=True)
        front = [end for end in front if last_use[end] > turn]
        columns = tuple(np.flatnonzero(cut).tolist())
        turns.append(Crossing(link.via, len(joining), columns, tuple(leaving)))
    return tuple(turns)


def _in_order(network: Network) -> list[Link]:
    """Greedily take next the junction that widens the front least; a link follows its two ends."""
    links = [link for link in network.links if link.tail != link.head]
    terminals = (network.source, network.sink)
    ahead: dict[str, set[str]] = {}
    for link in links:
        for end, other in ((link.tail, link.head), (link.head, link.tail)):
            if end not in terminals:
                ahead.setdefault(end, set()).update({other} - {*terminals})
    beside = {end: sorted(others) for end, others in ahead.items()}
    rank = dict.fromkeys(terminals, -1)
    starts = [end for link in links if network.source in link[:2] for end in link[:2]]
    seen: dict[str, int] = {}

    def priority(end: str) -> tuple[int, int, str]:
        closed = sum(other in rank and ahead[other] == {end} for other in beside[end])
        return bool(ahead[end]) - closed, seen.setdefault(end, len(seen)), end

    for start in (*starts, *ahead):
        waiting = [] if start in rank else [priority(start)]
        while waiting:
            end = heapq.heappop(waiting)[2]
            if end in rank:
                continue
            rank[end] = len(rank)
            for other in beside[end]:
                ahead[other].discard(end)
            for other in (end, *beside[end]):
                for nearby in (other,) if other not in rank else sorted(ahead[other]):
                    heapq.heappush(waiting, priority(nearby))
    return sorted(links, key=lambda link: sorted((rank[link.tail], rank[link.head]), reverse=True))
