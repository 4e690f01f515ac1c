"""The Draw page's tabs, without a browser."""

from dataclasses import replace

import pytest

from kepfair import Policy, Pool, Programme
from kepfair.dashboard.views.draw import seed as seed_page
from kepfair.dashboard.views.pool import downloads
from kepfair.importing.pools import parse_pool
from kepfair.programme.draws import draw_officially
from kepfair.programme.store import Store
from kepfair.reports.labels import policy_label
from kepfair.reports.policy_words import SCHEME_WORDS
from tests.dashboard.pages import buttons, enter_seed, finish, put, seal, text_of, widget
from tests.dashboard.rivals import FORMULA, IMAGE, RIVALS, SCRIPT, saved_rivals, with_scenario
from tests.programme.filled import official, programme_in, start


def open_tab(page, label):
    page.session_state["draw tabs"] = label
    return text_of(finish(page))


def step_of(page):
    """The heading of the step, and how many steps are marked as done."""
    return page.header[0].value, text_of(page).count("Done: ")


def test_the_page_names_each_step_of_a_round(run_page, tmp_path):
    page = run_page("pages/4_Draw.py", saved_rivals(tmp_path))
    assert step_of(page) == ("Round 1, step 3 of 6: seal the lottery", 2)
    assert "Warnings" in [heading.value for heading in page.subheader]
    assert "The smallest plan" in text_of(page) and "There are none" not in text_of(page)
    put(page, "Double-check this lottery")
    assert page.expander[0].label == "The summary of the lottery"
    seal(page, confirm=False)
    assert step_of(page) == ("Round 1, step 4 of 6: draw a plan", 3)
    enter_seed(page, "1")
    put(page, "Make the official draw")
    assert step_of(page) == ("Round 1, step 5 of 6: record what took place", 4)
    put(page, "Record it")
    assert step_of(page) == ("Round 1, step 6 of 6: start the next round", 5)
    assert "who has not given and may give to the waiting list)|donor solo d|" in text_of(page)


def test_without_a_lottery_one_click_finds_it(run_page, tmp_path):
    start(workspace := Store(tmp_path).create("", "New"), RIVALS)
    page = run_page("pages/4_Draw.py", f"?workspace={workspace.id}")
    assert step_of(page) == ("Round 1, step 2 of 6: find the lottery", 1)
    put(page, "Find the lottery")
    programme = programme_in(tmp_path)
    assert programme.results.find(RIVALS, programme.policy)


def test_the_log_shows_everyday_words_and_keeps_the_stored_ones(run_page, tmp_path):
    page = run_page("pages/4_Draw.py", saved_rivals(tmp_path))
    Programme(programme_in(tmp_path)).change(max_cycle=2)
    assert "Longest cycle: from “3” to “2”" in open_tab(page, "Log")
    assert programme_in(tmp_path).log()[-1].differences[0].subject == "Cycle cap"


def test_a_practice_draw_stays_out_of_the_log(run_page, tmp_path):
    page = run_page("pages/4_Draw.py", saved_rivals(tmp_path))
    open_tab(page, "Practice")
    widget(page, "Practice seed").set_value("42")
    widget(page, "Make a practice draw").click()
    drawn = open_tab(page, "Practice")
    assert "The seed “42” gives ticket" in drawn and "1|Practice draw|" in drawn
    assert "No official draw has been made" in open_tab(page, "Log")


def test_a_seal_that_uses_a_transplant_since_ruled_out(run_page, tmp_path):
    query = saved_rivals(tmp_path)
    page = run_page("pages/4_Draw.py", query)
    seal(page)
    assert "Sealed at" in text_of(page) and "current policy" not in text_of(page)
    page = run_page("pages/2_Scheme.py", query)
    for donor, patient in (("alone d", SCRIPT), ("giver", "solo")):
        put(page, "Rule out a transplant from donor", donor)
        chosen = widget(page, "Transplants ruled out").value
        put(page, "Transplants ruled out", [*chosen, (donor, patient)])
    text = text_of(run_page("pages/4_Draw.py", query))
    assert (
        "The sealed lottery is not for the current policy." in text
        and "2 transplants ruled out" in text
    )
    assert "uses transplants that are now ruled out: donor giver to patient solo." in text


def test_a_scenario_is_for_practice_until_it_is_saved_as_a_pool(run_page, tmp_path):
    query = with_scenario(tmp_path)
    page = run_page("pages/4_Draw.py", query)
    assert "Lottery" not in [box.label for box in page.selectbox]
    seal(page)
    assert f"UTC. {policy_label(Policy('rawls'))}." in text_of(page)
    enter_seed(page, "42")
    put(page, "Make the official draw")
    put(page, "Seal another lottery")
    assert "Another programme" not in text_of(page)
    open_tab(page, "Practice")
    assert "What if: ill" in widget(page, "Lottery").options

    put(run_page("pages/3_Compare.py", query), "Save as a pool *ill*")
    saved = Programme.open("rivals, ill").pool
    assert saved == RIVALS.without([IMAGE])
    page = run_page("pages/4_Draw.py", query)
    assert SCHEME_WORDS["swp"] in text_of(page)
    assert "these patients has had an official draw: rivals." in text_of(page)


