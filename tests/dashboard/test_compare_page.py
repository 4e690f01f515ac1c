"""The Compare page, without a browser."""

from tests.dashboard.pages import finish, put, widget
from tests.dashboard.rivals import with_scenario


def test_a_what_if_is_set_against_its_own_policy(run_page, tmp_path):
    page = run_page("pages/3_Compare.py", with_scenario(tmp_path))
    put(page, "Compare all 13 policies and the scenarios")
    page.session_state["compare tabs"] = "Who gains and loses"
    finish(page)
    assert widget(page, "To").value == "What if: ill"
    assert widget(page, "Going from").value == "Rawls, SWP"
    assert any("against its own baseline" in caption.value for caption in page.caption)
    page.session_state["compare tabs"] = "Who gains and loses"
    put(page, "To", "Rawls, Single")
    assert widget(page, "Going from").value == "Utilitarian"
