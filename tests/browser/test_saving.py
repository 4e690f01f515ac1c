"""Nothing is lost: not by a click, a refresh, another browser or a killed server."""

from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.browser.server import Server
from tests.dashboard.rivals import IMAGE, saved_rivals


def test_a_long_solve_goes_on_until_it_is_cancelled(app):
    app.open("Pool")
    app.tab("Generate")
    app.choose("Profile", "Sparse, highly sensitised")
    app.field("Pairs").fill("400")
    app.field("Altruists").fill("20")
    app.click("Generate the pool")
    expect(app.metric("Patients")).to_have_text("400")
    app.see("Search for a patient to see their own")
    app.go("Scheme")
    app.choose("Fairness concept", "Leximin")
    app.button("Find the lottery").click()
    expect(app.metric("Plans found")).to_be_visible()

    app.go("Workspaces")
    app.page.locator(".st-key-navigation").get_by_role("link", name="Scheme").click()
    app.see("Working.")
    app.page.reload()
    app.see("Best lottery so far.")
    app.button("Cancel").click()
    app.see("not proven optimal: the search was cancelled")
    assert "This policy" in app.headline()

    app.go("Draw")
    app.see("not proven optimal: the search was cancelled")
    app.field("Where will the seed come from?").fill("Saturday")
    app.click("Seal this lottery")
    app.see("Nothing was sealed.")


def test_another_browser_disturbs_nothing_and_a_kill_loses_nothing(app, visit, server, tmp_path):
    app.open("Scheme", saved_rivals(server.data))
    app.choose("Fairness concept", "Rawls")
    other = visit(server.url)
    other.sample("The paper's example")
    expect(other.metric("Patients")).to_have_text("6")
    app.refresh()
    expect(app.metric("Expected transplants")).to_have_text("3.75")

    with Server(tmp_path) as doomed:
        other.url = doomed.url
        other.open()
        other.click("Solve a sample pool")
        headline, query = other.headline(), f"?{urlsplit(other.page.url).query}"
        assert "This policy gives up" in headline
        other.page.goto("about:blank")
    with Server(tmp_path, port=urlsplit(doomed.url).port):
        other.open("Scheme", query)
        assert other.headline() == headline
        other.page.goto("about:blank")


def test_renaming_exporting_deleting_and_importing_a_workspace(app, server):
    app.open("Workspaces", saved_rivals(server.data))
    mine = app.page.locator("[class*=st-key-workspace-]").filter(has_text="(open now)")
    app.click("Rename", mine)
    app.field("Name").fill(IMAGE)
    app.click("Save the name")
    expect(mine).to_contain_text(IMAGE)
    exported = app.download("Export", mine)
    app.click("Delete", mine)
    app.click("Delete for good")
    app.never(IMAGE)

    app.upload("An exported workspace", exported)
    app.click("Import it")
    expect(mine).to_contain_text("1 pool, 0 scenarios, 1 result")
    app.click("Open", mine)
    expect(app.metric("Patients")).to_have_text("7")
