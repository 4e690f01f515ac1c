"""The pages keep one record, whatever another tab or a command has done meanwhile."""

import shlex
from dataclasses import replace

import pytest

from kepfair import CurrentRule, Policy, Programme
from kepfair.cli import main
from kepfair.dashboard.forms.upload import Upload
from kepfair.dashboard.views.pool import sources
from kepfair.fairness.policy import Floor, Priority, recommended
from kepfair.importing.pools import LoadedPool
from kepfair.programme.draws import official_records
from kepfair.programme.store import Store
from tests.dashboard.pages import buttons, figure, finish, put, text_of, widget
from tests.dashboard.rivals import (
    FORMULA,
    HUB,
    IMAGE,
    LINK,
    PROGRAMME,
    RIVALS,
    WAITING,
    saved_rivals,
)
from tests.programme.filled import drawn, programme_in, start, workspace_of
from tests.programme.test_command import TWO_ROUNDS, write_files
from tests.programme.two_rounds import FAILED, POLICY, POOL

POOL_PAGE, SCHEME, DRAW = "pages/1_Pool.py", "pages/2_Scheme.py", "pages/4_Draw.py"
RULES = Policy(
    "rawls",
    max_chain=2,
    ruled_out=[("giver", "solo"), (f"{IMAGE} d", LINK)],
    must_match=[HUB],
    floors=[Floor("blood_group", "O", 0.5)],
    priority=Priority(patients=[FORMULA]),
    utility="score",
)
MISSED, FAILED_BOX = (
    "Transplants that did not take place",
    "Which of these should stay ruled out in later rounds, as after a positive crossmatch?",
)


@pytest.fixture
def upload(run_page, monkeypatch):
    def run(pool, query):
        accepted = Upload("new", LoadedPool(pool, (), "table"), (pool.fingerprint,))
        monkeypatch.setattr(sources, "upload_pool", lambda session: accepted)
        return run_page(POOL_PAGE, query)

    return run


@pytest.fixture
def after_draw(run_page, tmp_path):
    """Opens the Draw page of a programme that has had its draw."""
    drawn(programme := start(Store(tmp_path).create("", "w"), POOL, POLICY))
    return lambda: run_page(DRAW, f"?workspace={programme.repository.workspace}")


def on_tab(page, tabs, label):
    page.session_state[tabs] = label
    return finish(page)


def option(page, label, text):
    return next(option for option in widget(page, label).options if text in option)


def test_a_corrected_file_is_shown_first_and_an_earlier_one_brings_back_no_policy(upload, tmp_path):
    query = saved_rivals(tmp_path, policy=RULES)
    page = upload(RIVALS.without([IMAGE]), query)
    assert f"Left|patient {IMAGE}; donor {IMAGE} d|" in text_of(page)
    assert programme_in(tmp_path).pool == RIVALS
    put(page, "Correct the pool")
    assert programme_in(tmp_path).policy == replace(RULES, ruled_out=[("giver", "solo")])
    Programme(programme_in(tmp_path)).change(concept="if")
    put(upload(RIVALS, query), "Correct the pool")
    programme = programme_in(tmp_path)
    assert (programme.pool, programme.policy) == (RIVALS, replace(RULES, concept="if"))
    assert [*workspace_of(programme).programmes().values()] == ["rivals"]


def test_a_separate_programme_takes_the_aims_and_failures_but_no_rule(upload, tmp_path):
    policy = Policy("rawls", must_match=[HUB], **PROGRAMME)
    query = saved_rivals(tmp_path, policy=policy, pool=WAITING)
    put(upload(RIVALS, query), "Start a separate programme")
    workspace = Store(tmp_path).workspaces("")[0]
    old, new = map(workspace.programme, workspace.programmes())
    bare = replace(policy, must_match=(), criteria=(), points=(), claims=None, current=None)
    assert (old.policy, new.policy, new.pool) == (policy, recommended(bare), RIVALS)


def test_an_open_tab_does_not_save_a_deleted_pool_again(upload, tmp_path):
    page = upload(RIVALS, "")
    Store(tmp_path).workspaces("")[0].delete()
    assert "was deleted" in text_of(finish(page))
    finish(page)
    assert Store(tmp_path).workspaces("") == []


