"""The Draw page's tabs, without a browser."""

from tests.dashboard.pages import finish, text_of, widget
from tests.dashboard.rivals import saved_rivals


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
