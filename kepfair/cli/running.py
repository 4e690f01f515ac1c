"""Running a study's or a simulation's tasks: the flags, the workers and the progress bar."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from kepfair.errors import InputError

if TYPE_CHECKING:
    from kepfair.study.runner import Executor, Tally


def add_running_flags(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("running")
    add = group.add_mutually_exclusive_group().add_argument
    add("--jobs", type=int, metavar="N", help="processes on this machine (default: every core)")
    add("--scheduler", metavar="ADDRESS", help="send the work to this Dask cluster")
    return group


def executor(args: argparse.Namespace) -> "Executor":
    from tqdm import tqdm

    from kepfair.solver.threads import usable_cores
    from kepfair.study.cluster import run_on_cluster
    from kepfair.study.local import run_locally

    if args.jobs is not None and args.jobs < 1:
        raise InputError(f"--jobs is {args.jobs}. Give 1 or more.")
    if args.scheduler is None:
        return partial(run_locally, jobs=args.jobs or usable_cores())
    notify = partial(tqdm.write, file=sys.stderr)
    return partial(run_on_cluster, address=args.scheduler, notify=notify)


@contextmanager
def progress_bar(unit: str) -> Iterator[Callable[["Tally"], None]]:
    from tqdm import tqdm

    bars: list[tqdm] = []

    def show(tally: "Tally") -> None:
        if not bars:
            pause = 0.2 if sys.stderr.isatty() else 30
            bars.append(tqdm(total=tally.total, initial=tally.done, unit=unit, mininterval=pause))
        bars[0].set_postfix_str(f"{tally.failed} failed" if tally.failed else "", refresh=False)
        bars[0].update(tally.done - bars[0].n)

    try:
        yield show
    finally:
        for bar in bars:
            bar.close()
