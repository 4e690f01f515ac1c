"""What a command says beside its answer. It goes to standard error, which scripts do not parse."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_notes: list[str] = []


def warn(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def note(message: str) -> None:
    """A note waits until the command has given its answer."""
    _notes.append(message)


@contextmanager
def notes_afterwards() -> Iterator[None]:
    _notes.clear()
    try:
        yield
    finally:
        with suppress(OSError):  # The command has already reported a full disk.
            for message in _notes:
                print(f"Note: {message}", file=sys.stderr)


def printable(text: str) -> str:
    """Text from a file with its control characters spelt out, so that it cannot forge a line."""
    return re.sub("[\\x00-\\x1f\\x7f-\\x9f]", lambda found: ascii(found[0])[1:-1], text)
