"""Members and results by column on the pages."""

import io

import pytest
from openpyxl import load_workbook

from kepfair import Policy, solve
from kepfair.charts.flows import flows
from kepfair.charts.graph import graph_page
from kepfair.charts.layouts import overview
from kepfair.dashboard.views.compare.tables import comparison_bytes
from kepfair.fairness.members import membership
from kepfair.importing.pools import LoadedPool
from kepfair.programme.state import Additions, WhatIf
from kepfair.programme.store import Store
from kepfair.programme.what_ifs import what_if_samples
from kepfair.reports.group_words import against_comparator
from kepfair.samples import sample_pool
from tests.dashboard.pages import put, text_of, widget
from tests.dashboard.rivals import SCRIPT
from tests.programme.test_ledger import HOMES, chain_pool

COLUMN = "Which column names the centres or countries?"


@pytest.fixture
def opened(run_page, tmp_path):
    def on_rules(pool):
        workspace = Store(tmp_path).create("", "Ours")
        programme = workspace.add_programme("Shared", LoadedPool(pool, (), ""), Policy())
        return run_page("pages/9_Programme.py", f"?workspace={workspace.id}"), programme

    return on_rules


def labels(page):
    return {box.label for box in page.selectbox}


def test_a_pool_without_such_a_column_shows_none_of_it(opened):
    page, _ = opened(sample_pool("seven-vertex"))
    assert not labels(page) & {COLUMN, "Each gets at least what it would alone"}
    assert "add a column such as “centre”" in text_of(page)


def test_the_column_and_its_rules_are_saved_and_go_together(opened):
    page, programme = opened(chain_pool())
    assert "Each gets at least what it would alone" not in labels(page)
    put(page, COLUMN, "country")
    put(page, "Largest difference between kidneys given and received", "0")
    put(page, "No transplants between", [("East", "West")])
    programme.refresh()
    assert programme.policy == Policy(members="country", max_imbalance=0, barred=[("East", "West")])
    assert "Agreed: imbalance at most 0; East and West barred." in text_of(page)
    put(page, COLUMN, "")
    programme.refresh()
    assert programme.policy == Policy()


def test_a_blank_member_is_named_and_the_column_is_not_taken(opened):
    page, programme = opened(chain_pool(altruist=""))
    put(page, COLUMN, "country")
    programme.refresh()
    assert "no centre or country for altruist A" in text_of(page)
    assert programme.policy.members is None and widget(page, COLUMN).value == ""


def test_the_graphs_tell_members_by_words_too_and_keep_their_names_as_text():
    pool = chain_pool(HOMES | {"1": SCRIPT})
    members = membership(pool, "country")
    page = graph_page(pool, overview(pool), None, {}, members)
    assert '"label": "P2\\nW"' in page and "W: West" in page and SCRIPT not in page
    offers = {group.name: dict(group.offers) for group in flows(pool, {}, members).sides[0]}
    assert offers["West patients"] == {f"{SCRIPT} donors": 1, "West donors": 1, "East donors": 1}


def test_the_workbook_has_the_members_and_the_chosen_column():
    pool = chain_pool()
    both = against_comparator(pool, solve(pool, Policy("rawls", max_chain=2, members="country")))
    book = load_workbook(io.BytesIO(comparison_bytes(both, both.lotteries, "", {}, {}, "centre")))
    by_centre = dict(zip(*list(book["Transplants by group"].values)[::2], strict=True))
    assert (by_centre["Centre: C2 (1)"], by_centre["Centre: C3 (1)"]) == (1, 0)
    assert ("This lottery", "North", 0, 0, 1, 0) in list(book["Members"].values)


def test_a_what_ifs_altruists_have_a_member():
    pool = chain_pool()
    bare = pool.without(donors=["A"])
    what_if = WhatIf("More", additions=Additions(altruists=3))
    (more,) = what_if_samples(what_if, bare, 1, "country").pools
    assert len(more.altruists) == 3 and membership(more, "country").names == (
        "East",
        "North",
        "West",
    )


def test_opening_balances_are_set_on_the_page_and_stay_when_their_fields_are_shut(opened):
    page, programme = opened(chain_pool())
    put(page, COLUMN, "country")
    put(page, "Set the balances by hand", True)
    put(page, "Balance of East", 2)
    assert "The balances add up to +2" in text_of(page)
    put(page, "Balance of West", -2)
    assert "The balances add up" not in text_of(page)
    put(page, "Set the balances by hand", False)
    programme.refresh()
    assert dict(programme.policy.balances) == {"East": 2, "West": -2}
