"""The studies that a report holds, each worded by its own command's presenter."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from rbd_cli import limits, progress
from rbd_cli.errors import RbdError
from rbd_cli.model.plant import Plant
from rbd_cli.model.requirements import Requirement
from rbd_cli.output.document import Document, Note
from rbd_cli.output.solve import HEADLINES
from rbd_cli.output.verdicts import are_decided
from rbd_cli.studies.states import Event


class Choices(NamedTuple):
    """The report's flags. None leaves a study its own default."""

    event: Event = "down"
    years: int | None = None
    precision: float | None = None
    time_limit: float | None = None
    exact: bool | None = None
    max_states: int | None = None
    seed: int | None = None
    jobs: int | None = None
    scheduler: str | None = None
    requirements: Sequence[Requirement] = ()

    def given(self, *flags: str) -> dict[str, Any]:
        return {flag: value for flag in flags if (value := getattr(self, flag)) is not None}


ESTIMATING = ("precision", "time_limit", "exact", "max_states", "seed", "jobs", "scheduler")


class Study(NamedTuple):
    """`command` and `flags` give the same figures in a terminal. `gives` are its figures' names."""

    command: str
    heading: str
    method: str
    gives: Collection[str]
    run: Callable[[Plant, Choices], Document]
    flags: tuple[str, ...] = ()


class Chapter(NamedTuple):
    """A study's document, or else why it refused."""

    study: Study
    document: Document | None
    refusal: str = ""


def _solve(plant: Plant, choices: Choices) -> Document:
    from rbd_cli.output.solve import present
    from rbd_cli.studies.solve import Solution, solve

    def decided(result: Solution) -> bool:
        return are_decided(present(result), choices.requirements)

    return present(solve(plant, until=decided, **choices.given(*ESTIMATING)))


def _sensitivity(plant: Plant, choices: Choices) -> Document:
    from rbd_cli.output.sensitivity import present
    from rbd_cli.studies.sensitivity import sensitivity

    result = sensitivity(plant, event=choices.event, top=_RANKED, **choices.given(*ESTIMATING))
    document = present(result, shown=_RANKED)
    cut = [Note(f"At most {_RANKED} parts are listed here.")] * (len(result.ranking) == _RANKED)
    return document._replace(view=[*document.view, *cut])


def _cutsets(plant: Plant, choices: Choices) -> Document:
    from rbd_cli.output.cutsets import present
    from rbd_cli.studies.cutsets import cutsets

    result = cutsets(plant, event=choices.event, top=_RANKED, **choices.given(*ESTIMATING))
    # Twenty sets of thirty members each would fill five pages.
    named = accumulate(each.order for each in result.cut_sets)
    return present(result, shown=max(2, sum(count <= _NAMED_IN_CUT_SETS for count in named)))


def _transient(plant: Plant, choices: Choices) -> Document:
    from rbd_cli.output.transient import present
    from rbd_cli.studies.transient import transient

    result = transient(
        plant, max_states=min(choices.max_states or limits.STATES, limits.TRANSIENT_STATES)
    )
    return present(result, lambda: result)._replace(chart=None)


def _adequacy(plant: Plant, choices: Choices) -> Document:
    from rbd_cli.output.adequacy import present
    from rbd_cli.studies.adequacy import adequacy

    return present(adequacy(plant, **choices.given("max_states")))


def _simulate(plant: Plant, choices: Choices) -> Document:
    from rbd_cli.output.simulate import present
    from rbd_cli.studies.simulate import simulate

    return present(simulate(plant, **choices.given("years", "seed", "jobs", "scheduler")))


def _schedule(plant: Plant, choices: Choices) -> Document:
    from rbd_cli.output.schedule import present
    from rbd_cli.studies.schedule import schedule

    return present(schedule(plant, time_limit=choices.time_limit))


_RANKED, _NAMED_IN_CUT_SETS = 20, 100
_RISKS = ("lolp", "lole_hours", "eens", "lolf_per_year")


SOLVE = Study(
    "solve",
    "Output levels",
    "Long-run figures. Items tied by a standby, crew, common cause or hazard form a Markov chain. "
    "A group too large for that, or one that ages, is simulated, and its figures come with 95 % "
    "intervals. Independent parts are combined exactly, by their levels and the frequencies "
    "between those; shared items are solved by conditioning. A year is 8760 h.",
    {*HEADLINES, "rated_capacity"},
    _solve,
    ESTIMATING,
)
_SENSITIVITY = Study(
    "sensitivity",
    "What matters most",
    f"Importance measures from the same solution, for the {_RANKED} most critical parts. A "
    "sweep changes one failure or repair rate at a time.",
    (),
    _sensitivity,
    ("event", *ESTIMATING),
)
_CUTSETS = Study(
    "cutsets",
    "Cut sets",
    "Minimal cut sets from a decision diagram, counted exactly. A set's probability is that of all "
    "its members being failed at once; the sets overlap, so these do not add up to the plant's.",
    {"count", "single_points_of_failure"},
    _cutsets,
    ("event", *ESTIMATING),
)
_TRANSIENT = Study(
    "transient",
    "From new",
    "The Markov chains followed in time, from a start at which everything works.",
    {"mttf_hours", "mean_availability", "reliability"},
    _transient,
)
_ADEQUACY = Study(
    "adequacy",
    "Load",
    "The distribution of the plant's output held against the load. Load is lost when output is "
    "strictly below demand.",
    {*_RISKS, "lole_days"},
    _adequacy,
    ("max_states",),
)
_SIMULATE = Study(
    "simulate",
    "Energy hub",
    "Sequential Monte Carlo. Its figures are estimates, given with their errors; the same seed "
    "gives the same numbers.",
    _RISKS,
    _simulate,
    ("years", "seed", "jobs", "scheduler"),
)
_SCHEDULE = Study(
    "schedule",
    "Maintenance",
    "The schedule of least expected cost, with Weibull ageing, and a proven bound on how much "
    "cheaper any other could be.",
    {"total_cost", "gap"},
    _schedule,
    ("time_limit",),
)


def studies_for(plant: Plant, required: Collection[str]) -> list[Study]:
    """Those that the file has the sections for. The plant is followed in time only if one of the
    `required` figures needs that."""
    system = plant.system is not None
    wanted = [
        (SOLVE, system),
        (_SENSITIVITY, system),
        (_CUTSETS, system),
        (_TRANSIENT, system and any(figure in _TRANSIENT.gives for figure in required)),
        (_ADEQUACY, plant.load is not None),
        (_SIMULATE, plant.hub is not None),
        (_SCHEDULE, plant.maintenance is not None),
    ]
    return [study for study, applies in wanted if applies]


def chapters_of(plant: Plant, studies: list[Study], choices: Choices) -> Iterator[Chapter]:
    for study in progress.steps("Writing the report", studies):
        try:
            yield Chapter(study, study.run(plant, choices))
        except RbdError as refusal:
            yield Chapter(study, None, str(refusal))
