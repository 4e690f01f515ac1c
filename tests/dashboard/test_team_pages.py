"""What each role is shown, and what becomes of an open tab when its role changes."""

import io
import time
import zipfile

import pytest
from streamlit.testing.v1 import AppTest

from kepfair.dashboard.components import widgets
from kepfair.dashboard.components.navigation import PAGES
from kepfair.dashboard.server.hosting import SIGN_IN_VARIABLE
from kepfair.errors import InputError
from kepfair.fairness.policy import Policy
from kepfair.programme.store import Store
from kepfair.programme.team import change_role, require_second_person
from kepfair.reports.notice import notice_page
from kepfair.samples import SAMPLES, app_folder
from kepfair.study.library import Library
from tests.dashboard.pages import buttons, enter_seed, finish, put, text_of, widget
from tests.dashboard.test_hosting import SIGN_IN
from tests.programme.filled import OWNER, checked, official, start, with_team
from tests.programme.team import APPROVER, COLLEAGUES, COORDINATOR, SECRET, VIEWER, with_secrets
from tests.programme.test_ledger import HOMES, chain_pool
from tests.programme.two_rounds import FIRST, POLICY, POOL, table


@pytest.fixture
def tab(run_page, monkeypatch, tmp_path):
    (path := tmp_path / "sign-in.toml").write_text(SIGN_IN.replace("a@example", "*@example"))
    monkeypatch.setenv(SIGN_IN_VARIABLE, str(path))

    def open_as(address, title, programme):
        page = AppTest.from_file(app_folder() / "app.py", default_timeout=120)
        page.user = {"is_logged_in": True, "email": address, "iat": time.time()}
        page.switch_page(PAGES[title]).query_params["workspace"] = programme.repository.workspace
        return finish(page)

    return open_as


@pytest.fixture
def files(monkeypatch):
    """The function behind each download that a page has offered, by its label."""
    offered = {}
    monkeypatch.setattr(
        widgets.st, "download_button", lambda label, data, *_, **__: offered.update({label: data})
    )
    return offered


@pytest.fixture
def shared(tmp_path):
    programme = start(Store(tmp_path).create(OWNER, "Shared"), POOL, POLICY)
    checked(with_team(programme, **COLLEAGUES))
    return programme


def all_that_is_sent(page):
    return " ".join(str(getattr(node, "proto", "")) for node in [*page.main, *page.sidebar])


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as workbook:
        return b"".join(map(workbook.read, workbook.namelist())).decode()


def test_no_page_or_download_gives_a_viewer_an_id(tab, files, tmp_path):
    programme = with_secrets(Store(tmp_path))
    pages = {title: tab(VIEWER, title, programme) for title in PAGES}
    assert [title for title, page in pages.items() if SECRET in all_that_is_sent(page)] == []
    assert "1 patient must be matched" in text_of(pages["Scheme"])
    assert pages["Scheme"].get("plotly_chart") and "Official REDRAW" in text_of(pages["Draw"])
    assert list(files) == ["Results as Excel", "Public notice of the last draw"]
    assert files["Public notice of the last draw"]() == notice_page(official(programme)[-1])
    workbook = unzipped(files["Results as Excel"]())
    assert SECRET not in workbook and "Put somebody on hold." in workbook
    assert SECRET in all_that_is_sent(tab(APPROVER, "Draw", programme))


def test_a_viewer_sees_what_members_get_but_none_that_is_one_patient(tab, files, tmp_path):
    policy = Policy(
        "rawls",
        members="country",
        capacities={SECRET: 1, "west": 3},
        balances={SECRET: 1},
        barred=[(SECRET, "East")],
    )
    pool = chain_pool(HOMES | {"4": SECRET}, altruist=SECRET)
    programme = with_team(start(Store(tmp_path).create(OWNER, "Ours"), pool, policy), **COLLEAGUES)
    checked(programme)
    page = tab(VIEWER, "Scheme", programme)
    for words in ("Fewest in any draw", "West", "That leaves out 1.", "#1 receives at most 1"):
        assert words in text_of(page)
    workbook = unzipped(files["Results as Excel"]())
    assert "Fewest in any draw" in workbook and SECRET not in workbook + all_that_is_sent(page)


@pytest.mark.parametrize(("role", "words"), [("viewer", "without ids"), (None, "somebody else")])
def test_an_open_tab_loses_its_ids_actions_and_downloads(tab, files, tmp_path, role, words):
    programme = with_secrets(Store(tmp_path))
    page = tab(COORDINATOR, "Draw", programme)
    assert SECRET.encode() in files["Lottery file of this draw"]() and SECRET in all_that_is_sent(
        page
    )
    change_role(programme, COORDINATOR, "coordinator", role)
    if role:
        assert SECRET.encode() not in files.pop("Public notice")()
    for content in list(files.values()):
        with pytest.raises(InputError):
            content()
    put(page, "Start round 2")
    assert words in text_of(page) and SECRET not in all_that_is_sent(page)
    assert programme.refresh() == []


