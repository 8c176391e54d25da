"""Writing a file whole or not at all."""

import os
from pathlib import Path

from rbd_cli.errors import InputError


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
        if path.exists() and not path.is_file():
            # A pipe or a device, such as /dev/stdout, must not be replaced.
            path.write_bytes(data)
        else:
            _replace(path.resolve(), data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(
            f"cannot write '{path}': {error.strerror}. Choose another path."
        ) from error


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
