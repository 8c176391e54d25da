"""The keys of components and blocks."""

from rbd_cli.model.units import UNRATED
from rbd_cli.reading.plant.uncertain import Mission, UncertainValue, perhaps_uncertain
from rbd_cli.reading.yamlfile import values
from rbd_cli.reading.yamlfile.keys import Either, Form, Key, Later, ListOf, Named, Value
from rbd_cli.reading.yamlfile.values import (
    CAPACITY,
    COUNT,
    FLAG,
    FRACTION,
    NAME,
    PATH,
    RATE,
    REFERENCE,
    SPAN,
    TEXT,
    TIME,
)

DESCRIPTION = Key("description", TEXT, "Free text.", "")

HEALTH = Form(
    "condition",
    Key(
        "health_index",
        values.number(most=100),
        "The condition, from 0 (worst) to 100 (best).",
        required=True,
    ),
    Key("best", RATE, "The failure rate at a health index of 100.", required=True),
    Key("middle", RATE, "The failure rate at 50.", required=True),
    Key("worst", RATE, "The failure rate at 0.", required=True),
)
UNCERTAIN_FAILURE_RATE = UncertainValue("uncertain failure rate", RATE, HEALTH)
_UNCERTAIN_TIME = UncertainValue("uncertain time", TIME)
_RATE = perhaps_uncertain(RATE, UncertainValue("uncertain rate", RATE))
_SHARE = perhaps_uncertain(FRACTION, UncertainValue("uncertain share", FRACTION))
MISSION = Mission(_RATE, perhaps_uncertain(SPAN, _UNCERTAIN_TIME))
_SPAN, _TIME = (perhaps_uncertain(kind, _UNCERTAIN_TIME) for kind in (SPAN, TIME))

WEIBULL = Form(
    "weibull",
    Key("scale", _SPAN, "The time by which 63.2 % have ended.", required=True),
    Key(
        "shape",
        values.number(zero=False, most=1000),
        "Above 1, the rate climbs with age.",
        required=True,
    ),
    Key("location", TIME, "A time before which none end. The law is shifted by it.", 0.0),
)
LOGNORMAL = Form(
    "lognormal",
    Key("mean", _SPAN, "The mean of the time itself.", required=True),
    Key(
        "sigma",
        values.number(most=10),
        "The standard deviation of its logarithm.",
        required=True,
    ),
)
LAW = Form(
    "lifetime",
    Key("weibull", WEIBULL, "A Weibull time.", says="law"),
    Key("lognormal", LOGNORMAL, "A lognormal time.", says="law"),
    Key("fixed", _SPAN, "Always this time.", says="law"),
    Key("exponential", _SPAN, "An exponential time with this mean.", says="law"),
    one_of=("law",),
)
LEVEL = Form(
    "level",
    Key("capacity", CAPACITY, "The output at this level.", required=True),
    Key("probability", FRACTION, "Its share of the time.", required=True),
    DESCRIPTION,
)
TRANSITION = Form(
    "transition",
    Key("from", REFERENCE, "The state that it leaves.", required=True),
    Key("to", REFERENCE, "The state that it enters.", required=True),
    Key("rate", _RATE, "How often, while in the first state.", required=True),
    DESCRIPTION,
)
PROOF_TEST = Form(
    "proof test",
    Key("every", SPAN, "The time between tests.", required=True),
    Key("first", TIME, "The time of the first test. By default it is `every`."),
    Key("coverage", FRACTION, "The share of hidden failures that any test finds.", 1.0),
    Key("full_every", SPAN, "The time between the tests that find all: a multiple of `every`."),
    DESCRIPTION,
    short="every",
)

_OUTPUT = Value(
    CAPACITY.phrase,
    lambda node, reading: UNRATED if node.name == "unrated" else CAPACITY.parse(node, reading),
    CAPACITY.schema,
)

COMPONENT_KEYS = (
    Key(
        "failure_rate",
        Either(RATE, UNCERTAIN_FAILURE_RATE, "a rate, which may be uncertain; or a condition"),
        "Failures per unit of working time. 0 never fails, and needs no repair data.",
        aliases=("lambda", "λ"),
        says="failure",
        inverse="mttf",
    ),
    Key(
        "mttf",
        _SPAN,
        "Mean time to failure. `mtbf` is read as the same: the mean up time.",
        aliases=("mtbf",),
        says="failure",
        inverse="failure_rate",
    ),
    Key("failure", LAW, "The law of the time to failure.", says="failure"),
    Key(
        "repair_rate",
        _RATE,
        "Repairs per unit of time under repair. 0 is never repaired.",
        aliases=("mu", "μ"),
        says="repair",
        inverse="mttr",
    ),
    Key("mttr", _TIME, "Mean time to repair.", says="repair", inverse="repair_rate"),
    Key("repair", LAW, "The law of the time to repair.", says="repair"),
    Key("availability", _SHARE, "The share of the time that it works.", says="share"),
    Key(
        "forced_outage_rate",
        perhaps_uncertain(FRACTION, UncertainValue("uncertain unavailability", FRACTION, MISSION)),
        "The share of the time that it is failed.",
        aliases=("unavailability", "for"),
        says="share",
        inverse="failure_rate",
    ),
    Key(
        "levels",
        ListOf(LEVEL, "a list of levels"),
        "Outputs with their probabilities, which sum to 1.",
        says="failure repair share",
    ),
    Key(
        "states",
        Named("state", _OUTPUT),
        "The states of a Markov chain, each with its output. The first is the initial one.",
        says="failure repair share",
        needs="transitions",
    ),
    Key(
        "transitions",
        ListOf(TRANSITION, "a list of transitions", least=0),
        "The jumps of that chain.",
        needs="states",
    ),
    Key("proof_test", PROOF_TEST, "Failures lie hidden until this periodic test finds them."),
    Key(
        "diagnostic_coverage",
        FRACTION,
        "The share of failures that is seen at once, without a test.",
        0.0,
        needs="proof_test",
    ),
)