def test_an_approver_is_offered_nothing_that_edits(tab, shared):
    for title in ("Pool", "Scheme", "Compare", "Draw", "Over time", "Study", "Team"):
        assert buttons(tab(APPROVER, title, shared)) == ["Sign out"]


def approve(page, kind):
    for part in ("settings", "exclusions", "warnings"):
        widget(page, f"I have checked the {part}").check()
    put(page, f"Approve and {kind}")


def ask_to_seal(page):
    widget(page, "Where will the seed come from?").set_value("Saturday")
    put(page, "Ask for approval")


def test_a_seal_and_a_redraw_each_wait_for_the_approver(tab, shared):
    require_second_person(shared, True)
    ask_to_seal(coordinator := tab(COORDINATOR, "Draw", shared))
    assert buttons(coordinator) == ["Withdraw the request", "Sign out"]
    put(approver := tab(APPROVER, "Draw", shared), "Approve and seal")
    assert "Check the settings" in text_of(approver) and "Longest exchanges|" in text_of(approver)
    approve(approver, "seal")
    assert f"Sealed by {APPROVER}, at the request of {COORDINATOR}" in text_of(approver)
    enter_seed(finish(coordinator), "6")
    put(coordinator, "Make the official draw")
    enter_seed(coordinator, "7")
    widget(coordinator, "Why is another draw needed?").set_value("A slip")
    put(coordinator, "Ask for approval")
    assert len(official(shared)) == 1 and "A slip" in text_of(finish(approver))
    approve(approver, "redraw")
    assert [d.seed for d in official(shared)] == ["6", "7"]
    assert "Another tab" not in text_of(approver)
    text = text_of(finish(coordinator))
    assert f"By {APPROVER}: Official REDRAW" in text and "Another tab" not in text


def test_a_click_on_a_checklist_that_is_out_of_date_seals_nothing(tab, shared):
    require_second_person(shared, True)
    ask_to_seal(coordinator := tab(COORDINATOR, "Draw", shared))
    approver = tab(APPROVER, "Draw", shared)
    put(tab(COORDINATOR, "Scheme", shared), "Longest chain", 1)
    approve(approver, "seal")
    assert "Nothing was approved" in text_of(approver) and "no longer be approved" in text_of(
        finish(coordinator)
    )
    shared.refresh()
    assert shared.state.seals == ()


def test_an_owner_manages_the_team_and_a_removal_takes_the_studies_too(tab, shared, monkeypatch):
    deleted = []
    monkeypatch.setattr(Library, "made_from", lambda self, id: [f"{self.owner} {id}"])
    monkeypatch.setattr(Library, "delete", lambda self, id: deleted.append(id))
    page = tab(OWNER, "Team", shared)
    put(page, f"Role of {OWNER}", "viewer")
    assert (
        "must keep an owner" in text_of(page) and widget(page, f"Role of {OWNER}").value == "owner"
    )
    widget(page, "E-mail address").set_value("New@example.org")
    put(page, "Add them")
    put(page, f"Role of {COORDINATOR}", "viewer")
    put(page, "A second person must approve each seal and redraw")
    shared.refresh()
    assert shared.state.needs_second_person and deleted == [f"{COORDINATOR} {shared.id}"]
    assert list(shared.repository.team().items())[-1] == ("new@example.org", "viewer")


def test_a_colleagues_sample_goes_into_a_workspace_of_their_own(tab, shared, tmp_path):
    put(tab(COORDINATOR, "Pool", shared), SAMPLES[0].title)
    found = Store(tmp_path).workspaces(COORDINATOR)
    own, other = sorted(found, key=lambda workspace: not workspace.is_own)
    assert (own.owner, len(own.programmes())) == (COORDINATOR, 1)
    assert list(other.programmes()) == [shared.id]


def test_without_sign_in_only_an_unchecked_reading_is_asked_about(run_page, tmp_path):
    programme = start(Store(tmp_path).create("", "Alone"), table(FIRST), POLICY)
    checked(programme)
    page = run_page(PAGES["Draw"], f"?workspace={programme.repository.workspace}")
    assert [
        word for word in ("Team", "approv", "programme's owner") if word in all_that_is_sent(page)
    ] == []
    widget(page, "Where will the seed come from?").set_value("Saturday")
    put(page, "Seal this lottery")
    assert "Nobody has confirmed" in text_of(page)
    put(page, "Confirm this reading")
    put(page, "Seal this lottery")
    assert "Sealed at" in text_of(page)
