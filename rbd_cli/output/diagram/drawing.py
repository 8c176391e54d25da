"""From a plant to the text of a diagram, in any format."""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from rbd_cli.compiler import root_of
from rbd_cli.errors import LimitError, RbdError
from rbd_cli.model.plant import Plant
from rbd_cli.output.diagram.dot import as_dot
from rbd_cli.output.diagram.graph import block_graph
from rbd_cli.output.diagram.hub import buses_of
from rbd_cli.output.diagram.mermaid import MOST_EDGES, TOO_LARGE, as_mermaid, fits_mermaid
from rbd_cli.output.diagram.outline import Node, Outline, outlined, tops_of
from rbd_cli.output.diagram.picture import block_picture
from rbd_cli.output.diagram.state_picture import state_picture
from rbd_cli.output.diagram.states import StateDiagram, state_graph, state_tables
from rbd_cli.output.diagram.svg import as_svg
from rbd_cli.output.diagram.tree import as_tree
from rbd_cli.output.numbers import duration
from rbd_cli.output.solve import title_of
from rbd_cli.output.terminal import as_text
from rbd_cli.studies.criticality import Weight, weights
from rbd_cli.studies.sensitivity.losses import Loss

_LANGUAGES = {"dot": as_dot, "mermaid": as_mermaid}

FOLDED_FOR_MERMAID = f"Folded further, as {TOO_LARGE}; --format svg or dot draws more."


def outline_of(
    plant: Plant, block: str | None = None, depth: float | None = None, unfold: bool = False
) -> Outline:
    """Of the `block`, or the system, or whatever a file without one has."""
    whole = block is None and plant.system is None
    roots = tops_of(plant) if whole else [root_of(plant, block)]
    outline = outlined(plant, roots, title_of(plant.name, block), depth, unfold)
    if block is not None or plant.hub is None:
        return outline
    buses, notes = buses_of(plant.hub, plant.capacity_unit)
    return replace(outline, buses=buses, notes=[*outline.notes, *notes])


def shaded(
    outline: Outline, event: Loss, options: Mapping[str, Any], at_hours: float | None = None
) -> Outline:
    """A plant that cannot be solved is left unshaded, with the reason among the notes."""
    if not outline.roots:
        return outline
    if len(outline.roots) > 1:
        reason = "there is no system to be critical to. Draw one block with --block."
    else:
        names = (node.item.name for node in outline.boxes)
        try:
            found, doubts = weights(
                outline.plant, outline.roots[0].item.name, names, event, options, at_hours
            )
        except RbdError as refusal:
            reason = refusal.problems[0].message
        else:
            if found:
                when = [] if at_hours is None else [f"Shaded at {duration(at_hours)} from new."]
                notes = [*when, *outline.notes, *doubts, *_advice(found, event)]
                return replace(outline, weights=found, event=event, notes=notes)
            reason = "the event is impossible or vanishingly rare, or no part can be varied."
    return replace(outline, notes=[*outline.notes, f"Not shaded: {reason}"])


def _advice(found: dict[str, Weight], event: Loss) -> list[str]:
    if (
        event == "down"
        and len(found) > 1
        and all(w.value > 0.9995 and not w.is_elasticity for w in found.values())
    ):
        return ["Every box must fail for an outage; --event below-full may tell them apart."]
    return []


def folded_for_mermaid(
    outline: Outline, unfold: bool, shade: Callable[[Outline], Outline]
) -> Outline:
    """The outline, shaded; or the fullest that Mermaid draws, by fewer levels or else members."""
    if fits_mermaid(block_graph(outline)) and fits_mermaid(block_graph(whole := shade(outline))):
        return whole
    roots = [root.item.name for root in outline.roots]
    levels: dict[Node | None, int] = {None: 0}
    for node in outline.nodes:
        levels[node] = levels[node.parent] + 1

    def folded(size: int) -> Outline:
        """Sizes count the members of the first level, and then further levels."""
        members, depth = min(size, MOST_EDGES), 1 + max(0, size - MOST_EDGES)
        smaller = outlined(outline.plant, roots, outline.title, depth, unfold, members)
        return replace(smaller, notes=[FOLDED_FOR_MERMAID], buses=outline.buses)

    def largest(most: int, drawn: Callable[[int], Outline]) -> int:
        def too_large(size: int) -> bool:
            return not fits_mermaid(block_graph(drawn(size)))

        size = bisect_left(range(most), True, key=too_large) - 1 if too_large(most) else most
        if size < 0:
            raise LimitError(f"{TOO_LARGE}. Draw one part with --block, or give --format svg.")
        return size

    # Shading takes a solve, and only lengthens the text, so the first search goes without.
    size = largest(MOST_EDGES + min(max(levels.values()), MOST_EDGES), folded)
    finished = cache(lambda size: shade(folded(size)))
    return finished(largest(size, finished))


def blocks_as(format: str, outline: Outline, *, terminal: bool = False) -> str:
    if format == "svg":
        return as_svg(block_picture(outline), outline.title)
    if format == "tree":
        return as_tree(outline, terminal=terminal)
    return _LANGUAGES[format](block_graph(outline))


def states_as(format: str, diagram: StateDiagram, *, terminal: bool = False) -> str:
    if format == "svg":
        return as_svg(state_picture(diagram), diagram.title)
    if format == "tree":
        return as_text(state_tables(diagram), terminal=terminal)
    return _LANGUAGES[format](state_graph(diagram))
