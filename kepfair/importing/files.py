"""Reading and writing whole files, with errors that name the file and the remedy."""

import os
from collections.abc import Iterable
from pathlib import Path

from kepfair.disk import probe, when_released, writing
from kepfair.errors import InputError
from kepfair.importing.drafts import replace_file
from kepfair.importing.reading import limits

FilePath = str | os.PathLike[str]


def read_bytes(path: FilePath) -> bytes:
    if os.path.isdir(path):
        raise InputError(f"{path} is a folder. Name a file in it.")
    try:
        with when_released(lambda: open(path, "rb")) as file:
            require_size(str(path), os.fstat(file.fileno()).st_size)
            data = file.read(limits.MAX_BYTES + 1)  # a pipe does not know its size
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.") from None
    except OSError as error:
        raise cannot_read(path, error) from None
    require_size(str(path), len(data))
    return data


def cannot_read(path: FilePath, error: OSError) -> InputError:
    return InputError(
        f"{path} cannot be read: {error.strerror}. Check its name and its permissions, "
        "and close any program that has it open."
    )


def require_size(name: str, size: int) -> None:
    if size > limits.MAX_BYTES:
        raise InputError(
            f"{name} is larger than the limit of {limits.MAX_BYTES // limits.MEGABYTE} MB. "
            "Check that it is the right file."
        )


def is_among(path: FilePath, files: Iterable[FilePath]) -> bool:
    """Whether the path leads to one of these files, under whatever name."""
    return os.path.exists(path) and any(
        os.path.exists(file) and os.path.samefile(path, file) for file in files
    )


def write_bytes(path: FilePath, data: bytes, *, is_private: bool = False) -> None:
    """Write all of `data`, or leave the file as it was. Only its owner reads a private one."""
    with writing(path):
        if _is_special(path):
            Path(path).write_bytes(data)
        else:
            replace_file(Path(os.path.realpath(path)), data, is_private)


def require_writable(path: FilePath) -> None:
    """Refuse now what `write_bytes` would refuse after a long wait."""
    with writing(path):
        if not _is_special(path):
            probe(Path(os.path.realpath(path)).parent, size=1)


def _is_special(path: FilePath) -> bool:
    """A pipe or a device must not be replaced."""
    return os.path.exists(path) and not os.path.isfile(path)
