"""What one more and one fewer repairer in each crew, or part in each stock, would do."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.compiler.dependence.state_space import NotMarkovError
from rbd_cli.errors import LimitError
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.studies.bounding import between
from rbd_cli.studies.estimating import Interval, intervals_by_row
from rbd_cli.studies.sensitivity.losses import LOST, shares_of
from rbd_cli.studies.sensitivity.responses import ROUNDING, Request, Responses
from rbd_cli.studies.sensitivity.results import Provision
from rbd_cli.studies.sensitivity.rows import yearly_rating
from rbd_cli.studies.sensitivity.subjects import Subject
from rbd_cli.studies.states import DOWN

_FIGURES = Provision._fields[4:]


class _Step(NamedTuple):
    """A step that `ties` makes items wait that are independent as the plant stands."""

    kind: str
    name: str
    now: int
    change: int
    ties: bool = False

    @property
    def request(self) -> Request:
        subject = Subject(self.name, tie=(self.kind, self.name), sized=True)
        return Request(subject, "repair", [1 + self.change / (self.now + 1)])


class Provisions:
    """Of the crews and stocks that serve something in the root, or `only` of some.

    Where the plant is an estimate, the `requests` are to be run together with the sweeps.
    """

    def __init__(self, responses: Responses, only: Collection[object] | None) -> None:
        self.responses = responses
        self.steps = [s for s in self._steps() if only is None or s[:2] in only]
        self._sampled = [s for s in self.steps if responses.run.estimated and not s.ties]
        self.requests = [step.request for step in self._sampled]

    def _steps(self) -> Iterator[_Step]:
        plant, root = self.responses.plant, self.responses.run.root
        inside = {component.name for component in plant.components_in(root)}
        for crew in (crew for crew in plant.crews if not inside.isdisjoint(crew.repairs)):
            spare = crew.size - len(crew.repairs)
            if spare < 0:
                yield _Step("crew", crew.name, crew.size, 1)
            if spare <= 0 and crew.size > 1:
                yield _Step("crew", crew.name, crew.size, -1, not (spare or crew.call_out))
        for stock in (stock for stock in plant.stocks if not inside.isdisjoint(stock.supplies)):
            yield _Step("stock", stock.name, stock.size, 1)
            if stock.size:
                yield _Step("stock", stock.name, stock.size, -1)

    def rows(self, expected: Sequence[Floats]) -> tuple[Provision, ...]:
        """`expected` answers the `requests`. The crew or stock of the greatest effect is first."""
        found = dict(zip(self._sampled, expected, strict=True))
        rows = [
            self._row(step, measures[:, 0])
            for step in self.steps
            if (measures := found[step] if step in found else self._expected(step)) is not None
        ]
        effects: dict[tuple[str, str], float] = {}
        for row in rows:
            effects[row[:2]] = max(
                effects.get(row[:2], 0.0), float(f"{abs(row.delta_p_event):.9g}")
            )
        return tuple(sorted(rows, key=lambda row: -effects[row[:2]]))

    def _expected(self, step: _Step) -> Floats | None:
        responses, (subject, rate, (factor,)) = self.responses, step.request
        try:
            if not step.ties:
                return responses.expected([step.request])[0]
            if not responses.run.estimated:
                return responses.first.afresh(subject, rate, factor)[None, None]
        except (LimitError, NotMarkovError):
            pass
        key, size = "size" if step.kind == "crew" else "stock", step.now + step.change
        responses.remarks.append(
            f"The {step.kind} '{step.name}' is not shown with {size}, which has no exact figures "
            f"here. Use `rbd solve --set {step.name}.{key}={size}`."
        )
        return None

    def _row(self, step: _Step, measures: Floats) -> Provision:
        responses = self.responses
        yearly = yearly_rating(responses.plant, responses.run.root)
        deltas = measures - responses.base
        deltas[np.abs(deltas) < ROUNDING * responses.base] = 0.0
        columns = (
            *shares_of(measures),
            deltas @ responses.first.event,
            deltas[:, DOWN] * HOURS_PER_YEAR,
            deltas[:, LOST] * (yearly or np.nan),
        )
        table = np.column_stack(np.broadcast_arrays(*columns))
        (intervals,) = intervals_by_row(_FIGURES, table[:, None])
        *figures, lost = table[0].tolist()
        head = step.name, step.kind, step.now + step.change, step.change
        return Provision._make((*head, *figures, lost if yearly else None)).with_intervals(
            intervals
        )


def bounded_provisions(
    down: Sequence[Provision], up: Sequence[Provision], widths: dict[str, float]
) -> tuple[Provision, ...]:
    """From those of the plant rounded down and up. A difference can be out by the `widths` of the
    bounds on the plant's own figure, too."""
    others, rows = {row[:3]: row for row in up}, []
    for row in (row for row in down if row[:3] in others):
        middle = between(row, others[row[:3]], _FIGURES)
        intervals = {
            name: Interval(low - widths.get(name, 0.0), high + widths.get(name, 0.0))
            for name, (low, high) in (middle.intervals or {}).items()
        }
        rows.append(middle.with_intervals(intervals))
    return tuple(rows)
