"""Uncertain values in an equipment table: a column for each parameter, or a map in one cell."""

from collections.abc import Callable
from pathlib import Path

from rbd_cli.errors import InputError, words_of
from rbd_cli.model.place import Source
from rbd_cli.reading.plant.keys import ITEM
from rbd_cli.reading.yamlfile.compose import compose
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Either, Form, Key
from rbd_cli.reading.yamlfile.nodes import Map, Node, Pair, Scalar

_QUANTITIES = ("failure_rate", "mttf", "repair_rate", "mttr", "availability", "forced_outage_rate")
_PARAMETERS = ("mean", "median", "error_factor", "low", "mode", "high")

# The key and the parameter that each column gives. A bare error factor is that of the failure data.
_PARTS = {f"{key}_{each}": (key, each) for key in _QUANTITIES for each in _PARAMETERS}
_PARTS |= {each: ("failure_rate", each) for each in ("error_factor", "failures", "exposure")}


def _column(name: str, key: str, parameter: str) -> Key:
    whole = ITEM.keys[key]
    assert isinstance(whole.kind, Either)
    assert isinstance(whole.kind.several, Form)
    words = (key, *whole.aliases) if name != parameter else ()
    aliases = tuple(f"{word}.{parameter}" for word in words)
    aliases += tuple(f"{word}_{parameter}" for word in words[1:])
    return Key(name, whole.kind.several.keys[parameter].kind, "", aliases=aliases)


PARAMETERS = Form("parameters", *(_column(name, *parts) for name, parts in _PARTS.items()))


def parameter_and_rest(heading: str) -> tuple[Key | None, str]:
    """The parameter that a heading opens with, and its other words."""
    words = words_of(heading)
    for count in range(len(words), 0, -1):
        if key := PARAMETERS.key("".join(words[:count])):
            return key, " ".join(words[count:]).removeprefix("in ")
    return None, ""


def nested(given: dict[str, Node], reading: Reading) -> dict[str, Node] | None:
    """A row's values, with the parameters of each uncertain one gathered into its map."""
    nodes = {name: node for name, node in given.items() if name not in _PARTS}
    maps: dict[str, dict[str, Node]] = {}
    for name in filter(_PARTS.__contains__, given):
        key, parameter = _PARTS[name]
        if name == "error_factor":
            held = {_PARTS.get(other, (other,))[0] for other in given if other != name}
            key = next((k for k in (key, "mttf", "forced_outage_rate") if k in held), key)
        maps.setdefault(key, {})[parameter] = given[name]
    for key, parameters in maps.items():
        first = next(iter(parameters.values()))
        if key in nodes and ("error_factor" not in parameters or len(parameters) > 1):
            reading.error(
                f"this row has {key}, and also its {' and '.join(parameters)}. Keep one or the "
                f"other; the likeliest value between low and high is headed {key}_mode.",
                first.place,
            )
            return None
        parameters |= {"mean": nodes[key]} if key in nodes else {}
        nodes[key] = Map(first.origin, first.line, first.column, pairs_of(parameters))
    return nodes


def pairs_of(values: dict[str, Node]) -> dict[str, Pair]:
    """The pairs of a map whose keys stand where their values do."""
    return {key: (Scalar(v.origin, v.line, v.column, key), v) for key, v in values.items()}


def map_in_cell(
    cell: Scalar, quantity: Callable[[str], str | None], reading: Reading
) -> Map | None:
    """The map that a cell holds. `quantity` gives a value the unit of its column."""
    try:
        node = compose(Source("", cell.text), Path(), inner := Reading())
        inner.finish()
    except InputError:
        node = cell
    pairs = node.pairs.values() if isinstance(node, Map) else ()
    texts = {key.text: value.text for key, value in pairs if isinstance(value, Scalar)}
    if not texts or len(texts) < len(pairs):
        reading.error(
            "this is no uncertain value. Write it as {mean: 2/yr, error_factor: 3}, in quotes if "
            "commas divide the cells.",
            cell.place,
        )
        return None
    values: dict[str, Node] = {}
    for key, text in texts.items():
        measured = key.lower() in ("mean", "median", "deviation", "low", "mode", "high")
        if (typed := quantity(text) if measured else text) is None:
            return None
        values[key] = Scalar(cell.origin, cell.line, cell.column, typed)
    return Map(cell.origin, cell.line, cell.column, pairs_of(values))