def test_no_older_lottery_stands_in_for_rules_that_conflict(run_page, tmp_path):
    query = saved_rivals(tmp_path)
    put(run_page("pages/2_Scheme.py", query), "Must be matched", [FORMULA, IMAGE])
    page = run_page("pages/4_Draw.py", query)
    assert "The current policy has no lottery." in text_of(page)
    assert "Seal this lottery" not in [button.label for button in page.button]
    put(page, "Lottery", policy_label(Policy("rawls")))
    assert "This lottery is not for the current policy." in text_of(page)


def official_seeds(folder):
    return [d.seed for d in official(programme_in(folder))]


def test_a_seed_is_read_back_and_can_be_changed_before_anything_is_drawn(run_page, tmp_path):
    page = run_page("pages/4_Draw.py", saved_rivals(tmp_path))
    seal(page)
    enter_seed(page, "4  8")
    assert page.code[1].value == "4  8" and "It has 4 characters" in text_of(page)
    put(page, "Change the seed")
    assert official_seeds(tmp_path) == []
    enter_seed(page, "4 8")
    put(page, "Make the official draw")
    assert official_seeds(tmp_path) == ["4 8"] and "Another tab" not in text_of(page)


@pytest.mark.parametrize("at_the_same_moment", [False, True])
def test_of_two_tabs_only_one_draws_and_a_redraw_keeps_the_first_in_view(
    run_page, tmp_path, monkeypatch, at_the_same_moment
):
    page = run_page("pages/4_Draw.py", saved_rivals(tmp_path))
    seal(page)
    enter_seed(page, "ours")
    other = programme_in(tmp_path)

    def just_too_late(*args, **options):
        draw_officially(other, other.state.seals[0], "theirs")
        return draw_officially(*args, **options)

    if at_the_same_moment:
        monkeypatch.setattr(seed_page, "draw_officially", just_too_late)
    else:
        draw_officially(other, other.state.seals[0], "theirs")
    put(page, "Make the official draw")
    assert official_seeds(tmp_path) == ["theirs"]
    assert "Nothing was drawn with your seed “ours”" in text_of(page)

    enter_seed(page, "ours")
    put(page, "Make the redraw")
    assert "Say why" in text_of(page) and official_seeds(tmp_path) == ["theirs"]
    widget(page, "Why is another draw needed?").set_value("The source corrected itself")
    put(page, "Make the redraw")
    for words in ("The first draw", "The seed “theirs”", "The seed “ours”", "corrected itself"):
        assert words in text_of(page)


def test_the_warnings_before_a_seal(run_page, tmp_path):
    hub, *others = (replace(p, attributes={"status": "Active"}) for p in RIVALS.patients)
    marked = replace(hub, attributes={"status": "Withdrawn"})
    pool = Pool([marked, *others], RIVALS.donors, RIVALS.compatibilities)
    query = saved_rivals(tmp_path, policy=Policy(max_cycle=0, max_chain=0), pool=pool)
    text = text_of(page := run_page("pages/4_Draw.py", query))
    assert "This lottery has no transplants at all" in text
    assert f"marked as having left: patient {hub.id} (status is “Withdrawn”)." in text
    seal(page)
    Programme(programme_in(tmp_path)).correct(pool.without(["solo"]))
    assert "was sealed. Left: patient solo; donor solo d." in text_of(finish(page))


def test_a_repair_and_a_round_that_did_not_go_as_planned(run_page, tmp_path):
    policy = Policy("utilitarian", failure=0.1)
    page = run_page("pages/4_Draw.py", saved_rivals(tmp_path, policy=policy))
    seal(page)
    enter_seed(page, "1")
    put(page, "Make the official draw")
    put(page, "Patients who withdrew", [IMAGE])
    put(page, "See who loses and gains")
    assert f"{FORMULA}|Gains a transplant|" in text_of(page) and "Repair 1." not in text_of(page)
    put(page, "Record this repair")
    assert f"Repair 1. Patient {IMAGE} withdrew." in text_of(page)

    missed = next(
        o for o in widget(page, "Transplants that did not take place").options if "Cy" in o
    )
    put(page, "Transplants that did not take place", [missed])
    assert "1 of the plan's 3 transplants took place." in text_of(page)
    put(page, "The rest of their exchanges went ahead")
    assert "2 of the plan's 3" in text_of(page) and "although their donors gave" in text_of(page)
    put(page, "Record it")
    assert "Round 1 is over." in text_of(page) and "Check the seed" not in buttons(page)
    put(page, "Take this record back")
    assert "Record it" in buttons(page)
    assert "1 of draw 1|" in open_tab(page, "Log") and "REDRAW" not in text_of(page)


def test_a_pools_download_leaves_out_what_is_ruled_out(run_page, tmp_path, monkeypatch):
    files = {}
    monkeypatch.setattr(
        downloads, "download", lambda _, name, content, needs: files.update({name: content()})
    )
    policy = Policy("rawls", ruled_out=[("giver", "solo")])
    page = run_page("pages/1_Pool.py", saved_rivals(tmp_path, policy=policy))
    page.session_state["pool tabs"] = "Details and download"
    assert "leaves out what failed or is ruled out: donor giver to patient solo" in text_of(
        finish(page)
    )
    assert len(files) == 3
    for name, data in files.items():
        assert parse_pool({name: data}).pool == RIVALS.without(transplants=policy.ruled_out)
    page.session_state["pool tabs"] = "Details and download"
    put(page, "Keep ruled-out transplants in the file, to verify a draw on this pool")
    name = "rivals with ruled-out transplants.json"
    assert parse_pool({name: files[name]}).pool == RIVALS
