"""Exact plant reliability from a reliability block diagram.

    >>> import rbd_cli
    >>> plant = rbd_cli.load("plant.yaml")
    >>> rbd_cli.solve(plant).availability

The names in `__all__`, and the fields of the results they return, are the public API. Every module
below this one is private. Names are imported on first use, so that start-up stays light.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from rbd_cli.studies import STUDIES

if TYPE_CHECKING:
    from rbd_cli.errors import InputError as InputError
    from rbd_cli.errors import LimitError as LimitError
    from rbd_cli.errors import RbdError as RbdError
    from rbd_cli.model.plant import Plant as Plant
    from rbd_cli.reading.plant import load as load
    from rbd_cli.reading.plant import loads as loads
    from rbd_cli.studies.adequacy import adequacy as adequacy
    from rbd_cli.studies.compare import compare as compare
    from rbd_cli.studies.cutsets import cutsets as cutsets
    from rbd_cli.studies.fit import fit as fit
    from rbd_cli.studies.judge import judge as judge
    from rbd_cli.studies.levels import levels as levels
    from rbd_cli.studies.schedule import schedule as schedule
    from rbd_cli.studies.sensitivity import sensitivity as sensitivity
    from rbd_cli.studies.simulate import simulate as simulate
    from rbd_cli.studies.solve import solve as solve
    from rbd_cli.studies.transient import transient as transient
    from rbd_cli.studies.uncertainty import uncertainty as uncertainty

__version__ = "0.1.0"

_HOMES = {
    **dict.fromkeys(("InputError", "LimitError", "RbdError"), "errors"),
    **dict.fromkeys(("load", "loads"), "reading.plant"),
    "Plant": "model.plant",
    **{name: f"studies.{name}" for name in STUDIES},
}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'rbd_cli' has no attribute {name!r}")
        return getattr(import_module(f"rbd_cli.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
