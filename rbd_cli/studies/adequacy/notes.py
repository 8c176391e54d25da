"""Why a figure of an adequacy study is undefined, and what was assumed."""

from collections.abc import Iterator

from rbd_cli.compiler import root_of
from rbd_cli.model.blocks import Block
from rbd_cli.model.components import Probabilities
from rbd_cli.model.plant import Plant
from rbd_cli.model.resources import LevelTable
from rbd_cli.studies.adequacy.demand import Line
from rbd_cli.studies.adequacy.results import Credit, Indices
from rbd_cli.studies.adequacy.risk import Exposure


def about_load(plant: Plant, exposure: Exposure | None, results: list[Indices]) -> Iterator[str]:
    if exposure and plant.load is None:
        yield "The plant has no `load`, so each peak is taken as a constant load."
    if exposure and isinstance(exposure.demand, Line):
        yield "LOLE in days and LOLF are undefined: a duration curve has no order in time."
    elif results and results[0].lole_days is None:
        yield "LOLE in days is undefined: the load series does not divide into days."
    elif plant.load and plant.load.series and plant.load.series.step == 24:
        yield "Each daily sample is the day's peak for LOLE in days, and else lasts all day."
    load = plant.load
    if exposure and plant.has_calendar:
        yield (
            "Tests and planned outages are set against the hours of the load in which they fall."
            if load and load.series
            else "The load has no order in time, so it is the same in and out of every window."
        )
    rescaled = load and (load.uncertainty or any(row.peak != load.peak for row in results))
    if load and load.series and load.series.minus and rescaled:
        yield (
            "--peak and uncertainty scale the net load, after `minus`. "
            "--set load.peak=VALUE scales the load before it."
        )


def lacks_rates(plant: Plant) -> str:
    for item in plant.below([root_of(plant)]):
        if isinstance(item, Block):
            if item.driven_by and isinstance(plant.resources[item.driven_by].data, LevelTable):
                return f"the resource '{item.driven_by}' is a table of levels, without rates"
        elif isinstance(item.behaviour, Probabilities):
            return f"'{item.name}' has probabilities but no rates"
    return "a sum inside the plant was rounded before the rest was solved"


def why_no_credit(credit: Credit | None, results: list[Indices]) -> Iterator[str]:
    if credit is None:
        return
    at_risk = [row for row in results if (row.ecuc, row.iplcc) != (None, None)]
    if len(at_risk) < len(results):
        yield f"The credit is undefined where there is no risk even without '{credit.block}'."
    if any(row.ecuc is None for row in at_risk):
        yield (
            f"ECUC is undefined where '{credit.block}' does better than a single unit of any size "
            f"with an outage rate of {credit.reference_outage_rate:g}. "
            "Lower --reference-outage-rate; 0 gives the equivalent firm capacity."
        )
    if any(row.iplcc is None for row in at_risk):
        yield f"IPLCC by LOLE is undefined where load is always lost without '{credit.block}'."
