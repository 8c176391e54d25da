"""Time zones: by name, as a file states them, and their offsets at given local times."""

import re
from datetime import datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from rbd_cli.arrays import Floats
from rbd_cli.errors import did_you_mean
from rbd_cli.reading.series.dates import DAY, HOUR

_FIXED = re.compile(
    r"(?i)(?:UTC|GMT|Z|(?=[-+])) ?(?:([-+]) ?(1[0-4]|0?\d)(?::?([0-5]\d))?(?![\d.]))?"
)
_STATED = re.compile(
    r"(?i)(?<![a-z])(?:(?:UTC|GMT)(?: ?[-+] ?[\d:.]+)?|[CEW]ET ?/ ?[CEW]EST|MEZ ?/ ?MESZ"
    r"|(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/[\w/-]+)(?![a-z])"
)
_WITH_SUMMER = {"CET": "Europe/Berlin", "MEZ": "Europe/Berlin"}
_WITH_SUMMER |= {"EET": "Europe/Athens", "WET": "Europe/Lisbon"}
# Hours from UTC in winter. CST and IST are left out, as each is the name of several zones.
_WINTER = {
    name: hours
    for hours, names in {
        0: "Z UT UTC GMT BST WET WEST",
        1: "CET CEST MEZ MESZ",
        2: "EET EEST SAST",
        9: "JST KST",
        10: "AEST AEDT",
        12: "NZST NZDT",
        -5: "EST EDT",
        -7: "MST MDT",
        -8: "PST PDT",
        -9: "AKST AKDT",
        -10: "HST",
    }.items()
    for name in names.split()
}


def zone_named(name: str) -> tzinfo:
    """A zone of the IANA database, or a fixed one such as UTC+1. Raises ValueError."""
    if fixed := _FIXED.fullmatch(name.strip()):
        size = timedelta(hours=int(fixed[2] or 0), minutes=int(fixed[3] or 0))
        return timezone(-size if fixed[1] == "-" else size)
    if known := _names().get(name.strip().casefold().replace(" ", "_")):
        return ZoneInfo(known)
    cities = [zone for key, zone in _names().items() if key.endswith(f"/{name.casefold()}")]
    hint = (
        f" Did you mean '{min(cities)}'?" if cities else did_you_mean(name, _names().values(), 0.8)
    )
    raise ValueError(
        f"'{name}' is not a time zone.{hint} Give a name such as Europe/Berlin, or an offset "
        "such as UTC+1 for clocks that never change."
    )


@cache
def _names() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones()}


def zone_stated(text: str) -> tzinfo | None:
    """The zone in a heading or a note, such as `time_utc` or `Time (CET/CEST)`."""
    found = _STATED.search(text)
    try:
        return zone_named(_WITH_SUMMER.get(found[0][:3].upper(), found[0])) if found else None
    except ValueError:
        return None


def winter_offset(abbreviations: set[str]) -> int | None:
    """Seconds ahead of UTC in winter, if these are all names for one zone that is known."""
    hours = {_WINTER.get(name.upper()) if name else 0 for name in abbreviations}
    return only * HOUR if len(hours) == 1 and (only := hours.pop()) is not None else None


def offsets_at(zone: tzinfo, seconds: Floats, *, fold: int = 0, utc: bool = False) -> Floats:
    """Seconds ahead of UTC at local times, or at `utc` ones. `fold` is that of `datetime`."""

    def offset(second: float) -> float:
        # Python's calendar ends at the years 1 and 9999.
        time = datetime(1970, 1, 1) + timedelta(seconds=min(max(second, -6e10), 2e11))
        time = time.replace(tzinfo=zone, fold=fold)
        return ((zone.fromutc(time) if utc else time).utcoffset() or timedelta()).total_seconds()

    days, which = np.unique(seconds // DAY, return_inverse=True)
    before, after = (np.array([offset((day + n) * DAY) for day in days.tolist()]) for n in (-1, 2))
    offsets: Floats = before[which]
    near = np.flatnonzero((before != after)[which])
    offsets[near] = [offset(second) for second in seconds[near].tolist()]
    return offsets
