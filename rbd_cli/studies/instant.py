"""What the studies that take `--at` share: the time, and the pointer to it where it is left out."""

from rbd_cli.errors import InputError
from rbd_cli.model.components import OwnChain, Rates
from rbd_cli.model.plant import Plant
from rbd_cli.reading.quantities import parse_time

LATEST = 1e30
"""The latest time from new, in hours."""

Time = float | str
"""Hours, or a text such as "20 yr", in which a bare number is in the plant's `time_unit`."""


def hours_of(at: Time, plant: Plant) -> float:
    try:
        hours = parse_time(at, plant.time_unit) if isinstance(at, str) else float(at)
    except ValueError as error:
        raise InputError(f"--at: {error}") from None
    if not 0 <= hours <= LATEST:
        raise InputError(f"--at must be a time from 0 to {LATEST:g} h, not {at}. Try --at 1yr.")
    return hours


def never_repaired(plant: Plant, root: str) -> list[str]:
    """The components in `root` that fail and then stay failed."""
    return [name for name, returns in _failing(plant, root).items() if not returns]


def _failing(plant: Plant, root: str) -> dict[str, bool]:
    """The components in `root` that have a rate of failure, each with whether it may come back."""
    struck = {name for cause in plant.common_causes if cause.rate for name in cause.members}
    mended = set(plant.renewed)
    for exposure in (e for hazard in plant.hazards if hazard.onset_rate for e in hazard.exposures):
        failure, repair = exposure.rates(0.0, 0.0)
        if failure:
            struck.add(exposure.component)
        if repair:
            mended.add(exposure.component)
    found = {}
    for each in plant.components_in(root):
        if isinstance(own := each.behaviour, OwnChain):
            found[each.name] = True
        elif isinstance(own, Rates) and (own.failure or each.name in struck):
            found[each.name] = bool(own.repair) or each.name in mended
    return found


def unrepaired_advice(plant: Plant, root: str, flag: str = "--at") -> tuple[str, ...]:
    """For a study of the long run, in which whatever is not repaired has failed."""
    if not (lost := never_repaired(plant, root)):
        return ()
    if not any(_failing(plant, root).values()):
        cause = "Nothing is repaired, so in the long run all that can fail has failed."
    elif lost[1:]:
        others = f"{len(lost) - 1:,} more"
        cause = f"'{lost[0]}' and {others} are not repaired, so in the long run they have failed."
    else:
        cause = f"'{lost[0]}' is not repaired, so in the long run it has failed."
    when = "at a time" if flag == "--at" else "over a time"
    return (f"{cause} {flag} TIME gives the figures {when} from new.",)
