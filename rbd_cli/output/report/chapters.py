"""The studies that a report holds. To add a chapter, write a `Study` and list it in `studies_for`.

Its command's presenter words it. A `layout` may reword that, and `summary.py` may quote it.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any, NamedTuple

from rbd_cli import progress
from rbd_cli.errors import RbdError
from rbd_cli.model.plant import Plant
from rbd_cli.model.requirements import Requirement
from rbd_cli.output.document import Document
from rbd_cli.output.report import causes, cut_sets, levels, loads, spread
from rbd_cli.output.report.layout import Layout, as_presented
from rbd_cli.output.solve import HEADLINES, LOST
from rbd_cli.output.verdicts import are_decided
from rbd_cli.studies.instant import hours_of, never_repaired
from rbd_cli.studies.sensitivity.losses import Loss


class Choices(NamedTuple):
    """The report's flags. None leaves a study its own default."""

    event: Loss | None = None
    at: str | None = None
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

Options = dict[str, Any]


class Study(NamedTuple):
    """`run` takes the `flags` that were given and the `fixed` ones; with those, `command` gives the
    same figures in a terminal. `gives` are the figures' names. A report fails without a study that
    gives its `headline`."""

    anchor: str
    command: str
    heading: str
    method: str
    run: Callable[[Plant, Options, Sequence[Requirement]], Document]
    layout: Callable[[Plant, Document], Layout] = as_presented
    gives: Collection[str] = ()
    flags: tuple[str, ...] = ()
    fixed: Mapping[str, Any] = MappingProxyType({})
    headline: bool = False


class Chapter(NamedTuple):
    """A study's document, or else why it refused; and the options that it ran with."""

    study: Study
    document: Document | None
    options: Options
    refusal: str = ""


def _solve(plant: Plant, options: Options, required: Sequence[Requirement]) -> Document:
    from rbd_cli.output.solve import present
    from rbd_cli.studies.solve import solve

    return present(solve(plant, until=lambda each: are_decided(present(each), required), **options))


def _sensitivity(plant: Plant, options: Options, required: Sequence[Requirement]) -> Document:
    from rbd_cli.studies.sensitivity import sensitivity

    return causes.presented(plant, sensitivity(plant, **options))


def _cutsets(plant: Plant, options: Options, required: Sequence[Requirement]) -> Document:
    from rbd_cli.output.cutsets import present
    from rbd_cli.studies.cutsets import cutsets

    return present(cutsets(plant, **options))


def _transient(plant: Plant, options: Options, required: Sequence[Requirement]) -> Document:
    from rbd_cli.output.transient import present
    from rbd_cli.studies.transient import transient

    if "times" in options:
        options = {**options, "times": [hours_of(options["times"], plant)]}
    return present(transient(plant, **options))._replace(chart=None)


def _uncertainty(plant: Plant, options: Options, required: Sequence[Requirement]) -> Document:
    from rbd_cli.output.uncertainty import present
    from rbd_cli.studies.uncertainty import uncertainty

    document = present(uncertainty(replace(plant, requirements=tuple(required)), **options))
    return document._replace(data={**document.data, "required": [*map(str, required)]})


def _adequacy(plant: Plant, options: Options, required: Sequence[Requirement]) -> Document:
    from rbd_cli.output.adequacy import present
    from rbd_cli.studies.adequacy import adequacy

    return present(adequacy(plant, **options))


def _simulate(plant: Plant, options: Options, required: Sequence[Requirement]) -> Document:
    from rbd_cli.output.simulate import present
    from rbd_cli.studies.simulate import simulate

    return present(simulate(plant, **options))


def _schedule(plant: Plant, options: Options, required: Sequence[Requirement]) -> Document:
    from rbd_cli.output.schedule import present
    from rbd_cli.studies.schedule import schedule

    return present(schedule(plant, **options))


_RISKS = ("lolp", "lole_hours", "eens", "lolf_per_year")

