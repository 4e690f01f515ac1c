import json
import os
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from kepfair import Donor, InputError, Patient, Pool
from kepfair.importing.reading.explanation import why
from kepfair.programme.draws import kept_lottery
from kepfair.programme.results import Solver
from kepfair.programme.store import Store, rename_programme
from kepfair.programme.what_ifs import add_what_if, delete_what_if, what_if_pool
from tests.importing.saved_forms import settled
from tests.importing.test_pool_typings import TYPED
from tests.lottery.by_hand import POOL, SOLUTION, under
from tests.programme.filled import OWNER, WHAT_IF, assert_filled, fill, first_of, official, start


def test_everything_is_there_after_a_restart(store, tmp_path):
    saved = fill(store)
    assert_filled(Store(tmp_path / "data").open(OWNER, saved.id))


@pytest.mark.skipif(os.name != "posix", reason="permission bits are a POSIX matter")
def test_only_this_user_can_read_the_files(store):
    fill(store)
    path = store.database.path
    assert (path.stat().st_mode & 0o777, path.parent.stat().st_mode & 0o777) == (0o600, 0o700)


def test_a_workspace_belongs_to_its_owner(store):
    mine = fill(store)
    assert store.workspaces("") == store.workspaces("other@example.org") == []
    with pytest.raises(InputError, match="somebody else"):
        store.open("", mine.id)
    with pytest.raises(InputError, match="somebody else"):
        replace(mine, user="").export()
    with pytest.raises(InputError, match="somebody else"):
        replace(mine, user="").delete()
    assert_filled(mine)


def test_workspaces_share_nothing(store):
    first, second = fill(store), store.create(OWNER, "Empty").rename("Autumn")
    assert second.programmes() == {} and second.setting("note", "none") == "none"
    assert [workspace.name for workspace in store.workspaces(OWNER)] == ["Autumn", "Spring run"]
    second.delete()
    assert_filled(first)


def test_deleting_leaves_no_patient_data_in_the_file(store):
    workspace = fill(store)
    secrets = [b'"p3"', b"Spring run", b"4-11-23"]
    assert all(secret in store.database.path.read_bytes() for secret in secrets)
    workspace.delete()
    left = b"".join(path.read_bytes() for path in store.database.path.parent.iterdir())
    assert not any(secret in left for secret in secrets)
    with pytest.raises(InputError, match="was deleted"):
        start(workspace)


def test_a_programme_can_be_renamed_and_deleted_and_never_takes_anothers_name(store):
    workspace = fill(store)
    second = start(workspace, POOL.without(["p5"]), name="March")
    third = start(workspace, Pool([Patient("secret")], [Donor("d", "secret")], []), name="a'; --")
    assert [*workspace.programmes().values()] == ["March", "March (2)", "a'; --"]
    with pytest.raises(InputError, match="Give another name"):
        rename_programme(second, "March")
    rename_programme(second, "April")
    assert workspace.programmes()[second.id] == "April"
    for gone in (second, third):
        workspace.delete_programme(gone.id)
    assert_filled(workspace)
    assert b"secret" not in store.database.path.read_bytes()
    with pytest.raises(InputError, match="was deleted"):
        rename_programme(third, "Again")


def test_a_pool_comes_back_exactly(store):
    odd = Patient("p1", None, 100 / 3, {"centre": "Malmö", "id": "007"})
    pool = Pool([odd, *POOL.patients[1:]], POOL.donors, POOL.compatibilities)
    assert start(store.create("", "w"), pool).pool == pool


def test_an_optimal_result_outlasts_a_cancelled_one(store):
    results = start(store.create("", "w")).results
    for status, kept in [("cancelled",) * 2, ("optimal",) * 2, ("time_limit", "optimal")]:
        results.save(replace(SOLUTION, status=status), Solver(), 1.0)
        assert results.find(POOL, SOLUTION.policy).solution.status == kept
    assert results.find(POOL, under(maximal=True).policy) is None
    assert results.policies(POOL.without(["p5"])) == []


def test_what_ifs_are_checked_and_deleted(store):
    programme = first_of(fill(store))
    assert not what_if_pool(WHAT_IF, POOL).altruists
    with pytest.raises(InputError, match="no patient p9"):
        add_what_if(programme, replace(WHAT_IF, name="Other", patients=("p9",)))
    with pytest.raises(InputError, match="Choose another name"):
        add_what_if(programme, WHAT_IF)
    delete_what_if(programme, WHAT_IF)
    assert programme.state.what_ifs == ()


