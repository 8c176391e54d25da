"""Binary decision diagrams (BDDs) of millions of nodes, built by OxiDD and then held as arrays.

A diagram is true where its block works, and a variable where its input does.
"""

import os
from collections.abc import Callable, Sequence
from functools import reduce
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, TypeVar

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDFunction, ZBDDManager

from rbd_cli import limits, progress
from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.diagrams.layered_mdd import LayeredMdd, Tables
from rbd_cli.compiler.diagrams.mdd import END, TooLargeError
from rbd_cli.errors import LimitError

Manager = TypeVar("Manager", BDDManager, ZBDDManager)


class Bdd(NamedTuple):
    """Nodes come after their children, and 0 and 1 are the terminals. Child 0 is for a failure."""

    variables: Ints
    children: Ints
    root: int

    def layered(self, inputs: Sequence[str], levels: Sequence[Floats], top: float) -> LayeredMdd:
        """Spell out the nodes that it skips, so that every path meets every layer."""
        # A node is in every layer from the one below its highest parent down to its own.
        joins = np.full(len(self.variables), END, np.int32)
        np.minimum.at(joins, self.children[2:].ravel(), self.variables[2:].repeat(2))
        by_layer = np.argsort(joins, kind="stable")
        edges = joins[by_layer].searchsorted(np.arange(len(inputs) + 1))
        nodes, tables = np.array([self.root]), Tables()
        places = np.zeros(len(self.variables), np.int32)
        for variable, own in enumerate(levels):
            asking = self.variables[nodes] == variable
            waiting, leads = nodes[~asking], self.children[nodes[asking]]
            nodes = np.concatenate([waiting, by_layer[edges[variable] : edges[variable + 1]]])
            places[nodes] = np.arange(len(nodes))
            table = np.cumsum(~asking, dtype=np.int32).repeat(len(own)).reshape(-1, len(own)) - 1
            table[asking] = places[leads[:, (own > 0).astype(int)]]
            tables.add(table)
        return tables.ending_in(inputs, np.where(nodes == 1, top, 0.0))

    def minimal_sets(self, size: int, allowance: int) -> "Bdd":
        """The ZBDD of the minimal sets of failures, out of `size` variables, that lead to 0.

        As the function is monotone, a minimal set of the failed branch is needed just if it is not
        one of the working branch's too.
        """
        manager = _manager(ZBDDManager, size, min(allowance, 100 * len(self.variables) + 10**6))
        singles = [manager.singleton(variable) for variable in range(size)]
        found = [manager.base(), manager.empty()]
        rows = zip(self.variables[2:].tolist(), *self.children[2:].T.tolist(), strict=True)
        try:
            for variable, failed, works in rows:
                others = found[works]
                found.append(singles[variable].make_node(found[failed] - others, others))
                if not len(found) % 50_000:
                    progress.report("Finding cut sets", len(found), len(self.variables))
        except DDMemoryError:
            raise TooLargeError(allowance, "nodes") from None
        return _exported(found[self.root])


class BddManager:
    """Diagrams over `size` variables, numbered from the top.

    The `allowance` is of nodes made, whether still in use or not. The caller counts the steps
    that it has `finished`, which a refusal reports.
    """

    def __init__(self, size: int, allowance: int) -> None:
        self._manager = _manager(BDDManager, size, allowance + allowance // 8 + size)
        self.size, self.allowance, self.finished = size, allowance, 0
        # With no garbage to collect, the count is the same on every run, and an operation that is
        # too large stops as soon as the room is used.
        self._results: list[BDDFunction] = []

    def variable(self, variable: int) -> BDDFunction:
        return self._manager.var(variable)

    def all_of(self, members: Sequence[BDDFunction]) -> BDDFunction:
        return self._fold(BDDFunction.__and__, members, self._manager.true())

    def any_of(self, members: Sequence[BDDFunction]) -> BDDFunction:
        return self._fold(BDDFunction.__or__, members, self._manager.false())

    def through(self, layers: LayeredMdd, members: Sequence[BDDFunction]) -> BDDFunction:
        """A layered diagram over two-level inputs, with each member put in for its input."""
        nodes = [self._manager.true() if x else self._manager.false() for x in layers.levels]
        for table, member in zip(layers.tables[::-1], members[::-1], strict=True):
            nodes = [self._apply(member.ite, nodes[up], nodes[down]) for down, up in table.tolist()]
        return nodes[0]

    def level(self, diagram: BDDFunction) -> int:
        top = diagram.node_level()
        return self.size if top is None else top

    def arrays(self, diagram: BDDFunction) -> Bdd:
        variables, children, root = _exported(diagram)
        return Bdd(variables, children[:, ::-1], root)

    def _fold(
        self,
        operation: Callable[..., BDDFunction],
        members: Sequence[BDDFunction],
        start: BDDFunction,
    ) -> BDDFunction:
        """From the bottom up, so that each adds to the top of the rest."""
        ordered = sorted(members, key=self.level, reverse=True)
        return reduce(lambda rest, member: self._apply(operation, member, rest), ordered, start)

    def _apply(self, operation: Callable[..., BDDFunction], *operands: BDDFunction) -> BDDFunction:
        try:
            result = operation(*operands)
            made = self._manager.approx_num_inner_nodes()
        except DDMemoryError:
            made = self.allowance + 1
        if made > self.allowance:
            raise TooLargeError(self.allowance, "nodes", self.finished)
        progress.report("Building a decision diagram", made)
        self._results.append(result)
        return result


def _manager(kind: type[Manager], size: int, nodes: int) -> Manager:
    assert size <= limits.BDD_VARIABLES
    # One thread means that the caller's does the work, so the pool's need not reserve 1 GB.
    os.environ.setdefault("OXIDD_STACK_SIZE", str(1 << 24))
    # An operation that overflows its cache repeats its work, many times over.
    manager = kind(min(nodes, 1 << 31), min(5 * nodes, 1 << 23), 1)
    manager.add_vars(size)
    return manager


def _exported(diagram: BDDFunction | ZBDDFunction) -> Bdd:
    """By way of a DDDMP file, which is many times quicker than asking for each node.

    A row is a node's number, its variable among those in use, and its "then" and "else" children.
    """
    try:
        with TemporaryDirectory() as folder:
            path = Path(folder, "diagram")
            diagram.manager.export_dddmp(path, [diagram], ascii=True)  # type: ignore[list-item]
            head, _, body = path.read_bytes().partition(b".nodes\n")
    except OSError as error:
        raise LimitError(
            f"a large decision diagram needs a temporary file, but: {error}. Set TMPDIR to a "
            "folder with room."
        ) from None
    header = {key: values for key, *values in map(bytes.split, head.splitlines())}
    # False and the empty family become the variable −2; true and the family of the empty set, −1.
    for letter, code in ((b"F", b"-2"), (b"E", b"-2"), (b"T", b"-1"), (b"B", b"-1")):
        body = body.replace(letter, code)
    rows = np.fromstring(body.removesuffix(b".end\n"), np.int32, sep=" ").reshape(-1, 4)
    inner = rows[rows[:, 1] >= 0]
    numbers = np.zeros(len(rows) + 1, np.int32)
    numbers[rows[:, 0]] = rows[:, 1] + 2
    numbers[inner[:, 0]] = np.arange(2, len(inner) + 2)
    variables = np.array([*map(int, header[b".ids"])], np.int32)[inner[:, 1]]
    return Bdd(
        np.concatenate([np.full(2, END, np.int32), variables]),
        np.concatenate([np.zeros((2, 2), np.int32), numbers[inner[:, 2:]]]),
        int(numbers[int(header[b".rootids"][0])]),
    )
