"""Compiling a function as its module is imported."""

from collections.abc import Callable
from typing import Any

from numba import njit


def compiled(signature: Any, **options: Any) -> Callable[[Callable], Callable]:
    """The machine code is kept on disk, unless there is no folder that can be written to."""

    def compile_now(function: Callable) -> Callable:
        try:
            return njit(signature, cache=True, nogil=True, **options)(function)
        except (RuntimeError, OSError):
            return njit(signature, nogil=True, **options)(function)

    return compile_now
