"""One source for a loop that Numba compiles where it is installed, and Python runs where it is not.

Such a loop allocates nothing. It works on numbers, and on tables that `table` has made for it.
"""

import dataclasses
import re
import sys
from collections.abc import Callable, Sequence
from copy import copy
from functools import cache
from hashlib import blake2b
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from rbd_cli import extras, progress
from rbd_cli.arrays import Floats

Function = TypeVar("Function", bound=Callable[..., Any])
Row = TypeVar("Row")

# Counting references to arrays would take longer than the work, and nothing is allocated.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_IMPORT = re.compile(rb"^from \S+ import (?:\([^)]*|.*)", re.MULTILINE)

MASK = (1 << 63) - 1

_unregistered: list[tuple[Callable[..., Any], bool]] = []
_of_one_signature: set[Callable[..., Any]] = set()


@cache
def available() -> bool:
    return extras.installed("fast")


def inner(function: Function) -> Function:
    """Mark a function that a compiled loop calls. Python can still call it as it is."""
    _unregistered.append((function, True))
    return function


def seldom(function: Function) -> Function:
    """The same for one that is large and seldom called, and so is not copied into its callers."""
    _unregistered.append((function, False))
    return function


def one_signature(loop: Function) -> Function:
    """Mark a loop whose arguments always have the same types. To check them takes a millisecond."""
    _of_one_signature.add(loop)
    return loop


def multiply_add(a: int, b: int, c: int) -> int:
    """a·b + c modulo 2⁶³. Numba takes it that signed integers never overflow."""
    return (a * b + c) & MASK


def _multiply_add_unsigned(a, b, c):  # type: ignore[no-untyped-def]
    return np.int64((np.uint64(a) * np.uint64(b) + np.uint64(c)) & np.uint64(MASK))


def compiled(loop: Function) -> Function:
    """The loop in machine code, which is kept on disk; without Numba, the loop itself."""
    return cast("Function", _compiled(loop)) if available() else loop


@cache
def _numba() -> Any:
    import numba
    from numba.extending import overload

    overload(multiply_add, jit_options=_OPTIONS)(lambda a, b, c: _multiply_add_unsigned)
    return numba


@cache
def _compiled(loop: Callable[..., Any]) -> Any:
    numba = _numba()
    from numba.extending import register_jitable

    while _unregistered:
        function, copied_in = _unregistered.pop()
        register_jitable(forceinline=copied_in, **_OPTIONS)(function)
    # Numba notices a change only in the loop's own file, but names its cache after the loop.
    sources = _sources(Path(sys.modules[loop.__module__].__file__ or ""))
    loop.__qualname__ += blake2b(sources, digest_size=6).hexdigest()
    try:
        dispatcher = numba.njit(cache=True, **_OPTIONS)(loop)
    except RuntimeError:  # there is no folder that it may write to
        dispatcher = numba.njit(**_OPTIONS)(loop)

    entry: list[Callable[..., Any]] = []

    def call(*arguments: Any) -> Any:
        if not entry:
            progress.report("Compiling the simulator, which takes up to a minute the first time", 0)
            with progress.off_the_clock():
                direct = dispatcher.compile(tuple(map(numba.typeof, arguments)))
            entry.append(direct if loop in _of_one_signature else dispatcher)
        return entry[0](*arguments)

    return call


def _sources(file: Path) -> bytes:
    """The text of a file, and of those beside it that it imports, however indirectly."""
    beside = {path.stem.encode(): path for path in sorted(file.parent.glob("*.py"))}
    files = [file]
    for each in files:
        words = re.findall(rb"\w+", b" ".join(_IMPORT.findall(each.read_bytes())))
        files += [path for name, path in beside.items() if name in words and path not in files]
    return b"".join(path.read_bytes() for path in files)


def table(kind: type[Row], rows: Sequence[Row]) -> list[Row]:
    """A copy of some numbers, or of dataclasses of numbers, in the form that a loop is quickest on.

    That is an array for Numba, and a list for Python. Both are read as `rows[i].field`.
    """
    if not dataclasses.is_dataclass(kind):
        array = np.array(rows, kind)
        return cast("list[Row]", array if available() else array.tolist())
    if not available():
        return list(map(copy, rows))
    record = _record(kind)
    return cast("list[Row]", np.array(list(map(attrgetter(*record.names), rows)), record))


@cache
def _record(kind: Any) -> Any:
    return np.dtype([(field.name, field.type) for field in dataclasses.fields(kind)], align=True)


def copied(rows: list[Row]) -> list[Row]:
    """A copy of a `table`."""
    if isinstance(rows, list):
        return list(map(copy, rows))
    # NumPy would copy records one field at a time.
    return np.frombuffer(bytearray(rows.view(np.uint8).data), rows.dtype)


def columns(rows: list[Row], fields: Sequence[str], at: Sequence[int] | None = None) -> Floats:
    """Some fields of a `table`, a row each; of the rows `at` alone, if that is given."""
    if isinstance(rows, list):
        chosen = rows if at is None else [rows[index] for index in at]
        return np.array([[getattr(row, field) for row in chosen] for field in fields], float)
    chosen = rows if at is None else rows[at]
    return np.array([chosen[field] for field in fields], float)


def blank(row: Row, count: int) -> list[Row]:
    """A `table` of so many copies of one row."""
    one = table(type(row), [row])
    if isinstance(one, list):
        return list(map(copy, one * count)) if dataclasses.is_dataclass(row) else one * count
    return np.zeros(count, one.dtype) if not one.tobytes().strip(b"\0") else one.repeat(count)
