"""Nothing is lost: not by a click, a refresh, another browser or a killed server."""

from playwright.sync_api import expect

from tests.browser.server import Server
from tests.dashboard.rivals import IMAGE, saved_rivals


def test_two_browsers_do_not_disturb_each_other(app, visit, server):
    app.open("Pool", saved_rivals(server.data))
    other = visit(server.url)
    other.sample("A small example")
    app.refresh()
    expect(app.metric("Patients")).to_have_text("7")
    expect(other.metric("Patients")).to_have_text("6")


def test_a_draw_outlives_a_killed_server(app, visit, server):
    query = saved_rivals(server.data)
    with Server(server.folder) as doomed:
        first = visit(doomed.url)
        first.open("Draw", query)
        first.confirm()
        first.seal("Saturday")
        first.draw("4,8,15")
        outcome = first.page.get_by_text("gives ticket").inner_text()
    first.page.goto("about:blank")
    app.open("Draw", query)
    app.see(outcome)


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
    expect(mine).to_contain_text("1 programme")
    app.click("Open", mine)
    expect(app.metric("Patients")).to_have_text("7")
