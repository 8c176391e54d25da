"""`rbd judge`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from rbd_cli.cli.analysis import analysis
from rbd_cli.cli.options import READ_PATH

if TYPE_CHECKING:
    from rbd_cli.output.document import Document


@analysis(reads_plant=False)
@click.argument("judgements", metavar="FILE", type=READ_PATH)
def command(judgements: str) -> Document:
    """Failure rates under a hazard, from pairwise comparisons and one known rate (AHP).

    Prints the weights, how consistent the judgements are, and a hazards section for a plant file.
    FILE holds the comparisons; - is standard input. Tables: equipment, criteria.

    \b
    Example:
      rbd example judge_attack > attack.yaml
      rbd judge attack.yaml --require 'consistency_ratio <= 0.1'
    """
    from rbd_cli.output.judge import present
    from rbd_cli.studies.judge import judge

    return present(judge(judgements))
