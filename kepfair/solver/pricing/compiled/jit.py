"""Compiling a function as its module is imported."""

import logging
from collections.abc import Callable
from typing import Any

from numba import njit

logger = logging.getLogger(__name__)


def compiled(signature: Any, **options: Any) -> Callable[[Callable], Callable]:
    """The machine code is kept on disk, unless there is no folder that can be written to."""

    def compile_now(function: Callable) -> Callable:
        try:
            return _cached(function, signature, options)
        except (RuntimeError, OSError) as error:
            logger.info("%s is compiled without a cache: %s", function.__name__, error)
            return njit(signature, nogil=True, **options)(function)

    return compile_now


def _cached(function: Callable, signature: Any, options: dict[str, Any]) -> Callable:
    dispatcher = njit(cache=True, nogil=True, **options)(function)
    try:
        dispatcher.compile(signature)
    except Exception as error:
        # A crash or a full disk leaves a cut-off pickle, and reading that can raise anything.
        logger.info("The cache of %s is damaged (%r), and is made anew.", function.__name__, error)
        dispatcher.recompile()  # This empties the cache's index.
        dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher
