"""The keys of the `maintenance` section."""

from itertools import pairwise
from typing import Any

from rbd_cli.reading import limits
from rbd_cli.reading.plant.keys import DESCRIPTION, HEALTH, WEIBULL
from rbd_cli.reading.yamlfile import values
from rbd_cli.reading.yamlfile.findings import Reading
from rbd_cli.reading.yamlfile.keys import Either, Form, Key, ListOf, Named, Value
from rbd_cli.reading.yamlfile.nodes import List, Node, Scalar
from rbd_cli.reading.yamlfile.values import COUNT, HOURS, NUMBER, REFERENCE, SPAN, TIME, choice


class _Figures(ListOf):
    """A list of numbers, in which `[0,86, 0,84]` must not pass for four."""

    def read(self, node: Node, reading: Reading, label: str, inverse: str = "") -> list[Any] | None:
        items = node.items if isinstance(node, List) else []
        scalars = [item for item in items if isinstance(item, Scalar)]
        tight = [(a, b) for a, b in pairwise(scalars) if a.runs_into(b)]
        spaced = sum(a.line == b.line for a, b in pairwise(scalars)) - len(tight)
        whole = [(a, b) for a, b in tight if "." not in a.text + b.text]
        if whole and spaced:
            a, b = whole[0]
            reading.error(
                f"in a list a comma ends a value, so '{a.text},{b.text}' is two numbers. If it is "
                "one, write it with a decimal point and no comma; if two, add a space.",
                a.place,
            )
            return None
        return super().read(node, reading, label)


def _per_period(kind: Value) -> Either:
    phrase = f"{kind.phrase}, or one for each period"
    return Either(kind, _Figures(kind, phrase), phrase)


WORK = Form(
    "work",
    Key("duration", TIME, "How long the asset is out of service.", required=True),
    Key("labour", HOURS, "The hours of labour.", 0.0),
    Key("material", NUMBER, "The cost of material.", 0.0),
    DESCRIPTION,
)
PART = Form(
    "part",
    Key("weibull", WEIBULL, "The law of its time to failure, from new.", required=True),
    Key("age", TIME, "Its age at the start.", 0.0, says="age"),
    Key("condition", HEALTH, "Sets the age at which it has this condition's rate.", says="age"),
    Key("task", WORK, "The preventive task, which makes it as new.", required=True),
    Key("repair", WORK, "The repair after a failure.", required=True),
    Key("not_in", ListOf(COUNT, "a list of periods", least=0), "Periods closed to the task.", ()),
    DESCRIPTION,
)
_VALUE_OF_OUTPUT = Key(
    "value_of_output", _per_period(NUMBER), "The worth of one capacity unit for an hour."
)
ASSET = Form(
    "asset",
    Key("parts", Named("part", PART), "The parts that age.", required=True),
    Key("outage_cost_per_hour", _per_period(NUMBER), "The cost of an outage.", says="cost"),
    Key(
        "branch", COUNT, "Its row in the grid's case, from 1: a power flow prices it.", says="cost"
    ),
    Key("block", REFERENCE, "Its place in the system: the output lost prices it.", says="cost"),
    _VALUE_OF_OUTPUT._replace(needs="block"),
    DESCRIPTION,
    one_of=("cost",),
)
LIMITS = Form(
    "limits",
    Key("tasks_per_period", _per_period(values.count(0)), "The most tasks."),
    Key("labour_per_period", _per_period(HOURS), "The most hours of labour."),
    DESCRIPTION,
)
GRID = Form(
    "grid",
    Key("case", REFERENCE, "A built-in case, or a MATPOWER file that ends in .m.", required=True),
    Key("load", _per_period(values.factor(zero=False)), "The factor on the case's load.", 1.0),
    DESCRIPTION,
)
MAINTENANCE = Form(
    "maintenance",
    Key("periods", values.count(most=limits.PERIODS), "How many periods.", required=True),
    Key("period", SPAN, "The length of one period.", required=True),
    Key("assets", Named("asset", ASSET), "What is maintained.", required=True),
    Key("labour_cost", NUMBER, "The cost of an hour of labour.", 0.0),
    Key("tasks", choice("once", "at_most_once", "any"), "How often a part has its task.", "any"),
    Key("hazard_at", choice("end", "mean"), "Which rate stands for a period.", "mean"),
    Key("limits", LIMITS, "What one period can take."),
    Key("grid", GRID, "The network whose power flow prices the outage of a `branch`."),
    _VALUE_OF_OUTPUT._replace(meaning="Serves each asset with a `block` that has none of its own."),
    DESCRIPTION,
)
