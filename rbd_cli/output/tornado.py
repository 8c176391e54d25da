"""A tornado: how far each part's sweep moves the loss, widest first."""

from itertools import islice
from typing import NamedTuple

from rbd_cli.studies.estimating import Interval, Intervals
from rbd_cli.studies.sensitivity.results import Sensitivity, SweepPoint

_BAR_CELLS = 36
_EIGHTHS = " ▏▎▍▌▋▊▉"
_OUTCOMES = {"down": "P(down)", "below-full": "P(below full)", "lost-output": "lost output"}


class Swing(NamedTuple):
    name: str
    low: float
    high: float
    intervals: Intervals


def outcome(result: Sensitivity) -> str:
    return _OUTCOMES[result.event]


def capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


def event_at(result: Sensitivity, point: SweepPoint) -> float:
    if result.event == "lost-output":
        # 1 − output rounds to 0 for a very good plant, which still loses what it is down.
        return max(1 - point.equivalent_availability, point.p_down)
    return point.p_down if result.event == "down" else point.p_derated + point.p_down


def courses(result: Sensitivity, count: int) -> dict[str, list[SweepPoint]]:
    """The sweeps of the first `count` rows of the ranking. One of alike parts stands for all."""
    names = {first: name for name, first in islice(result._folded.first.items(), count)}
    found: dict[str, list[SweepPoint]] = {name: [] for name in names.values()}
    for point in result.sweeps:
        if point.name in names:
            found[names[point.name]].append(point)
    return {name: points for name, points in found.items() if points}


def swings(result: Sensitivity, count: int) -> list[Swing]:
    found = [_swing(result, *each) for each in courses(result, count).items()]
    return sorted(found, key=lambda swing: float(f"{swing.low - swing.high:.9e}"))


def _swing(result: Sensitivity, name: str, points: list[SweepPoint]) -> Swing:
    low, *_, high = sorted(points * 2, key=lambda point: event_at(result, point))
    ends = {"low": _interval(result, low), "high": _interval(result, high)}
    intervals = {end: interval for end, interval in ends.items() if interval}
    return Swing(name, event_at(result, low), event_at(result, high), intervals)


def _interval(result: Sensitivity, point: SweepPoint) -> Interval | None:
    intervals = point.intervals or {}
    if result.event == "down":
        return intervals.get("p_down")
    rest = intervals.get("p_full" if result.event == "below-full" else "equivalent_availability")
    return rest and Interval(1 - rest.high, 1 - rest.low)


def text_bars(bars: list[Swing], base: float) -> list[tuple[str, str]]:
    """For each swing, a bar that grows leftward and one that grows rightward, on one scale."""
    lengths = [(max(0.0, base - bar.low), max(0.0, bar.high - base)) for bar in bars]
    span = sum(map(max, zip(*lengths, strict=True)))
    # Intervals take the room of half the cells.
    cells = _BAR_CELLS // (2 if any(bar.intervals for bar in bars) else 1)
    scale = cells / span if span > 1e-12 * base else 0.0
    halves = [round(2 * scale * better) for better, _ in lengths]
    return [
        ("▐" * (left % 2) + "█" * (left // 2), text_bar(scale * worse))
        for left, (_, worse) in zip(halves, lengths, strict=True)
    ]


def text_bar(cells: float) -> str:
    whole, eighths = divmod(round(8 * cells), 8)
    return ("█" * whole + _EIGHTHS[eighths]).rstrip()
