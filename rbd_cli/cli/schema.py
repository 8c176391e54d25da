"""`rbd schema`."""

from pathlib import Path

import click

from rbd_cli.cli import options
from rbd_cli.cli.delivery import emit


@click.command()
@options.output_option
def command(output: Path | None) -> None:
    """Print the JSON Schema of a plant file, for completion and checks in an editor.

    \b
    Example:
      rbd schema --output plant.schema.json

    Then start a plant file with this comment:

    \b
      # yaml-language-server: $schema=plant.schema.json
    """
    import json

    from rbd_cli.reading.plant.sections import PLANT
    from rbd_cli.reading.yamlfile.schema import json_schema

    schema = json_schema(PLANT, "An rbd plant file")
    emit(json.dumps(schema, indent=2, ensure_ascii=False) + "\n", output)
