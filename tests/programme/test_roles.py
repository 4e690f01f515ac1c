"""Each role against each action, and what happens to a team over time."""

import ast
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from kepfair import Conflict, InputError, Policy, Programme
from kepfair.importing.pools import LoadedPool
from kepfair.programme import approvals, corrections, draws, facts, policies, rounds, what_ifs
from kepfair.programme.overview import overview_of
from kepfair.programme.results import Confirmation, Solver
from kepfair.programme.roles import NotPermitted, Permission
from kepfair.programme.state import WhatIf
from kepfair.programme.store import Store, rename_programme
from kepfair.programme.team import add_person, change_role, require_second_person
from kepfair.reports.log_words import log_bytes
from kepfair.samples import app_folder
from tests.programme.filled import (
    OWNER,
    checked,
    drawn,
    first_of,
    opened_by,
    programme_in,
    sealed,
    start,
    with_team,
    workspace_of,
)
from tests.programme.team import (
    ADDRESSES,
    APPROVER,
    COLLEAGUES,
    COORDINATOR,
    SECRET,
    VIEWER,
    with_secrets,
)
from tests.programme.two_rounds import FIRST, POLICY, POOL, table

USER, WHAT_IF = "user@example.org", WhatIf("Without P6", patients=("P6",))
READERS, EDITORS = {"coordinator", "approver", "owner"}, {"coordinator", "owner"}
APPROVERS, OWNERS = {"approver", "owner"}, {"owner"}


def saved(p):
    return p.results.find(p.pool, p.policy)


def keep_confirmation(p):
    p.results.save_confirmation("any", Confirmation("confirmed", "", 0.1, p.results.stamp))


def ask_to_redraw(p):
    approvals.ask_to_redraw(p, p.state.seals[0], "7", after=1, reason="A slip")


# For each action: the stage of the round at which it is tried, who may do it, and the action.
ACTIONS = {
    "edit the facts": (
        "open",
        EDITORS,
        lambda p: policies.edit_facts(p, p.policy, p.policy, False),
    ),
    "see results": ("drawn", {"viewer", *READERS}, lambda p: overview_of(p.repository)),
    "refresh": ("open", READERS, lambda p: p.refresh()),
    "read a lottery": ("open", READERS, saved),
    "read the draws": ("drawn", READERS, draws.official_records),
    "export the log": ("drawn", READERS, lambda p: log_bytes(p, "xlsx")),
    "edit the policy": ("open", EDITORS, lambda p: Programme(p).change(max_cycle=2)),
    "adopt a policy": ("open", EDITORS, lambda p: Programme(p).adopt(Policy("if"))),
    "adopt with facts": ("open", EDITORS, lambda p: policies.adopt_with_facts(p, Policy("if"), [])),
    "remove rules": ("open", EDITORS, lambda p: policies.remove_rules(p, [])),
    "plan for failures": ("open", EDITORS, lambda p: policies.plan_for_failures(p, False)),
    "correct": ("open", EDITORS, lambda p: Programme(p).correct(POOL.without(["P6"]))),
    "confirm the reading": ("open", EDITORS, corrections.confirm_reading),
    "rule out": ("open", EDITORS, lambda p: facts.rule_out(p, "D1", "P2", "Size")),
    "rule in": ("open", EDITORS, lambda p: facts.rule_in(p, "D5", "P6", "A slip")),
    "hold": ("open", EDITORS, lambda p: Programme(p).hold("Fever", patient="P1")),
    "resume": ("open", EDITORS, lambda p: Programme(p).resume(patient="P7")),
    "add a what-if": ("open", EDITORS, lambda p: what_ifs.add_what_if(p, WhatIf("Other"))),
    "adopt a what-if": ("open", EDITORS, lambda p: what_ifs.adopt_what_if(p, WHAT_IF)),
    "delete a what-if": ("open", EDITORS, lambda p: what_ifs.delete_what_if(p, WHAT_IF)),
    "solve": ("open", EDITORS, lambda p: Programme(p).solve()),
    "save a lottery": ("open", EDITORS, lambda p: p.results.save(saved(p).solution, Solver(), 1)),
    "save a confirmation": ("open", EDITORS, keep_confirmation),
    "save a setting": ("open", EDITORS, lambda p: p.repository.set_setting("brief", 1)),
    "practise": (
        "open",
        EDITORS,
        lambda p: draws.draw_for_practice(p, p.pool, saved(p).solution, "1"),
    ),
    "seal": ("open", EDITORS, lambda p: draws.seal_lottery(p, saved(p), "dice")),
    "draw": ("sealed", EDITORS, lambda p: Programme(p).draw("6")),
    "redraw": ("drawn", EDITORS, lambda p: Programme(p).draw("7", reason="A slip")),
    "repair": ("drawn", EDITORS, lambda p: Programme(p).repair(withdrawn=["P5"])),
    "record": ("drawn", EDITORS, lambda p: Programme(p).record()),
    "take back": ("recorded", EDITORS, rounds.take_back),
    "next round": ("recorded", EDITORS, lambda p: Programme(p).next_round()),
    "ask to seal": ("asked", EDITORS, lambda p: approvals.ask_to_seal(p, saved(p), "cards")),
    "ask to redraw": ("asked", EDITORS, ask_to_redraw),
    "withdraw": ("asked", EDITORS, approvals.withdraw),
    "approve": ("asked", APPROVERS, approvals.approve),
    "decline": ("asked", APPROVERS, lambda p: approvals.decline(p, "Too early")),
    "add a person": ("open", OWNERS, lambda p: add_person(p, "new@example.org", "owner")),
    "change a role": ("open", OWNERS, lambda p: change_role(p, VIEWER, "viewer", "owner")),
    "remove a person": ("open", OWNERS, lambda p: change_role(p, VIEWER, "viewer", None)),
    "drop the second person": ("asked", OWNERS, lambda p: require_second_person(p, False)),
    "rename": ("open", OWNERS, lambda p: rename_programme(p, "April")),
    "export": ("open", OWNERS, lambda p: workspace_of(p).export()),
    "delete": ("open", OWNERS, lambda p: workspace_of(p).delete_programme(p.id)),
}


