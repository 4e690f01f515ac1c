"""What was started in the dashboard. Each owner has a folder, and sees only that."""

import hashlib
import re
import secrets
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from kepfair.errors import InputError
from kepfair.formats.files import write_bytes
from kepfair.study.folder import Study, StudyFolder
from kepfair.workspace.database import data_folder, now

POOLS = "pools"


@dataclass(frozen=True)
class Library:
    owner: str

    def folders(self) -> dict[str, StudyFolder]:
        """By id, newest first."""
        found = sorted(self._path.glob("*/study.json"), reverse=True)
        return {path.parent.name: StudyFolder(path.parent) for path in found}

    def add(self, study: Study, files: Mapping[str, bytes]) -> str:
        """Keep the study with its own copy of the pools' files, and return its id."""
        id = f"{re.sub('[^0-9]', '', now())}-{secrets.token_hex(4)}"
        names = {_plain_name(name): data for name, data in files.items()}
        if len({name.casefold() for name in names}) < len(files):
            raise InputError("Two of the pools have the same name, or nearly. Rename one.")
        folder = self._path / id
        for private in (data_folder(), self._path.parent, self._path, folder, folder / POOLS):
            private.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            for name, data in names.items():
                write_bytes(folder / POOLS / name, data)
            StudyFolder(folder).begin(replace(study, places=(POOLS,) if files else ()))
        except BaseException:
            shutil.rmtree(folder)
            raise
        return id

    def delete(self, id: str) -> None:
        if folder := self.folders().get(id):
            shutil.rmtree(folder.path)

    @property
    def _path(self) -> Path:
        return data_folder() / "studies" / hashlib.sha256(self.owner.encode()).hexdigest()[:32]


def _plain_name(name: str) -> str:
    """A name that cannot lead out of its folder."""
    return re.sub(r"[^\w .()+=-]", "_", name).lstrip(". ")[-120:] or "pool"
