"""A fault tree past the limit on decision diagrams, estimated within the exact calculation."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from rbd_cli import progress
from rbd_cli.arrays import Floats
from rbd_cli.compiler import CapacityTables, Compiled, LargeTreeError, real_name
from rbd_cli.compiler.linearised import Estimate, with_estimate
from rbd_cli.simulation.fault_trees.sampler import TreeSampler
from rbd_cli.simulation.sampling.jackknife import GROUPS, replicates, spread
from rbd_cli.studies.estimating import Effort, Interval, bounds
from rbd_cli.studies.solve.figures import headlines, lost_output

Result = TypeVar("Result")

_FEWEST_BATCHES = 6


class SampledTree:
    """The module that the `refusal` names is sampled, and all else in `compiled` stays exact.

    Raises the refusal if that module is not made of plain gates over independent inputs.
    """

    def __init__(
        self, compiled: Compiled, refusal: LargeTreeError, effort: Effort, *, importance: bool
    ) -> None:
        self._module = module = next(m for m in compiled.modules if m.name == refusal.module)
        parts, gates = [compiled.parts[name] for name in module.inputs], module.inner or {}
        plain = all(gate.kind in ("series", "parallel", "k_of_n") for gate in gates.values())
        if not plain or any(len(part.levels) != 2 for part in parts):
            raise refusal
        self._compiled, self._effort, self.in_time = compiled, effort, True
        self._down, up = np.array([part.probabilities for part in parts]).T
        # With rates there is a frequency to be found, and that comes from the importances.
        self._rates = np.array(
            [part.jumps.frequencies.sum() if part.jumps else 0 for part in parts]
        )
        self._rates = self._rates * all(part.jumps for part in parts)
        self._importance = importance or bool(self._rates.any())
        self._sampler = TreeSampler(gates, module.inputs, self._down, up, effort.seed)
        self._sample(effort.precision)

    @property
    def note(self) -> str:
        name = real_name(self._module.name)
        return f"Estimated by sampling, as the decision diagram of '{name}' would be too large."

    @property
    def warnings(self) -> list[str]:
        return [] if self.in_time else [self._effort.lateness("Raise --time-limit.")]

    def replicates(
        self, work: Callable[[Compiled], Result], count: int = 1 + GROUPS
    ) -> list[Result]:
        """A study's result with the whole estimate, and then with each of the jackknife's."""
        means, missed = self._means(), self._sampler.detection_limit()
        doubts = spread(missed / np.maximum(self._down, missed or 1.0))
        estimates = map(Estimate, np.minimum(means[:, 0], 1.0).tolist(), means[:, 1:], doubts)
        results = []
        for estimate in list(estimates)[:count]:
            # Each comes from the one before, so that what is not above the tree is reduced once.
            self._compiled = with_estimate(self._compiled, self._module, estimate)
            results.append(work(self._compiled))
        return results

    def decided(self, result: Callable[[], Result]) -> Result:
        """Sample on, until the effort's `until` is true of the result or the time is up."""
        precision, until = self._effort.precision, self._effort.until
        while until and not until(result()) and not self._effort.is_late():
            self._sample(precision := precision / 2)
        return result()

    def _means(self) -> Floats:
        shares = np.append(1.0, np.full(GROUPS, 1 - 1 / GROUPS)) * self._sampler.batches
        return np.asarray(replicates(self._sampler.sums) / shares[:, None])

    def _sample(self, precision: float) -> None:
        while True:
            self._sampler.run(importance=self._importance)
            if self._sampler.batches >= _FEWEST_BATCHES:
                left = self._shortfall(precision)
                progress.report("Sampling the fault tree", min(1.0, 1 / (left or 1.0)), 1)
                if left <= 1 or self._effort.is_late():
                    self.in_time = left <= 1
                    return

    def _shortfall(self, precision: float) -> float:
        """It is the plant's figures that must be precise, and the tree may count for little."""
        means = self._means()
        watched = np.column_stack([means[:, 0], means[:, 1:] @ self._rates])
        low, high = bounds(watched)
        margins = 1 + (high - low) / 2 / np.where(watched[0] > 0, watched[0], 1.0)
        found = []
        for down, frequency in ((1.0, 1.0), margins):
            birnbaum = means[0, 1:] * frequency
            estimate = Estimate(min(1.0, means[0, 0] * down), birnbaum, 0 * birnbaum)
            self._compiled = with_estimate(self._compiled, self._module, estimate)
            figures = headlines(tables := CapacityTables(self._compiled))
            found.append([figures["p_down"], figures["outages_per_year"] or 0, lost_output(tables)])
        errors = (Interval(-abs(b - a), abs(b - a)) for a, b in zip(*found, strict=True))
        return self._effort.shortfall(found[0], errors, precision / self._effort.precision)