SOLVE = Study(
    "solve",
    "solve",
    "Output and downtime",
    "Long-run figures. Items tied by a standby, crew, common cause or hazard form a Markov chain. "
    "A group too large for that, or one that ages, is simulated, and its figures come with 95 % "
    "intervals. Independent parts are combined exactly. The plant is available while it gives any "
    "output. Production availability, also called equivalent availability, is its mean output "
    "over its rated output. A year is 8,760 hours.",
    _solve,
    levels.layout,
    {*HEADLINES, LOST, "rated_capacity", "p_down_peak", "sil", "pfh"},
    ESTIMATING,
    headline=True,
)
_CAUSES = Study(
    "causes",
    "sensitivity",
    "What causes the loss",
    "In each state of the plant, the loss is split among the parts that are out by their Shapley "
    "values: what each adds to it, averaged over every order in which they could have failed. The "
    "shares therefore add up to 100 %. Each improvement is the whole plant worked out again with "
    "one kind of part changed; savings from several do not add up.",
    _sensitivity,
    causes.by_type,
    flags=("event", *ESTIMATING),
    fixed={"by": "type", "factors": causes.FACTORS, "top": causes.IMPROVED},
)
PARTS = Study(
    "sensitivity",
    "sensitivity",
    "Part by part",
    "The same shares for single parts, which shade the diagram, and the usual importance measures.",
    _sensitivity,
    causes.by_part,
    flags=("event", *ESTIMATING),
    fixed={"factors": ()},
)
_CUTSETS = Study(
    "cutsets",
    "cutsets",
    "Weak points",
    "Minimal cut sets from a decision diagram, counted exactly. A set's time is that for which all "
    "its members are failed at once.",
    _cutsets,
    cut_sets.layout,
    {"count", "single_points_of_failure"},
    ("event", *ESTIMATING),
    {"top": cut_sets.SEARCHED},
)
_TRANSIENT = Study(
    "transient",
    "transient",
    "From new",
    "The plant followed in time, from a start at which everything works.",
    _transient,
    gives={"mttf_hours", "b10_hours", "mean_availability", "reliability"},
    flags=ESTIMATING,
)
_UNCERTAINTY = Study(
    "uncertainty",
    "uncertainty",
    "How sure the figures are",
    "Each uncertain value is drawn from its law, once for all the uses of a type, and the plant is "
    "solved again for every such sample.",
    _uncertainty,
    spread.layout,
    flags=tuple(flag for flag in ESTIMATING if flag != "precision"),
)
_ADEQUACY = Study(
    "adequacy",
    "adequacy",
    "Meeting the demand",
    "The distribution of the plant's output held against the load. Demand goes short when output "
    "is strictly below it.",
    _adequacy,
    loads.of_adequacy,
    {*_RISKS, "lole_days"},
    ("max_states",),
    headline=True,
)
_SIMULATE = Study(
    "simulate",
    "simulate",
    "Supply to the loads",
    "Sequential Monte Carlo simulation of failures, repairs, stores and loads. Its figures are "
    "estimates, given with their errors; the same seed gives the same numbers.",
    _simulate,
    loads.of_hub,
    _RISKS,
    ("years", "seed", "jobs", "scheduler"),
    headline=True,
)
_SCHEDULE = Study(
    "schedule",
    "schedule",
    "Maintenance",
    "The schedule of least expected cost, with Weibull ageing, and a proven bound on how much "
    "cheaper any other could be.",
    _schedule,
    gives={"total_cost", "gap"},
    flags=("time_limit",),
)

_SOLVE_AT = SOLVE._replace(
    heading="Output at that time",
    method="The probabilities at one time, from a start at which every part with a rate works. "
    "Items tied by a standby, crew, common cause or hazard form a Markov chain. What cannot be "
    "exact is simulated, and its figures come with 95 % intervals. The plant is available while "
    "it gives any output.",
    layout=levels.layout_at_a_time,
)
_CUTSETS_AT = _CUTSETS._replace(
    method="Minimal cut sets from a decision diagram, counted exactly. A set's probability is that "
    "of all its members being failed at that time."
)

FIRST_TO_READ = ("simulate", "adequacy", "causes", "sensitivity")


def studies_for(plant: Plant, required: Collection[str], at: str | None = None) -> list[Study]:
    """Those that the file has the sections for. The plant is followed in time only if a part is
    never repaired, or one of the `required` figures needs that."""
    system = plant.system
    if at is not None:
        return _studies_at(plant, required, at) if system else []
    in_time = system and (never_repaired(plant, system) or {*required} & {*_TRANSIENT.gives})
    wanted = [
        *((study, system) for study in (SOLVE, _CAUSES, PARTS, _CUTSETS)),
        (_TRANSIENT, in_time),
        (_ADEQUACY, plant.load),
        (_SIMULATE, plant.hub),
        (_UNCERTAINTY, spread.is_uncertain(plant)),
        (_SCHEDULE._replace(headline=not system and not plant.hub), plant.maintenance),
    ]
    return [study for study, applies in wanted if applies]


def _studies_at(plant: Plant, required: Collection[str], at: str) -> list[Study]:
    """Loads, hubs and schedules are about years, and have no figures of one time."""
    certain = [_SOLVE_AT, _CAUSES, PARTS, _CUTSETS_AT]
    sampled = [_UNCERTAINTY._replace(fixed={"figure": "p_down"})] * spread.is_uncertain(plant)
    studies = [study._replace(flags=("at", *study.flags)) for study in (*certain, *sampled)]
    if {*required} & {*_TRANSIENT.gives}:
        # Before the uncertainty, or the verdict would be on the mean of the samples.
        studies.insert(len(certain), _TRANSIENT._replace(fixed={"times": at}))
    return studies


def in_reading_order(chapters: Sequence[Chapter]) -> list[Chapter]:
    """What the customer feels and what causes it come before the rest."""
    order = {anchor: position for position, anchor in enumerate(FIRST_TO_READ)}
    return sorted(chapters, key=lambda chapter: order.get(chapter.study.anchor, len(order)))


def chapters_of(plant: Plant, studies: list[Study], choices: Choices) -> Iterator[Chapter]:
    """Unless an event was chosen, the solution decides whether the causes are those of the downtime
    or of the lost output. Without a solution, or with one that ends up down for good, there is no
    loss to share out."""
    no_loss = False
    for study in progress.steps("Writing the report", studies):
        if no_loss and study.run in (_sensitivity, _uncertainty):
            continue
        options = {**choices.given(*study.flags), **study.fixed}
        if study.run is _cutsets and choices.event == "lost-output":
            del options["event"]
        try:
            document = study.run(plant, options, choices.requirements)
        except RbdError as refusal:
            no_loss |= study.run is _solve
            yield Chapter(study, None, options, str(refusal))
            continue
        if study.run is _solve:
            no_loss = levels.is_down_for_good(document.data)
            if choices.event is None and levels.is_derating_dominant(document.data):
                choices = choices._replace(event="lost-output")
        yield Chapter(study, document, options)
