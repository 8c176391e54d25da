"""What each thing in a block diagram is called, in every format. All of it is plain text."""

import math
import re

from rbd_cli.model.blocks import Block, Standby
from rbd_cli.output import numbers
from rbd_cli.output.diagram.outline import Node, Outline
from rbd_cli.output.estimates import within
from rbd_cli.output.numbers import counted, number, percent

_SHOWN_BY_WIRING = ("series", "parallel", "k_of_n", "network")
_ARRANGED = {"series": " in series", "parallel": " in parallel"}
_OUTCOMES = {"down": "P(down)", "below-full": "P(below full)", "lost-output": "the lost output"}
_LOSSES = _OUTCOMES | {"down": "the downtime", "below-full": "the time below full"}
_SLIGHT = 1e-4


def name_of(outline: Outline, node: Node) -> str:
    """Without the part of its path that the blocks around it already give."""
    if node.rest:
        return f"and {len(node.names):,} more"
    first, last = (_local(outline, node.names[end], node.owner) for end in (0, -1))
    if node.are_copies:
        return re.sub(r"\.\d+$", "", first)
    return first if len(node.names) == 1 else f"{first} … {last}"


def _local(outline: Outline, name: str, owner: str) -> str:
    while owner:
        if name.startswith(f"{owner}.") and owner in outline.plant.items:
            return name[len(owner) + 1 :] or name
        owner = owner.rpartition(".")[0]
    return name


def multiple_of(node: Node) -> str:
    if len(node.names) == 1 or node.rest or node.parent is None:
        return ""
    return f"× {len(node.names):,}{_ARRANGED.get(node.parent.block.kind, '')}"


def rule_of(outline: Outline, block: Block) -> str:
    if block.standby:
        unrated = math.isinf(outline.survey.rated.get(block.members[0], math.inf))
        return _standby(block.standby, len(block.members), unrated=unrated)
    if block.kind == "k_of_n":
        return f"{block.k:,} of {len(block.members):,}"
    return "plant" if block.sub_plant else block.kind


def _standby(standby: Standby, members: int, *, unrated: bool) -> str:
    running, dormant, start_failure = standby
    warmth = {0.0: "cold standby", 1.0: "hot standby"}.get(dormant, f"warm standby ({dormant:g})")
    fewer = f", {'down' if unrated else 'derated'} with fewer" if running > 1 else ""
    start = f", start failure {percent(start_failure)}" if start_failure else ""
    return f"{warmth}, {running:,} of {members:,} running{fewer}{start}"


def capacity_of(outline: Outline, node: Node) -> str:
    rated = outline.survey.rated.get(node.item.name, math.inf)
    if math.isinf(rated) or node.rest:
        return ""
    unit = outline.plant.capacity_unit
    amount = f"{numbers.capacity(rated)} {unit}" if unit else f"capacity {numbers.capacity(rated)}"
    return f"{amount} each" if len(node.names) > 1 else amount


def box_lines(outline: Outline, node: Node) -> list[str]:
    """What a box says under its name."""
    item, lines = node.item, []
    if node.is_folded:
        lines.append(counted(len(outline.plant.components_in(item.name)), "part"))
        if node.block.driven_by:
            lines.append(f"driven by {node.block.driven_by}")
    elif item.types and not node.rest and item.types[0] not in item.name:
        lines.append(item.types[0])
    if not node.rest and (test := outline.plant.proof_tests.get(item.name)):
        lines.append(f"tested every {numbers.duration(test.every)}")
    return [*lines, *filter(None, [capacity_of(outline, node)]), *_roles(outline, node)]


def _roles(outline: Outline, node: Node) -> list[str]:
    """What a shared spare, or the equipment of a hub, is for, since no wiring shows that."""
    if not node.rest and any(spare.name == node.item.name for spare in outline.plant.shared_spares):
        return ["serves one"]
    hub = outline.plant.hub
    if hub is None or node.parent or outline.plant.system:
        return []
    roles = [(each.block, f"supplies {each.carrier}") for each in hub.supplies]
    roles += [(each.block, f"stores {each.carrier}") for each in hub.stores]
    for converter in hub.converters:
        made = ", ".join(carrier for carrier, _ in converter.outputs)
        roles.append((converter.block, f"{' or '.join(converter.inputs)} → {made}"))
    return [role for block, role in roles if block == node.item.name]


