"""Replacing a file all at once, by way of a hidden draft that must not outlive a kill."""

import os
import stat
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from kepfair.disk import when_released

_NAME = f"{'[0-9a-f]' * 16}.tmp"
_PREFIX = ".kepfair-"


def replace_file(target: Path, data: bytes) -> None:
    remove_drafts(target.parent)
    while not _replaced(target, data):
        pass


def remove_drafts(folder: Path, is_ours: bool = False) -> None:
    """A writer that is still at work on one starts again, so none has to be spared.

    Release 1.0's drafts do not bear kepfair's name, so they go only from a folder that `is_ours`.
    """
    for prefix in (_PREFIX, ".") if is_ours else (_PREFIX,):
        with suppress(OSError):
            for draft in folder.glob(prefix + _NAME):
                with suppress(OSError):
                    draft.unlink()


def _replaced(target: Path, data: bytes) -> bool:
    """False if another writer removed the draft meanwhile."""
    draft = target.with_name(f"{_PREFIX}{os.urandom(8).hex()}.tmp")
    try:
        if not _write_nameless(draft, target, data):
            with open(draft, "xb") as file:
                _fill(file, target, data)
        try:
            when_released(lambda: os.replace(draft, target))
        except FileNotFoundError:
            if draft.exists():
                raise
            return False
        return True
    finally:
        with suppress(OSError):
            draft.unlink()


def _write_nameless(draft: Path, target: Path, data: bytes) -> bool:
    """Linux can name a file once it is whole, so that a kill before then leaves nothing."""
    try:
        number = os.open(draft.parent, os.O_TMPFILE | os.O_WRONLY, 0o666)
    except (AttributeError, OSError):
        return False
    with open(number, "wb") as file:
        _fill(file, target, data)
        try:
            # Only when it is given a descriptor does Python follow the link in /proc.
            os.link(f"/proc/self/fd/{number}", draft, src_dir_fd=number)
        except OSError:
            return False
    return True


def _fill(file: BinaryIO, target: Path, data: bytes) -> None:
    if os.name == "posix" and target.exists():  # a private file stays private
        os.fchmod(file.fileno(), stat.S_IMODE(target.stat().st_mode))
    file.write(data)
    file.flush()
    os.fsync(file.fileno())
