"""Substitution of a group for its ports, in a layered MDD built as if they were independent.

The group is read once, where its first port stood. From there on a node also remembers what the
group's remaining ports will give, and forgets each as it is passed, so nodes merge again.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.diagrams.layered_mdd import LayeredMdd, distinct_rows, require_room


class Port(NamedTuple):
    """One output of the group `leaf`: its `levels`, and which it has in each class of states."""

    leaf: str
    levels: Floats
    by_class: Ints


def with_groups(layers: LayeredMdd, ports: Mapping[str, Port]) -> LayeredMdd:
    leaves = [*dict.fromkeys(ports[name].leaf for name in layers.inputs if name in ports)]
    futures = _futures(layers, ports)
    # A row for each node: the old node, and for each group a class that stands for its future.
    nodes: Ints = np.zeros((1, 1 + len(leaves)), np.int32)
    inputs: list[str] = []
    read: Ints
    tables: list[Ints] = []
    for name, table in zip(layers.inputs, layers.tables, strict=True):
        port = ports.get(name)
        if not port or port.leaf not in inputs:
            size = len(port.by_class) if port else table.shape[1]
            require_room(len(nodes) * size)
            inputs.append(port.leaf if port else name)
            tables.append(np.arange(len(nodes) * size).reshape(len(nodes), size))
            read, nodes = np.tile(np.arange(size), len(nodes)), np.repeat(nodes, size, axis=0)
        else:
            read = nodes[:, 1 + leaves.index(port.leaf)].copy()
        if port:
            nodes[:, 1 + leaves.index(port.leaf)] = futures[name][read]
            read = port.by_class[read]
        nodes[:, 0] = table[nodes[:, 0], read]
        kept, which = distinct_rows(nodes)
        nodes, tables[-1] = nodes[kept], which[tables[-1]].astype(np.int32)
    tables[-1] = nodes[tables[-1], 0]
    return LayeredMdd(tuple(inputs), tuple(tables), layers.levels, monotone=False)


def _futures(layers: LayeredMdd, ports: Mapping[str, Port]) -> dict[str, Ints]:
    """For each port and class, one class that agrees with it on all the ports after that one."""
    futures: dict[str, Ints] = {}
    latest: dict[str, Ints] = {}
    for name in reversed(layers.inputs):
        if port := ports.get(name):
            futures[name] = latest.get(port.leaf, np.zeros(len(port.by_class), np.int32))
            kept, which = distinct_rows(np.column_stack([futures[name], port.by_class]))
            latest[port.leaf] = kept[which].astype(np.int32)
    return futures
