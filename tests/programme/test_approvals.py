"""A second person approves a seal or a redraw, and only just what was asked for."""

import pytest

from kepfair import Conflict, InputError, Policy, Programme, draw, solve
from kepfair.importing.points_file import points_from_rows
from kepfair.programme import approvals, draws
from kepfair.programme.approvals import approve, ask_to_redraw, ask_to_seal, is_request_void
from kepfair.programme.results import Confirmation, Solver
from kepfair.programme.roles import NotPermitted
from kepfair.programme.state import WhatIf
from kepfair.programme.store import Store, rename_programme
from kepfair.programme.team import change_role, require_second_person
from kepfair.programme.what_ifs import add_what_if
from kepfair.reports.checklist import exclusion_rows, lottery_warnings, setting_rows
from tests.dashboard.rivals import FORMULA, RIVALS
from tests.programme.filled import OWNER, checked, drawn, official, opened_by, start, with_team
from tests.programme.team import APPROVER, COLLEAGUES, COORDINATOR
from tests.programme.two_rounds import POLICY, POOL


@pytest.fixture
def asked(programme):
    """The coordinator's tab, after they have asked for a seal."""
    require_second_person(with_team(programme, **COLLEAGUES), True)
    coordinator = opened_by(COORDINATOR, programme)
    ask_to_seal(coordinator, checked(coordinator), "dice")
    programme.refresh()
    return coordinator


def test_nobody_seals_alone_and_an_approval_seals_once(programme, asked):
    for alone in (programme, asked):
        with pytest.raises(NotPermitted, match="second person"):
            draws.seal_lottery(alone, checked(alone), "dice")
        with pytest.raises(NotPermitted, match="second person"):
            Programme(alone).seal("dice")
    approver, second_tab = opened_by(APPROVER, programme), opened_by(APPROVER, programme)
    approve(approver)
    with pytest.raises(Conflict):
        approve(second_tab)
    with pytest.raises(InputError, match="Nothing is waiting"):
        approve(approver)
    (seal,) = approver.state.seals
    assert (seal.sealed_by, seal.asked_by, seal.seed_source) == (APPROVER, COORDINATOR, "dice")
    assert seal.fingerprint == asked.state.request.fingerprint
    assert [line.made_by for line in approver.log()[-2:]] == [COORDINATOR, APPROVER]
    asked.refresh()
    assert Programme(asked).draw("6").occasion.made_by == COORDINATOR


def test_an_owner_is_not_their_own_second_person(programme):
    with pytest.raises(InputError, match="Nobody could be the second person"):
        require_second_person(with_team(programme, viewer=COLLEAGUES["viewer"]), True)
    require_second_person(with_team(programme, coordinator=COORDINATOR), True)
    with pytest.raises(InputError, match="Nobody else on the team could approve"):
        ask_to_seal(programme, checked(programme), "dice")
    ask_to_seal(with_team(programme, approver=APPROVER), checked(programme), "dice")
    with pytest.raises(NotPermitted, match="somebody else must approve"):
        approve(programme)


def there_and_back(programme):
    for cap in (2, 3):
        Programme(programme).change(max_cycle=cap)


def find_a_fault(programme):
    fault = Confirmation("fault", "They disagree.", 1, programme.results.stamp)
    programme.results.save_confirmation(programme.state.request.fingerprint, fault)


def solve_otherwise(programme):
    solver = Solver("paper")
    programme.results.save(solve(programme.pool, programme.policy, method="paper"), solver, 1)


@pytest.mark.parametrize(
    "change",
    [
        lambda p: Programme(p).change(concept="if"),
        lambda p: Programme(p).rule_out("D5", "P6", "No plan uses it"),
        lambda p: Programme(p).hold("Fever", patient="P6"),
        lambda p: Programme(p).correct(POOL),
        lambda p: change_role(p, COORDINATOR, "coordinator", None),
        there_and_back,
        find_a_fault,
        solve_otherwise,
    ],
)
def test_a_request_is_void_once_what_it_rests_on_has_changed(programme, asked, change):
    before = opened_by(APPROVER, programme)
    assert not is_request_void(before)
    change(programme)
    after = opened_by(APPROVER, programme)
    assert is_request_void(after)
    for tab in (before, after):
        with pytest.raises(Conflict, match="must be made again"):
            approve(tab)
    assert opened_by(OWNER, programme).state.seals == ()


