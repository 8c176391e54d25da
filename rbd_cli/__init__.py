"""Exact plant reliability from a reliability block diagram.

    >>> import rbd_cli
    >>> plant = rbd_cli.load("plant.yaml")
    >>> rbd_cli.solve(plant).availability

The names in `__all__`, and the fields of the results they return, are the public API. Every module
below this one is private. Names are imported on first use, so that start-up stays light.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rbd_cli.errors import InputError, LimitError, RbdError
    from rbd_cli.model.plant import Plant
    from rbd_cli.reading.plant import load, loads
    from rbd_cli.studies.adequacy import adequacy, levels
    from rbd_cli.studies.compare import compare
    from rbd_cli.studies.cutsets import cutsets
    from rbd_cli.studies.judge import judge
    from rbd_cli.studies.schedule import schedule
    from rbd_cli.studies.sensitivity import sensitivity
    from rbd_cli.studies.simulate import simulate
    from rbd_cli.studies.solve import solve
    from rbd_cli.studies.transient import transient

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "LimitError",
    "Plant",
    "RbdError",
    "adequacy",
    "compare",
    "cutsets",
    "judge",
    "levels",
    "load",
    "loads",
    "schedule",
    "sensitivity",
    "simulate",
    "solve",
    "transient",
]

# A study lives in the module of its own name; these are the other names.
_HOMES = {
    "InputError": "errors",
    "LimitError": "errors",
    "RbdError": "errors",
    "Plant": "model.plant",
    "load": "reading.plant",
    "loads": "reading.plant",
    "levels": "studies.adequacy",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'rbd_cli' has no attribute {name!r}")
        home = _HOMES.get(name, f"studies.{name}")
        return getattr(import_module(f"rbd_cli.{home}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
