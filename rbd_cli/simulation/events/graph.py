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
    """`number` gives the node of each leaf and block. `leaves` are their greatest outputs."""

    def __init__(
        self, leaves: Mapping[str, float], blocks: Sequence[Block], rated: Mapping[str, float]
    ) -> None:
        self.nodes = [Node(records.LEAF, top, top) for top in leaves.values()]
        self.number = {name: index for index, name in enumerate(leaves)}
        self.lists: list[int] = []
        self.junctions: list[Junction] = []
        self.arcs: list[Arc] = []
        self._users: list[list[int]] = [[] for _ in self.nodes]
        for block in blocks:
            index = self._block(block, rated[block.name])
            if block.driven_by:
                driver = self.number[resource_leaf(block.driven_by)]
                index = self._node(records.PRODUCT, [index, driver])
            self.nodes[index].rated = rated[block.name]
            self.number[block.name] = index
        for node, users in zip(self.nodes, self._users, strict=True):
            node.first_user, node.last_user = self.listed(users[::-1])

    def listed(self, rows: Sequence[int]) -> tuple[int, int]:
        self.lists += rows
        return len(self.lists) - len(rows), len(self.lists)

    def _node(self, kind: int, members: list[int], capacity: float = math.inf, k: int = 0) -> int:
        for member in dict.fromkeys(members):
            self._users[member].append(len(self.nodes))
        self.nodes.append(Node(kind, capacity, capacity, k, *self.listed(members)))
        self._users.append([])
        return len(self.nodes) - 1

    def _block(self, block: Block, rated: float) -> int:
        members = [self.number[name] for name in block.members]
        if block.network:
            return self._network(block.network, members, block.capacity)
        if block.standby:
            return self._node(records.STANDBY, members, rated, block.standby.running)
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

    def _network(self, network: Network, members: list[int], capacity: float) -> int:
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
                via = self.number[link.via] if link.via else -1
                closed = end % 2 == 1 and not link.both_ways
                self.arcs.append(Arc(junction[head], via, arc[end ^ 1], closed))
        index = self._node(records.NETWORK, members, capacity)
        self.nodes[index].first, self.nodes[index].last = first, len(self.junctions)
        return index
