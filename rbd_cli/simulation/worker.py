"""A local worker: reads a job and then batches from its parent, and answers with samples."""

import pickle
import signal
import sys
from contextlib import suppress


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    orders, answers = sys.stdin.buffer, sys.stdout.buffer
    with suppress(EOFError, BrokenPipeError):
        job = pickle.load(orders)
        while True:
            batch = pickle.load(orders)
            try:
                answer = job.run(*batch)
            except Exception as error:
                answer = error
            pickle.dump(answer, answers)
            answers.flush()


if __name__ == "__main__":
    serve()
