"""A plant's blocks as the nodes of an event simulation."""

import math
from collections.abc import Mapping, Sequence

from rbd_cli.compiler import made_up
from rbd_cli.errors import LimitError
from rbd_cli.model.blocks import Block, Network
from rbd_cli.simulation.events import records
from rbd_cli.simulation.events.records import Arc, Junction, Node

_FAN_IN = 6
"""A wider series or sum becomes a tree, since every member is looked at whenever one changes."""


def resource_leaf(name: str) -> str:
    return made_up(name, "resource")


class Graph:
    """`leaves` are their greatest outputs, and `masks` gives an item's windows, which are leaves.

    `number` gives the node of each leaf and block, and `shown` that of its output within its
    windows, which for a block is the same. `seen` has what each block gets from its members.
    `unmasked` gives the blocks in `stopping` as they would be with no window and no resource.
    """

    def __init__(
        self,
        leaves: Mapping[str, float],
        blocks: Sequence[Block],
        rated: Mapping[str, float],
        masks: Mapping[str, Sequence[str]],
        stopping: Sequence[str],
    ) -> None:
        self.nodes = [Node(records.LEAF, top, top) for top in leaves.values()]
        self.number = {name: index for index, name in enumerate(leaves)}
        self.lists: list[int] = []
        self.junctions: list[Junction] = []
        self.arcs: list[Arc] = []
        self._users: list[list[int]] = [[] for _ in self.nodes]
        self._masks = masks
        self.unmasked = dict(self.number)
        self.shown = {n: self._masked(n, index, leaves[n]) for n, index in self.number.items()}
        self.seen: dict[str, list[int]] = {}
        stopped = set(stopping)
        for block in reversed(blocks):
            stopped.update(block.members if block.name in stopped else ())
        for block in blocks:
            members = self.seen[block.name] = [self.shown[name] for name in block.members]
            index = self._block(block, members, rated[block.name])
            if block.name in stopped:
                bare = [self.unmasked[name] for name in block.members]
                own = index if bare == members else self._block(block, bare, rated[block.name])
                self.unmasked[block.name] = own
            if block.driven_by:
                driver = self.number[resource_leaf(block.driven_by)]
                index = self._node(records.PRODUCT, [index, driver])
            index = self._masked(block.name, index, rated[block.name])
            self.number[block.name] = self.shown[block.name] = index
        for node, users in zip(self.nodes, self._users, strict=True):
            node.first_user, node.last_user = self.listed(users[::-1])

    def _masked(self, name: str, index: int, rated: float) -> int:
        if windows := self._masks.get(name):
            index = self._node(records.SERIES, [index, *map(self.number.__getitem__, windows)])
        self.nodes[index].rated = rated
        return index

    def listed(self, rows: Sequence[int]) -> tuple[int, int]:
        self.lists += rows
        return len(self.lists) - len(rows), len(self.lists)

    def _node(self, kind: int, members: list[int], capacity: float = math.inf, k: int = 0) -> int:
        for member in dict.fromkeys(members):
            self._users[member].append(len(self.nodes))
        self.nodes.append(Node(kind, capacity, capacity, k, *self.listed(members)))
        self._users.append([])
        return len(self.nodes) - 1

    def _block(self, block: Block, members: list[int], rated: float) -> int:
        if block.network:
            return self._network(
                block.network, dict(zip(block.members, members, strict=True)), block.capacity
            )
        if block.standby:
            return self._node(records.STANDBY, members, rated, block.standby.running)
        if str(block.kind) == "unclaimed":
            return self._node(records.UNCLAIMED, members, k=block.k)
        if block.kind not in ("series", "parallel", "k_of_n"):
            raise LimitError(
                f"'{block.name}' is of the kind {block.kind}, which cannot be simulated event by "
                "event. Write it with the other kinds, or tie fewer items together.",
                block.place,
            )
        series = block.kind == "series"
        while len(members) > _FAN_IN:
            members = [
                self._node(records.SERIES if series else records.PARTIAL_SUM, members[i:][:_FAN_IN])
                for i in range(0, len(members), _FAN_IN)
            ]
        k = block.k if block.kind == "k_of_n" else 1
        return self._node(records.SERIES if series else records.SUM, members, block.capacity, k)

    def _network(self, network: Network, members: dict[str, int], capacity: float) -> int:
        leaving: dict[str, list[tuple[int, str]]] = {network.source: [], network.sink: []}
        for position, link in enumerate(network.links):
            leaving.setdefault(link.tail, []).append((2 * position, link.head))
            leaving.setdefault(link.head, []).append((2 * position + 1, link.tail))
        first = len(self.junctions)
        junction = {name: first + position for position, name in enumerate(leaving)}
        ends = (end for each in leaving.values() for end, _ in each)
        arc = {end: len(self.arcs) + position for position, end in enumerate(ends)}
        for each in leaving.values():
            self.junctions.append(Junction(len(self.arcs), len(self.arcs) + len(each)))
            for end, head in each:
                link = network.links[end // 2]
                via = members[link.via] if link.via else -1
                closed = end % 2 == 1 and not link.both_ways
                self.arcs.append(Arc(junction[head], via, arc[end ^ 1], closed))
        index = self._node(records.NETWORK, list(members.values()), capacity)
        self.nodes[index].first, self.nodes[index].last = first, len(self.junctions)
        return index
