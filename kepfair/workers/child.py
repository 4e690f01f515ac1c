"""The worker's side. It reads calls from standard input, and ends as soon as that closes."""

import os
import pickle
import queue
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from typing import IO, Any, Literal

Reply = Literal["progress", "result", "error"]
CANCEL = b""


@dataclass(frozen=True)
class Call:
    """`work` is given the keywords `progress` and `cancel` only if the caller gave them."""

    work: Callable[..., Any]
    has_progress: bool
    has_cancel: bool


def serve(module: str) -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Nothing that a solver reads or prints may get among the messages.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    calls: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
    with suppress(Exception):  # The call that needs it fails in the same way, and reports it.
        import_module(module)
    while True:
        _answer(*calls.get(), partial(_send, replies))


def _listen(requests: IO[bytes], calls: queue.SimpleQueue) -> None:
    """A cancel that comes late is for the call that has ended, and not for the next."""
    cancelled = threading.Event()
    try:
        while True:
            if (request := pickle.load(requests)) == CANCEL:
                cancelled.set()
            else:
                calls.put((request, cancelled := threading.Event()))
    finally:
        os._exit(0)


def _answer(request: bytes, cancelled: threading.Event, send: Callable[[Reply, Any], None]) -> None:
    try:
        call: Call = pickle.loads(request)
        options: dict[str, Any] = {"cancel": cancelled.is_set} if call.has_cancel else {}
        options |= {"progress": partial(send, "progress")} if call.has_progress else {}
        send("result", call.work(**options))
    except Exception as error:
        send("error", _portable(error))


def _send(replies: IO[bytes], kind: Reply, value: Any) -> None:
    message = pickle.dumps((kind, value))
    try:
        replies.write(message)
        replies.flush()
    except OSError:
        os._exit(0)  # The parent has gone.


def _portable(error: Exception) -> Exception:
    """The error as the parent can raise it, with the traceback that pickling drops."""
    copy: Exception = RuntimeError(repr(error))
    with suppress(Exception):
        copy = pickle.loads(pickle.dumps(error))
    copy.add_note(f"In the worker:\n{''.join(traceback.format_tb(error.__traceback__))}")
    return copy
