"""Writing a file whole or not at all."""

import os
import re
from pathlib import Path

from rbd_cli.errors import InputError

_MOST_LINKS = 40


def check_writable(path: Path) -> None:
    """Refuse a hopeless path before the work is done rather than after."""
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        raise InputError(f"cannot write '{path}': it is a folder. Give a file name.")
    if not os.path.isdir(path.parent):  # noqa: PTH112
        raise InputError(
            f"cannot write '{path}': the folder '{path.parent}' does not exist. Create it first."
        )


def write_whole(path: Path, content: str | bytes) -> None:
    """Write beside the target and rename, so that a failure leaves the old file as it was."""
    check_writable(path)
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if (descriptor := _descriptor(path)) is not None:
            with open(descriptor, "ab", closefd=isinstance(descriptor, Path)) as stream:
                stream.write(data)
        elif path.exists() and not path.is_file():
            # A pipe or a device must not be replaced.
            path.write_bytes(data)
        else:
            _replace(path.resolve(), data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"cannot write '{path}': {error.strerror}. Choose another path."
        ) from error


def _descriptor(path: Path) -> int | Path | None:
    """The open file that a name such as /dev/stdout or /dev/fd/3 leads to; ours by its number.

    The shell may be appending to that file, so it must be neither replaced nor emptied.
    """
    for _ in range(_MOST_LINKS):
        path = path.parent.resolve() / path.name
        if found := re.fullmatch(r"(?:/dev|/proc/(\d+)(?:/task/\d+)?)/fd/(\d{1,9})", str(path)):
            return int(found[2]) if found[1] in (None, str(os.getpid())) else path
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".rbd-{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
