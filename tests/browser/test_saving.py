"""Nothing is lost: not by a click, a refresh, another browser or a killed server."""

from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.browser.rivals import IMAGE, load_rivals, solve_rawls
from tests.browser.server import Server


def test_a_long_solve_goes_on_until_it_is_cancelled(app, visit):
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


def test_two_browsers_and_a_killed_server(visit, tmp_path):
    with Server(tmp_path) as server:
        first, second = visit(server.url), visit(server.url)
        load_rivals(first)
        second.sample("The paper's example")
        headline = solve_rawls(first)
        second.refresh()
        expect(second.metric("Patients")).to_have_text("6")
        query = f"?{urlsplit(first.page.url).query}"
        for app in (first, second):
            app.page.goto("about:blank")

    with Server(tmp_path) as server:
        app = visit(server.url)
        app.open("Scheme", query)
        assert app.headline() == headline

        app.go("Workspaces")
        cards = app.page.locator("[class*=st-key-workspace-]")
        expect(cards).to_have_count(2)
        mine = cards.filter(has_text="(open now)")
        app.click("Rename", mine)
        app.field("Name").fill(IMAGE)
        app.click("Save the name")
        expect(mine).to_contain_text(IMAGE)
        exported = app.download("Export", mine)
        app.click("Delete", mine)
        app.click("Delete for good")
        expect(cards).to_have_count(1)

        app.upload("An exported workspace", exported)
        app.click("Import it")
        expect(mine).to_contain_text(IMAGE)
        app.go("Scheme")
        assert app.headline() == headline
        app.page.goto("about:blank")
