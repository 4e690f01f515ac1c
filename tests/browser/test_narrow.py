"""On a phone, and at 820 px beside the sidebar, nothing is cut off and no word is broken."""

from pprint import pformat

import pytest

from tests.dashboard.rivals import saved_rivals

# A formula's text for screen readers is hidden on purpose.
CUT_OFF = """() => [...document.querySelectorAll('[data-testid=stMain], [data-testid=stMain] *')]
    .filter(e => e.checkVisibility() && e.clientWidth > 1 && e.scrollWidth > e.clientWidth + 1)
    .filter(e => getComputedStyle(e).overflowX !== 'visible' && e.innerText)
    .filter(e => !e.closest('.katex-mathml'))
    .map(e => `cut off: ${e.innerText.slice(0, 60)}`)"""
BROKEN_WORDS = """() => {
    const main = document.querySelector('[data-testid=stMain]'), broken = [];
    const texts = document.createTreeWalker(main, NodeFilter.SHOW_TEXT), range = new Range();
    while (texts.nextNode())
        for (const word of texts.currentNode.data.matchAll(/[A-Za-z]{4,}/g)) {
            range.setStart(texts.currentNode, word.index);
            range.setEnd(texts.currentNode, word.index + word[0].length);
            const lines = new Set([...range.getClientRects()].map(box => Math.round(box.top)));
            if (lines.size > 1) broken.push(`broken: ${word[0]}`);
        }
    return broken;
}"""


def faults(app):
    return app.page.evaluate(CUT_OFF) + app.page.evaluate(BROKEN_WORDS)


@pytest.fixture(scope="module")
def query(warm_browser, server):
    warm_browser.open("Compare", query := saved_rivals(server.data))
    warm_browser.compare()
    return query


@pytest.mark.parametrize("width", [390, 820])
def test_every_page_and_tab(app, query, width):
    app.page.set_viewport_size({"width": width, "height": 900})
    app.open("", query)
    found = {name: faults(app) for name in app.every_view()}
    assert len(found) > 25
    assert not any(found.values()), pformat(found)


def test_a_broken_word_is_noticed(app):
    app.open("Workspaces")
    app.page.locator("h1").evaluate("title => title.style.cssText = 'width: 60px'")
    assert "broken: Workspaces" in faults(app)


def test_scrolled_text_passes_behind_the_logo(visit, server):
    app = visit(server.url)
    app.page.set_viewport_size({"width": 390, "height": 800})
    app.open()
    top = {"x": 0, "y": 0, "width": 370, "height": 50}
    before = app.page.screenshot(clip=top)
    app.main.evaluate("main => main.scrollTo(0, 200)")
    assert app.main.evaluate("main => main.scrollTop") == 200
    assert app.page.screenshot(clip=top) == before
