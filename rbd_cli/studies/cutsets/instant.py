"""The probabilities of cut sets at one time from new."""

from functools import cache

from rbd_cli.compiler.courses import NoCourseError, component_course
from rbd_cli.compiler.dependence.equivalent_series import Collapsed
from rbd_cli.compiler.dependence.groups import Group
from rbd_cli.compiler.distribution.reduced_chain import ReducedChain
from rbd_cli.errors import LimitError
from rbd_cli.markov.evolution import states_at
from rbd_cli.studies.cutsets.chances import Chances


class ChancesAt(Chances):
    """The sets are the same at every time, even one at which a member cannot have failed yet.
    `unsolved` also has a group for each component that has no exact course."""

    def __init__(
        self, whole: Collapsed, parts: dict[str, ReducedChain], max_states: int, hours: float
    ) -> None:
        super().__init__(whole.plant, parts, max_states)
        self._fallible = set(filter(super().can_fail, parts))
        for home, solved in enumerate(self._chains):
            try:
                if solved:
                    now = solved.steady._replace(probabilities=states_at(solved.space.chain, hours))
                    self._chains[home] = solved._replace(steady=now)
            except LimitError:
                assert solved
                self._chains[home], self.unsolved[home] = None, solved.space.dynamics.group
        for component in whole.plant.components_in(*parts):
            name = component.name
            try:
                part = component_course(component, whole.insides.get(name, ())).part(hours)
                self._at_most[name] = part.probabilities.cumsum().tolist()
            except NoCourseError:
                if name not in self._home:
                    self._home[name] = home = len(self._chains)
                    self.unsolved[home] = Group((name,))
                    self._chains.append(None)
        self._joint = cache(self._all_dropped)

    def can_fail(self, name: str) -> bool:
        return name in self._fallible or super().can_fail(name)
