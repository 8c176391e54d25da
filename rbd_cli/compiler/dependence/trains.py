"""Alike trains whose order does not matter, so that a group's chain can be lumped exactly.

A *train* is a block that is a member of just one other. Its *own* items are those that nothing else
uses. Trains are alike if they are built the same way from equal own items and the same shared ones,
and are tied in the same way. Swapping two is then a symmetry of the chain, except where a rule
lists them in order. There, more must hold:

- In a standby, they stand side by side and each is a series. The working ones then all have one
  state, so it does not matter which of them run.
- Under a priority crew, each has at most one failure at a time, and the crew lists corresponding
  components side by side. Trains that compete for one rank then all have one state.
- Under a first-come crew, no common cause fails them, as that would queue them in listed order.

Trains are never counted under a stock, a call-out or a crew that does not preempt, or if they hold
a standby that shares a spare: each of those tells them apart.
"""

import math
from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from rbd_cli.compiler.dependence.dynamics import Dynamics
from rbd_cli.compiler.dependence.groups import Group, homes_of
from rbd_cli.compiler.dependence.rules import stop_on_failure
from rbd_cli.compiler.dependence.rules.alike_trains import Trains
from rbd_cli.compiler.dependence.rules.rule import StateLayout, Tie, Unit
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, Rates
from rbd_cli.model.plant import Item, Plant

LARGE = 50_000
"""States above which trains are counted. A smaller chain keeps each component's own state."""

_MOST_COMBINATIONS = 2**50


class _Train(NamedTuple):
    """`ranks` are its places in whatever needs alike trains side by side."""

    name: str
    likeness: Hashable
    ranks: tuple[int, ...]
    rows: tuple[int, ...]
    states: int


def alike_trains(
    plant: Plant, group: Group, units: Sequence[Unit], apart: Collection[str]
) -> tuple[Trains, ...]:
    """The trains to count, inner ones first. Whatever is looked at by itself must be in `apart`."""
    if math.prod(len(unit.members) + 1 for unit in units) ** 2 <= LARGE:
        return ()  # a plant may have thousands of such small groups
    dynamics = Dynamics(plant, group, units)
    if dynamics.likely_states(every_queue=True) <= LARGE:
        return ()
    survey = _Survey(dynamics.layout, group, {*apart, *plant.roots})
    return tuple(
        Trains(tuple(each.name for each in run), tuple(each.rows for each in run), run[0].states)
        for item in plant.items.values()
        if isinstance(item, Block) and survey.is_symmetric(item)
        for run in _runs(filter(None, (survey.train(item, i) for i in range(len(item.members)))))
        if len(run) > 1
    )


def _runs(trains: Iterator[_Train]) -> Iterator[list[_Train]]:
    """Alike trains, divided where they do not stand side by side."""
    alike: dict[Hashable, list[list[_Train]]] = {}
    for train in sorted(trains, key=lambda each: each.ranks):
        runs = alike.setdefault(train.likeness, [])
        if runs and tuple(rank + 1 for rank in runs[-1][-1].ranks) == train.ranks:
            runs[-1].append(train)
        else:
            runs.append([train])
    return (run for runs in alike.values() for run in runs)


