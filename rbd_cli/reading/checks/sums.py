"""Checks of sums of capacities, which refuse those that would give a plausible wrong number.

A parallel, a k-of-n, a standby and a network all add outputs. Adding an unrated output to a rated
one gives no limit at all, and adding one rated thing to itself counts its capacity twice.

Whatever holds a rated thing is itself rated. So if one reaches a sum by two members, the two ways
meet at a rated item with two users. Only those items are tracked, one bit each, in a single pass
from the bottom up; a block's bits are dropped once its last user has taken them.
"""

from collections import Counter
from collections.abc import Sequence

from rbd_cli.model.blocks import Block, Network
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import UNRATED
from rbd_cli.reading.checks.graphs import arrows_of, reachable
from rbd_cli.reading.checks.provenance import Provenance


def _inputs(block: Block) -> Sequence[str]:
    """The members, once for each time that the block draws on them."""
    if block.network:
        return [link.via for link in block.network.links if link.via]
    return block.members


def _connected(network: Network, closed: set[str]) -> bool:
    """Whether a path leads from source to sink that avoids the members in `closed`."""
    links = [link for link in network.links if link.via not in closed]
    return network.sink in reachable(network.source, arrows_of(links))


class Sums:
    def __init__(self, plant: Plant, source: Provenance) -> None:
        self.plant, self.reading, self.place_of = plant, source.reading, source.place_of
        self.unknown = set(source.invalid)
        self.rated: set[str] = set()
        self.idle: set[str] = set()
        """Items whose output is 0 even when everything works."""
        blocks = (item for item in plant.items.values() if isinstance(item, Block))
        self.users = Counter(name for block in blocks for name in _inputs(block))
        self.spares = {spare.name for spare in plant.shared_spares}
        """These give their output to one user at a time, so it is never counted twice."""
        self.shared: list[str] = []
        self.holds: dict[str, int] = {}
        """For each item, a bit for each of the `shared` things in it."""

    def check(self) -> set[str]:
        """Report each unsound sum, and give the names of the items that are rated."""
        for name, item in self.plant.items.items():
            held = self._block(item) if isinstance(item, Block) else 0
            if name not in self.unknown:
                if item.capacity != UNRATED:
                    self.rated.add(name)
                if item.capacity == 0:
                    self.idle.add(name)
                if name in self.rated and self.users[name] > 1 and name not in self.spares:
                    held |= 1 << len(self.shared)
                    self.shared.append(name)
            if held:
                self.holds[name] = held
        if self.plant.system in self.idle:
            self.reading.error(
                "the system gives no output even when everything works. Look for a capacity of 0.",
                self.place_of(self.plant.items[self.plant.system], "system"),
            )
        return self.rated | self.unknown

    def _block(self, block: Block) -> int:
        inputs = _inputs(block)
        held = self._gather_shared(block, inputs) if self.holds else 0
        name, any_rated = block.name, not self.rated.isdisjoint(inputs)
        if name in self.unknown:
            return held
        if block.kind == "network":
            self._network(block, any_rated)
        elif any_rated and (block.kind == "series" or self._all_rated(block)):
            self.rated.add(name)
        if name not in self.rated and not self.unknown.isdisjoint(inputs):
            self.unknown.add(name)
        if self.idle and self._gives_nothing(block):
            self.idle.add(name)
        if block.kind in ("parallel", "k_of_n") and not any_rated:
            self._warn_of_repeats(block)
        bounded = name in self.rated or name in self.unknown or block.capacity != UNRATED
        if block.driven_by and not bounded:
            self.reading.error(
                f"'{name}' is driven by '{block.driven_by}', but has no capacity for it to scale. "
                "Give it a capacity.",
                self.place_of(block, "driven_by"),
                once="driven",
            )
        return held

    def _gather_shared(self, block: Block, inputs: Sequence[str]) -> int:
        held = 0
        for position, name in enumerate(inputs):
            bits = self.holds.get(name, 0)
            if block.kind != "series" and (twice := held & bits):
                # The highest bit is the outermost of the things that are shared.
                self._refuse_counted_twice(block, self.shared[twice.bit_length() - 1], position)
            held |= bits
            self.users[name] -= 1
            if not self.users[name]:
                self.holds.pop(name, None)
        return held

    def _refuse_counted_twice(self, block: Block, thing: str, position: int) -> None:
        if block.kind == "network":
            fault = f"lies behind two links of the network '{block.name}'"
            fix = "Give it one link of its own, and lead both ways through that."
        else:
            fault = f"reaches the sum in '{block.name}' through two members"
            fix = f"Move it into series with '{block.name}', or draw the paths as a network."
        self.reading.error(
            f"'{thing}' is rated and {fault}, so its capacity would be counted twice. {fix}",
            self.place_of(block, position),
            once="twice",
        )

    def _all_rated(self, block: Block) -> bool:
        for position, name in enumerate(block.members):
            if name not in self.rated and name not in self.unknown:
                other = next(member for member in block.members if member in self.rated)
                self.reading.error(
                    f"the {block.kind} '{block.name}' mixes rated and unrated members: '{other}' "
                    f"has a capacity and '{name}' has none, so their sum would have no limit. "
                    "Give every member a capacity, or none.",
                    self.place_of(block, position),
                    once="mixed",
                )
                self.unknown.add(block.name)
                return False
        return True

    def _network(self, block: Block, any_rated: bool) -> None:
        assert block.network
        if not any_rated or not self.unknown.isdisjoint(block.members):
            return
        if not _connected(block.network, self.rated):
            self.rated.add(block.name)
        elif block.capacity == UNRATED:
            self.reading.error(
                f"the network '{block.name}' has rated links beside a path that is wholly "
                "unrated, so its flow would have no limit. Give a capacity to a link on every "
                "path, or to the block.",
                self.place_of(block, "network"),
                once="mixed",
            )
            self.unknown.add(block.name)

    def _gives_nothing(self, block: Block) -> bool:
        if block.network:
            return not _connected(block.network, self.idle)
        if block.standby:
            return self.idle.issuperset(block.members[: block.standby.running])
        giving = sum(name not in self.idle for name in block.members)
        return giving < (len(block.members) if block.kind == "series" else block.k)

    def _warn_of_repeats(self, block: Block) -> None:
        if (position := first_repeat(block.members)) is not None:
            self.reading.warn(
                f"'{block.members[position]}' is listed twice in '{block.name}', but is one "
                "physical thing, so it is no spare for itself. For two alike, use a type.",
                self.place_of(block, position),
                once="repeat",
            )


def first_repeat(names: Sequence[str]) -> int | None:
    """The position of the first name that has come before."""
    seen = set()
    for position, name in enumerate(names):
        if name in seen:
            return position
        seen.add(name)
    return None
