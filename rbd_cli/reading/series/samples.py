"""The numbers that make up a series: those of one column, or of several added up or stacked."""

import math
from typing import NamedTuple, Self

import numpy as np

from rbd_cli.arrays import Flags, Floats, Ints
from rbd_cli.errors import InputError
from rbd_cli.model.place import Place, Remark
from rbd_cli.reading.series.selection import Chosen
from rbd_cli.reading.series.sheet import Sheet
from rbd_cli.reading.series.steps import Timeline


class Samples(NamedTuple):
    """`values` are NaN where missing. Each comes from the cell at one of `rows` and `positions`."""

    sheet: Sheet
    values: Floats
    rows: Ints
    positions: Ints

    def only(self, chosen: Ints | Flags) -> Self:
        return type(self)(
            self.sheet, self.values[chosen], self.rows[chosen], self.positions[chosen]
        )

    def place(self, index: int) -> Place:
        return self.sheet.place(int(self.rows[index]), int(self.positions[index]))

    def first(self, flags: Flags) -> tuple[str, Place]:
        index = int(flags.argmax())
        return self.sheet.texts(int(self.positions[index]))[self.rows[index]], self.place(index)

    def share(self, flags: Flags) -> str:
        return f"{flags.sum():,} of {len(flags):,} samples"


def samples_of(chosen: Chosen, columns: Floats) -> Samples:
    """`columns` has a row for each one chosen. A sum stands at its least, or missing, term."""
    sheet, positions, stack = chosen
    if stack:
        rows, across = np.divmod(np.arange(columns.size), len(positions))
        return Samples(sheet, columns.T.ravel(), rows, np.array(positions)[across]).only(stack.real)
    least = np.array(positions)[columns.argmin(axis=0)]
    return Samples(sheet, columns.sum(axis=0), np.arange(len(least)), least)


def check_missing(samples: Samples, timeline: Timeline, gaps_allowed: bool) -> list[Remark]:
    missing = np.isnan(samples.values)
    if not missing.any():
        return []
    text, place = samples.first(missing)
    if gaps_allowed:
        skipped = f"skipped {samples.share(missing)} as blank or not numbers"
        return [Remark(f"{skipped}; this is the first.", place)]
    cause = f"'{text}' is not a sample" if text else "this sample is blank"
    more = f" ({missing.sum():,} are missing in all)" if missing.sum() > 1 else ""
    fix = "Fill it in" if text or len(samples.sheet.columns) > 1 else "Fill in or delete the line"
    local = timeline.days is not None and timeline.stamps and not timeline.stamps.zoned
    an_hour = local and math.isclose(missing.sum() * timeline.step, 1)
    hint = " If the clocks skip this hour, give time_zone." if an_hour else ""
    raise InputError(f"{cause}{more}. {fix}: a load or a profile needs every one.{hint}", place)


def check_negative(samples: Samples, gaps_allowed: bool) -> list[Remark]:
    if not (negative := samples.values < 0).any():
        return []
    text, place = samples.first(negative)
    if not gaps_allowed:
        raise InputError(f"'{text}' is negative. Write 0 where there is no output.", place)
    below = f"{samples.share(negative)} are negative and give no output"
    return [Remark(f"{below}; this is the first. Write NA for a missing one.", place)]


def surpluses(samples: Samples) -> list[Remark]:
    if not (negative := samples.values < 0).any():
        return []
    below = f"{samples.share(negative)} are below 0, and count as a surplus; this is the first."
    return [Remark(below, samples.first(negative)[1])]
