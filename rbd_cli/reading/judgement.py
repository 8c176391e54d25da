"""The input of `rbd judge`: pairwise comparisons of criteria, and of equipment under each."""

from collections.abc import Sequence
from itertools import combinations
from os import PathLike, fspath
from pathlib import Path
from typing import NamedTuple

from rbd_cli.model.place import Place, Remark
from rbd_cli.reading import limits
from rbd_cli.reading.numbers import parse_number, quoted
from rbd_cli.reading.text import read_source
from rbd_cli.reading.yamlfile import values
from rbd_cli.reading.yamlfile.compose import compose
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Fields, Form, Key, Named
from rbd_cli.reading.yamlfile.nodes import Map, Node, Scalar, Units
from rbd_cli.reading.yamlfile.values import NAME, RATE, SPAN, TEXT, TIME_UNIT

MOST_COMPARED = 15
"""The size up to which the consistency of random judgements is tabulated."""

_TOP_OF_SCALE = 9
_RECIPROCAL_WITHIN = 0.05
"""So that 0.14 is accepted opposite 7."""


class Comparisons(NamedTuple):
    """`ratios[i][j]` is how many times as much `names[i]` counts as `names[j]`."""

    names: tuple[str, ...]
    ratios: tuple[tuple[float, ...], ...]


class Judgements(NamedTuple):
    """`equipment` holds the comparisons under each of the `criteria`, all in one order of names.

    Rates are per hour.
    """

    name: str
    hazard: str
    onset_rate: float
    end_rate: float
    reference: str
    reference_rate: float
    criteria: Comparisons
    equipment: tuple[Comparisons, ...]
    warnings: tuple[Remark, ...]


def _ratio(node: Scalar, reading: Reading) -> float:
    top, slash, bottom = node.text.partition("/")
    divisor = parse_number(bottom) if slash else 1.0
    if not divisor:
        raise ValueError(f"{quoted(node.text)} divides by zero. Use 1/9 to 9.")
    return parse_number(top) / divisor


_RATIO = values.amount("a ratio, such as 3 or 1/5", _ratio, zero=False, most=1e6)
_PAIRS = Named("row", Named("comparison with", _RATIO))
_HAZARD = Form(
    "hazard",
    Key("name", NAME, "What the plant file is to call it.", required=True),
    Key("onset_rate", RATE, "How often it starts.", required=True),
    Key("end_rate", RATE, "The rate at which it ends.", says="end", inverse="duration"),
    Key("duration", SPAN, "Its mean length.", says="end", inverse="end_rate"),
    one_of=("end",),
)
_REFERENCE = Form(
    "reference",
    Key("equipment", NAME, "The equipment whose rate is known.", required=True),
    Key("failure_rate", RATE, "Its rate under the hazard.", required=True),
)
_FILE = Form(
    "judgements",
    Key("name", TEXT, "A title.", ""),
    Key("description", TEXT, "Free text.", ""),
    Key("time_unit", TIME_UNIT, "The unit of bare rates and times.", 1.0),
    Key("hazard", _HAZARD, "It has a name, an onset_rate and an end_rate.", required=True),
    Key("reference", _REFERENCE, "It has an equipment and its failure_rate.", required=True),
    Key("criteria", _PAIRS, "The criteria compared. Not needed if there is only one."),
    Key("equipment", Named("criterion", _PAIRS), "It is compared by criterion.", required=True),
)


def read_judgements(path: str | PathLike[str]) -> Judgements:
    """`-` is standard input. Raises InputError, which lists all that is wrong."""
    reading, units = Reading(), Units()
    root = compose(read_source(fspath(path), most_bytes=limits.YAML_BYTES), Path(), reading, units)
    _refuse_a_plant(root, reading)
    if unit := _FILE.given(root, "time_unit"):
        units.time = TIME_UNIT.read(unit, reading, "time_unit of the file") or 1.0
    top = _FILE.read(root, reading, "the file")
    reading.finish()
    tables, hazard, reference = top["equipment"], top["hazard"], top["reference"]
    names = tuple(dict.fromkeys(name for table in tables.values() for name in _names_in(table)))
    _check_names(top, names, reading)
    reading.finish()
    criteria = _compared(top["criteria"], tuple(tables), top.key_place("criteria"), reading)
    equipment = [_compared(tables[c], names, tables.key_place(c), reading) for c in tables]
    return Judgements(
        top["name"],
        hazard["name"],
        hazard["onset_rate"],
        1 / hazard["duration"] if hazard["duration"] else hazard["end_rate"],
        reference["equipment"],
        reference["failure_rate"],
        criteria,
        tuple(equipment),
        reading.finish(),
    )


