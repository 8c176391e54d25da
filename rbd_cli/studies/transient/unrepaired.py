"""Where nothing is repaired, a block that is up has never been down: its reliability is its
availability, which needs no chain beyond those of its tied groups."""

import math

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler import up_or_down
from rbd_cli.compiler.from_new import FromNew, edges_of, probabilities_over
from rbd_cli.model.plant import Plant
from rbd_cli.studies.transient.quadrature import area_under


class Unrepaired:
    """R(t) and 1 − R(t) of a block, if it `only_falls`."""

    def __init__(self, plant: Plant, root: str, max_states: int) -> None:
        self.compiled = compiled = FromNew(up_or_down(plant, root), root, max_states=max_states)
        compiled.reduce_all()
        down = compiled.parts[root].levels == 0
        self._classes = 1.0 * np.array([~down, down])
        self._rates = [course.fastest for course in compiled.courses.values() if course.fastest]
        self.fastest = sum(self._rates)

    @property
    def only_falls(self) -> bool:
        """A hazard or a rule may bring back what has no repair of its own."""
        for solved in self.compiled.groups:
            chain, ports = solved.space.chain, solved.values.T
            sources, targets = solved.classes[chain.sources], solved.classes[chain.targets]
            if any((port[targets] > port[sources]).any() for port in ports):
                return False
        return True

    def __call__(self, times: Floats) -> Floats:
        pieces = probabilities_over(self.compiled, self.compiled.courses, times)
        return np.hstack([self._classes @ each for each in pieces])

    def edges(self, until: float) -> Floats:
        return edges_of(self.compiled.courses, until)

    def mean_time(self) -> float:
        # The compiled parts are those of the long run.
        if self._classes[0] @ self.compiled.parts[self.compiled.root].probabilities:
            return math.inf
        if not self._rates:
            return 0.0
        return area_under(lambda t: self(t)[:1], 1 / min(self._rates), 1 / self.fastest, self.edges)
