"""A tornado: how far each part's sweep moves the event's probability, widest first."""

from typing import NamedTuple

from rbd_cli.studies.estimating import Interval, Intervals
from rbd_cli.studies.sensitivity.results import Sensitivity, SweepPoint

_BAR_CELLS = 36
_EIGHTHS = " ▏▎▍▌▋▊▉"


class Swing(NamedTuple):
    name: str
    low: float
    high: float
    intervals: Intervals


def outcome(result: Sensitivity) -> str:
    return "P(down)" if result.event == "down" else "P(below full)"


def event_at(result: Sensitivity, point: SweepPoint) -> float:
    return point.p_down if result.event == "down" else point.p_derated + point.p_down


def swings(result: Sensitivity, count: int) -> list[Swing]:
    """Of the first `count` parts of the ranking."""
    reached: dict[str, list[SweepPoint]] = {row.name: [] for row in result.ranking[:count]}
    for point in result.sweeps:
        if point.name not in reached:
            break
        reached[point.name].append(point)
    found = [_swing(result, name, points) for name, points in reached.items() if points]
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
    full = intervals.get("p_full")
    return full and Interval(1 - full.high, 1 - full.low)


def text_bars(bars: list[Swing], base: float) -> list[tuple[str, str]]:
    """For each swing, a bar that grows leftward and one that grows rightward, on one scale."""
    lengths = [(max(0.0, base - bar.low), max(0.0, bar.high - base)) for bar in bars]
    span = sum(map(max, zip(*lengths, strict=True)))
    # Intervals take the room of half the cells.
    cells = _BAR_CELLS // (2 if any(bar.intervals for bar in bars) else 1)
    scale = 8 * cells / span if span > 1e-12 * base else 0.0
    drawn = []
    for better, worse in lengths:
        (left, half), (right, eighths) = (
            divmod(round(better * scale / 4), 2),
            divmod(round(worse * scale), 8),
        )
        drawn.append(("▐" * half + "█" * left, ("█" * right + _EIGHTHS[eighths]).rstrip()))
    return drawn
