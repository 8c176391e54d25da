"""A block of a plant from new: its probabilities over time, and the whole of it at one time."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.calendared import Calendared
from rbd_cli.compiler.courses import (
    Course,
    chain_course,
    clocked_course,
    component_course,
    instant_part,
)
from rbd_cli.compiler.dependence.solved_group import SolvedGroup
from rbd_cli.compiler.distribution.reduced_chain import lumped
from rbd_cli.compiler.engine import Compiled
from rbd_cli.errors import InputError
from rbd_cli.markov.evolution import states_at
from rbd_cli.model.plant import Plant

_CELLS_AT_ONCE = 2_000_000


class FromNew(Calendared):
    """Everything works at time 0, and no hazard is active. A resource has no start, and keeps its
    long-run probabilities."""

    @cached_property
    def component_courses(self) -> dict[str, Course]:
        """Alike components share theirs."""
        alike: dict[object, Course] = {}
        found = {}
        for component in self.components:
            if leaf := self.clocked.get(component.name):
                found[component.name] = alike.setdefault(id(leaf), clocked_course(leaf))
            elif component.name not in self.stand_ins:
                series = self.insides.get(component.name, ())
                key = component.capacity, *(each.behaviour for each in (component, *series))
                if key not in alike:
                    alike[key] = component_course(component, series)
                found[component.name] = alike[key]
        return found

    @cached_property
    def courses(self) -> dict[str, Course]:
        """By leaf."""
        return self.component_courses | {s.leaf: self._group_course(s) for s in self.groups}

    def _group_course(self, solved: SolvedGroup) -> Course:
        if leaf := self.clocked.get(solved.leaf):
            return clocked_course(leaf)
        return chain_course(solved.space.chain, self.parts[solved.leaf].levels, solved.classes)


def probabilities_over(
    compiled: Compiled, courses: Mapping[str, Course], times: Floats
) -> Iterator[Floats]:
    """Those of the root's levels, with a column for each time, for some of the times at once."""
    compiled.reduce_all()
    size = len(compiled.parts[compiled.root].levels)
    at_once = max(16, _CELLS_AT_ONCE // (size + sum(len(c.levels) for c in courses.values())))
    curves = {course.probabilities for course in courses.values()}
    for first in range(0, len(times), at_once):
        some = times[first : first + at_once]
        at_times = {curve: curve(some) for curve in curves}
        leaves = {leaf: at_times[course.probabilities] for leaf, course in courses.items()}
        yield np.broadcast_to(compiled.probabilities_with(leaves), (size, len(some)))


def edges_of(courses: Mapping[str, Course], until: float) -> Floats:
    """The times at which any of them jumps."""
    return np.concatenate([[], *(edges(until) for edges in {c.edges for c in courses.values()})])


class AtTime(FromNew):
    """The leaves are as they are at `hours`, and a group's `steady` has its states' probabilities
    then. Of the frequencies that come out, only those of falls are right."""

    hours: float

    def __init__(self, plant: Plant, root: str, **options: Any) -> None:
        super().__init__(plant, root, **options)
        if not self.timed:
            raise InputError(
                "--method flat cannot follow in time a part that has probabilities but no rates. "
                "Leave --method out."
            )
        courses = self.component_courses
        parts = {part: part(self.hours) for part in {course.part for course in courses.values()}}
        self.parts |= {leaf: parts[course.part] for leaf, course in courses.items()}
        for number, solved in enumerate(self.groups):
            chain, levels = solved.space.chain, self.parts[solved.leaf].levels
            if leaf := self.clocked.get(solved.leaf):
                now, method = leaf.chain.phased.at(np.array([self.hours]))[0], solved.steady.method
            else:
                now, method = states_at(chain, self.hours), "uniformisation"
            steady = solved.steady._replace(probabilities=now, method=method)
            self.groups[number] = solved._replace(steady=steady)
            part = lumped(chain, now, levels, solved.classes)
            self.parts[solved.leaf] = instant_part(part) if solved.ordered else part


def at_time(hours: float, compiler: type[Compiled] = Compiled) -> type[Compiled]:
    """The compiler for one time from new, which in all else is like the one given."""
    bases = (AtTime,) if compiler is Compiled else (compiler, AtTime)
    return type("AtTime", bases, {"hours": hours})