@pytest.fixture(scope="module")
def stages(tmp_path_factory):
    """A data folder for each stage. USER is an owner in all of them."""
    root = tmp_path_factory.mktemp("stages")
    programme = start(Store(root / "live").create(OWNER, "Shared"), POOL, POLICY)
    with_team(programme, **COLLEAGUES, owner=USER)
    facts.rule_out(programme, "D5", "P6", "Size")
    Programme(programme).hold("Fever", patient="P7")
    what_ifs.add_what_if(programme, WHAT_IF)

    def ask():
        require_second_person(programme, True)
        approvals.ask_to_seal(programme, saved(programme), "coins")

    steps = {
        "open": lambda: checked(programme),
        "sealed": lambda: sealed(programme),
        "drawn": lambda: drawn(programme),
        "asked": ask,
        "recorded": Programme(programme).record,
    }
    for stage, step in steps.items():
        step()
        shutil.copytree(root / "live", root / stage)
    return root


def dump(folder):
    with closing(sqlite3.connect(folder / "workspaces.sqlite")) as connection:
        return list(connection.iterdump())


@pytest.mark.parametrize("name", ACTIONS)
def test_each_role_against_each_action_in_a_tab_that_was_opened_as_an_owner(stages, tmp_path, name):
    stage, allowed, act = ACTIONS[name]
    for role in ("viewer", "coordinator", "approver", "owner", None):
        folder = shutil.copytree(stages / stage, tmp_path / str(role))
        tab = programme_in(folder, USER)
        change_role(programme_in(folder, OWNER), USER, "owner", role)
        tab.seen = programme_in(folder, OWNER).seen
        before, known = dump(folder), tab.state.version
        if role in allowed:
            act(tab)
            if tab.state.version > known:
                assert tab.log()[-1].made_by == USER
        else:
            with pytest.raises(InputError, match="may not" if role else "somebody else"):
                act(tab)
            assert dump(folder) == before


def undeclared(tree):
    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
        name = getattr(call.func, "id", "")
        if getattr(call.func, "attr", "") == "action" and "Permission." not in ast.unparse(call):
            yield ast.unparse(call)
        if name == "download" and "needs" not in [keyword.arg for keyword in call.keywords]:
            yield ast.unparse(call)


def test_every_action_and_download_declares_a_permission(programme):
    root = app_folder()
    paths = [root / "app.py", *root.glob("pages/*.py"), *root.glob("kepfair/programme/*.py")]
    paths += root.glob("kepfair/dashboard/**/*.py")
    assert [text for path in paths for text in undeclared(ast.parse(path.read_bytes()))] == []
    assert len(list(undeclared(ast.parse("programme.action(); download('a', 'b', c)")))) == 2
    with pytest.raises(InputError, match="read"), programme.repository.open() as rows:
        rows.put("settings", key="slipped in", value="1")


