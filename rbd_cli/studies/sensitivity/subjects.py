"""What a sweep varies: a part, a type, a block, a hazard, a common cause, a crew or a stock."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, Literal, NamedTuple

from rbd_cli.compiler import Compiled, real_name
from rbd_cli.compiler.dependence.equivalent_series import equivalent_rates, rates_of
from rbd_cli.compiler.dependence.groups import Group, lumped_units
from rbd_cli.compiler.dependence.rules.stop_on_failure import stops_as_one
from rbd_cli.compiler.distribution.reduced_chain import ReducedChain, TwoState
from rbd_cli.errors import InputError, did_you_mean
from rbd_cli.model.components import Component, OwnChain, Probabilities, Rates
from rbd_cli.model.names import normal_name
from rbd_cli.model.plant import Plant

if TYPE_CHECKING:
    from rbd_cli.compiler.dependence.rules.rule import Unit
    from rbd_cli.compiler.enclosures import Enclosure

Rate = Literal["failure", "repair"]
RATES: tuple[Rate, Rate] = ("failure", "repair")

# One of a counted unit can be varied only by splitting it off, which multiplies the chain's size.
_MOST_SINGLED_OUT = 12


class Subject(NamedTuple):
    """`node` is its name in the compiled plant, if it is one thing. `rates` are its present rates,
    if it has just one pair; a hazard's are its onset and its end. One that is `fixed`, such as a
    resource, has no rate to vary.

    A crew or a stock is known by its `tie`. Its repair rate is one over its call-out or its lead
    time. If it is `sized`, a factor multiplies one more than its size instead, as that may be 0.
    With `tests`, a factor stretches the schedules of its proof tests.
    """

    name: str
    components: tuple[str, ...] = ()
    rates: Rates | None = None
    node: str | None = None
    hazard: str | None = None
    cause: str | None = None
    fixed: bool = False
    tie: tuple[str, str] | None = None
    sized: bool = False
    tests: bool = False

    def has(self, rate: Rate) -> bool:
        if rate == "repair" and self.rates and self.rates.repair == math.inf:
            return False
        return not (self.fixed or (self.tie if rate == "failure" else self.cause))

    def acts_on(self, group: Group) -> bool:
        own = ("hazard", self.hazard) if self.hazard else ("common cause", self.cause)
        return any(tie[:2] == (self.tie or own) for tie in group.ties)


def all_parts(compiled: Compiled, plant: Plant, enclosures: Iterable[Enclosure]) -> list[Subject]:
    """Every component with a failure and a repair to scale; a series that stops, as one.

    Those of the `enclosures` of `plant` are among them, though `compiled` has only stand-ins.
    """
    # The compiler also makes components of windows and stand-ins, which the plant does not have.
    free = [c for c in compiled.components if c.name in plant.items or c.name in compiled.insides]
    parts, root = list(_independent(free, compiled.insides)), real_name(compiled.root)
    for solved in compiled.groups:
        parts += _tied(plant, root, solved.group, solved.space.dynamics.layout.units)
    for enclosure in enclosures:
        inner, insides = enclosure.inner(plant)
        names = dict.fromkeys(name for tie in enclosure.group.ties for name in tie.components)
        tied = enclosure.group._replace(components=tuple(names))
        untied = (name for name in enclosure.group.components if name not in names)
        parts += _independent(inner.components_in(*untied), insides)
        parts += _tied(inner, root, tied, lumped_units(inner, tied, [compiled.root]))
    return parts


def _independent(
    components: Iterable[Component], insides: Mapping[str, list[Component]]
) -> Iterator[Subject]:
    for component in filter(can_vary, components):
        name, behaviour = component.name, component.behaviour
        inside = insides.get(name)
        names = tuple(c.name for c in inside) if inside else (name,)
        rates = behaviour if isinstance(behaviour, Rates) else None
        yield Subject(real_name(name), names, rates, name)


def _tied(plant: Plant, root: str, group: Group, units: Iterable[Unit]) -> Iterable[Subject]:
    tied: dict[str, Subject] = {}
    for members, rates in (unit for unit in units if unit.members[0] in plant.items):
        wholes = dict.fromkeys(_stopping_around(plant, root, name) for name in members)
        if len(wholes) > _MOST_SINGLED_OUT:
            tied[members[0]] = Subject(f"{members[0]} … {members[-1]}", members, rates)
        else:
            tied |= {name: item_subject(plant, name)._replace(node=None) for name in wholes}
    for component in plant.components_in(*filter(plant.items.__contains__, group.components)):
        if isinstance(component.behaviour, OwnChain):
            tied[component.name] = Subject(component.name, (component.name,))
    return tied.values()


def _stopping_around(plant: Plant, root: str, name: str) -> str:
    """The largest series that stops as one around an item, or else the item. A series that shares
    a member, or holds the root, is not one part, as that member would then be in two rows."""
    whole = name
    while len(uses := plant.uses.get(name, [])) == 1:
        name = uses[0][0].name
        if stops_as_one(plant, name) and all(
            len(plant.uses[item.name]) == 1 and item.name != root
            for item in plant.below([name])[:-1]
        ):
            whole = name
    return whole


def named(plant: Plant, parts: Sequence[Subject], patterns: Iterable[str]) -> list[Subject]:
    """A pattern is tried on the parts, hazards and common causes, and only then on other names.
    Call-outs and lead times are among the first, and the names of crews and stocks the last.

    Of an item and a hazard or a cause with one name, the item is meant.
    """
    leading = {part.name: part for part in parts}
    leading |= {
        event.name: event for event in shared_causes(plant) if event.name not in plant.items
    }
    waits = list(_waits(plant))
    leading = {wait.name: wait for wait in waits if not wait.fixed} | leading
    types: dict[str, list[str]] = {}
    for item in plant.items.values():
        for kind in item.types:
            types.setdefault(kind, []).append(item.name)
    others = [*(i.name for i in plant.items.values() if getattr(i, "named", True)), *types]
    owners = [wait.tie[1] for wait in waits if wait.tie]
    chosen = {}
    for pattern in map(normal_name, patterns):
        exact = (
            pattern in leading or pattern in plant.items or pattern in types or pattern in owners
        )
        for name in [pattern] if exact else _matches(pattern, list(leading), others, owners):
            if name in leading:
                chosen[name] = leading[name]
            elif name in plant.items:
                chosen[name] = item_subject(plant, name)
            elif name in types:
                chosen[name] = together(plant, name, types[name])
            else:
                chosen |= {w.name: w for w, own in zip(waits, owners, strict=True) if own == name}
    return list(chosen.values())


def shared_causes(plant: Plant) -> Iterator[Subject]:
    for cause in plant.common_causes:
        shock = None if cause.rate is None else Rates(cause.rate, 0.0)
        yield Subject(cause.name, (), shock, cause=cause.name)
    for name, onset, end, *_ in plant.hazards:
        yield Subject(name, (), Rates(onset, end), hazard=name)


def _waits(plant: Plant) -> Iterator[Subject]:
    """Each call-out and lead time, named as for `--set`. A crew without one has no rate to vary."""
    delays = [("crew", crew.name, "call_out", crew.call_out) for crew in plant.crews]
    delays += [("stock", stock.name, "lead_time", stock.lead_time) for stock in plant.stocks]
    for kind, name, key, delay in delays:
        rates = delay and Rates(0.0, 1 / delay.mean)
        yield Subject(f"{name}.{key}", (), rates, fixed=not delay, tie=(kind, name))


def _matches(pattern: str, *in_turn: list[str]) -> list[str]:
    for names in in_turn:
        if found := [name for name in names if fnmatchcase(name, pattern)]:
            return found
    known = list(dict.fromkeys(name for names in in_turn for name in names))
    mend = did_you_mean(pattern.strip("*?"), known) or f" Some names are: {', '.join(known[:8])}."
    raise InputError(
        f"--vary '{pattern}' matches no part, type, block, hazard, cause, crew or stock.{mend}"
    )


def item_subject(plant: Plant, name: str) -> Subject:
    return together(plant, name, [name])._replace(node=name)


def together(plant: Plant, name: str, items: Sequence[str]) -> Subject:
    components = [c for c in plant.components_in(*items) if can_vary(c)]
    if not components:
        raise InputError(
            f"'{name}' has only a table of levels, so no failure or repair rate to vary. Give it "
            "`states` and `transitions`, or vary something else."
        )
    rates = {_rates(plant, item) for item in items}
    return Subject(
        name, tuple(c.name for c in components), rates.pop() if len(rates) == 1 else None
    )


def can_vary(component: Component) -> bool:
    """A table of levels has no failure to make more or less likely."""
    behaviour = component.behaviour
    return not isinstance(behaviour, Probabilities) or behaviour.two_state


def _rates(plant: Plant, name: str) -> Rates | None:
    tested = any(each.name in plant.proof_tests for each in plant.components_in(name))
    if stops_as_one(plant, name) and not tested:
        return equivalent_rates(map(rates_of, plant.components_in(name)))
    behaviours = {component.behaviour for component in plant.components_in(name)}
    only = behaviours.pop()
    return only if not behaviours and isinstance(only, Rates) else None


def odds(subject: Subject, parts: Mapping[str, ReducedChain]) -> float:
    """λ/μ, or NaN. For a part with only an availability it is the odds of its being down."""
    if subject.rates and not (subject.cause or subject.tie):
        down, up = subject.rates[:2]
    elif isinstance(part := parts.get(subject.node or ""), TwoState):
        down, up = part.down, part.up
    else:
        return math.nan
    return down / up if up else math.inf if down else 0.0


def chance_of_down(subject: Subject, parts: Mapping[str, ReducedChain]) -> float:
    """NaN unless it is one thing with two states."""
    if isinstance(part := parts.get(subject.node or ""), TwoState):
        return part.down
    alone = subject.components == (subject.node,) and subject.node not in parts
    return 1 / (1 + 1 / ratio) if alone and (ratio := odds(subject, parts)) else math.nan
