"""A plant with one subject's failure or repair rates multiplied by a factor."""

import dataclasses

from rbd_cli.compiler.dependence.equivalent_series import rates_of
from rbd_cli.markov.phased import PER_HOUR, instant
from rbd_cli.model.components import Behaviour, Component, Lifetime, OwnChain, Rates, Weibull
from rbd_cli.model.dependence import CommonCause, Delay
from rbd_cli.model.plant import Plant
from rbd_cli.studies.sensitivity.subjects import Rate, Subject


def scaled_plant(plant: Plant, subject: Subject, rate: Rate, factor: float) -> Plant | None:
    """None if the factor would take a beta past 1. Rates under a hazard stay as they are."""
    if subject.tie:
        return _with_logistics(plant, subject, factor)
    if subject.tests:
        return stretched(plant, subject, factor)
    varied = set(subject.components)
    items = dict(plant.items)
    for name in varied.intersection(items):
        if isinstance(component := items[name], Component):
            items[name] = scaled_component(component, rate, factor)
    onset, end = (factor, 1.0) if rate == "failure" else (1.0, factor)
    hazards = tuple(
        h._replace(onset_rate=h.onset_rate * onset, end_rate=h.end_rate * end)
        if h.name == subject.hazard
        else h
        for h in plant.hazards
    )
    causes = tuple(
        _cause(c, varied, factor if c.name == subject.cause else 1) for c in plant.common_causes
    )
    for member in next((c.members for c in causes if c.name == subject.cause), ()):
        betas = (cause.betas for cause in causes if member in cause.members)
        if max(map(sum, zip(*betas, strict=True))) > 1 + 1e-12:
            return None
    return dataclasses.replace(plant, items=items, hazards=hazards, common_causes=causes)


def intervals_between_tests(plant: Plant, subject: Subject) -> list[float]:
    """The distinct intervals of its tested components, shortest first."""
    tests = plant.proof_tests
    return sorted({tests[name].every for name in subject.components if name in tests})


def stretched(plant: Plant, subject: Subject, factor: float) -> Plant:
    """Intervals that are multiples of the shortest stay so, to the millisecond."""
    shortest = intervals_between_tests(plant, subject)[0]
    factor = max(instant(shortest * factor), 1) / PER_HOUR / shortest
    items = dict(plant.items)
    for name in plant.proof_tests.keys() & set(subject.components):
        item, test = items[name], plant.proof_tests[name]
        assert isinstance(item, Component)
        test = test._replace(every=test.every * factor, first=test.first * factor)
        items[name] = dataclasses.replace(item, behaviour=rates_of(item)._replace(test=test))
    return dataclasses.replace(plant, items=items)


def _with_logistics(plant: Plant, subject: Subject, factor: float) -> Plant:
    def size(now: int) -> int:
        return round((now + 1) * factor) - 1 if subject.sized else now

    def delay(now: Delay) -> Delay:
        return now if subject.sized else Delay(now.mean / factor, _hastened(now.law, factor))

    crews = (
        crew._replace(size=size(crew.size), call_out=crew.call_out and delay(crew.call_out))
        if subject.tie == ("crew", crew.name)
        else crew
        for crew in plant.crews
    )
    stocks = (
        stock._replace(size=size(stock.size), lead_time=delay(stock.lead_time))
        if subject.tie == ("stock", stock.name)
        else stock
        for stock in plant.stocks
    )
    return dataclasses.replace(plant, crews=tuple(crews), stocks=tuple(stocks))


def _cause(cause: CommonCause, varied: set[str], factor: float) -> CommonCause:
    # A beta's shock follows its first member. With one that is not varied in front, the shock
    # stays as it is, and only the varied members' own failures change.
    members = tuple(sorted(cause.members, key=varied.__contains__))
    rate, beta, seen = (x and x * factor for x in (cause.rate, cause.beta, cause.beta_detected))
    return cause._replace(members=members, rate=rate, beta=beta, beta_detected=seen)


def scaled_component(component: Component, rate: Rate, factor: float) -> Component:
    failure, repair = (factor, 1.0) if rate == "failure" else (1.0, factor)
    return dataclasses.replace(
        component, behaviour=_behaviour(component.behaviour, failure, repair)
    )


def _behaviour(behaviour: Behaviour, failure: float, repair: float) -> Behaviour:
    if isinstance(behaviour, Rates):
        return behaviour._replace(
            failure=behaviour.failure * failure,
            repair=behaviour.repair * repair,
            failure_law=_hastened(behaviour.failure_law, failure),
            repair_law=_hastened(behaviour.repair_law, repair),
        )
    if isinstance(behaviour, OwnChain):
        outputs = behaviour.capacities
        transitions = (
            t._replace(rate=t.rate * (failure if outputs[t.target] < outputs[t.source] else repair))
            for t in behaviour.transitions
        )
        return behaviour._replace(transitions=tuple(transitions))
    # Whatever the rates behind an availability are, the odds of being down are λ/μ.
    up, down = behaviour.probabilities[0] * repair, behaviour.probabilities[1] * failure
    return behaviour._replace(probabilities=(up / (up + down), down / (up + down)))


def _hastened(law: Lifetime | None, factor: float) -> Lifetime | None:
    """The law of the time divided by the factor. With a factor of 0 it never comes."""
    if law is None or not factor:
        return None
    if isinstance(law, Weibull):
        return law._replace(scale=law.scale / factor, location=law.location / factor)
    return law._replace(mean=law.mean / factor)
