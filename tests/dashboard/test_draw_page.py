"""The Draw page's tabs, without a browser."""

from kepfair.workspace.store import Store
from tests.dashboard.pages import finish, put, seal, text_of, widget
from tests.dashboard.rivals import FORMULA, IMAGE, RIVALS, SCRIPT, saved_rivals, with_scenario


def open_tab(page, label):
    page.session_state["draw tabs"] = label
    return text_of(finish(page))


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
    assert "The sealed lottery is not for the current policy." in text and "2 ruled out" in text
    assert "Its plans use what is now ruled out: donor giver to patient solo." in text


def test_a_scenario_is_for_practice_until_it_is_saved_as_a_pool(run_page, tmp_path):
    query = with_scenario(tmp_path)
    page = run_page("pages/4_Draw.py", query)
    assert widget(page, "Lottery").options == ["Rawls, NSWP · caps 3/3"]
    seal(page)
    widget(page, "Seed").set_value("42")
    widget(page, "The fingerprint was announced before this seed was known").check()
    put(page, "Make the official draw")
    put(page, "Seal another lottery")
    assert "another pool" not in text_of(page)
    open_tab(page, "Practice")
    assert "What if: ill" in widget(page, "Lottery").options

    put(run_page("pages/3_Compare.py", query), "Save as a pool")
    saved = Store(tmp_path).workspaces("")[0].pool("rivals, ill")
    assert saved == RIVALS.without([IMAGE])
    page = run_page("pages/4_Draw.py", query)
    assert widget(page, "Lottery").value == "Rawls, SWP · caps 3/3"
    assert "already has an official draw on another pool: rivals." in text_of(page)


def test_no_older_lottery_stands_in_for_rules_that_conflict(run_page, tmp_path):
    query = saved_rivals(tmp_path)
    put(run_page("pages/2_Scheme.py", query), "Must be matched", [FORMULA, IMAGE])
    page = run_page("pages/4_Draw.py", query)
    assert "The policy on the Scheme page has no lottery." in text_of(page)
    assert "Seal this lottery" not in [button.label for button in page.button]
    put(page, "Lottery", "Rawls, NSWP · caps 3/3")
    assert "This lottery is not for the current policy." in text_of(page)
