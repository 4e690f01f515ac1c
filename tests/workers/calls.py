"""What the tests have workers do."""

import os
import sys
import time

from kepfair.errors import RulesConflict


def count_until_cancelled(progress, cancel):
    print("A solver prints this.", flush=True)
    progress("begun")
    while not cancel():
        time.sleep(0.005)
    return "stopped"


def is_cancelled(cancel):
    return cancel()


def has_imported(module):
    return module in sys.modules


def conflict():
    raise RulesConflict(("one", "two"))


class Unportable(Exception):
    def __init__(self, needs, both):
        super().__init__("no way back")


def fail_oddly():
    raise Unportable(1, 2)


def sleep_and_tell():
    print(os.getpid(), file=sys.stderr, flush=True)
    time.sleep(600)