MEMBER = Later("a member", lambda: _MEMBER)
MEMBERS = Later("a list of members", lambda: ListOf(MEMBER, "a list of members"))

LINK = Form(
    "link",
    Key("from", NAME, "The junction that a one-way link leaves.", says="ends", needs="to"),
    Key("to", NAME, "The junction that it enters.", needs="from"),
    Key("between", ListOf(NAME, "two names"), "The junctions of a two-way link.", says="ends"),
    Key("via", MEMBER, "What the flow passes through. Without it, the link is perfect."),
    DESCRIPTION,
    one_of=("ends",),
)
NETWORK = Form(
    "network",
    Key("from", NAME, "The junction where the flow starts.", required=True),
    Key("to", NAME, "The junction where it is delivered.", required=True),
    Key("links", ListOf(LINK, "a list of links"), "The ways between junctions.", required=True),
    DESCRIPTION,
)

BLOCK_KEYS = (
    Key("series", MEMBERS, "Gives the least of its members' outputs.", says="rule"),
    Key("parallel", MEMBERS, "Gives the sum of its members' outputs.", says="rule"),
    Key("k_of_n", MEMBERS, "Gives the sum, if `k` members give any.", says="rule", needs="k"),
    Key("standby", MEMBERS, "Gives the sum of the members that run.", says="rule"),
    Key("network", NETWORK, "Gives the greatest flow through its links.", says="rule"),
    Key("plant", PATH, "An independent copy of the system of that file.", says="rule"),
    Key("k", COUNT, "How many members must work, counting each copy.", needs="k_of_n"),
    Key("stop_on_failure", FLAG, "While it gives no output, nothing in it fails.", False),
    Key("running", COUNT, "How many run: the first that work, in order.", 1, needs="standby"),
    Key(
        "dormant_factor",
        FRACTION,
        "A waiting member fails at this share of its rate: 0 is cold, 1 is hot.",
        0.0,
        needs="standby",
    ),
    Key(
        "start_failure",
        FRACTION,
        "The probability that a spare fails when it is called.",
        0.0,
        needs="standby",
    ),
)

SHARED_KEYS = (
    Key("type", REFERENCE, "Takes this type's values. The other keys override them."),
    Key("capacity", CAPACITY, "The output of a working component, or a cap on a block's.", UNRATED),
    Key("driven_by", REFERENCE, "Multiplies the output by this resource's fraction."),
    Key(
        "serves",
        values.choice("one", "all"),
        "As a member of several standby blocks: for how many it can run at once.",
        "all",
    ),
    DESCRIPTION,
)

ITEM = Form(
    "item",
    *SHARED_KEYS,
    *COMPONENT_KEYS,
    *BLOCK_KEYS,
    short="type",
    partial=True,
    phrase="a name, or a map such as {series: [a, b]} or {mttf: 1 yr, mttr: 8 h}",
    hints={
        "planned|scheduled|^p[oe][rf]$": " A planned outage is no failure, so it is no key "
        "of an item. Write it under planned_outages, at the top of the file.",
        "^(proof)?test(interval|period|every)?$|^pti$": " Write proof_test: {every: 1 yr}.",
        "repair(time|duration|hours)|timetorepair|^mdt$": " The mean time to repair is mttr.",
        "time(to|between)fail|failure(time|interval)": " The mean time to failure is mttf.",
    },
)

COPIES_KEYS = (
    Key("copies", COUNT, "How many independent members this stands for.", required=True),
    Key("of", MEMBER, "A type, or a component or block written in place.", required=True),
)
COPIES = Form("copies", *COPIES_KEYS, DESCRIPTION)

ROWS_KEYS = (
    Key("rows_of", PATH, "A table under `import`. Each row that it keeps is a member."),
    Key("sheet", NAME, "Only the rows of this sheet.", needs="rows_of"),
)
ROWS = Form("rows", *ROWS_KEYS)

# All that may stand as a member, for the schema and for `--set` to find its way by.
_MEMBER: Form = Form(
    "member",
    *ITEM.keys.values(),
    *(key._replace(required=False) for key in COPIES_KEYS),
    *ROWS_KEYS,
    short="type",
)

CATALOGUES = {f"{noun}s": Named(noun, ITEM) for noun in ("type", "component", "block")}
