"""A fault tree in the Open-PSA Model Exchange Format."""

import re
from collections.abc import Hashable, Mapping
from typing import TypeVar
from xml.etree.ElementTree import Element, SubElement, indent, tostring
from xml.parsers import expat

from rbd_cli.compiler.fault_tree import Below, Vote
from rbd_cli.output.escaping import visible
from rbd_cli.studies.fault_tree import FaultTree
from rbd_cli.studies.fault_tree.expressions import Expression

Key = TypeVar("Key", bound=Hashable)


def meaning(tree: FaultTree) -> str:
    when = "at the mission time, from new" if tree.timed else "in the long run"
    return f"The top event is the plant being {tree.event.replace('-', ' ')} {when}."


def as_open_psa(tree: FaultTree) -> str:
    names = _identifiers({event: named.name for event, named in tree.names.items()})
    parameters = _identifiers({name: name for name in tree.parameters})
    model = Element("opsa-mef")
    title = _identifiers({0: tree.name or "plant"})[0]
    gates = _definition(model, "fault-tree", title, meaning(tree))
    for event, vote in tree.gates.items():
        _add_gate(gates, event, vote, tree, names)
    data = SubElement(model, "model-data")
    for event, expression in tree.basic_events.items():
        definition = _definition(data, "basic-event", names[event], tree.names[event].label)
        _add_expression(definition, expression, parameters)
    for name, expression in tree.parameters.items():
        _add_expression(_definition(data, "parameter", parameters[name]), expression, parameters)
    indent(model)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(model, "unicode")}\n'


def _definition(parent: Element, kind: str, name: str, label: str = "") -> Element:
    element = SubElement(parent, f"define-{kind}", name=name)
    if label := " ".join(label.split()):
        SubElement(element, "label").text = visible(label)
    return element


def _add_gate(
    parent: Element, event: Below, vote: Vote, tree: FaultTree, names: Mapping[Below, str]
) -> None:
    formula = _definition(parent, "gate", names[event], tree.names[event].label)
    needed, members = vote
    if not members:
        SubElement(formula, "constant", value="false" if needed else "true")
    elif 1 < needed < len(members):
        formula = SubElement(formula, "atleast", min=str(needed))
    elif len(members) > 1:
        formula = SubElement(formula, "or" if needed == 1 else "and")
    for member in members:
        SubElement(formula, "gate" if member in tree.gates else "basic-event", name=names[member])


def _add_expression(parent: Element, expression: Expression, names: Mapping[str, str]) -> None:
    """An expression is never more than three deep."""
    if isinstance(expression, str):
        SubElement(parent, "parameter", name=names[expression])
    elif isinstance(expression, tuple):
        call = SubElement(parent, expression.tag)
        for argument in expression.arguments:
            _add_expression(call, argument, names)
    else:
        SubElement(parent, "float", value=repr(float(expression)))


def _identifiers(names: Mapping[Key, str]) -> dict[Key, str]:
    """Distinct XML names without dots, which the format keeps for paths. One that is already such
    a name has the first claim to it."""
    stems = {key: _identifier(name) for key, name in names.items()}
    found: dict[Key, str] = {}
    taken: dict[str, int] = {}
    for key in sorted(names, key=lambda key: stems[key] != names[key]):
        name = stem = stems[key]
        while name in taken:
            taken[stem] += 1
            name = f"{stem}-{taken[stem]}"
        found[key], taken[name] = name, 1
    return found


def _identifier(name: str) -> str:
    if not name.isascii():
        name = "".join(letter if _is_xml_name(f"_{letter}") else "_" for letter in name)
    name = "-".join(re.findall(r"[\w\x80-\uffff]+", name))
    return name if _is_xml_name(name) else f"_{name}"


def _is_xml_name(name: str) -> bool:
    try:
        expat.ParserCreate().Parse(f"<{name} />".encode(errors="replace"), True)
    except expat.ExpatError:
        return False
    return True