def frame_words(outline: Outline, node: Node) -> list[str]:
    """What an open block says beyond its name and what its wiring shows."""
    block, capacity = node.block, capacity_of(outline, node)
    if capacity and block.capacity == outline.survey.rated[block.name]:
        capacity = f"at most {capacity}"
    elif not block.named and node.parent:
        capacity = ""
    words = [
        capacity,
        "" if block.kind in _SHOWN_BY_WIRING else rule_of(outline, block),
        "stops on failure" if block.stop_on_failure else "",
        f"driven by {block.driven_by}" if block.driven_by else "",
        *(
            f"planned outage {outage.name}"
            for outage in outline.plant.planned_outages
            if block.name in outage.of
        ),
        block.sub_plant or "",
        *_roles(outline, node),
    ]
    return list(filter(None, words))


def heading_of(outline: Outline, node: Node) -> str:
    """The heading of an open block's frame; empty if it needs no frame."""
    titled = node.parent is None and len(outline.roots) == 1
    name = name_of(outline, node) if node.block.named and not titled else ""
    words = [name, *frame_words(outline, node)]
    if titled and words[1:] == [capacity_of(outline, node)]:
        return ""
    return " · ".join(filter(None, words))


def caption_of(outline: Outline) -> str:
    """The title, with the rated capacity of the whole."""
    rated = capacity_of(outline, outline.roots[0]) if len(outline.roots) == 1 else ""
    return f"{outline.title} · {rated}" if rated else outline.title


def weight_of(outline: Outline, node: Node) -> str:
    weight = None if node.rest else outline.weights.get(node.item.name)
    if weight is None:
        return ""
    if 0 < max(map(abs, weight.interval or [weight.value])) < _SLIGHT:
        return f"ε < {number(_SLIGHT)}" if weight.is_elasticity else f"< {percent(_SLIGHT)}"
    if weight.interval:
        ends = [x * (1 if weight.is_elasticity else 100) for x in (weight.value, *weight.interval)]
        return f"ε {within(*ends)}" if weight.is_elasticity else f"{within(*ends)} %"
    return f"ε {number(weight.value, 2)}" if weight.is_elasticity else percent(weight.value)


def sharing_of(outline: Outline, node: Node) -> str:
    if node.item.name in outline.survey.shared and not node.rest:
        return "shared"
    return "holds shared" if node.is_folded and node.item.name in outline.survey.entangled else ""


def ties_of(outline: Outline, node: Node) -> list[int]:
    """The positions in the survey of the ties that act on a box."""
    bits = 0
    for name in node.names:
        bits |= outline.survey.tied[name]
    return [i for i, bit in enumerate(reversed(f"{bits:b}")) if bit == "1"]


def flags_of(outline: Outline, node: Node) -> list[str]:
    """In words, what a picture shows by signs."""
    ties = [outline.survey.ties[i] for i in ties_of(outline, node)] if node.children is None else []
    flags = [
        multiple_of(node),
        "spare" if node.is_spare else "",
        sharing_of(outline, node),
        *(f"{tie.kind} {tie.name}" for tie in ties[:3]),
        f"and {len(ties) - 3:,} more ties" if ties[3:] else "",
    ]
    return list(filter(None, flags))


def notes_of(outline: Outline) -> list[str]:
    """What the figure on a box means, and what is left out."""
    if any(weight.is_contribution for weight in outline.weights.values()):
        loss = (_LOSSES if outline.at_hours is None else _OUTCOMES)[outline.event]
        share = f"% is the share of {loss} that is due to the parts in a box"
        return [f"{share}, with all their copies.", *outline.notes]
    outcome = _OUTCOMES[outline.event]
    kinds = {weight.is_elasticity for weight in outline.weights.values()}
    meanings = {
        False: f"% is criticality: the share of {outcome} that a perfect item would remove.",
        True: f"ε stands in for criticality where an item is not independent: the % change in "
        f"{outcome} for 1 % on its failure rates.",
    }
    return [*(meanings[kind] for kind in sorted(kinds)), *outline.notes]