def test_a_second_tab_loses_no_fact_by_adopting_a_policy_or_by_its_form(run_page, tmp_path):
    query = saved_rivals(tmp_path)
    compare, scheme = run_page("pages/3_Compare.py", query), run_page(SCHEME, query)
    put(compare, "Compare all policies")
    facts = {"ruled_out": [("giver", "solo")], "current": CurrentRule(max_cycle=2)}
    Programme(programme_in(tmp_path)).change(**facts)
    put(scheme, "Same chance for patients in the same position")
    assert programme_in(tmp_path).policy == Policy("rawls", even_ties=True, **facts)
    assert widget(scheme, "Transplants ruled out").value == facts["ruled_out"]
    assert "changed elsewhere meanwhile" in text_of(scheme)
    compare.button(key="use Nash, NSWP").click()
    finish(compare)
    assert programme_in(tmp_path).policy == Policy("nash", even_ties=True, **facts)


def test_a_form_does_not_overwrite_a_setting_that_was_changed_elsewhere(
    run_page, tmp_path, monkeypatch
):
    page = run_page(SCHEME, saved_rivals(tmp_path))
    # The refusal must outlast the run that the end of the new solve causes.
    monkeypatch.setattr("kepfair.dashboard.views.scheme.solve._QUICK", 0)
    Programme(programme_in(tmp_path)).change(max_cycle=2)
    put(page, "Longest cycle", 4)
    assert "nothing was saved" in text_of(page)
    assert widget(page, "Longest cycle").value == programme_in(tmp_path).policy.max_cycle == 2
    put(page, "Longest cycle", 4)
    assert "nothing was saved" not in text_of(page)


def test_a_second_tabs_repair_or_record_is_refused_aloud(after_draw, tmp_path):
    page, late = after_draw(), after_draw()
    put(page, "Patients who withdrew", ["P7"])
    put(page, "See who loses and gains")
    Programme(programme_in(tmp_path)).repair(FAILED[:1])
    put(page, "Record this repair")
    assert "nothing was saved" in text_of(page) and not programme_in(tmp_path).state.absences
    put(late, "Record it")
    assert "nothing was saved" in text_of(late) and not programme_in(tmp_path).state.rounds
    put(page, "Record it")
    put(late, "Record it")
    assert "nothing was saved" in text_of(late) and "Round 1 is over" in text_of(late)
    assert len(official_records(programme_in(tmp_path))[0].steps) == 1


def test_the_failed_box_stays_as_it_was_left_and_the_page_names_each_outcome(after_draw):
    page = after_draw()
    first, second = (option(page, MISSED, f"patient {name}") for name in ("P8", "P5"))
    put(page, MISSED, [first])
    put(page, FAILED_BOX, [])
    put(page, MISSED, [first, second])
    assert widget(page, FAILED_BOX).value == [second]
    put(page, "Record it")
    for row in ("D7|P8|Did not take place|", "D4|P5|Failed|", "A|P4|Took place|"):
        assert row in text_of(page)


def test_the_pool_page_knows_what_is_ruled_out(run_page, tmp_path):
    page = on_tab(run_page(POOL_PAGE, query := saved_rivals(tmp_path)), "pool tabs", "People")
    assert figure(page, "Matchable") == "5"
    for label, value in (("From donor", "giver"), ("To patient", "solo"), ("Reason", "Too small")):
        widget(page, label).set_value(value)
    page.session_state["pool tabs"] = "People"
    put(page, "Save the ruling")
    assert figure(page, "Matchable") == "4"
    on_tab(page, "pool tabs", "Who can give, and why")
    widget(page, "Donor").set_value("giver")
    assert "patient solo: it is ruled out (Too small)" in text_of(
        on_tab(page, "pool tabs", "Who can give, and why")
    )
    scheme = run_page(SCHEME, query)
    put(scheme, "Transplants a plan may give up (loss limit)", 0)
    put(scheme, "Find the lottery")
    programme = programme_in(tmp_path)
    matchable = programme.results.find(RIVALS, programme.policy).solution.chances
    assert figure(finish(page), "Matchable") == str(len(matchable)) == "3"


def test_two_rounds_from_the_command_line_show_in_the_dashboard(run_page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files(tmp_path)
    assert [main(["programme", *shlex.split(line)]) for line in TWO_ROUNDS.splitlines()] == [0] * 12
    page = run_page(DRAW, f"?workspace={programme_in(tmp_path).repository.workspace}")
    assert "Round 2 is over" in text_of(page) and "Start round 3" in buttons(page)
    log = text_of(on_tab(page, "draw tabs", "Log"))
    assert "D1|P2|Took place|" in log and "D9|P3|Took place|" in log and "Started round 2" in log
