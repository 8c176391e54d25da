"""The layered diagram of one gate whose members are independent.

A node is all that needs remembering of the members so far: their least, their sum, their sum and
how many work, or a network's table of least cuts.
"""

import math
from collections.abc import Callable, Mapping

import numpy as np

from rbd_cli import limits
from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.blocks.gates import Gate
from rbd_cli.compiler.blocks.min_cut import crossings
from rbd_cli.compiler.diagrams.layered_mdd import (
    LayeredMdd,
    distinct_rows,
    ending_in,
    minimised,
    require_room,
)
from rbd_cli.compiler.distribution.levels import distinct_levels

_RUNNING: dict[str, tuple[np.ufunc, float]] = {
    "series": (np.minimum, math.inf),
    "parallel": (np.add, 0.0),
    "product": (np.multiply, 1.0),
}


def folded(gate: Gate, levels: Mapping[str, Floats]) -> LayeredMdd:
    """`levels` has each member's. A network's inputs repeat if it uses a member twice."""
    if gate.network:
        return _network(gate, levels)
    if gate.kind == "k_of_n":
        return _k_of_n(gate, levels)
    combine, start = _RUNNING[gate.kind]
    # A sum can be capped as it grows; a product, whose last factor is a fraction, never has a cap.
    nodes, tables, keep = np.array([start]), [], _table_keeper()
    for member in gate.members:
        require_room(len(nodes) * len(levels[member]))
        nodes, table = distinct_levels(
            np.minimum(combine.outer(nodes, levels[member]), gate.capacity)
        )
        tables.append(keep(table))
    return LayeredMdd(gate.members, tuple(tables), nodes)


def _table_keeper() -> Callable[[Ints], Ints]:
    cells = 0

    def keep(table: Ints) -> Ints:
        nonlocal cells
        cells += table.size
        require_room(cells, limits.DIAGRAM_CELLS)
        return table.astype(np.int32)

    return keep


def _k_of_n(gate: Gate, levels: Mapping[str, Floats]) -> LayeredMdd:
    sums, counts = np.zeros(1), np.zeros(1, np.int64)
    tables, keep = [], _table_keeper()
    for done, member in enumerate(gate.members, start=1):
        require_room(len(sums) * len(levels[member]))
        working = np.minimum(counts[:, None] + (levels[member] > 0), gate.k)
        hopeful = working + len(gate.members) - done >= gate.k
        total = np.minimum(sums[:, None] + levels[member], gate.capacity)
        values, index = distinct_levels(np.where(hopeful, total, 0.0))
        keys, table = np.unique(index * (gate.k + 1) + working * hopeful, return_inverse=True)
        sums, counts = values[keys // (gate.k + 1)], keys % (gate.k + 1)
        tables.append(keep(table.reshape(index.shape)))
    return ending_in(gate.members, tables, sums)


def _network(gate: Gate, levels: Mapping[str, Floats]) -> LayeredMdd:
    assert gate.network
    cuts = np.zeros((1, 1))
    inputs, tables, keep = [], [], _table_keeper()
    for turn in crossings(gate.network):
        capacities = levels[turn.via] if turn.via else np.array([math.inf])
        require_room((cuts.size * len(capacities)) << turn.joining)
        grown = np.repeat(cuts, len(capacities), axis=0)
        cuts = np.minimum(turn.applied(grown, np.tile(capacities, len(cuts))), gate.capacity)
        if turn.via:
            kept, table = distinct_rows(distinct_levels(cuts)[1])
            cuts = cuts[kept]
            inputs.append(turn.via)
            tables.append(keep(table.reshape(-1, len(capacities))))
    if not tables:
        return LayeredMdd((), (), cuts[:, 0])
    return minimised(ending_in(inputs, tables, cuts[:, 0]))
