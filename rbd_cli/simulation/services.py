"""What crews and stocks did in each replication, and the figures that are made of that."""

from collections.abc import Mapping

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.model.dependence import Crew, Stock
from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.simulation.estimates import Sample
from rbd_cli.simulation.ledger import Ledger, Samples
from rbd_cli.simulation.timeline import TICKS, Frame, Trace, merged

Services = Mapping[Crew | Stock, Floats]
"""A row for each replication. A crew's holds its jobs, and the hours for which they had a repairer
and waited for one. A stock's holds its orders, and those that found a part on the shelf."""


def crew_service(frame: Frame, crew: Crew, jobs: Trace) -> Floats:
    """From the number of its jobs over time."""
    times = merged([frame.edges, jobs.times])
    counts, hours = jobs.on(times), np.diff(times, append=frame.end) / TICKS
    begun = np.maximum(np.diff(counts, prepend=0.0), 0) * (times % frame.layout.length > 0)
    served, slots, columns = np.minimum(counts, crew.size), frame.slots(times), []
    for amounts in (begun, served * hours, (counts - served) * hours):
        ledger = Ledger(frame)
        ledger.add(slots, amounts)
        columns.append(ledger.by_replication())
    return np.column_stack(columns)


def service_samples(frame: Frame, services: Services) -> Samples:
    samples: Samples = {}
    hours = frame.layout.span / TICKS
    for each, (demands, met, waiting) in ((each, rows.T) for each, rows in services.items()):
        if isinstance(each, Crew):
            samples["crews", each.name, "utilisation"] = Sample(met / hours / each.size, most=1.0)
            # A wait that was never seen would have been about as long as a job.
            job = float(met.sum() / max(demands.sum(), 1.0))
            samples["crews", each.name, "mean_wait_hours"] = Sample(waiting, demands, quantum=job)
        else:
            yearly = HOURS_PER_YEAR / hours
            samples["stocks", each.name, "fill_rate"] = Sample(met, demands, most=1.0)
            samples["stocks", each.name, "orders_per_year"] = Sample(
                demands * yearly, quantum=yearly
            )
    return samples