def test_a_viewer_gets_figures_and_no_id_or_note(store):
    programme = with_secrets(store)
    with pytest.raises(NotPermitted, match="may not see its patients"):
        opened_by(VIEWER, programme)
    overview = overview_of(replace(programme.repository, user=VIEWER))
    assert SECRET in repr(programme.log()) and SECRET not in repr(overview)
    solution = saved(programme).solution
    assert overview.chosen.transplants == solution.transplants
    assert sum(overview.chosen.chances) == pytest.approx(solution.transplants)
    took_place = len(programme.state.outcome.took_place)
    assert [(d.draw.seed, d.took_place) for d in overview.draws] == [("6", None), ("7", took_place)]
    assert [line.made_by for line in overview.log] == [OWNER] * programme.state.version
    assert "Changed the programme." not in [line.action for line in overview.log]


def test_a_new_kind_of_line_tells_a_viewer_nothing(programme):
    with programme.action(Permission.EDIT) as action:
        action.save("Rang patient P1.", action.state)
    assert overview_of(programme.repository).log[-1].action == "Changed the programme."


def test_a_programme_always_keeps_an_owner(programme):
    for role in ("coordinator", None):
        with pytest.raises(InputError, match="must keep an owner"):
            change_role(programme, OWNER, "owner", role)
    other = opened_by(USER, with_team(programme, owner=USER))
    change_role(other, OWNER, "owner", "viewer")
    with pytest.raises(NotPermitted):
        change_role(programme, USER, "owner", None)
    with pytest.raises(InputError, match="must keep an owner"):
        change_role(other, USER, "owner", None)
    change = other.log()[-1]
    assert (change.made_by, *vars(change.differences[0]).values()) == (
        USER,
        f"Role of {OWNER}",
        "owner",
        "viewer",
    )


@pytest.mark.parametrize("text", ["", "name", "*@example.org", "a@b.org, c@d.org", "a\0@b.org"])
def test_only_one_whole_address_can_be_added(programme, text):
    with pytest.raises(InputError, match="not one e-mail address"):
        add_person(programme, text, "viewer")


def test_a_role_is_given_once_and_a_second_tab_cannot_undo_a_removal(programme):
    add_person(programme, " Viewer@Example.org ", "viewer")
    with pytest.raises(InputError, match="viewer already"):
        add_person(programme, VIEWER, "owner")
    change_role(programme, VIEWER, "viewer", None)
    with pytest.raises(Conflict):
        change_role(programme, VIEWER, "viewer", "coordinator")
    assert programme.repository.team() == {OWNER: "owner"}


def test_a_colleague_gets_one_programme_and_not_the_workspace_around_it(store, programme):
    home = workspace_of(with_team(programme, owner=USER))
    private = start(home, name="Private")
    home.set_setting("note", "mine")
    (shared,) = store.workspaces(USER)
    assert list(shared.programmes()) == [programme.id] and shared.setting("note") is None
    assert b"Private" not in shared.export()
    for refused in (
        shared.delete,
        lambda: shared.rename("Mine"),
        lambda: shared.programme(private.id),
        lambda: opened_by(USER, private),
        lambda: shared.add_programme("More", LoadedPool(POOL, (), ""), Policy()),
    ):
        with pytest.raises(InputError, match="somebody else"):
            refused()
    shared.delete_programme(private.id)
    change_role(first_of(shared), OWNER, "owner", None)
    with pytest.raises(NotPermitted, match="not an owner"):
        home.delete()
    assert list(home.programmes()) == [private.id] and first_of(shared).pool == POOL


def test_an_import_gives_nobody_else_a_role(store, programme):
    require_second_person(with_team(programme, **COLLEAGUES), True)
    copy = first_of(store.import_file(USER, workspace_of(programme).export(), "copy.json"))
    assert copy.repository.team() == {USER: "owner"} and not copy.state.needs_second_person
    assert [len(store.workspaces(address)) for address in ADDRESSES.values()] == [1] * 4


def test_a_colleagues_own_copy_of_the_pool_does_not_hide_a_redraw(store, programme):
    drawn(with_team(programme, **COLLEAGUES))
    for address in (COORDINATOR, APPROVER):
        copy = start(store.create(address, "Mine"), POOL, POLICY)
        assert draws.draws_before(copy, sealed(copy), "7") == 1


def test_a_hand_correction_does_not_confirm_a_reading(store):
    programme = start(store.create(OWNER, "Read"), table(FIRST), POLICY)
    other = programme_in(store.database.path.parent, OWNER)
    edit = corrections.hand_correction(programme, corrections.PoolEdit({}), "Corrected the pool.")
    corrections.correct(programme, edit)
    with pytest.raises(InputError, match="Nobody has confirmed"):
        draws.seal_lottery(programme, checked(programme), "dice")
    with pytest.raises(Conflict):
        corrections.confirm_reading(other)
