"""The manual and the glossary, as the dashboard shows them."""

import re

import pytest

from kepfair.dashboard.components.navigation import _ENTRIES, PAGES
from kepfair.dashboard.views.help import _SECTIONS, manual, page_text
from kepfair.reports.glossary import TERMS
from tests.conftest import ROOT
from tests.dashboard.pages import finish, text_of
from tools.glossary import glossary_page


def test_the_manual_has_the_glossary_of_the_pages():
    assert manual()["glossary"] == glossary_page(), "Run python -m tools.glossary"


def test_every_term_that_a_page_defines_is_in_the_glossary():
    sources = [*ROOT.glob("kepfair/**/*.py"), *ROOT.glob("pages/*.py")]
    calls = r"\b(?:define|meanings)\(([^()]*)\)|terms=[\[(]([^\])]*)"
    found = (re.findall(calls, path.read_text("utf-8")) for path in sources)
    used = set(re.findall(r'"([^"]+)"', " ".join("".join(c) for calls in found for c in calls)))
    assert len(used) > 20
    assert used - set(TERMS) == set()


def test_every_page_is_in_the_navigation_and_has_its_help():
    assert set(_ENTRIES) == set(PAGES)
    assert {entry.topic for name, entry in _ENTRIES.items() if name != "Help"} <= set(manual())


def test_the_index_lists_the_whole_manual(run_page):
    assert sorted(sum(_SECTIONS.values(), ())) == sorted(manual())
    assert [header.value for header in run_page(PAGES["Help"]).header] == list(_SECTIONS)


@pytest.mark.parametrize("topic", manual())
def test_a_link_between_topics_keeps_the_workspace(topic):
    text = page_text(topic, {"workspace": "w1"})
    assert not re.search(r"\]\((?!https://)", text)
    for href in re.findall(r'href="([^"#][^"]*)"', text):
        wanted = re.fullmatch(r"Help\?workspace=w1&amp;topic=([\w-]+)(#[\w-]+)?", href)
        assert wanted[1] in manual()


def test_a_topic_is_shown_and_an_unknown_one_is_refused(run_page):
    page = run_page(PAGES["Help"])
    page.query_params["topic"] = "glossary"
    assert finish(page).markdown[0].value.startswith("## Glossary")
    page.query_params["topic"] = "../README"
    assert "has no page of that name" in text_of(finish(page))
    assert not page.markdown