@pytest.mark.parametrize(
    ("table", "column", "old", "new", "read"),
    [
        ("versions", "pool", "90.0", "80.0", lambda programme: programme),
        (
            "results",
            "lottery",
            "666666667",
            "666666668",
            lambda p: p.results.find(POOL, SOLUTION.policy),
        ),
        (
            "lotteries",
            "lottery",
            "666666667",
            "666666668",
            lambda p: kept_lottery(p, p.state.seals[0].fingerprint),
        ),
        (
            "lotteries",
            "pool",
            "90.0",
            "80.0",
            lambda p: kept_lottery(p, p.state.seals[0].fingerprint),
        ),
        ("draws", "record", "A typing slip", "A typing slop", official),
        ("log", "line", "4-11-23", "4-11-24", lambda programme: programme.log()),
    ],
)
def test_a_changed_digit_is_noticed_when_it_is_read(store, table, column, old, new, read):
    read(first_of(workspace := fill(store)))
    with closing(sqlite3.connect(store.database.path)) as connection, connection:
        change = f"UPDATE programme_{table} SET {column} = replace({column}, ?, ?)"
        connection.execute(change, (old, new))
    with pytest.raises(InputError, match="was changed"):
        read(first_of(workspace))


def test_a_newer_database_is_refused_and_left_alone(store):
    fill(store)
    with closing(sqlite3.connect(store.database.path)) as connection:
        connection.execute("PRAGMA user_version = 5")
    before = store.database.path.read_bytes()
    with pytest.raises(InputError, match=r"format 5.*Upgrade"):
        store.create("", "w")
    assert store.database.path.read_bytes() == before


def test_a_damaged_database_is_an_error_and_not_an_empty_list(store):
    fill(store)
    store.database.path.write_bytes(b"not a database" * 100)
    with pytest.raises(InputError, match=r"workspaces\.sqlite cannot be used"):
        store.workspaces(OWNER)


def test_an_export_imports_whole_for_another_owner(store):
    original = fill(store)
    copy = store.import_file("other@example.org", original.export(), "spring.json")
    assert_filled(store.open("other@example.org", copy.id))
    assert copy.setting("note") == {"name": "March"}
    ours, theirs = first_of(original), first_of(copy)
    assert all(drawn.occasion.imported for drawn in official(theirs))
    (seal,) = theirs.state.seals
    assert kept_lottery(theirs, seal.fingerprint).data == kept_lottery(ours, seal.fingerprint).data
    assert theirs.log()[:-1] == ours.log()


@pytest.mark.parametrize(
    ("table", "row", "column", "old", "new", "message"),
    [
        ("settings", 0, "value", "}", "", "damaged"),
        ("versions", 0, "pool", "90.0", "10.0", "no longer has its fingerprint"),
        ("log", 1, "line", "No altruist", "None", "log was changed"),
        ("results", 0, "lottery", "666666667", "1", "tickets total"),
        ("lotteries", 0, "lottery", "HiGHS", "CBC", "no longer has its fingerprint"),
        ("lotteries", 0, "pool", "90.0", "91.0", "pool of the lottery"),
        ("draws", 1, "record", "Saturday", "Sunday", "has no seal"),
        ("draws", 1, "record", "4-11-23", "4-11-24", "seed give"),
        ("draws", 1, "record", '"official":true', '"official":false', "has a gap"),
    ],
)
def test_an_edited_export_imports_nothing(store, table, row, column, old, new, message):
    document = json.loads(fill(store).export())
    cells = document["programmes"][0][table][row]
    cells[column] = cells[column].replace(old, new)
    with pytest.raises(InputError, match=rf"spring\.json.*{message}"):
        store.import_file("", json.dumps(document).encode(), "spring.json")
    assert store.workspaces("") == []


def test_how_a_pool_was_read_is_kept_and_exported(store):
    loaded = settled(TYPED + "Dd|O|A1||||\nDe|O|A2|Pe|A|0|none", answers={"blank-patient": "out"})
    workspace = store.create("", "Spring")
    start(workspace, loaded)
    record = first_of(store.import_file("", workspace.export(), "spring.json")).seen.version.reading
    assert replace(record, typings=None) == replace(loaded.record, typings=None)
    assert record.options.flags() == ["--answer blank-patient=out"]
    assert why(loaded.pool, record, "Db", "Pc") == why(loaded.pool, loaded.record, "Db", "Pc")
