"""`rbd convert`."""

from pathlib import Path

import click

from rbd_cli.cli import options
from rbd_cli.cli.delivery import emit
from rbd_cli.cli.messages import say_warnings
from rbd_cli.output.files import check_writable


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=options.READ_PATH)
@click.option(
    "--top", metavar="GATE", help="The top event.  [default: the one gate that none uses]"
)
@options.output_option
def command(files: tuple[str, ...], top: str | None, output: Path | None) -> None:
    """Write an Open-PSA fault tree, of one file or several, as a plant file.

    The plant is down when the top event occurs. Other commands also take the tree as it is.

    \b
    Example:
      rbd example foyers > plant.yaml
      rbd export --to open-psa --output foyers.xml
      rbd convert foyers.xml --output tree.yaml
    """
    from rbd_cli.output.plant_file import as_yaml
    from rbd_cli.reading.plant import load_fault_tree

    if output:
        check_writable(output)
    plant, tree = load_fault_tree(files, top)
    say_warnings(plant.warnings)
    options.spare_inputs(plant.files)
    names = ", ".join(Path(name).name for name in plant.files)
    comments = [
        f"Converted from the Open-PSA fault tree in {names}. An event is an item being down."
    ]
    comments += [str(remark) for remark in plant.unsampled]
    emit(as_yaml(tree, comments), output)