def test_what_has_no_bearing_on_a_request_leaves_it_waiting(programme, asked):
    approver = opened_by(APPROVER, programme)
    rename_programme(programme, "April")
    add_what_if(programme, WhatIf("Without P6", patients=("P6",)))
    change_role(programme, COLLEAGUES["viewer"], "viewer", None)
    checked(programme, solve(POOL, Policy("if")))
    approve(approver)
    assert len(approver.state.seals) == 1


def test_an_approval_is_only_of_the_request_that_was_seen(programme, asked):
    approver = opened_by(APPROVER, programme)
    ask_to_seal(asked, checked(asked), "my own birthday")
    with pytest.raises(Conflict, match="request for approval was changed"):
        approve(approver)
    approver.refresh()
    approvals.decline(approver, "That is known already")
    assert approver.state.request is None and "known already" in approver.log()[-1].action


def test_a_redraw_is_approved_with_its_seed(programme, asked):
    approve(opened_by(APPROVER, programme))
    asked.refresh()
    (seal,) = asked.state.seals
    with pytest.raises(InputError, match="first draw needs no approval"):
        ask_to_redraw(asked, seal, "6", after=0, reason="None")
    draws.draw_officially(asked, seal, "6")
    with pytest.raises(NotPermitted, match="second person"):
        Programme(asked).draw("7", reason="A slip")
    ask_to_redraw(asked, seal, "7", after=1, reason="A slip")
    assert len(official(asked)) == 1
    approve(opened_by(APPROVER, programme))
    redraw = official(asked)[1]
    assert (redraw.occasion.made_by, redraw.occasion.reason) == (APPROVER, "A slip")
    assert redraw.ticket == draw(draws.kept_lottery(asked, seal.fingerprint).data, "7").ticket
    asked.refresh()
    assert COORDINATOR in asked.log()[-1].action and asked.state.request is None
    with pytest.raises(NotPermitted, match="second person"):
        Programme(asked).draw("8", reason="One approval for two")


def test_a_draw_on_the_pool_elsewhere_makes_a_first_draw_need_approval(store, programme, asked):
    approve(opened_by(APPROVER, programme))
    copy = start(store.create(COORDINATOR, "Mine"), POOL, POLICY)
    drawn(copy, "1")
    asked.refresh()
    with pytest.raises(NotPermitted, match="second person"):
        Programme(asked).draw("6", reason="The other was a trial")
    ask_to_redraw(asked, asked.state.seals[0], "6", after=1, reason="The other was a trial")
    Programme(copy).draw("2", reason="Once more")
    assert is_request_void(opened_by(APPROVER, programme))


def unusual(programme):
    rows = setting_rows(programme, programme.policy)
    marks = {row["Setting"]: row["Note"] for row in rows if row.get("Note")}
    assert all(("Note" in row) == bool(marks) for row in rows)
    return marks


def test_the_checklist_marks_what_is_unusual_and_names_who_is_left_out(programme):
    script = Programme(programme)
    script.change(maximal=True)
    script.hold("Fever", patient="P7")
    script.rule_out("D2", "P1", "Too small")
    assert unusual(programme) == {
        "Longest exchanges": "Set by your programme",
        "Loss limit": "Not the recommended setting",
        "Same chance for patients in the same position": "Not the recommended setting",
    }
    excluded = exclusion_rows(programme, checked(programme).solution)
    assert {row["Left out"]: row["Why"] for row in excluded} == {
        "Patient P7": "On hold: Fever",
        "Patients P6, P8": "No allowed cycle or chain can include them",
        "Donor D2 to patient P1": "Ruled out: Too small",
    }
    drawn(programme)
    script.record(took_place=[])
    script.next_round()
    script.change(maximal=False)
    assert unusual(programme) == {"No harmless exchange left out": "Changed since round 1"}


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (Policy("rawls", max_loss=0), "no chance because of the loss limit"),
        (Policy("utilitarian"), "although an allowed plan could match them"),
    ],
)
def test_the_checklist_warns_of_a_patient_whom_the_policy_leaves_out(tmp_path, policy, words):
    programme = start(Store(tmp_path).create("", "w"), RIVALS, policy)
    warnings = lottery_warnings(programme, RIVALS, checked(programme).solution)
    assert any(words in warning and FORMULA in warning for warning in warnings)


def test_the_checklist_marks_a_points_table_that_changed_and_kept_its_length(programme):
    script = Programme(programme)
    script.change(points=points_from_rows([{"label": "Any", "points": 1}], "points"))
    drawn(programme)
    script.record(took_place=[])
    script.next_round()
    assert unusual(programme) == {}
    script.change(points=points_from_rows([{"label": "Any", "points": 2}], "points"))
    assert unusual(programme) == {"Points": "Changed since round 1"}
