"""A backup's file: a ZIP of the data folder's files, and a list with the hash of each."""

import hashlib
import io
import re
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

from kepfair.errors import InputError
from kepfair.importing.files import cannot_read
from kepfair.programme.database import DATABASE, SIGN_OUTS_FILE, STUDIES
from kepfair.stored_json import StoredFormat, json_bytes

BACKUP = StoredFormat("backup", 1, "sha256", "Nothing was changed. Use another backup.")
_CONTENTS = "backup.json"
# No part of a name may lead out of its folder, on any system.
_IN_STUDIES = re.compile(rf"{STUDIES}(/[^./\\:\0][^/\\:\0]*)+")
# zipfile meets damage in many places, and has no error of its own for most of them.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OSError)


@dataclass(frozen=True)
class Backup:
    """`files` has each file's contents by its path in the data folder. `made_at` is in UTC."""

    made_at: str
    files: Mapping[str, bytes]

    @property
    def studies(self) -> int:
        """How many studies and simulations it holds. Each is in studies/OWNER/ID."""
        return len({tuple(name.split("/")[:3]) for name in self.files if "/" in name})


@dataclass(frozen=True)
class _Contents:
    made_at: str
    sha256: dict[str, str]


def backup_bytes(backup: Backup) -> bytes:
    contents = _Contents(backup.made_at, _hashes(backup.files))
    listing = json_bytes({"format": BACKUP.version, **asdict(contents)})
    # The fastest compression, as the server waits while a restore saves what it replaces.
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        for name, content in {_CONTENTS: listing, **backup.files}.items():
            file.writestr(name, content)
    return data.getvalue()


def read_backup(path: Path) -> Backup:
    """The backup, if every file in it is as it was saved."""
    name, files = str(path), _unpacked(path)
    if _CONTENTS not in files or DATABASE not in files:
        raise BACKUP.error(name, "it is no file that `kepfair backup` wrote")
    contents = BACKUP.typed(BACKUP.load(files.pop(_CONTENTS), name), _Contents, name)
    for file, _ in sorted(contents.sha256.items() ^ _hashes(files).items()):
        raise BACKUP.error(name, f"{file} in it is missing or was changed")
    for file in files.keys() - {DATABASE, SIGN_OUTS_FILE}:
        if not _IN_STUDIES.fullmatch(file):
            raise BACKUP.error(name, f"it holds {file}, which is no file of the data folder")
    return Backup(contents.made_at, files)


def _unpacked(path: Path) -> dict[str, bytes]:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name one of the backups in it.")
    try:
        data = path.read_bytes()
    except OSError as error:
        raise cannot_read(path, error) from None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as file:
            return {name: file.read(name) for name in file.namelist() if not name.endswith("/")}
    except _DAMAGE:
        raise BACKUP.error(str(path), "it is damaged, cut short or another kind of file") from None


def _hashes(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: hashlib.sha256(data).hexdigest() for name, data in files.items()}
