"""What a command says beside its answer. It goes to standard error, which scripts do not parse."""

import sys


def warn(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def note(message: str) -> None:
    print(f"Note: {message}", file=sys.stderr)
