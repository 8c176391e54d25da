"""What the studies that take `--at` share: the time, and the pointer to it where it is left out."""

from rbd_cli.errors import InputError
from rbd_cli.model.components import Rates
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
    inside = plant.components_in(root)
    behaviours = ((each.name, each.behaviour) for each in inside if each.name not in plant.renewed)
    return [name for name, b in behaviours if isinstance(b, Rates) and b.failure and not b.repair]


def unrepaired_advice(plant: Plant, root: str, flag: str = "--at") -> tuple[str, ...]:
    """For a study of the long run, in which whatever is not repaired has failed."""
    if not (lost := never_repaired(plant, root)):
        return ()
    behaviours = (each.behaviour for each in plant.components_in(root))
    if len(lost) == sum(isinstance(each, Rates) and each.failure > 0 for each in behaviours):
        cause = "Nothing is repaired, so in the long run all that can fail has failed."
    elif lost[1:]:
        others = f"{len(lost) - 1:,} more"
        cause = f"'{lost[0]}' and {others} are not repaired, so in the long run they have failed."
    else:
        cause = f"'{lost[0]}' is not repaired, so in the long run it has failed."
    when = "at a time" if flag == "--at" else "over a time"
    return (f"{cause} {flag} TIME gives the figures {when} from new.",)
