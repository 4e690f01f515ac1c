"""Workspaces and exports of earlier releases open whole, as programmes."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from kepfair import CurrentRule, InputError, Programme, draw, verify
from kepfair.programme.draws import kept_lottery, official_records, practice_draws
from kepfair.programme.history import recorded_history
from kepfair.programme.overview import overview_of
from kepfair.programme.store import Store
from kepfair.programme.what_ifs import what_if_policy
from kepfair.records.repair_record import draw_of
from tests.lottery.by_hand import POOL
from tests.programme.filled import OWNER, assert_filled, fill, first_of, with_team
from tests.programme.two_rounds import FAILED, TOOK_PLACE

# Written by releases 1.0.0 and 1.1.0. Never regenerate them: every later release must open them.
FORMAT_1, FORMAT_2 = (Path(__file__).parent / f"format-{number}" for number in (1, 2))


def old_store(folder, fixture):
    with closing(sqlite3.connect(folder / "workspaces.sqlite")) as connection:
        connection.executescript((fixture / "workspaces.sql").read_text(encoding="utf-8"))
    return Store(folder)


def test_a_format_1_database_still_opens(tmp_path):
    (workspace,) = old_store(tmp_path, FORMAT_1).workspaces(OWNER)
    assert_filled(workspace)
    script = Programme(first_of(workspace))
    assert script.draw("today", reason="A test").occasion.number == 3
    script.repair(withdrawn=["p4"])
    assert script.record().number == 1


@pytest.mark.parametrize("fixture", [FORMAT_1, FORMAT_2])
def test_an_earlier_workspace_keeps_its_owner_who_can_share_it(tmp_path, fixture):
    store = old_store(tmp_path, fixture)
    assert store.workspaces("") == store.workspaces("new@example.org") == []
    (workspace,) = store.workspaces(OWNER)
    teams = [workspace.repository(id).team() for id in workspace.programmes()]
    assert teams and all(team == {OWNER: "owner"} for team in teams)
    programme = with_team(first_of(workspace), viewer="new@example.org")
    (shared,) = store.workspaces("new@example.org")
    assert len(overview_of(shared.repository(programme.id)).draws) == len(programme.state.draws)


def test_programmes_from_before_there_were_roles_keep_their_owner(store):
    workspace = fill(store)
    with closing(sqlite3.connect(store.database.path)) as connection:
        connection.executescript("DROP TABLE roles; PRAGMA user_version = 3")
    assert first_of(workspace).repository.team() == {OWNER: "owner"}
    assert_filled(workspace)


def test_a_format_1_export_still_imports(store):
    assert_filled(store.import_file("", (FORMAT_1 / "workspace.json").read_bytes(), "old.json"))


def test_a_format_1_draw_still_verifies_and_repeats():
    record = json.loads((FORMAT_1 / "record.json").read_bytes())
    assert verify(FORMAT_1 / "record.json", FORMAT_1 / "lottery.json", pool=POOL)
    again = draw(FORMAT_1 / "lottery.json", record["seed"])
    assert (again.ticket, again.plan) == (record["ticket"], record["plan"])


@pytest.mark.parametrize("way", ["database", "export", "database, then a new export"])
def test_format_2_opens_with_its_rounds_repairs_and_what_ifs(tmp_path, store, way):
    """It has a round on a sample, then two on March, the second of which was set up twice."""
    if way == "export":
        workspace = store.import_file(OWNER, (FORMAT_2 / "workspace.json").read_bytes(), "old")
    else:
        (workspace,) = old_store(tmp_path, FORMAT_2).workspaces(OWNER)
    if way.endswith("new export"):
        workspace = store.import_file(OWNER, workspace.export(), "new")
    assert [*workspace.programmes().values()] == ["The paper's example", "March", "Spare"]
    assert workspace.setting("programme") == "March"
    assert workspace.setting("options")["solver"]["method"] == "paper"
    sample, march, spare = map(workspace.programme, workspace.programmes())
    assert sample.state.outcome.seed == "trial" and not spare.state.draws

    state = march.state
    assert (state.round, state.pool_version) == (2, 3)
    assert [(r.number, list(r.took_place)) for r in state.rounds] == [(1, TOOK_PLACE)]
    assert [(seal.round, seal.pool_version) for seal in state.seals] == [(1, 1), (2, 3)]
    assert list(state.ruled_out) == FAILED and state.absent["patient", "P6"].why == "withdrew"
    assert list(march.pool.patient_by_id) == ["P3", "P7", "P8", "P9"]
    policy = march.policy
    assert (policy.must_match, policy.failure) == (("P3",), 0.1)
    assert policy.current == CurrentRule(max_cycle=2)
    [what_if] = state.what_ifs
    assert what_if.donors == ("A",) and what_if_policy(what_if, policy, march.pool).max_cycle == 2
    assert [drawn.seed for drawn in practice_draws(march)] == ["rehearsal"]
    for record in official_records(march):
        kept = kept_lottery(march, draw_of(record).fingerprint)
        assert len(record.steps) == 1 and verify(record, kept.data, pool=kept.pool)
        assert march.results.find(kept.pool, kept.solution.policy).solution == kept.solution

    script = Programme(march)
    assert script.record().took_place == (("D3", "P9"), ("D9", "P3"))
    script.next_round()
    assert list(script.pool.patient_by_id) == ["P7", "P8"]
    assert recorded_history(march).history.rounds == 3


def test_a_damaged_old_workspace_is_left_as_it_was_and_stops_no_other(tmp_path):
    store = old_store(tmp_path, FORMAT_2)
    with closing(sqlite3.connect(store.database.path)) as connection, connection:
        connection.execute("UPDATE rounds SET round = '{' WHERE number = 2")
    [damaged], fresh = store.workspaces(OWNER), store.create(OWNER, "Fresh")
    with pytest.raises(InputError, match="A round cannot be read"):
        damaged.programmes()
    assert fresh.programmes() == {}
    with closing(sqlite3.connect(store.database.path)) as connection:
        assert connection.execute("SELECT count(*) FROM pools").fetchone() == (5,)


@pytest.mark.parametrize(
    ("table", "column", "old", "new", "message"),
    [
        ("pools", "pool", '"pra":null', '"pra":1', "no longer has its fingerprint"),
        ("scenarios", "scenario", "March", "April", "is missing"),
        ("seals", "seed_source", "dice", "cards", "has no seal"),
        ("repairs", "record", '"seed":"6"', '"seed":"8"', "fits none"),
        ("rounds", "round", '"number": 1', '"number": 2', "have a gap"),
        ("rounds", "round", '"next_pool": "', '"next_pool": "0', "the pool after it"),
    ],
)
def test_an_edited_old_export_imports_nothing(store, table, column, old, new, message):
    document = json.loads((FORMAT_2 / "workspace.json").read_bytes())
    document[table][0][column] = document[table][0][column].replace(old, new)
    with pytest.raises(InputError, match=message):
        store.import_file("", json.dumps(document).encode(), "old.json")
    assert store.workspaces("") == []


def test_a_corrected_file_and_a_redraw_lose_no_news_of_an_old_workspace(store):
    """After a repair and a redraw, round 2 was set up, and then the whole list was uploaded."""
    data = (FORMAT_2 / "corrected.json").read_bytes()
    workspace = store.import_file("", data, "old.json")
    assert [*workspace.programmes().values()] == ["March"]
    march = first_of(workspace)
    assert (march.state.round, march.pool.patient_by_id["P8"].pra) == (2, 15)
    assert list(march.pool.patient_by_id) == ["P1", "P2", "P3", "P7", "P8"]
    assert (march.policy.ruled_out, march.policy.must_match) == ((("D7", "P8"),), ("P3",))
