"""The ranking and the contributions as rows: every one, and with alike parts folded."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler import rated_outputs
from rbd_cli.model.plant import Plant
from rbd_cli.model.units import HOURS_PER_YEAR, yearly_amount
from rbd_cli.studies.estimating import intervals_by_row
from rbd_cli.studies.sensitivity.contribution import Shares
from rbd_cli.studies.sensitivity.folding import Fold, folds, gathered
from rbd_cli.studies.sensitivity.ranking import MEASURES, greatest_first, order_of, rows_of
from rbd_cli.studies.sensitivity.responses import Responses
from rbd_cli.studies.sensitivity.results import Contribution, Folded, Importance
from rbd_cli.studies.sensitivity.subjects import Subject

_FIGURES = Contribution._fields[1:]
_LIKENESS = [
    MEASURES.index(name)
    for name in ("criticality", "elasticity_failure", "elasticity_repair", "contribution")
]


class Rows:
    """`table` has the subjects' measures. With `owners`, which name the row of each component, the
    items that have a share but no rate to vary get rows too, with a contribution alone."""

    def __init__(
        self,
        responses: Responses,
        subjects: Sequence[Subject],
        table: Floats,
        shares: Shares | None,
        owners: Mapping[str, str] | None,
    ) -> None:
        self.responses, self.shares = responses, shares
        others = shares.others(subjects, owners) if shares and owners is not None else {}
        self._items = [[*each.components, *others.pop(each.name, ())] for each in subjects]
        self._items += others.values()
        self.subjects = [*subjects, *(Subject(name, fixed=True) for name in others)]
        self.names = [subject.name for subject in self.subjects]
        replicates = max(len(table), len(shares.table) if shares else 1)
        self.table = np.full((replicates, len(MEASURES), len(self.names)), np.nan)
        self.table[:, :, : len(subjects)] = table
        if shares:
            self.table[:, -1] = shares.summed(self._items)
            self.table[:, -1, [not items for items in self._items]] = np.nan

    @cached_property
    def folds(self) -> list[Fold]:
        return folds(self.responses.plant, self.subjects, self.table[:, _LIKENESS])

    def ranking(self, positions: Sequence[int]) -> tuple[Importance, ...]:
        return rows_of([self.names[each] for each in positions], self.table[:, :, positions])

    def leading(self, sort: str, count: int) -> list[int]:
        """One subject for each of the first so many folded rows."""
        return [fold.members[0] for fold in self._in_order(sort)[0][:count]]

    @cached_property
    def contributions(self) -> tuple[Contribution, ...]:
        order = greatest_first(self.table[0, -1])
        return self._contributions([self.names[p] for p in order], self.table[:, -1, order])

    def folded(self, sort: str, kept: Sequence[int], ranking: tuple[Importance, ...]) -> Folded:
        """In the ranking, only the folds with a member that is `kept`. `ranking` has those."""
        if len(self.folds) == len(self.names) and not any(fold.type for fold in self.folds):
            own = tuple(row for row in self.contributions if row.contribution)
            return Folded(ranking, own, {row.name: row.name for row in ranking})
        in_order, means = self._in_order(sort)
        ranks = {position: rank for rank, position in enumerate(kept)}
        shown = [p for p, fold in enumerate(in_order) if not ranks.keys().isdisjoint(fold.members)]
        first = {
            in_order[p].name: self.names[min(in_order[p].members, key=lambda m: ranks.get(m, 1e9))]
            for p in shown
        }
        causes: tuple[Contribution, ...] = ()
        if self.shares:
            rows = gathered(self.folds, self.table[0, -1])
            items = [[name for m in row.members for name in self._items[m]] for row in rows]
            sums = self.shares.summed(items)
            order = [each for each in greatest_first(sums[0]) if sums[0, each]]
            causes = self._contributions([rows[p].name for p in order], sums[:, order])
        return Folded(rows_of(list(first), means[:, :, shown]), causes, first)

    def _in_order(self, sort: str) -> tuple[list[Fold], Floats]:
        """The folds, and the means of their members' measures."""
        members = [member for fold in self.folds for member in fold.members]
        counts = np.array([len(fold.members) for fold in self.folds], int)
        means = np.add.reduceat(self.table[:, :, members], np.cumsum(counts) - counts, 2) / counts
        order = order_of([fold.name for fold in self.folds], means, sort)
        return [self.folds[each] for each in order], means[:, :, order]

    def _contributions(self, names: Sequence[str], shares: Floats) -> tuple[Contribution, ...]:
        responses = self.responses
        loss = shares * (responses.base @ responses.first.event)[:, None]
        if responses.hours is not None:
            loss *= math.nan
        rated = yearly_rating(responses.plant, responses.run.root)
        yearly = math.nan if rated is None or responses.event == "below-full" else rated
        table = np.stack(np.broadcast_arrays(shares, loss * HOURS_PER_YEAR, loss * yearly), -1)
        cells = np.where(np.isnan(table[0]), np.array(None), table[0]).T.tolist()
        rows = map(Contribution, names, *cells)
        found = map(Contribution.with_intervals, rows, intervals_by_row(_FIGURES, table))
        return tuple(row for row in found if row.contribution is not None)


def yearly_rating(plant: Plant, root: str) -> float | None:
    """The rated output of a year, if the plant has a unit."""
    rated = rated_outputs(plant.below([root]))[root] if plant.capacity_unit else math.inf
    return rated * yearly_amount(plant.capacity_unit)[0] if math.isfinite(rated) else None
