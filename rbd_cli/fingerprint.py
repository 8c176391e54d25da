"""A digest of this package's source. The version alone stays the same from one fix to the next."""

import hashlib
from functools import cache
from pathlib import Path


@cache
def code_digest() -> str:
    """The same on every platform, wherever the package is installed."""
    home, digest = Path(__file__).parent, hashlib.sha256()
    for name in sorted(path.relative_to(home).as_posix() for path in home.rglob("*.py")):
        if not any(part.startswith(".") for part in name.split("/")):
            digest.update(
                b"%s\0%s\0" % (name.encode(), (home / name).read_bytes().replace(b"\r", b""))
            )
    return digest.hexdigest()
