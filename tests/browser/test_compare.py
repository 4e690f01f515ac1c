"""The table of policies on a phone, and as a screen reader meets it."""

from playwright.sync_api import expect

from tests.dashboard.rivals import saved_rivals


def test_each_figure_has_its_heading_and_each_button_its_policy(app, server):
    app.page.set_viewport_size({"width": 390, "height": 850})
    app.open("Compare", saved_rivals(server.data))
    row = app.page.get_by_role("group", name="Help the worst off", exact=True)
    assert "Transplants on average: 3.75 0.25 fewer , which is worse." in row.aria_snapshot()
    expect(app.button("Use this policy Most transplants (baseline)")).to_be_enabled()
    expect(row.locator(".kep-cell")).to_have_count(6)
    for cell in row.locator(".kep-cell").all():
        heading, figure = (cell.locator(part).bounding_box() for part in (".kep-heading", "data"))
        assert heading["width"] > 100
        assert heading["x"] + heading["width"] <= figure["x"] <= 390 - figure["width"]
