"""`--set NAME=VALUE` for house events and parameters, of which the plant keeps no trace."""

from collections.abc import Callable, Sequence

from rbd_cli.reading.checks.graphs import post_order
from rbd_cli.reading.open_psa.declarations import EVENTS, Declaration, Declarations
from rbd_cli.reading.open_psa.elements import Element
from rbd_cli.reading.yamlfile.nodes import Scalar

Given = Callable[[str], Scalar | None]
"""The value that `--set` gives to a name, if any."""

_LITERALS = {"house-event": "constant", "parameter": "float"}


def set_values(declarations: Declarations, given: Given) -> list[Declaration]:
    """Replace the expressions of those that are given a value, and list them."""
    changed: dict[str, Declaration] = {}
    for each in declarations.all:
        if each.kind in _LITERALS and (value := given(each.name)):
            typed = value.text.lower()
            tag = _LITERALS[each.kind]
            tag = "bool" if tag == "float" and typed in ("true", "false") else tag
            literal = Element(tag, {"value": typed}, value.origin, value.line, value.column)
            each.element.children = [literal]
            if (other := changed.setdefault(each.name, each)) is not each:
                declarations.reading.error(
                    f"this could mean {other} or {each}. Rename one.", literal.place
                )
    return list(changed.values())


def check_effect(
    changed: Sequence[Declaration], top: Declaration, declarations: Declarations
) -> None:
    """Refuse each change to what the `top` gate does not depend on."""
    groups = {each: group for group, members in declarations.members.items() for each in members}

    def named_in(owner: Declaration) -> list[Declaration]:
        if owner in groups:
            return [groups[owner]]
        inside = [each for each in owner.element.content if each.tag != "members"]
        for element in inside:
            inside += element.content
        names = (each for each in inside if each.tag in (*EVENTS, "event", "parameter"))
        return [found for name in names if (found := declarations.find(name, owner.scope))]

    used = set(post_order([top], named_in, lambda *_: None))
    for each in changed:
        if each not in used:
            declarations.reading.error(
                f"this would change nothing: {top} does not depend on {each}.",
                each.element.children[0].place,
            )
