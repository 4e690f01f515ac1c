"""Private: the command line. Commands import what they need only when they run."""

import argparse
import atexit
import gc
import os
import pkgutil
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from kepfair import __version__
from kepfair.cli import commands
from kepfair.cli.code_pages import spell_out_missing_characters
from kepfair.cli.messages import notes_afterwards
from kepfair.disk import cannot_write, is_failed_write
from kepfair.errors import OUT_OF_MEMORY, KepfairError

_OBJECTS_PER_COLLECTION = 5000


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        _tune_process()
    spell_out_missing_characters()
    words = list(sys.argv[1:] if argv is None else argv)
    args = _parser().parse_args(_joined(words) or ["dashboard"])
    with notes_afterwards():
        return _run(args)


def _run(args: argparse.Namespace) -> int:
    """Run the command, and turn any failure into a sentence and an exit code."""
    try:
        code = args.run(args)
        sys.stdout.flush()  # now, while a failure can still be explained
        return code
    except KepfairError as error:
        return _fail(str(error), error.exit_code)
    except KeyboardInterrupt:
        return _fail("Interrupted.", 130)
    except BrokenPipeError:
        _drop_output()  # The reader has gone.
        return 1
    except MemoryError:
        return _fail(OUT_OF_MEMORY, 3)
    except Exception as error:
        if is_failed_write(error):
            _drop_output()
            failure = cannot_write(error.filename or "The output", error)
            return _fail(str(failure), failure.exit_code)
        if isinstance(error, PermissionError) and error.filename:
            return _fail(f"{error.filename} is closed to this account. Check its permissions.", 2)
        if os.environ.get("KEPFAIR_DEBUG"):
            raise
        return _fail(
            f"An unexpected failure: {error!r}. Please report it; KEPFAIR_DEBUG=1 shows more.", 3
        )


def _joined(words: list[str]) -> list[str]:
    """With each --also joined to its flags, since argparse would take a lone flag for its own."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] == ["--also"]:
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _tune_process() -> None:
    """For a process that is ours alone. Together these are a tenth of a short command."""
    # Solves use one thread, and the others would spin as the library loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Reading a pool makes an object for each compatibility, and none of them is garbage.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    # Python would search all of SciPy and Numba for garbage, only to end.
    atexit.register(gc.freeze)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="kepfair",
        description="Fair, checkable lotteries over kidney exchange plans. "
        "With no command, it opens the dashboard.",
    )
    parser.add_argument("--version", action="version", version=f"kepfair {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for found in pkgutil.iter_modules(commands.__path__):
        command = import_module(f"{commands.__name__}.{found.name}")
        command.register(subparsers).set_defaults(run=command.run)
    return parser


def _drop_output() -> None:
    """Output that cannot be written would fail again when Python ends, with a traceback."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _fail(message: str, code: int) -> int:
    with suppress(OSError):  # It may go to the same full disk.
        print(f"kepfair: {message}", file=sys.stderr)
    return code
