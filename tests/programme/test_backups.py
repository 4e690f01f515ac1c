"""A backup is whole whatever is being written, and a restore loses nothing."""

import os
import random
import sqlite3
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import pytest

from kepfair import InputError, Policy, shell
from kepfair.cli import main
from kepfair.errors import Conflict, StorageError
from kepfair.importing.pools import LoadedPool
from kepfair.programme import backups
from kepfair.programme.backup_file import backup_bytes, read_backup
from kepfair.programme.backups import back_up, restore
from kepfair.programme.corrections import correct, file_correction
from kepfair.programme.database import DATABASE
from kepfair.programme.draws import draw_officially
from kepfair.programme.store import Store, rename_programme
from kepfair.study.folder import Study
from kepfair.study.library import Library
from tests.conftest import ROOT
from tests.disk.limits import refusal
from tests.lottery.by_hand import POOL, SOLUTION
from tests.programme.filled import (
    OWNER,
    assert_filled,
    fill,
    first_of,
    programme_in,
    sealed,
    second_tab,
    start,
    with_team,
)
from tests.programme.test_migration import FORMAT_1, old_store


@pytest.fixture
def folder(store):
    """A data folder with something of everything."""
    with_team(first_of(fill(store)), approver="approver@example.org")
    pools = {"pool.csv": (ROOT / "data" / "seven-vertex.csv").read_bytes()}
    Library(OWNER).add(Study("A study", (Policy(),), ("pools",)), pools)
    (store.database.path.parent / "sign-outs.json").write_text('{"until": {}}')
    return store.database.path.parent


@pytest.fixture
def saved(folder, tmp_path):
    return back_up(folder, tmp_path / "saved.zip").path


def contents(folder):
    """Every row and every other file, but not what restores have replaced."""
    with closing(sqlite3.connect(folder / DATABASE)) as connection:
        rows = list(connection.iterdump())
    paths = (p for p in folder.rglob("*") if p.is_file() and p.parent.name != "replaced")
    return rows, {p.relative_to(folder): p.read_bytes() for p in paths if p.name != DATABASE}


def test_the_two_commands_move_everything_to_a_new_machine(folder, tmp_path, monkeypatch, capsys):
    (shelf := tmp_path / "shelf").mkdir()
    assert main(["backup", str(shelf)]) == main(["backup", str(shelf)]) == 0
    assert capsys.readouterr().out.startswith("Backed up 1 workspace and 1 study or simulation")
    first, _ = shelf.iterdir()
    monkeypatch.setenv("KEPFAIR_DATA", str(new := tmp_path / "new" / "data"))
    assert main(["restore", str(first)]) == 0
    assert "replaced" not in capsys.readouterr().out
    assert contents(new) == contents(folder)
    assert programme_in(new, OWNER).repository.team()["approver@example.org"] == "approver"
    assert [study.study().name for study in Library(OWNER).folders().values()] == ["A study"]
    if os.name == "posix":
        modes = [path.stat().st_mode & 0o777 for path in (first, new / DATABASE, new)]
        assert modes == [0o600, 0o600, 0o700]


def test_the_command_that_a_restore_prints_undoes_it(folder, saved, capsys):
    before = contents(folder)
    start(Store(folder).create(OWNER, "Later"))
    later = contents(folder)
    assert main(["restore", str(saved)]) == 0
    assert contents(folder) == before != later
    undo = capsys.readouterr().out.partition("run: kepfair ")[2].splitlines()[0]
    assert main(shell.split(undo)) == 0
    assert contents(folder) == later


def test_a_restore_brings_back_a_deleted_study_and_rewinds_no_other(folder, saved):
    library = Library(OWNER)
    ((id, study),) = library.folders().items()
    before = contents(folder)
    library.delete(id)
    restore(folder, saved)
    assert contents(folder) == before
    (study.path / "pools" / "pool.csv").write_text("later")
    restore(folder, saved)
    assert (study.path / "pools" / "pool.csv").read_text() == "later"


def test_no_saved_change_is_lost_or_torn_while_others_write(store, tmp_path):
    """Each rename that succeeded must be in the folder, or in what some restore replaced."""
    folder, stop, names = store.database.path.parent, threading.Event(), []
    tabs = [start(store.create(OWNER, name)) for name in "ab"]
    wrote = threading.Semaphore(0)

    def keep_renaming(tab):
        while not stop.wait(0.002):
            try:
                rename_programme(tab, name := os.urandom(8).hex())
                names.append(name)
                wrote.release()
            except Conflict:
                tab.refresh()

    with ThreadPoolExecutor() as threads:
        writers, kept = [threads.submit(keep_renaming, tab) for tab in tabs], []
        try:
            for _ in range(5):
                made = back_up(folder, tmp_path).path
                assert all(wrote.acquire(timeout=60) for _ in range(3))
                kept += [made, restore(folder, made).replaced]
        finally:
            stop.set()
        assert [writer.result() for writer in writers] == [None, None]
    logged = set()
    for number, path in enumerate([*kept, back_up(folder, tmp_path).path]):
        restore(copy := tmp_path / str(number), path)
        for workspace in Store(copy).workspaces(OWNER):
            logged |= {d.after for line in first_of(workspace).log() for d in line.differences}
    assert len(names) >= 15 and logged >= set(names)


def test_nobody_can_write_between_the_copy_that_is_kept_and_the_restore(folder, saved, monkeypatch):
    keep = backups._keep

    def keep_and_try_to_write(*args):
        path = keep(*args)
        with (
            closing(sqlite3.connect(folder / DATABASE, timeout=0)) as other,
            pytest.raises(sqlite3.OperationalError, match="locked"),
        ):
            other.execute("DELETE FROM settings")
        return path

    monkeypatch.setattr(backups, "_keep", keep_and_try_to_write)
    assert restore(folder, saved).replaced


