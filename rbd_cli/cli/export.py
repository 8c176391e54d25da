"""`rbd export`."""

from pathlib import Path

import click

from rbd_cli import limits
from rbd_cli.cli import options
from rbd_cli.cli.delivery import emit
from rbd_cli.cli.progress_bar import progress_bar
from rbd_cli.errors import InputError
from rbd_cli.output.escaping import visible
from rbd_cli.output.files import check_writable


@click.command()
@options.file_argument
@click.option(
    "--to",
    type=click.Choice(["prism", "mtx"]),
    help="The PRISM language, or a Matrix Market generator.  [default: prism, or mtx by --output]",
)
@click.option("--block", metavar="NAME", help="Export this block instead of the system.")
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
    states: Path | None,
    max_states: int,
    settings: tuple[str, ...],
    output: Path | None,
) -> None:
    """Write the plant's whole Markov chain for another solver.

    A PRISM model has the labels full, derated and down, and the reward "output".

    \b
    Example:
      rbd example foyers > plant.yaml
      rbd export --to prism --output foyers.prism
      rbd export --to mtx --output foyers.mtx
    """
    from rbd_cli.output import export
    from rbd_cli.studies.whole_chain import whole_chain

    matrix = to == "mtx" or (to is None and output is not None and output.suffix == ".mtx")
    if states and not matrix:
        raise InputError("--states goes with --to mtx; a PRISM model holds its own labels.")
    if matrix and not states and output and str(output) != "-":
        states = output.with_name(f"{output.stem}.states.csv")
    if states and states == output:
        raise InputError("--states and --output name the same file. Give each its own.")
    for path in filter(None, (output, states)):
        check_writable(path)
    plant = options.open_plant(file, settings)
    with progress_bar():
        chain = whole_chain(plant, block=block, max_states=max_states)
    model = export.as_matrix_market(chain) if matrix else export.as_prism(chain)
    if states:
        emit(export.states_csv(chain), states)
        click.echo(visible(f"The states are in {states}."), err=True)
    elif matrix:
        click.echo("Add --states FILE.csv, or --output, for the list of states.", err=True)
    emit(model, output)
