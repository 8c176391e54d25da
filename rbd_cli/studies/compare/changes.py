"""Which inputs differ between two plants. Plants are compared as read, so spelling never counts."""

import math
import zlib
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, assert_never

from rbd_cli.compiler import KINDS
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Component, OwnChain, Probabilities, Rates
from rbd_cli.model.dependence import Delay, Factor
from rbd_cli.model.plant import Item, Plant
from rbd_cli.model.series import Series

Value = float | str | None
Inputs = dict[str, Value]


class Change(NamedTuple):
    """One input of `name`, which is None where a plant does not have it. Rates are per hour.

    `items` counts the uses of a type that all changed alike; `name` is then the type's.
    """

    design: str
    name: str
    input: str
    before: Value
    after: Value
    items: int = 1


def changes(design: str, base: Plant, other: Plant) -> list[Change]:
    old, new = _inputs(base), _inputs(other)
    alike: dict[tuple[str, str, Value, Value], list[str]] = {}
    for name in {**old, **new}:
        item = other.items.get(name) or base.items.get(name)
        kind = item.types[0] if item and item.types else name
        for difference in _differences(old.get(name), new.get(name)):
            alike.setdefault((kind, *difference), []).append(name)
    return [
        Change(design, names[0] if len(names) == 1 else kind, key, before, after, len(names))
        for (kind, key, before, after), names in alike.items()
    ]


def _differences(old: Inputs | None, new: Inputs | None) -> Iterator[tuple[str, Value, Value]]:
    if old is None or new is None:
        yield ("added", None, None) if old is None else ("removed", None, None)
        return
    for key in {**old, **new}:
        before, after = old.get(key), new.get(key)
        if not _same(before, after):
            yield key, before, after


def _same(before: Value, after: Value) -> bool:
    if isinstance(before, float) and isinstance(after, float):
        # 2/yr and an MTTF of 4380 h may differ in the last bit.
        return math.isclose(before, after, rel_tol=1e-13)
    return before == after


def _inputs(plant: Plant) -> dict[str, Inputs]:
    inputs = {name: _of_item(item) for name, item in plant.items.items()}
    for spare in plant.shared_spares:
        inputs[spare.name]["serves"] = f"one of {', '.join(spare.standbys)}"
    inputs["(plant)"] = {"system": plant.system, "capacity_unit": plant.capacity_unit or None}
    named: Mapping[str, Any] = {
        "crew": plant.crews,
        "stock": plant.stocks,
        "common cause": plant.common_causes,
        "hazard": plant.hazards,
        "planned outage": plant.planned_outages,
        "resource": plant.resources.values(),
    }
    for kind, records in named.items():
        inputs |= {f"{kind} {record.name}": dict(_flattened(record)) for record in records}
    for stock in plant.stocks:
        found = inputs[f"stock {stock.name}"]
        found["stock"], found["for"] = found.pop("size"), found.pop("supplies")
    for section in ("load", "hub", "maintenance"):
        if record := getattr(plant, section):
            inputs[f"({section})"] = dict(_flattened(record))
    return inputs


def _of_item(item: Item) -> Inputs:
    capacity: Inputs = {"capacity": None if math.isinf(item.capacity) else float(item.capacity)}
    if isinstance(item, Block):
        return capacity | _of_block(item)
    laws: Inputs = {
        f"law of {each.key}": f"{each.law}, draw {each.draw}" if each.named else str(each.law)
        for each in item.uncertain
    }
    return capacity | _of_component(item) | laws


def _of_component(component: Component) -> Inputs:
    match behaviour := component.behaviour:
        case Rates(failure, repair, failure_law, repair_law, test):
            laws = {"failure": failure_law, "repair": repair_law}
            rates: Inputs = {"failure_rate": failure, "repair_rate": repair}
            if test:
                rates["diagnostic_coverage"] = float(test.diagnostic_coverage)
                keys = ("every", "first", "coverage", "full_every")[: 3 + (test.coverage < 1)]
                rates |= {f"proof_test.{key}": float(getattr(test, key)) for key in keys}
            return rates | {key: repr(law) for key, law in laws.items() if law}
        case OwnChain(names, capacities, transitions):
            inputs: Inputs = {"initial state": names[0]}
            inputs |= {f"state {n}": float(c) for n, c in zip(names, capacities, strict=True)}
            for source, target, rate in transitions:
                key = f"rate {names[source]} to {names[target]}"
                inputs[key] = float(inputs.get(key) or 0) + rate
            return inputs
        case Probabilities():
            if behaviour.two_state:
                return {"forced_outage_rate": behaviour.probabilities[1]}
            return {f"probability of {c:.12g}": p for c, p in zip(*behaviour, strict=True)}
    assert_never(behaviour)


def _of_block(block: Block) -> Inputs:
    in_any_order = KINDS[block.kind].symmetric or block.network
    members = sorted(block.members) if in_any_order else block.members
    inputs: Inputs = {
        "kind": block.kind,
        "members": ", ".join(member.removeprefix(f"{block.name}.") for member in members),
        "k": block.k if block.kind == "k_of_n" or block.k != 1 else None,
        "stop_on_failure": "true" if block.stop_on_failure else None,
        "driven_by": block.driven_by,
    }
    if block.network:
        inputs["ends"] = f"{block.network.source} to {block.network.sink}"
        for tail, head, via, both_ways in block.network.links:
            key = f"link {tail} {'and' if both_ways else 'to'} {head}"
            inputs[key] = ", ".join(filter(None, (str(inputs.get(key) or ""), via or "perfect")))
    return inputs | dict(_flattened(block.standby))


def _flattened(value: Any, path: str = "") -> Iterator[tuple[str, Value]]:
    """A record's values by dotted path. The depth is that of the model's types, not of input."""
    if isinstance(value, Series):
        samples = f"{len(value.values):,} samples of {value.step:g} h"
        yield path, f"{samples}, {_checksum(value.values.tobytes())}"
        if value.time_zone:
            yield f"{path}.time_zone", value.time_zone
        for number, (term, scale) in enumerate(value.minus, 1):
            yield from _flattened(term, f"{path}.minus.{number}")
            yield f"{path}.minus.{number}.scale", scale
    elif isinstance(value, Delay):
        yield path, value.mean
        yield f"{path}.law", value.law and repr(value.law)
    elif isinstance(value, Factor):
        yield f"{path}_factor", value.factor
    elif isinstance(value, bool):
        yield path, str(value).lower()
    elif hasattr(value, "_fields"):
        for field in (f for f in value._fields if f not in ("name", "component", "place")):
            yield from _flattened(getattr(value, field), f"{path}.{field}".lstrip("."))
    elif isinstance(value, tuple) and value and hasattr(value[0], "_fields"):
        for record in value:
            yield from _flattened(record, f"{path}.{record[0]}")
    elif isinstance(value, tuple | frozenset):
        yield path, ", ".join(map(str, value if isinstance(value, tuple) else sorted(value)))
    elif value is not None:
        yield path, _checksum(value.encode()) if path.endswith(".text") else value


def _checksum(content: bytes) -> str:
    return f"checksum {zlib.crc32(content):08x}"
