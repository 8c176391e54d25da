"""`rbd export`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from rbd_cli import limits
from rbd_cli.cli import options
from rbd_cli.cli.delivery import emit
from rbd_cli.cli.progress_bar import progress_bar
from rbd_cli.errors import InputError
from rbd_cli.output.escaping import visible
from rbd_cli.output.files import check_writable

if TYPE_CHECKING:
    from rbd_cli.model.plant import Plant
    from rbd_cli.studies.states import Event

_BY_ENDING = {".mtx": "mtx", ".xml": "open-psa"}


@click.command()
@options.file_argument
@click.option(
    "--to",
    type=click.Choice(["prism", "mtx", "open-psa"]),
    help="The PRISM language, a Matrix Market generator, or an Open-PSA fault tree.  "
    "[default: prism, or by the ending of --output]",
)
@click.option("--block", metavar="NAME", help="Export this block instead of the system.")
@click.option(
    "--event",
    type=click.Choice(["down", "below-full"]),
    help="With open-psa: the top event.  [default: down]",
)
@click.option(
    "--states",
    type=options.WRITE_PATH,
    help="With mtx: where the CSV of states goes.  [default: NAME.states.csv beside --output]",
)
@options.state_limit(limits.EXPORTED_STATES)
@options.set_option
@options.output_option
def command(
    file: str,
    to: str | None,
    block: str | None,
    event: "Event | None",
    states: Path | None,
    max_states: int,
    settings: tuple[str, ...],
    output: Path | None,
) -> None:
    """Write the plant's whole Markov chain, or its fault tree, for another solver.

    A PRISM model has the labels full, derated and down, and the reward "output".

    \b
    Example:
      rbd example foyers > plant.yaml
      rbd export --to prism --output foyers.prism
      rbd export --to mtx --output foyers.mtx
      rbd export --to open-psa --event below-full --output foyers.xml
    """
    to = to or _BY_ENDING.get(output.suffix if output else "", "prism")
    matrix = to == "mtx"
    if states and not matrix:
        raise InputError("--states goes with --to mtx; the other forms hold their own labels.")
    if event and to != "open-psa":
        raise InputError("--event goes with --to open-psa; a Markov chain has all the states.")
    if matrix and not states and output and str(output) != "-":
        states = output.with_name(f"{output.stem}.states.csv")
    if states and states == output:
        raise InputError("--states and --output name the same file. Give each its own.")
    for path in filter(None, (output, states)):
        check_writable(path)
    plant = options.open_plant(file, settings)
    if to == "open-psa":
        _export_tree(plant, event or "down", block, output)
        return
    from rbd_cli.output import export
    from rbd_cli.studies.whole_chain import whole_chain

    with progress_bar():
        chain = whole_chain(plant, block=block, max_states=max_states)
    model = export.as_matrix_market(chain) if matrix else export.as_prism(chain)
    if states:
        emit(export.states_csv(chain), states)
        click.echo(visible(f"The states are in {states}."), err=True)
    elif matrix:
        click.echo("Add --states FILE.csv, or --output, for the list of states.", err=True)
    emit(model, output)


def _export_tree(plant: "Plant", event: "Event", block: str | None, output: Path | None) -> None:
    from rbd_cli.output.open_psa import as_open_psa, meaning
    from rbd_cli.studies.fault_tree import fault_tree_of

    source = click.get_current_context().get_parameter_source("max_states")
    if source is not click.core.ParameterSource.DEFAULT:
        raise InputError("--max-states goes with a Markov chain, and a fault tree has none.")
    tree = fault_tree_of(plant, event=event, block=block)
    emit(as_open_psa(tree), output)
    click.echo(meaning(tree), err=True)
