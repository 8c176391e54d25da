"""The `requirements` of a plant file."""

from rbd_cli.model.requirements import FIGURES, Requirement
from rbd_cli.reading.numbers import quoted
from rbd_cli.reading.requirements import parse_requirement
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import ListOf, Value
from rbd_cli.reading.yamlfile.nodes import Scalar

_SHARES = {"p_full", "p_derated", "p_down", "lolp", "reliability"}


def _requirement(node: Scalar, reading: Reading) -> Requirement:
    requirement = parse_requirement(node.text)
    figure = requirement.figure.rpartition(".")[2]
    if figure not in FIGURES:
        mend = reading.suggestion(figure, FIGURES) or f" There are: {', '.join(sorted(FIGURES))}."
        raise ValueError(f"{quoted(figure)} is not a figure of any result.{mend}")
    if (figure in _SHARES or figure.endswith("availability")) and requirement.bound > 1:
        raise ValueError(
            f"{figure} is never above 1. For a percentage, write {requirement.bound:g} %."
        )
    return requirement._replace(place=node.place)


REQUIREMENTS = ListOf(
    Value("a condition, such as availability >= 0.97", _requirement, {"type": "string"}),
    "a list of conditions",
    least=0,
)
