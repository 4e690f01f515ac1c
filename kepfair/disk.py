"""Why a write failed, and what to do about it."""

import errno
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TypeGuard, TypeVar

from kepfair.errors import StorageError

T = TypeVar("T")

# Only writing fails in these ways.
_OF_WRITING = {
    errno.ENOSPC: "The disk is full. Free some space on it, and try again.",
    errno.EDQUOT: "This account has used up its share of the disk. Free some, and try again.",
    errno.EFBIG: "The disk or this account limits a file's size. Raise the limit, and try again.",
    errno.EROFS: "The disk is read-only. Make it writable, or choose a folder on another.",
}
_NOT_ALLOWED = (
    "The file or its folder is read-only, or another program has it open. Put that right, or "
    "choose another folder."
)
_NOT_A_FOLDER = "A file stands where a folder should be. Move it, or choose another folder."
_REMEDIES = _OF_WRITING | {
    errno.EACCES: _NOT_ALLOWED,
    errno.EPERM: _NOT_ALLOWED,
    errno.EEXIST: _NOT_A_FOLDER,
    errno.ENOTDIR: _NOT_A_FOLDER,
    errno.ENOENT: "Its folder does not exist. Create it, or choose another.",
}
# More than a block, since a full disk may still have room in a file's last one.
_PROBE_BYTES = 65_536
_TEMPORARY_NAMES_TRIED = 20
# Only Windows refuses a file that another program holds. These pauses, in seconds, add up to 2.5.
_PAUSES_FOR_A_HELD_FILE = (0.02, 0.08, 0.2, 0.2, 0.5, 0.5, 1.0) if os.name == "nt" else ()


def is_failed_write(error: BaseException) -> TypeGuard[OSError]:
    return isinstance(error, OSError) and error.errno in _OF_WRITING


def cannot_write(what: object, error: OSError) -> StorageError:
    remedy = _REMEDIES.get(error.errno or 0, "Check the disk, or choose another name or folder.")
    return StorageError(f"{what} cannot be written: {error.strerror or error}. {remedy}")


@contextmanager
def writing(what: object) -> Iterator[None]:
    """Turn a failure of the system's into an error that names `what`, the cause and the remedy."""
    try:
        yield
    except OSError as error:
        raise cannot_write(what, error) from None


def when_released(step: Callable[[], T]) -> T:
    """Do a step on a file, which a virus scanner or another reader may hold for a moment."""
    for pause in _PAUSES_FOR_A_HELD_FILE:
        try:
            return step()
        except PermissionError:
            time.sleep(pause)
    return step()


def with_few_names(create: Callable[[], T]) -> T:
    """Call something that uses `tempfile`, so that a folder without permission refuses at once.

    On Windows, older Pythons take that refusal for a name in use, and try two billion other names
    (cpython#66305). The lower limit stays, as another thread may rely on it.
    """
    tempfile.TMP_MAX = _TEMPORARY_NAMES_TRIED  # type: ignore[misc]
    try:
        return create()
    except FileExistsError:
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES)) from None


def probe(folder: Path, offset: int = 0, size: int = _PROBE_BYTES) -> None:
    """Raise the `OSError` that a write to a new file in this folder would meet, this far in.

    It finds the cause where SQLite or another program only says that it failed.
    """
    with with_few_names(lambda: tempfile.TemporaryFile(dir=folder)) as file:
        file.seek(offset)
        file.write(bytes(size))


@contextmanager
def temporary_folder(whose: str) -> Iterator[Path]:
    """A private folder that is removed afterwards. Failures inside count as failures to write."""
    try:
        parent = tempfile.gettempdir()
    except OSError:
        raise StorageError(
            f"{whose} temporary files cannot be written: every temporary folder is full or "
            "read-only. Free some space, or set TMPDIR to another folder, and try again."
        ) from None
    create = partial(tempfile.TemporaryDirectory, prefix="kepfair-", ignore_cleanup_errors=True)
    with writing(f"{whose} temporary files in {parent}"), with_few_names(create) as folder:
        yield Path(folder)
