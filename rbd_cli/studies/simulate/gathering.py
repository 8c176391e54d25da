"""The tallies of a run so far, how precise they are, and the result that they make."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from rbd_cli.errors import InputError, did_you_mean
from rbd_cli.model.hub import Hub
from rbd_cli.model.plant import Plant
from rbd_cli.simulation.estimates import Allowance, Tally
from rbd_cli.simulation.ledger import Path, Samples
from rbd_cli.studies.simulate.results import (
    CrewFigures,
    HubFigures,
    LoadFigures,
    StockFigures,
    StoreFigures,
    SystemFigures,
)

_FEWEST_SEEN = 30
"""Replications that must show a figure before its interval is trusted."""


class Gathered(NamedTuple):
    """Replaced whole after each batch, so that an interruption never finds it half updated.

    `allowances` widen the intervals for rare events.
    """

    replications: int
    tallies: Mapping[Path, Tally]
    allowances: Mapping[Path, Allowance] = {}

    def plus(self, samples: Samples) -> "Gathered":
        tallies = {
            path: self.tallies[path].plus(sample) if self.tallies else Tally.of(sample)
            for path, sample in samples.items()
        }
        return Gathered(self.replications + len(next(iter(samples.values())).values), tallies)

    def least_precise(self, names: Sequence[str]) -> tuple[float, str]:
        """The widest half-interval among the watched figures, as a share of its mean, and whose."""
        widths = {
            ".".join(path): _width(self.tallies[path], self.allowances.get(path))
            for path in self._watched(names)
        }
        widest = max(widths, key=widths.__getitem__)
        return widths[widest], widest

    def doubts(self, names: Sequence[str]) -> list[str]:
        """A warning if a watched figure rests on so few replications that its error is rough."""
        seen = {".".join(path): self.tallies[path].seen for path in self._watched(names)}
        few = {name: n for name, n in seen.items() if 0 < n < min(_FEWEST_SEEN, self.replications)}
        return [
            f"{name} rests on only {few[name]} of {self.replications:,} replications, so even its "
            "interval is rough. Simulate more years."
            for name in sorted(few, key=few.__getitem__)[:1]
        ]

    def _watched(self, names: Sequence[str]) -> list[Path]:
        """Those named; or else LOLE and EENS of every load; or else the time down."""
        paths = [path for path in self.tallies if "hazard_shares" not in path[1:-2]]
        if not names:
            return [p for p in paths if p[-1] in ("lole_hours", "eens")] or [("system", "p_down")]
        tails = {path: [".".join(path[i:]) for i in range(len(path))] for path in paths}
        known = [tail for each in tails.values() for tail in each]
        for name in names:
            if name not in known:
                short = ", ".join(dict.fromkeys(path[-1] for path in paths))
                raise InputError(
                    f"--watch names '{name}', which is not a figure of this simulation."
                    f"{did_you_mean(name, known) or f' It gives: {short}.'}"
                )
        return [path for path in paths if any(name in tails[path] for name in names)]

    def system(self, rated: float) -> SystemFigures:
        rated_capacity = rated if math.isfinite(rated) else 1.0
        return SystemFigures(rated_capacity, **self._with_details("system"))

    def hub(self, hub: Hub) -> HubFigures:
        loads = {
            name: LoadFigures(carrier, priority, **self._with_details("hub", "loads", name))
            for name, carrier, _, priority, _ in hub.loads
        }
        stores = {
            store.name: StoreFigures(store.carrier, **self._estimates("hub", "stores", store.name))
            for store in hub.stores
        }
        return HubFigures(loads, stores)

    def crews(self, plant: Plant) -> tuple[CrewFigures, ...]:
        found = ((crew.name, self._estimates("crews", crew.name)) for crew in plant.crews)
        return tuple(CrewFigures(name, **figures) for name, figures in found if figures)

    def stocks(self, plant: Plant) -> tuple[StockFigures, ...]:
        found = ((stock.name, self._estimates("stocks", stock.name)) for stock in plant.stocks)
        return tuple(StockFigures(name, **figures) for name, figures in found if figures)

    def _under(self, *prefix: str) -> dict[str, Tally]:
        return {path[-1]: tally for path, tally in self.tallies.items() if path[:-1] == prefix}

    def _estimates(self, *prefix: str) -> dict[str, Any]:
        return {
            name: tally.estimate(self.allowances.get((*prefix, name)))
            for name, tally in self._under(*prefix).items()
        }

    def _with_details(self, *prefix: str) -> dict[str, Any]:
        shared = (*prefix, "hazard_shares")
        hazards = dict.fromkeys(path[-2] for path in self.tallies if path[:-2] == shared)
        spreads = {name: tally.spread() for name, tally in self._under(*prefix).items()}
        return {
            **self._estimates(*prefix),
            "spread": {name: spread for name, spread in spreads.items() if spread},
            "hazard_shares": {hazard: self._estimates(*shared, hazard) for hazard in hazards},
        }


def _width(tally: Tally, allowance: Allowance | None) -> float:
    if tally.most == 0:
        return 0.0
    estimate = tally.estimate(allowance)
    if estimate is None or tally.seen < _FEWEST_SEEN:
        return math.inf
    return (estimate.high - estimate.low) / 2 / estimate.mean
