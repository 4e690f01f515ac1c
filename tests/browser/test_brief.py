"""The brief: from a sample to its answer, and on two pages however much it is given."""

import re
from dataclasses import replace
from functools import partial

import pytest
from playwright.sync_api import expect

from kepfair import CurrentRule, Floor, Policy, Pool, preset, solve
from kepfair.fairness.policy import recommended
from kepfair.lottery.comparison import Comparison
from kepfair.reports.brief import (
    MOST_COLUMNS,
    MOST_OPTIONS,
    Brief,
    BriefOption,
    OverTime,
    brief_bytes,
)
from kepfair.reports.conclusion import conclusion
from kepfair.samples import sample_pool
from kepfair.study.library import Library
from tests.dashboard.rivals import POINTS, RIVALS

LONG = "Wide WWWW words " * 150
# Whether any cell hides a figure, or any text of our own is cut short.
IS_CUT = """() => {
    const all = selector => [...document.querySelectorAll(selector)];
    return all('td').some(cell => cell.scrollWidth > cell.clientWidth)
        || all('.small.cut, .small .cut').some(text => text.scrollHeight > text.clientHeight + 1);
}"""


def smallest():
    lotteries = {name: solve(RIVALS, Policy(name)) for name in ("utilitarian", "rawls")}
    options = {name: BriefOption(name, "Its aim.") for name in lotteries}
    comparison = Comparison(RIVALS, lotteries)
    facts = {"question": "Which?", "pool_name": "rivals", "made": "2026-12-23 14:05 UTC"}
    answer = {"chosen": options["rawls"], "conclusion": conclusion(comparison, "rawls")}
    return brief_bytes(
        Brief(**facts, **answer, shared=Policy(), comparison=comparison, options=options)
    )


def largest(count=MOST_OPTIONS, simulated=MOST_OPTIONS):
    """Every group, every caution and every setting, with the longest names."""
    sample = sample_pool("trade-off")
    patients = [replace(p, blood_group=None) if p.id == "P3" else p for p in sample.patients]
    pool = Pool(patients, sample.donors, sample.compatibilities)
    rule = CurrentRule(["two-ways"], max_cycle=2)
    failing = Policy("rawls", failure="pra", dropout=0.1, recourse="internal", current=rule)
    lottery = replace(solve(pool, failing), status="time_limit")
    one_plan = solve(pool.without(["P6"]), replace(failing, concept="utilitarian"))
    lotteries = {str(k): lottery if k % 2 else one_plan for k in range(count)}
    floors = [Floor("blood_group", group, 1) for group in ("O", "A", "B")]
    shared = preset("uk", points=POINTS, claims="months", utility="score", floors=floors)
    comparison = Comparison(pool, lotteries, dict.fromkeys(list(lotteries)[-1:], "1"))
    brief = Brief(
        question=LONG,
        pool_name=LONG,
        made="2026-12-23 14:05 UTC",
        shared=replace(recommended(shared), must_match=["P3"], ruled_out=[("D1", "P6")]),
        comparison=comparison,
        chosen=BriefOption(LONG, LONG),
        conclusion=conclusion(comparison, "1", "200 more compatible pairs and 200 more pairs"),
        reasons=[LONG] * 3,
        options=dict.fromkeys(lotteries, BriefOption(LONG, LONG)),
    )
    cells = [
        [LONG] * MOST_COLUMNS,
        *[[LONG, *["+14.7 (−13.0 to +22.3)"] * (MOST_COLUMNS - 1)]] * simulated,
    ]
    return brief_bytes(brief, OverTime("Wide words " * 40, cells))


@pytest.mark.parametrize("make", [smallest, largest, partial(largest, 4, 5)])
def test_it_prints_on_two_pages(chromium, make):
    page = chromium.new_page(viewport={"width": 688, "height": 900})  # A4, less its margins
    page.set_content(make().decode())
    page.emulate_media(media="print")
    pages = [len(re.findall(rb"/Type /Page\b", page.pdf(format=size))) for size in ("A4", "Letter")]
    is_cut = page.evaluate(IS_CUT)
    page.close()
    assert (pages, is_cut) == ([2, 2], False)


def test_from_a_sample_to_a_brief_on_monthly_rounds_and_more_altruists(app, server, monkeypatch):
    question = "Monthly or quarterly, and five more altruists?"
    app.sample("Fairness at a price")
    app.go("Programme")
    app.choose("What is your current rule?", "UK rule")
    app.go("Scheme")
    expect(app.field("Longest chain")).to_have_value("2")
    app.click("Find the lottery")
    app.headline()
    app.expand("Where the difference from the current rule comes from")
    app.see("from the longest cycles and chains allowed (which are the same)")

    app.go("Over time")
    app.fill("Years", 1)
    app.fill("Simulated histories", 3)
    app.field("Policies to try").press("Backspace")
    app.page.keyboard.press("Escape")
    app.expand("Changes to the programme")
    app.pick("Try holding a round", "Every month")
    app.fill("More altruists a year", 5)
    app.tick("Also try them together")
    app.click("Run the simulation")
    app.see("These are averages over 3 histories.")
    expect(app.button("Cancel")).to_have_count(0)

    app.go("Compare")
    app.tab("Brief for a board")
    app.click("Change the question")
    expect(app.button("Printable brief")).to_have_count(0)
    app.field("The question for the board").fill(question)
    app.click("Save the question")
    app.choose("Option to put first", both := "Matching every month, 5 more altruists a year")
    app.refresh()
    app.tab("Brief for a board")
    printed = app.context.new_page()
    printed.goto(app.download("Printable brief").as_uri())
    first, second = (" ".join(t.split()) for t in printed.locator("section").all_inner_texts())
    assert question in first and f"“{both}”, against “Current rule”" in first
    assert "Today, a matching round is held every 3 months." in first
    assert "It needs 5 more altruists a year and 12 rounds a year instead of 4" in first

    monkeypatch.setenv("KEPFAIR_DATA", str(server.data))
    (folder,) = Library("").simulations().values()
    outcomes = folder.outcomes()
    today, ours = (
        sum(len(one.transplants) for run in outcomes.of(name) for one in run.rounds) / 3
        for name in (outcomes.current, both)
    )
    assert f"Today: {today:.1f} transplants a year" in first
    assert f"This option: {ours:.1f} transplants a year" in first
    assert f"{both} {ours - today:+.1f}".replace("-", "−") in second
    assert all(name in second for name in outcomes.compared[1:]) and len(outcomes.compared) == 4