class _Survey:
    def __init__(self, layout: StateLayout, group: Group, watched: set[str]) -> None:
        self.layout, self.watched = layout, watched
        self.plant = plant = layout.plant
        self.within = homes_of(list(plant.items.values()), [group])
        self.crews = {crew.name: crew for crew in plant.crews}
        self.sharing = {name for spare in plant.shared_spares for name in spare.standbys}
        self.causes = {cause.name: cause for cause in plant.common_causes}
        self.ties: dict[str, list[Tie]] = {name: [] for name in group.components}
        self.ranks: dict[str, dict[int, int]] = {}
        for tie in group.ties:
            for name in tie.components:
                self.ties[name].append(tie)
            if tie.kind == "crew" and self.crews[tie.name].policy == "priority":
                self.ranks[tie.name] = {r: i for i, r in enumerate(layout.rows(tie.components))}

    def is_symmetric(self, block: Block) -> bool:
        """Whether the rest of the plant sees its members in this group only through one output."""
        if block.kind in ("k_of_n", "standby"):
            return block.name in self.within
        return block.kind in ("series", "parallel")

    def train(self, parent: Block, position: int) -> _Train | None:
        """None if this member cannot be counted with others."""
        own = self._own_items(parent.members[position])
        components = [item for item in own if isinstance(item, Component)]
        if len(own) < 2 or not components or any(item.name in self.watched for item in own):
            return None
        if not all(isinstance(each.behaviour, Rates) for each in components):
            return None
        blocks = [item for item in own if isinstance(item, Block)]
        tracked = any(tie.tracks for each in components for tie in self.ties[each.name])
        if tracked or any(block.name in self.sharing for block in blocks):
            return None
        series = all(block.kind == "series" for block in blocks)
        rows = self.layout.rows(each.name for each in components)
        combinations = math.prod(self.layout.count(row) + 1 for row in rows)
        if (parent.standby and not series) or combinations > _MOST_COMBINATIONS:
            return None
        cold = parent.standby and not parent.standby.dormant_factor
        one_at_a_time = bool(series and (cold or blocks[0].stop_on_failure))
        numbers = {item.name: f"\0{number}" for number, item in enumerate(own)}
        if (ranks := self._ranks(components, numbers, one_at_a_time)) is None:
            return None
        likeness = (
            *(_anonymous(item, numbers) for item in own),
            *((rows.index(self.layout.row(c.name)), *self._tied(c, numbers)) for c in components),
        )
        ranks += [position] if parent.standby else []
        states = len(rows) + 1 if one_at_a_time else combinations
        return _Train(own[0].name, likeness, tuple(ranks), tuple(rows), states)

    def _own_items(self, name: str) -> list[Item]:
        """The train first, then all that is used only within it; nothing if it is not one."""
        uses = self.plant.uses
        own = [self.plant.items[name]] if name in self.within and len(uses[name]) == 1 else []
        for item in own:
            if isinstance(item, Block):
                own += [self.plant.items[each] for each in item.members if len(uses[each]) == 1]
        return own

    def _ranks(
        self, components: list[Component], numbers: dict[str, str], one_at_a_time: bool
    ) -> list[int] | None:
        """Its ranks with the priority crews of other trains too; None if order tells them apart."""
        tied = [(each.name, tie) for each in components for tie in self.ties[each.name]]
        shocked = any(tie.kind == "common cause" for _, tie in tied)
        ranks = []
        for name, tie in tied:
            if tie.ordered and not all(each in numbers for each in tie.components):
                if shocked or tie.kind != "crew" or (tie.name in self.ranks and not one_at_a_time):
                    return None
                if tie.name in self.ranks:
                    ranks.append(self.ranks[tie.name][self.layout.row(name)])
        return ranks

    def _tied(self, component: Component, numbers: dict[str, str]) -> Iterator[Hashable]:
        """Its ties: by what they do if they are the train's own, and otherwise by name."""
        for tie in self.ties[component.name]:
            own = tuple(numbers.get(each) for each in tie.components[: len(numbers) + 1])
            if tie.kind == "crew" and all(own) and self.crews[tie.name].policy != "fifo":
                yield own, self.crews[tie.name].size, self.crews[tie.name].policy
            elif tie.kind == "common cause" and all(own):
                yield own, self.causes[tie.name].rate, self.causes[tie.name].beta
            elif tie.kind in ("standby", stop_on_failure.KIND):
                yield tie.kind, numbers.get(tie.name, tie.name)
            else:
                yield tie.kind, tie.name, tie.traits and tie.traits[component.name]


def _anonymous(item: Item, numbers: dict[str, str]) -> Item:
    """The item without what only names or describes it. Shared members keep their names."""
    if isinstance(item, Component):
        return replace(item, name="", types=(), description="")

    def renamed(name: str) -> str:
        return numbers.get(name, name)

    return replace(
        item,
        name="",
        members=tuple(map(renamed, item.members)),
        network=item.network and item.network.renamed(renamed),
        named=True,
        types=(),
        copies=(),
        sub_plant=None,
        description="",
    )
