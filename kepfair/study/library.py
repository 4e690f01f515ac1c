"""What was started in the dashboard. Each owner has a folder, and sees only that."""

import hashlib
import os
import re
import secrets
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from kepfair.disk import when_released, writing
from kepfair.errors import InputError
from kepfair.importing.drafts import remove_drafts
from kepfair.importing.files import read_bytes, write_bytes
from kepfair.programme.database import STUDIES, data_folder, now
from kepfair.study.folder import Study, StudyFolder
from kepfair.study.simulation import Simulation, SimulationFolder

POOLS = "pools"
_SOURCES = "sources.txt"


@dataclass(frozen=True)
class Library:
    owner: str

    def folders(self) -> dict[str, StudyFolder]:
        """By id, newest first."""
        found = sorted(self._path.glob("*/study.json"), reverse=True)
        return {path.parent.name: StudyFolder(path.parent) for path in found}

    def simulations(self) -> dict[str, SimulationFolder]:
        found = sorted(self._path.glob("*/simulation.json"), reverse=True)
        return {path.parent.name: SimulationFolder(path.parent) for path in found}

    def add(
        self, study: Study | Simulation, files: Mapping[str, bytes], sources: Sequence[str] = ()
    ) -> str:
        """Keep the study with its own copy of the pools' files, and return its id.

        `sources` are the ids of the workspace and the programmes whose deletion removes it too.
        """
        id = f"{re.sub('[^0-9]', '', now())}-{secrets.token_hex(4)}"
        names = {_plain_name(name): data for name, data in files.items()}
        if len({name.casefold() for name in names}) < len(files):
            raise InputError("Two of the pools have the same name, or nearly. Rename one.")
        folder = self._path / id
        try:
            with writing(folder):
                for part in (data_folder(), self._path.parent, self._path, folder, folder / POOLS):
                    part.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_bytes(folder / _SOURCES, "\n".join(sources).encode())
            for name, data in names.items():
                write_bytes(folder / POOLS / name, data)
            if isinstance(study, Study):
                StudyFolder(folder).begin(replace(study, places=(POOLS,) if files else ()))
            else:
                histories = replace(study.histories, files=tuple(f"{POOLS}/{n}" for n in names))
                SimulationFolder(folder).begin(replace(study, histories=histories))
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        return id

    def made_from(self, source: str) -> list[str]:
        """The ids of those that hold a copy of some pool of this workspace or programme."""
        notes = self._path.glob(f"*/{_SOURCES}")
        return [path.parent.name for path in notes if source in read_bytes(path).decode().split()]

    def of_unknown_origin(self) -> list[str]:
        """The ids of those that hold pools, and that an earlier release made."""
        folders = {path.parent.parent for path in self._path.glob(f"*/{POOLS}/*")}
        return [folder.name for folder in folders if not (folder / _SOURCES).exists()]

    def delete(self, id: str) -> None:
        if folder := self.folders().get(id) or self.simulations().get(id):
            with writing(folder.path):
                when_released(lambda: shutil.rmtree(folder.path))

    @property
    def _path(self) -> Path:
        return data_folder() / STUDIES / hashlib.sha256(self.owner.encode()).hexdigest()[:32]


def remove_leftovers() -> None:
    """Remove what a kill left of any owner's studies, which no page shows. Call before serving."""
    with suppress(OSError):  # The pages report a folder that is out of reach.
        for folder in (data_folder() / STUDIES).glob("*/[0-9]*-*/"):
            if not any(name.endswith(".json") for name in os.listdir(folder)):
                shutil.rmtree(folder, ignore_errors=True)  # It was half made or half deleted.
            for place in (folder, folder / POOLS):
                remove_drafts(place, is_ours=True)


def _plain_name(name: str) -> str:
    """A name that cannot lead out of its folder."""
    return re.sub(r"[^\w .()+=-]", "_", name).lstrip(". ")[-120:] or "pool"
