"""Operating costs kept between runs, each in a file named by a digest of all that decides it.

A file holds the cost and a seal over its own name and that cost. One that is damaged, half written
or out of place fails its seal and counts as absent. A cache that cannot be written is done without.
"""

import hashlib
import os
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from rbd_cli.fingerprint import code_digest
from rbd_cli.model.power_case import PowerCase
from rbd_cli.studies.schedule.power_flow import Flow


class FlowCache:
    def __init__(self, case: PowerCase) -> None:
        content = [
            code_digest(),
            version("PYPOWER"),
            case.base_mva,
            *(m.tolist() for m in case[1:]),
        ]
        self._case = _digest(repr(content))
        self._folder = _folder()

    def get(self, flow: Flow) -> float | None:
        name = self._name(flow)
        with suppress(OSError, ValueError):
            if self._folder:
                cost, seal = (self._folder / name).read_text("ascii").split()
                if seal == _digest(name + cost):
                    return float(cost)
        return None

    def put(self, flow: Flow, cost: float) -> None:
        name = self._name(flow)
        with suppress(OSError):
            if self._folder:
                self._folder.mkdir(parents=True, exist_ok=True)
                (self._folder / name).write_text(
                    f"{cost!r} {_digest(name + repr(cost))}\n", "ascii"
                )

    def _name(self, flow: Flow) -> str:
        return _digest(f"{self._case} {flow.load!r} {flow.branch}")


def _folder() -> Path | None:
    home = Path(os.environ.get("XDG_CACHE_HOME", ""))
    try:
        return (home if home.is_absolute() else Path.home() / ".cache") / "rbd" / "flows"
    except RuntimeError:  # The user has no home.
        return None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:40]
