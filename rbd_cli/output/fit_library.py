"""The result of `rbd fit` as a library of types, for a plant to import."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from rbd_cli.model.units import HOURS_PER_YEAR
from rbd_cli.output.escaping import visible, yaml_key
from rbd_cli.output.numbers import counted, number

if TYPE_CHECKING:
    from rbd_cli.studies.fit.results import Fits, TypeFit

_ABOUT = (
    "`rbd uncertainty` samples each value. Other commands use its mean, which for a failure rate "
    "is (failures + 0.5) / exposure."
)


def library_of(result: Fits, sources: Sequence[str]) -> str:
    lines = [*_comment("Types fitted by `rbd fit`.", "")]
    lines += [line for text in (*sources, _ABOUT) for line in _comment(text, "")]
    lines += ["", "types:"]
    for each in result.fits:
        lines += [f"  {yaml_key(each.name)}:", *_entries(each)]
    return "\n".join(lines) + "\n"


def _comment(text: str, indent: str = "    ") -> list[str]:
    mark = f"{indent}# "
    return textwrap.wrap(visible(text), 100, initial_indent=mark, subsequent_indent=mark)


def _entries(fit: TypeFit) -> Iterator[str]:
    low, high = (
        number(r * HOURS_PER_YEAR, 3) for r in (fit.failure_rate_low, fit.failure_rate_high)
    )
    yield from _comment(f"{counted(fit.items, 'item')}; 90 % interval {low} to {high} a year.")
    yield from _comment(fit.verdict)
    yield f"    failure_rate: {{failures: {fit.failures}, exposure: {fit.exposure_hours:.10g} h}}"
    if fit.mttr_hours and fit.mttr_low and fit.mttr_high:
        span = f"{number(fit.mttr_low, 3)} to {number(fit.mttr_high, 3)} h"
        factor = math.sqrt(fit.mttr_high / fit.mttr_low)
        yield from _comment(f"{counted(fit.repairs, 'repair')}; 90 % interval {span}.")
        yield f"    mttr: {{mean: {fit.mttr_hours:.6g} h, error_factor: {factor:.4g}}}"
    else:
        yield from _comment("The records give no repair time. Add mttr here, or where it is used.")
    if fit.weibull or fit.lognormal_repair:
        yield from _comment("Fitted laws, which may stand in place of the values above:")
    if life := fit.weibull:
        parameters = f"scale: {life.scale_hours:.7g} h, shape: {life.shape:.7g}"
        yield f"    # failure: {{weibull: {{{parameters}}}}}"
    if law := fit.lognormal_repair:
        parameters = f"mean: {law.mean_hours:.6g} h, sigma: {law.sigma:.4g}"
        yield f"    # repair: {{lognormal: {{{parameters}}}}}"
