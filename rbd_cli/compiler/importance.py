"""One pass back from the root, which gives the plant's figures with any one part held at any level.

The result is linear in each independent part's probabilities, so these figures give every
importance measure and whole sweeps. The chance that a part decides the event is carried back by
itself rather than found as a difference, so it is accurate even where it is 1e-40.
"""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from rbd_cli.arrays import Floats, Ints
from rbd_cli.compiler.combine import binary
from rbd_cli.compiler.diagrams.layered_mdd import LayeredMdd, require_room
from rbd_cli.compiler.distribution.ranges import range_sums, tail_sums
from rbd_cli.compiler.engine import Compiled, needed

_MANY_GAPS, _LEAST_DIFFERENCE = 50, 1e-5


class Effect(NamedTuple):
    """`given[level]` holds the root's expected measures with the part at that level.

    `critical[gap]` is how much greater the mean loss is with the part at level `gap` than with it
    one level higher: for an event, the chance that this decides it. It is empty for a group with
    several ports, whose classes have no order.
    """

    given: Floats
    critical: Floats


class Pivotal(NamedTuple):
    """The effect of a two-level part, through that of a two-level block above it.

    The other parts hold that block `down`, leave it `open` to this part, or hold it `up`.
    """

    above: Effect
    down: float = 0.0
    open: float = 1.0
    up: float = 0.0


def effects(compiled: Compiled, measures: Floats, loss: Floats) -> dict[str, Pivotal | Effect]:
    """The effect of every leaf and module. `measures` and the `loss`, which never rises with the
    output, are by level of the root."""
    found: dict[str, Pivotal | Effect] = {compiled.root: Effect(measures, loss[:-1] - loss[1:])}
    unordered = {solved.leaf for solved in compiled.groups if not solved.ordered}
    for module in reversed(compiled.modules):
        own = found[module.name]
        if layers := compiled.layers.get(module.name):
            chances = [compiled.parts[name].probabilities for name in layers.inputs]
            ordered = [name not in unordered for name in layers.inputs]
            asked = layers, chances, ordered, effect_of(own)
            inputs = _by_outcomes(layers, chances, effect_of(own))
            if not (inputs or layers.tables):
                inputs = _by_paths(layers, chances, effect_of(own))
            inputs = inputs or _by_differences(*asked) or _through(*asked)
            found.update(zip(layers.inputs, inputs, strict=True))
            continue
        above, down, open_, up = _pivotal(own)
        members = cast(
            "list[binary.Chances]", [compiled.parts[name][1:3] for name in module.inputs]
        )
        shares = binary.deciding(members, needed(module))
        for name, (lost, decides, safe) in zip(module.inputs, shares, strict=True):
            found[name] = Pivotal(above, down + open_ * lost, open_ * decides, up + open_ * safe)
    return found


def _pivotal(found: Pivotal | Effect) -> Pivotal:
    return found if isinstance(found, Pivotal) else Pivotal(found)


def effect_of(found: Pivotal | Effect) -> Effect:
    if isinstance(found, Effect):
        return found
    given, critical = stacked_effects([found])
    return Effect(given[0], critical)


def stacked_effects(found: Sequence[Pivotal | Effect]) -> tuple[Floats, Floats]:
    """For two-level parts: `given[part, level]`, and `critical[part]`."""
    aboves, *shares = zip(*map(_pivotal, found), strict=True)
    down, open_, up = np.array(shares)
    # Thousands of parts may hang under one block.
    _, first, which = np.unique(list(map(id, aboves)), return_index=True, return_inverse=True)
    given, critical = (
        np.array(field)[which] for field in zip(*(aboves[i] for i in first), strict=True)
    )
    weights = np.array([[down + open_, up], [down, open_ + up]])
    return np.moveaxis(weights, -1, 0) @ given, open_ * critical[:, 0]


def _by_outcomes(layers: LayeredMdd, chances: Sequence[Floats], effect: Effect) -> list[Effect]:
    """For the diagram of a large fault tree; for any other, nothing."""
    if not layers.is_wide_and_binary():
        return []
    given, critical = effect
    return [Effect(held @ given, steps * critical) for held, steps in layers.pivotal(chances)]


