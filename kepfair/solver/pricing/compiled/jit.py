"""Compiling a function as its module is imported."""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any

from numba import njit

from kepfair.disk import with_few_names

logger = logging.getLogger(__name__)


def compiled(signature: Any, **options: Any) -> Callable[[Callable], Callable]:
    """Return a decorator that compiles a function at once, for this signature alone.

    The machine code is kept on disk, unless there is no folder that can be written to. Numba
    compiles again only when the function's own file changes, so a compiled function must not read a
    constant from another file.

    Args:
        signature: The types of the arguments, as Numba takes them.
        options: Further options for `njit`.
    """

    def compile_now(function: Callable) -> Callable:
        try:
            return _cached(function, signature, options)
        except (RuntimeError, OSError) as error:
            _warn_once(getattr(error, "strerror", None) or "no folder for it can be written to")
            return njit(signature, nogil=True, **options)(function)

    return compile_now


@cache
def _warn_once(cause: str) -> None:
    logger.warning(
        "Compiled code cannot be kept (%s), so each run takes some seconds longer. The results are "
        "the same. Free some space, or set NUMBA_CACHE_DIR to a folder that can be written to.",
        cause,
    )


def _cached(function: Callable, signature: Any, options: dict[str, Any]) -> Callable:
    # Numba looks for a folder that it may write to, and a hospital's install is often read-only.
    dispatcher = with_few_names(lambda: njit(cache=True, nogil=True, **options)(function))
    try:
        dispatcher.compile(signature)
    except Exception as error:
        # A crash or a full disk leaves a cut-off pickle, and reading that can raise anything.
        logger.info("The cache of %s is damaged (%r), and is made anew.", function.__name__, error)
        dispatcher.recompile()  # This empties the cache's index.
        dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher
