"""A team, each in a browser of their own."""

import pytest
from playwright.sync_api import expect

from kepfair.programme.store import Store
from tests.browser.signed_in import server_with_sign_in
from tests.dashboard.rivals import save_solved
from tests.programme.filled import start
from tests.programme.team import SECRET, SECRET_POLICY, SECRET_POOL

OWNER, COLLEAGUE = "one@example.org", "two@clinic.example"


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_colleague_is_added_asks_for_a_seal_is_demoted_and_is_removed(visit, provider, tmp_path):
    with server_with_sign_in(tmp_path, provider, visit) as (server, browser_of):
        workspace = Store(server.data).create(OWNER, "Shared")
        save_solved(start(workspace, SECRET_POOL, SECRET_POLICY), SECRET_POOL, SECRET_POLICY)
        owner, colleague = browser_of(OWNER), browser_of(COLLEAGUE)
        colleague.go("Workspaces")
        colleague.see("Nothing is saved yet")
        owner.open("Team", f"?workspace={workspace.id}")
        owner.field("E-mail address").fill(COLLEAGUE)
        owner.choose("Their role", "Coordinator")
        owner.click("Add them")
        owner.tick("A second person must approve")

        colleague.refresh()
        colleague.click("Open")
        colleague.go("Draw")
        colleague.confirm()
        colleague.ask_to_seal("Saturday")
        owner.go("Draw")
        owner.approve()
        owner.see(f"Sealed by {OWNER}, at the request of {COLLEAGUE}")
        colleague.refresh()
        colleague.draw("4,8,15")
        assert SECRET in colleague.page.content()

        # The colleague touches nothing from here on, until their tab has changed by itself.
        owner.go("Team")
        owner.choose(f"Role of {COLLEAGUE}", "Viewer")
        colleague.see("you see its results here without ids")
        colleague.settle()
        assert SECRET not in colleague.page.content()
        assert colleague.rows("Ticket")[0]["Seed"] == "4,8,15"
        assert colleague.download("Results as Excel").stat().st_size
        colleague.go("Scheme")
        owner.button("Remove").last.click()
        colleague.see("belongs to somebody else")
        expect(colleague.page.get_by_text("March")).to_have_count(0)
