"""Windows's ways of refusing a file or a folder, imitated on any system."""

import builtins
import errno
import os
import shutil
import tempfile
from types import SimpleNamespace

import pytest

from kepfair import disk
from kepfair.errors import StorageError
from kepfair.fairness.policy import Policy
from kepfair.importing.files import read_bytes, require_writable, write_bytes
from kepfair.solver.pricing.compiled.jit import compiled
from kepfair.study.folder import Study
from kepfair.study.library import Library
from kepfair.study.sources import Family

DENIED = errno.EACCES, os.strerror(errno.EACCES)


@pytest.fixture
def closed_folders(monkeypatch, tmp_path):
    """`tempfile` sees Windows, where each folder seems writable and then refuses every name."""
    names = []

    def refuse(name, *_):
        names.append(name)
        if len(names) > 1000:
            pytest.fail("It goes on trying other names.")
        raise PermissionError(*DENIED)

    windows = SimpleNamespace(**vars(os) | {"name": "nt", "open": refuse, "mkdir": refuse})
    monkeypatch.setattr(tempfile, "_os", windows)
    monkeypatch.setattr(tempfile, "TMP_MAX", 2**31 - 1)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(tempfile, "_O_TMPFILE_WORKS", False, raising=False)


def test_a_closed_folder_refuses_a_file_at_once(closed_folders, tmp_path):
    with pytest.raises(StorageError, match=r"a\.json cannot be written.*folder is read-only"):
        require_writable(tmp_path / "a.json")


def test_a_closed_folder_refuses_the_solvers_files_at_once(closed_folders):
    with pytest.raises(StorageError, match="folder is read-only"), disk.temporary_folder("Our"):
        pass


def test_a_read_only_install_still_compiles(closed_folders):
    @compiled("(i8,)")
    def double(number):
        return 2 * number

    assert double(4) == 8


@pytest.fixture
def held(monkeypatch):
    """Make a function fail so many times, as it does while another program has the file open."""
    monkeypatch.setattr(disk, "_PAUSES_FOR_A_HELD_FILE", (0, 0, 0))

    def hold(module, name, times):
        usual, refusals = getattr(module, name), [PermissionError(*DENIED)] * times

        def refusing(*args, **options):
            if refusals:
                raise refusals.pop()
            return usual(*args, **options)

        monkeypatch.setattr(module, name, refusing)

    return hold


def test_a_file_that_is_held_for_a_moment_is_written_and_read(held, tmp_path):
    held(os, "replace", 3)
    write_bytes(tmp_path / "a.csv", b"new")
    held(builtins, "open", 3)
    assert read_bytes(tmp_path / "a.csv") == b"new"


def test_a_file_that_stays_open_is_kept_and_named(held, tmp_path):
    (path := tmp_path / "a.csv").write_bytes(b"old")
    held(os, "replace", 4)
    with pytest.raises(StorageError, match=r"a\.csv cannot be written.*another program has it"):
        write_bytes(path, b"new")
    assert (path.read_bytes(), os.listdir(tmp_path)) == (b"old", ["a.csv"])


def test_a_study_that_is_held_for_a_moment_is_deleted(held, tmp_path, monkeypatch):
    monkeypatch.setenv("KEPFAIR_DATA", str(tmp_path))
    library = Library("")
    id = library.add(Study("A", (Policy(),), family=Family((4,), (0,), 1, "dense", 0)), {})
    held(shutil, "rmtree", 3)
    library.delete(id)
    assert library.folders() == {}
