"""Worker processes, as fresh interpreters that talk through pipes.

`multiprocessing` would run the caller's main script again, or fork a process that has threads.
"""

import os
import subprocess
import sys
from pathlib import Path

from rbd_cli.errors import LimitError

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def start_worker(*arguments: str, silent: bool = False) -> subprocess.Popen[bytes]:
    """Run Python with `arguments`, and with the same packages as this process."""
    homes = [*map(os.path.abspath, filter(None, sys.path)), str(Path(__file__).parents[1])]
    try:
        return subprocess.Popen(
            # -P keeps a stray numpy.py in the user's folder from being imported.
            [sys.executable, "-P", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if silent else None,
            env={**os.environ, **_ONE_THREAD, "PYTHONPATH": os.pathsep.join(homes)},
            # Ctrl-C is for the parent, which then stops its workers.
            start_new_session=True,
        )
    except OSError as error:
        raise LimitError(f"cannot start a worker: {error.strerror}. Try a lower --jobs.") from error