def _refuse_a_plant(root: Node, reading: Reading) -> None:
    if isinstance(root, Map) and root.pairs.keys() & {"system", "hub", "components"}:
        reading.error(
            "this is a plant, and `rbd judge` takes pairwise comparisons. "
            "`rbd example judge_attack` prints a file of those.",
            root.place,
        )
        reading.finish()


def _names_in(table: Fields | None) -> dict[str, Place]:
    """Each name, with the place where it first stands."""
    found: dict[str, Place] = {}
    if table is None:
        return found
    for row, others in table.items():
        found.setdefault(row, table.key_place(row))
        for other in others:
            found.setdefault(other, others.key_place(other))
    return found


def _check_names(top: Fields, names: Sequence[str], reading: Reading) -> None:
    tables, reference = top["equipment"], top["reference"]
    if len(names) < 2 or max(len(names), len(tables)) > MOST_COMPARED:
        reading.error(
            f"there are {len(names)} pieces of equipment and {len(tables)} criteria. Compare at "
            f"least 2 pieces, and at most {MOST_COMPARED} of either.",
            top.key_place("equipment"),
        )
        return
    for criterion, place in _names_in(top["criteria"]).items():
        if criterion not in tables:
            fix = reading.suggestion(criterion, tables) or " Add it under equipment."
            reading.error(f"no equipment is compared under '{criterion}'.{fix}", place)
    for criterion, table in tables.items():
        others = [
            name for other in tables.values() if other is not table for name in _names_in(other)
        ]
        for name, place in _names_in(table).items():
            if others and name not in others:
                fix = reading.suggestion(name, others) or " Compare it under every criterion."
                reading.error(f"'{name}' is compared only under '{criterion}'.{fix}", place)
    if (known := reference["equipment"]) not in names:
        fix = reading.suggestion(known, names) or f" Choose from: {', '.join(names)}."
        reading.error(
            f"the reference '{known}' is not compared.{fix}", reference.place("equipment")
        )
    if not reference["failure_rate"]:
        reading.error(
            "a reference rate of 0 makes every rate 0. Choose equipment that can fail.",
            reference.place("failure_rate"),
        )


def _compared(
    table: Fields | None, names: tuple[str, ...], place: Place, reading: Reading
) -> Comparisons:
    ratios = {(name, name): 1.0 for name in names}
    for row, others in (table or {}).items():
        for other, ratio in others.items():
            if (row, other) not in ratios:
                ratios[row, other], ratios[other, row] = ratio, 1 / ratio
                if max(ratio, 1 / ratio) > _TOP_OF_SCALE * (1 + _RECIPROCAL_WITHIN):
                    reading.warn(
                        f"{ratio:g} is outside the usual scale of 1/9 to 9.", others.place(other)
                    )
            elif abs(ratio / ratios[row, other] - 1) > _RECIPROCAL_WITHIN:
                why = "it is the same thing" if row == other else "that pair is given the other way"
                reading.error(
                    f"'{row}' against '{other}' must be {ratios[row, other]:.3g}, as {why}. "
                    "Leave this one out.",
                    others.place(other),
                )
    if missing := [pair for pair in combinations(names, 2) if pair not in ratios]:
        first, second = missing[0]
        more = f" ({len(missing)} pairs are missing)" if missing[1:] else ""
        reading.error(
            f"'{first}' is not compared with '{second}'{more}. Give every pair, as in "
            f"{first}: {{{second}: 3}}.",
            place,
        )
    return Comparisons(names, tuple(tuple(ratios.get((a, b), 1.0) for b in names) for a in names))
