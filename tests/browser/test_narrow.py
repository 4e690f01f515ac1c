"""At 820 px, beside the sidebar, no label ends in an ellipsis and nothing scrolls sideways."""

from tests.dashboard.rivals import saved_rivals

CUT_OFF = """() => [...document.querySelectorAll('[data-testid=stMain] *')]
    .filter(e => e.checkVisibility() && e.clientWidth > 1 && e.scrollWidth > e.clientWidth + 1)
    .filter(e => getComputedStyle(e).overflowX !== 'visible' && e.innerText)
    .map(e => e.innerText.slice(0, 60))"""


def test_nothing_is_cut_off(app, server):
    app.page.set_viewport_size({"width": 820, "height": 900})
    app.open("", saved_rivals(server.data))
    cut = {"Home": app.page.evaluate(CUT_OFF)}
    for name in ("Pool", "Compare", "Study", "Scheme"):
        app.go(name)
        cut[name] = app.page.evaluate(CUT_OFF)
    app.expand("Your programme")
    app.tab("Failures")
    cut["Failures"] = app.page.evaluate(CUT_OFF)
    assert cut == {name: [] for name in cut}
