"""Who has signed out. Streamlit forgets a sign-in only in the tab that ends it."""

import hashlib
import logging
import threading
import time
from dataclasses import asdict, dataclass
from pathlib import Path

from kepfair.disk import writing
from kepfair.errors import StorageError
from kepfair.importing.files import read_bytes, write_bytes
from kepfair.programme.database import SIGN_OUTS_FILE, data_folder
from kepfair.stored_json import StoredFormat, json_bytes

SIGN_OUTS = StoredFormat(
    "list of sign-outs", 1, "until", "Whoever runs the server should delete it."
)
# The provider's clock dates a sign-in, and may be so many seconds behind ours.
_CLOCK_ERROR = 300

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Stored:
    """By the hash of an address, the time up to which its sign-ins are void."""

    until: dict[str, float]


class SignOuts:
    """A sign-out ends every sign-in of its address so far, and holds after a restart."""

    def __init__(self) -> None:
        self._latest: dict[str, float] = {}
        self._until: dict[str, float] = {}
        self._lock = threading.Lock()

    def has_ended(self, email: str, issued: float) -> bool:
        key = _key(email)
        with self._lock:
            self._latest[key] = max(issued, self._latest.get(key, 0))
            return issued <= max(self._until.get(key, 0), _read().get(key, 0))

    def add(self, email: str) -> None:
        key = _key(email)
        with self._lock:
            self._until[key] = max(self._latest.get(key, 0), time.time() - _CLOCK_ERROR)
            try:
                _write(_read() | {key: self._until[key]})
            except StorageError as error:
                logger.warning("A sign-out will hold only until the server restarts. %s", error)


def _key(email: str) -> str:
    return hashlib.sha256(email.encode()).hexdigest()


def _path() -> Path:
    return data_folder() / SIGN_OUTS_FILE


def _read() -> dict[str, float]:
    if not (path := _path()).exists():
        return {}
    document = SIGN_OUTS.load(read_bytes(path), str(path))
    return SIGN_OUTS.typed(document, _Stored, str(path)).until


def _write(until: dict[str, float]) -> None:
    with writing(data_folder()):
        data_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    write_bytes(_path(), json_bytes({"format": SIGN_OUTS.version, **asdict(_Stored(until))}))