def test_a_restore_hides_no_redraw(store, tmp_path, capsys):
    programme = start(store.create(OWNER, "Spring"))
    seal = sealed(with_team(programme, approver="approver@example.org"), SOLUTION)
    saved = back_up(store.database.path.parent, tmp_path).path
    draw_officially(programme, seal, "unwelcome")
    assert main(["restore", str(saved)]) == 0
    assert "lacks 1 official draw made since" in capsys.readouterr().out
    programme = second_tab(programme)
    with pytest.raises(Conflict):
        draw_officially(programme, seal, "better")
    assert draw_officially(programme, seal, "better", after=1, reason="Restored").occasion.redraw


def test_an_open_programme_never_mistakes_another_pool_for_its_own(store, tmp_path):
    def withdraw(programme, patient):
        loaded = LoadedPool(POOL.without([patient]), (), "")
        correct(programme, file_correction(programme, loaded, "a file"))

    tab, folder = start(store.create(OWNER, "Spring")), store.database.path.parent
    saved = back_up(folder, tmp_path).path
    withdraw(tab, "p1")
    restore(folder, saved)
    withdraw(other := second_tab(tab), "p2")
    assert tab.seen.version.number == other.seen.version.number
    assert tab.seen.version.key != other.seen.version.key
    with pytest.raises(Conflict, match="restored from a backup"):
        rename_programme(tab, "Based on what is gone")
    assert ["restored from a backup" in line.action for line in tab.refresh()] == [True]
    assert tab.pool == POOL.without(["p2"]) and tab.refresh() == []
    rename_programme(tab, "April")


def test_a_backup_with_any_damage_is_refused_or_is_still_exact(folder, saved):
    whole, good, rng, refused = saved.read_bytes(), read_backup(saved), random.Random(1), 0
    # The second half of the places lie in the ZIP's directory, which has no checksum.
    for at in [*rng.sample(range(len(whole)), 200), *range(len(whole) - 400, len(whole), 2)]:
        flipped = whole[:at] + bytes([whole[at] ^ 1 << rng.randrange(8)]) + whole[at + 1 :]
        for data in (flipped, whole[:at]):
            saved.write_bytes(data)
            try:
                assert read_backup(saved) == good
            except InputError:
                refused += 1
    assert refused > 600


def with_file(name, change):
    def rewrite(path):
        backup = read_backup(path)
        files = {**backup.files, name: change(backup.files.get(name))}
        path.write_bytes(backup_bytes(replace(backup, files=files)))

    return rewrite


def add_unlisted(path):
    with zipfile.ZipFile(path, "a") as file:
        file.writestr("studies/a/b/table.csv", "")


def without_third_page(data):
    return data[:8192] + bytes(4096) + data[12288:]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-100]), "cut short"),
        (lambda path: zipfile.ZipFile(path, "w").close(), "no file that `kepfair backup` wrote"),
        (lambda path: path.unlink(), "cannot be read: No such file"),
        (add_unlisted, "table.csv in it is missing or was changed"),
        (with_file("studies/../../a", lambda _: b""), "no file of the data folder"),
        (with_file(DATABASE, without_third_page), "in it is damaged"),
        (with_file(DATABASE, lambda _: b""), "in it is damaged"),
        (with_file(DATABASE, lambda data: data[:63] + b"\x63" + data[64:]), "Upgrade kepfair"),
    ],
)
def test_a_bad_backup_changes_nothing(folder, saved, capsys, spoil, words):
    spoil(saved)
    Store(folder).create(OWNER, "Later")
    before = contents(folder)
    assert main(["restore", str(saved)]) == 2
    said = capsys.readouterr().err
    assert words in said and str(saved) in said and contents(folder) == before


@pytest.mark.parametrize("spoil", [without_third_page, lambda data: data[::-1], lambda d: d[:9000]])
def test_a_damaged_database_gives_no_backup_and_is_kept_by_a_restore(folder, saved, spoil):
    before, database = contents(folder), folder / DATABASE
    database.write_bytes(damaged := spoil(database.read_bytes()))
    with pytest.raises(StorageError, match=r"is damaged.*kepfair restore"):
        back_up(folder, saved.with_name("next.zip"))
    done = restore(folder, saved)
    assert contents(folder) == before
    assert (done.was_damaged, done.later_draws, done.replaced.read_bytes()) == (True, None, damaged)


def test_nothing_is_restored_if_the_present_work_cannot_be_kept(folder, saved, monkeypatch):
    Store(folder).create(OWNER, "Later")
    before = contents(folder)
    monkeypatch.setattr(os, "fsync", refusal())
    with pytest.raises(StorageError, match="The disk is full"):
        restore(folder, saved)
    assert contents(folder) == before


def test_a_backup_replaces_no_file_and_is_never_empty(folder, saved, tmp_path):
    with pytest.raises(InputError, match="replaces no file"):
        back_up(folder, saved)
    with pytest.raises(InputError, match=r"holds no saved work.*KEPFAIR_DATA"):
        back_up(tmp_path / "another account's", tmp_path)


def test_an_earlier_releases_work_is_backed_up_as_it_is(folder, tmp_path):
    (old := tmp_path / "old").mkdir()
    old_store(old, FORMAT_1)
    before = (old / DATABASE).read_bytes()
    saved = back_up(old, tmp_path).path
    assert (old / DATABASE).read_bytes() == read_backup(saved).files[DATABASE] == before
    restore(folder, saved)
    assert_filled(*Store(folder).workspaces(OWNER))
