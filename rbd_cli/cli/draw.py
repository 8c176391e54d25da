"""`rbd draw`."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from rbd_cli.cli import options
from rbd_cli.cli.delivery import emit, to_terminal
from rbd_cli.cli.estimating import FLAGS, estimating_options, given_flags
from rbd_cli.cli.messages import say_warning
from rbd_cli.cli.progress_bar import progress_bar
from rbd_cli.errors import InputError
from rbd_cli.output.files import check_writable

if TYPE_CHECKING:
    from rbd_cli.model.plant import Plant
    from rbd_cli.output.diagram.outline import Outline
    from rbd_cli.studies.sensitivity.losses import Loss

_FORMAT_BY_SUFFIX = {
    **{"": "tree", ".txt": "tree", ".svg": "svg"},
    **{".dot": "dot", ".gv": "dot", ".mmd": "mermaid", ".mermaid": "mermaid", ".md": "mermaid"},
}
_MOST_DRAWN_STATES = 256


def _depth(context: click.Context, parameter: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    return (
        math.inf if text.lower() == "all" else int(click.IntRange(min=1)(text, parameter, context))
    )


depth_option = click.option(
    "--depth",
    metavar="N|all",
    callback=_depth,
    help="Open this many levels of blocks.  [default: as many as stay legible]",
)


@click.command()
@options.file_argument
@click.option(
    "-f",
    "--format",
    type=click.Choice(["tree", "svg", "dot", "mermaid"]),
    help="[default: tree, or by the ending of --output]",
)
@click.option("--block", metavar="NAME", help="Draw this block instead of the system.")
@depth_option
@click.option("--unfold", is_flag=True, help="Draw every copy, and open stop_on_failure series.")
@options.loss_option
@options.at_option
@click.option("--no-shading", is_flag=True, help="Do not solve the plant for criticalities.")
@click.option(
    "--chain",
    metavar="[BLOCK]",
    is_flag=False,
    flag_value="",
    help="Draw the state diagram of the system, or of this block, with its rates.",
)
@click.option(
    "--states",
    type=click.IntRange(1, _MOST_DRAWN_STATES),
    metavar="N",
    default=16,
    show_default=True,
    help="With --chain: draw a chain of more states as full, derated and down.",
)
@estimating_options
@options.set_option
@options.output_option
def command(
    file: str,
    format: str | None,
    block: str | None,
    depth: float | None,
    unfold: bool,
    event: Loss,
    at: str | None,
    no_shading: bool,
    chain: str | None,
    states: int,
    settings: tuple[str, ...],
    output: Path | None,
    **flags: Any,
) -> None:
    """Draw the block diagram, shaded by criticality; or with --chain, the state diagram.

    FILE defaults to plant.yaml; - is standard input. SVG needs no other program. Shading that has
    to be estimated takes --precision 2% and --time-limit 20 by default.

    \b
    Example:
      rbd example foyers > plant.yaml
      rbd draw
      rbd draw --output foyers.svg
      rbd draw --event lost-output
      rbd draw --depth 2 --format mermaid
      rbd draw --chain BCD --output states.svg
    """
    from rbd_cli.output.diagram import drawing
    from rbd_cli.studies.instant import hours_of

    format = format or _format_of(output)
    _refuse_idle_flags(chain, block, no_shading)
    if output:
        check_writable(output)
    if chain and not given("file") and chain.lower().endswith((".yaml", ".yml")):
        # `rbd draw --chain pumps.yaml` names the file, not a block.
        file, chain = chain, ""
    plant = options.open_plant(file, settings)
    with progress_bar():
        if chain is not None:
            text = _chain(plant, chain or block, states, flags["max_states"], format, output)
        else:
            outline = drawing.outline_of(plant, block, depth, unfold)
            hours, effort = None if at is None else hours_of(at, plant), given_flags(flags)

            def shade(plain: Outline) -> Outline:
                return plain if no_shading else drawing.shaded(plain, event, effort, hours)

            fit = format == "mermaid"
            outline = drawing.folded_for_mermaid(outline, unfold, shade) if fit else shade(outline)
            if drawing.FOLDED_FOR_MERMAID in outline.notes:
                say_warning(drawing.FOLDED_FOR_MERMAID)
            text = drawing.blocks_as(format, outline, terminal=to_terminal(output))
    if format == "mermaid" and output and output.suffix.lower() == ".md":
        text = f"```mermaid\n{text}```\n"
    emit(text, output)


def _chain(
    plant: Plant,
    block: str | None,
    states: int,
    max_states: int | None,
    format: str,
    output: Path | None,
) -> str:
    from rbd_cli import limits
    from rbd_cli.compiler import root_of
    from rbd_cli.output.diagram.drawing import FOLDED_FOR_MERMAID, states_as
    from rbd_cli.output.diagram.mermaid import fits_mermaid
    from rbd_cli.output.diagram.states import state_diagram, state_graph
    from rbd_cli.output.solve import title_of
    from rbd_cli.studies.state_diagram import drawable_chain

    root, title = root_of(plant, block), title_of(plant.name, block)
    limit = max_states or limits.STATES
    diagram = state_diagram(plant, root, title, drawable_chain(plant, block, states, limit), states)
    if format == "mermaid" and not fits_mermaid(state_graph(diagram)):
        merged = state_diagram(plant, root, title, drawable_chain(plant, block, 1, limit), 1)
        diagram = merged._replace(notes=[merged.notes[0], FOLDED_FOR_MERMAID])
        say_warning(FOLDED_FOR_MERMAID)
    return states_as(format, diagram, terminal=to_terminal(output))


def _format_of(output: Path | None) -> str:
    suffix = output.suffix.lower() if output else ""
    if suffix not in _FORMAT_BY_SUFFIX:
        raise InputError(
            f"cannot tell a format from '{output}'. End it in .svg, .dot, .mmd, .md or .txt, or "
            "give --format. For PNG or PDF, convert the SVG, as with rsvg-convert or a browser."
        )
    return _FORMAT_BY_SUFFIX[suffix]


def given(name: str) -> bool:
    """Whether the running command's flag was typed, rather than left at its default."""
    return click.get_current_context().get_parameter_source(name) is ParameterSource.COMMANDLINE


def _refuse_idle_flags(chain: str | None, block: str | None, no_shading: bool) -> None:
    """A flag that would change nothing is a slip."""
    if chain and block and not chain.lower().endswith((".yaml", ".yml")):
        raise InputError("--chain BLOCK and --block both name a block. Give one of them.")
    idle = {"states": "goes with --chain"}
    if chain is not None:
        shading = (name for name in FLAGS if name not in ("exact", "max_states"))
        idle = dict.fromkeys(
            ("depth", "unfold", "event", "at", "no_shading", *shading), "has no effect on --chain"
        )
    elif no_shading:
        idle |= dict.fromkeys(("event", "at", *FLAGS), "has no effect with --no-shading")
    for name in filter(given, idle):
        raise InputError(f"--{name.replace('_', '-')} {idle[name]}. Leave it out.")
