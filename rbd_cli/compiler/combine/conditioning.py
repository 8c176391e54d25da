"""A large sum whose terms need shared, unrated supports, by conditioning on the supports.

Each state of the supports lets some pattern of terms deliver, and given the pattern the terms are
independent. A support's failure takes some terms from their sum to 0 at once, which is a jump like
any other to the terms that remain. The terms are then added one at a time, and patterns that agree
on the terms still to come are merged, so most convolutions serve many patterns.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Flags, Floats
from rbd_cli.compiler.blocks import KINDS
from rbd_cli.compiler.blocks.gates import Gate
from rbd_cli.compiler.combine.convolution import Lattice, add_term
from rbd_cli.compiler.distribution.capacity_table import (
    LEAVING,
    WITH_ZERO,
    CapacityTable,
    constant,
    least,
)
from rbd_cli.compiler.distribution.reduced_chain import ReducedChain, TwoState
from rbd_cli.compiler.modules.decompose import Module

_MOST_SUPPORTS = 14


class Term(NamedTuple):
    """The input `own`, capped, while all of `needs` work. Without `own` it is just the cap."""

    own: str | None
    capacity: float = math.inf
    needs: tuple[str, ...] = ()


def terms_of(module: Module) -> list[Term] | None:
    """The module as a sum of such terms, if that is what it is."""
    gates = module.inner or {}
    uses = Counter(member for gate in gates.values() for member in gate.members)
    terms = []
    for name in module.gate.members:
        gate = gates.get(name, Gate("series", (name,)))
        own = [m for m in gate.members if m not in gates and uses[m] == 1]
        if gate.kind != "series" or uses[name] > 1 or len(own) > 1:
            return None
        needs = tuple(member for member in gate.members if member not in own)
        terms.append(Term(own[0] if own else None, gate.capacity, needs))
    return terms


class Supported(NamedTuple):
    """`delivering[term, state]` says whether all that a term needs works. Bit i of a state's number
    is whether support i does."""

    terms: list[Term]
    supports: list[TwoState]
    delivering: Flags

    def chances(self) -> Floats:
        """That each term delivers."""
        states: Floats = np.ones(1)
        for support in self.supports:
            states = np.outer(support.probabilities, states).ravel()
        return self.delivering @ states

    def tables(self, own: Mapping[str, CapacityTable]) -> list[CapacityTable]:
        unlimited = constant(math.inf)
        return [least(own[t.own] if t.own else unlimited, constant(t.capacity)) for t in self.terms]

    def total(self, tables: Sequence[CapacityTable], step: float) -> CapacityTable:
        """The sum, given each term's table on a lattice."""
        packed = np.packbits(self.delivering.T, 1, "little")
        patterns = [int.from_bytes(bits, "little") for bits in packed]
        sums = _starts(patterns, self.supports, tables, step)
        for done, table in enumerate(tables):
            progress.report("Adding outputs", done, len(tables))
            merged: dict[int, Lattice] = {}
            for pattern, so_far in sums.items():
                total = add_term(so_far, table, step) if pattern & 1 else so_far
                merged[pattern >> 1] = _either(merged.get(pattern >> 1), total)
            sums = merged
        return sums[0].table(step)


def supported_terms(module: Module, parts: Mapping[str, ReducedChain]) -> Supported | None:
    """None unless the module is such a sum, and its supports are few, unrated and two-level."""
    terms = sorted(terms_of(module) or (), key=lambda term: sorted(term.needs))
    own = {term.own for term in terms if term.own}
    supports = {n: p for n in module.inputs if type(p := parts.get(n)) is TwoState and n not in own}
    gates = {
        n: g
        for n, g in (module.inner or {}).items()
        if n not in (module.name, *module.gate.members)
    }
    capacities = [s.capacity for s in supports.values()] + [g.capacity for g in gates.values()]
    if (
        not terms
        or not len(module.inputs) - len(own) == len(supports) <= _MOST_SUPPORTS
        or min(capacities, default=0) < math.inf
        or not all(KINDS[gate.kind].boolean for gate in gates.values())
    ):
        return None
    states = np.arange(1 << len(supports))
    given = {name: np.where(states >> bit & 1, math.inf, 0.0) for bit, name in enumerate(supports)}
    for name, gate in gates.items():
        given[name] = KINDS[gate.kind].output(gate, (given[member] for member in gate.members))
    delivering = [np.all([states >= 0, *(given[n] for n in t.needs)], axis=0) for t in terms]
    return Supported(terms, list(supports.values()), np.array(delivering))


def _starts(
    patterns: Sequence[int],
    supports: Sequence[TwoState],
    terms: Sequence[CapacityTable],
    step: float,
) -> dict[int, Lattice]:
    """For each pattern, before any term is added: its probability, and the jumps that end in it."""
    chances: dict[int, float] = {}
    drops: dict[tuple[int, int], float] = {}
    for state, pattern in enumerate(patterns):
        factors = [
            support.up if state >> bit & 1 else support.down for bit, support in enumerate(supports)
        ]
        chances[pattern] = chances.get(pattern, 0.0) + math.prod(factors)
        for bit, support in enumerate(supports):
            if lost := patterns[state | 1 << bit] & ~pattern:
                frequency = support.frequency * math.prod(factors[:bit] + factors[bit + 1 :])
                drops[pattern, lost] = drops.get((pattern, lost), 0.0) + frequency
    timed = all(s.jumps for s in supports) and all(term.flows is not None for term in terms)
    starts = {each: Lattice(np.eye(6 if timed else 1, 1) * p) for each, p in chances.items()}
    totals = {0: Lattice(np.ones((1, 1)))}
    for (pattern, lost), frequency in drops.items() if timed else ():
        so_far = 0
        for bit in range(lost.bit_length()):
            if (more := so_far | lost & 1 << bit) not in totals:
                totals[more] = add_term(totals[so_far], terms[bit], step)
            so_far = more
        starts[pattern] = _either(starts[pattern], _drop(frequency, totals[lost]))
    return starts


def _drop(frequency: float, lost: Lattice) -> Lattice:
    """Jumps from each level lost to 0, and as many back, with no probability of their own."""
    rows = np.zeros((6, lost.rows.size))
    flows = rows[1:]
    flows[LEAVING, 1:] = flows[WITH_ZERO, 1:] = frequency * lost.rows[0, 1:]
    flows[LEAVING, 0] = flows[LEAVING].sum()
    return Lattice(rows)


def _either(first: Lattice | None, second: Lattice) -> Lattice:
    """Two exclusive cases, each weighed already, as one. The longer is overwritten."""
    if first is None:
        return second
    short, long = sorted((first.rows, second.rows), key=np.size)
    long[:, : short.shape[1]] += short
    return Lattice(long)
