"""Replacing a file all at once, by way of a hidden draft that must not outlive a kill."""

import os
import stat
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from kepfair.disk import when_released

_NAME = f"{'[0-9a-f]' * 16}.tmp"
_PREFIX = ".kepfair-"


def replace_file(target: Path, data: bytes, is_private: bool = False) -> None:
    remove_drafts(target.parent)
    mode = 0o600 if is_private else None
    with suppress(FileNotFoundError):  # A private file stays private.
        mode = mode or stat.S_IMODE(target.stat().st_mode)
    while not _replaced(target, data, mode):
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


def _replaced(target: Path, data: bytes, mode: int | None) -> bool:
    """False if another writer removed the draft meanwhile."""
    draft = target.with_name(f"{_PREFIX}{os.urandom(8).hex()}.tmp")
    try:
        if not _write_nameless(draft, data, mode):
            with open(draft, "xb") as file:
                _fill(file, data, mode)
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


def _write_nameless(draft: Path, data: bytes, mode: int | None) -> bool:
    """Linux can name a file once it is whole, so that a kill before then leaves nothing."""
    try:
        number = os.open(draft.parent, os.O_TMPFILE | os.O_WRONLY, 0o666)
    except (AttributeError, OSError):
        return False
    with open(number, "wb") as file:
        _fill(file, data, mode)
        try:
            # Only when it is given a descriptor does Python follow the link in /proc.
            os.link(f"/proc/self/fd/{number}", draft, src_dir_fd=number)
        except OSError:
            return False
    return True


def _fill(file: BinaryIO, data: bytes, mode: int | None) -> None:
    if os.name == "posix" and mode is not None:
        os.fchmod(file.fileno(), mode)
    file.write(data)
    file.flush()
    os.fsync(file.fileno())
