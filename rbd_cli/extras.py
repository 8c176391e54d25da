"""Optional dependencies, and the message that says how to get one."""

from importlib.util import find_spec

from rbd_cli.errors import InputError

_PACKAGES = {
    "plot": ("matplotlib",),
    "opf": ("pypower",),
    "excel": ("python_calamine", "xlrd", "xlsxwriter"),
    "fast": ("numba",),
    "cluster": ("distributed",),
}

FASTER = (
    "this simulation is about a hundred times faster with the 'fast' extra. Install it from a "
    'checkout of rbd-cli with: pip install ".[fast]"'
)


def installed(extra: str) -> bool:
    return all(find_spec(package) for package in _PACKAGES[extra])


def require(extra: str, purpose: str) -> None:
    """Refuse `purpose` unless the extra is installed."""
    if not installed(extra):
        raise InputError(
            f"{purpose} needs the '{extra}' extra. Install it from a checkout of rbd-cli with: "
            f'pip install ".[{extra}]"'
        )
