"""Jobs for the tests of workers, which must be able to import them."""

import os
import time

from rbd_cli.errors import LimitError


def noisy(item):
    os.write(1, b"as a solver written in C would print\n")
    os.write(2, b"and complain\n")
    yield item


def endless():
    yield os.getpid()
    time.sleep(600)


def refusing():
    yield 1
    raise LimitError("too hard")


def dying():
    yield 1
    os._exit(1)


class Squares:
    """Later batches finish sooner, and a negative one kills its worker."""

    def run(self, number, pause=0):
        if number < 0:
            os._exit(1)
        time.sleep(pause)
        return number**2, os.getpid()