def _by_paths(layers: LayeredMdd, chances: Sequence[Floats], effect: Effect) -> list[Effect]:
    """With each measure as a case, and the loss as the last."""
    values = np.column_stack([effect.given, np.append(tail_sums(effect.critical), 0.0)])
    paths = layers.paths([each[:, None].repeat(values.shape[1], axis=1) for each in chances])
    return [
        Effect(np.maximum(last + excess, 0.0)[:, :-1], excess[:-1, -1] - excess[1:, -1])
        for last, excess in paths.back(values)
    ]


def _by_differences(
    layers: LayeredMdd, chances: Sequence[Floats], ordered: Sequence[bool], effect: Effect
) -> list[Effect] | None:
    """Where the loss falls over many gaps, nearly every pair of nodes straddles one, and a plain
    difference is far quicker. None if that is not so, or if a difference loses too many digits."""
    if np.count_nonzero(effect.critical) < _MANY_GAPS:
        return None
    reaches, found = list(layers.reaches(chances)), []
    means = np.column_stack([effect.given, np.append(tail_sums(effect.critical), 0.0)])
    for depth in reversed(range(len(layers.tables))):
        table, reach = layers.tables[depth].T, reaches[depth]
        onward = means.take(table, axis=0)
        given = reach @ onward
        critical = (given[:-1, -1] - given[1:, -1])[: None if ordered[depth] else 0]
        for gap in np.flatnonzero(critical < _LEAST_DIFFERENCE * given[: len(critical), -1]):
            if (table[gap] != table[gap + 1]).any():
                return None
        found.append(Effect(given[:, :-1], critical))
        means = np.tensordot(chances[depth], onward, 1)
    return found[::-1]


def _through(
    layers: LayeredMdd, chances: Sequence[Floats], ordered: Sequence[bool], effect: Effect
) -> list[Effect]:
    reaches, steps, spans = list(layers.reaches(chances)), [], _spans(layers, effect.critical)
    lower: Ints = np.zeros(0, np.int64)
    upper = lower
    # Down: the pairs of nodes that one step of one input leads to.
    for depth, table in enumerate(layers.tables):
        lower, upper, *step = _next_pairs(table, lower, upper, spans[depth], split=ordered[depth])
        steps.append(step)
    # Up: the measures that each node leads to, and the chance that each pair straddles the event.
    given, straddles = effect.given, range_sums(effect.critical, lower, upper)
    found = []
    for depth in reversed(range(len(layers.tables))):
        carried, fresh = (np.append(straddles, 0.0)[pairs] for pairs in steps[depth])
        onward = given[layers.tables[depth]]
        found.append(Effect(np.tensordot(reaches[depth], onward, 1), reaches[depth] @ fresh))
        given, straddles = chances[depth] @ onward, carried @ chances[depth]
    return found[::-1]


def _spans(layers: LayeredMdd, critical: Floats) -> list[tuple[Ints, Ints]]:
    """For the nodes after each layer: how many critical gaps lie under the lowest level that each
    can lead to, and under the highest."""
    under = np.append(0, np.cumsum(critical > 0)).astype(np.int32)
    spans: list[tuple[Ints, Ints]] = [(under, under)]
    for table in layers.tables[:0:-1]:
        spans.append((spans[-1][0][table].min(axis=1), spans[-1][1][table].max(axis=1)))
    return spans[::-1]


def _next_pairs(
    table: Ints, lower: Ints, upper: Ints, spans: tuple[Ints, Ints], *, split: bool
) -> tuple[Ints, Ints, Ints, Ints]:
    """The next layer's pairs, and which of them each old pair and each new split becomes.

    A pair that has met again, or that can no longer straddle a critical gap, becomes −1.
    """
    require_room((len(lower) + len(table)) * table.shape[1])
    gaps = table.shape[1] - 1 if split else 0
    lows = np.concatenate([table[lower], table[:, :gaps]], axis=None).astype(np.int64)
    highs = np.concatenate([table[upper], table[:, 1 : gaps + 1]], axis=None)
    apart, width = (lows != highs) & (spans[0][lows] < spans[1][highs]), len(spans[0])
    becomes = np.full(len(lows), -1, np.int32)
    keys, becomes[apart] = np.unique(lows[apart] * width + highs[apart], return_inverse=True)
    carried, fresh = np.split(becomes, [len(lower) * table.shape[1]])
    return (
        keys // width,
        keys % width,
        carried.reshape(-1, table.shape[1]),
        fresh.reshape(len(table), gaps),
    )
