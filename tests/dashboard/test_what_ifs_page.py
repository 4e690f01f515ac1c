"""What-ifs with generated people, against solving each of their pools."""

from dataclasses import replace
from io import BytesIO
from statistics import fmean, stdev

import pytest
from openpyxl import load_workbook

from kepfair import CurrentRule, Policy, generate_pool, solve
from kepfair.dashboard.views.compare.tables import comparison_bytes
from kepfair.fairness.policy import LIVING_DONOR_BANDS
from kepfair.lottery.averaged import averaged
from kepfair.lottery.comparison import Comparison
from kepfair.pool.newcomers import with_newcomers
from kepfair.programme.state import Additions, WhatIf
from kepfair.programme.what_ifs import SAMPLES, what_if_policy, what_if_samples
from tests.dashboard.pages import board_of, finish, plain, put, text_of, widget
from tests.dashboard.rivals import save_solved, saved_rivals
from tests.programme.filled import programme_in

COMPARE = "pages/3_Compare.py"
POOL = generate_pool(10, 1, seed=3)
MOST = Policy("utilitarian", current=CurrentRule(max_chain=1))
# Student's t at 97.5%, with 9 degrees of freedom.
T = 2.2622


@pytest.mark.slow
def test_more_altruists_give_a_mean_and_an_interval(run_page, tmp_path):
    query = saved_rivals(tmp_path, policy=MOST, pool=POOL)
    page = run_page(COMPARE, query)
    put(page, "Add a what-if")
    widget(page, "Name of the what-if").set_value("appeal")
    widget(page, "More altruists").set_value(2)
    put(page, "Save the what-if")
    pools = [with_newcomers(POOL, altruists=2, seed=seed) for seed in range(SAMPLES)]
    for pool in pools:
        assert "What if: appeal" not in board_of(page)
        save_solved(programme_in(tmp_path), pool, MOST)
        finish(page)
    sizes, today = [solve(pool, MOST).transplants for pool in pools], solve(POOL, MOST).transplants
    gain, margin = fmean(sizes) - today, T * stdev(sizes) / SAMPLES**0.5
    row = board_of(page)["What if: appeal"]
    assert (row[0], row[3]) == (f"{fmean(sizes):.2f}", f"{10 - fmean(sizes):.1f}")
    assert f"95% interval of {gain - margin:+.2f} to {gain + margin:+.2f}" in text_of(page)
    for tab in (
        "Who gains and loses",
        "One patient",
        "Measures for researchers",
        "Brief for a board",
    ):
        page.session_state["compare tabs"] = tab
        finish(page)
    page.session_state["compare tabs"] = "Brief for a board"
    put(page, "Option to put first", "What if: appeal")
    brief = " ".join(plain(page.get("iframe")[0].proto.srcdoc).split())
    assert "“What if: 2 more altruists”, against “Current rule”" in brief
    assert f"own changes make a difference of {gain:+.2f} transplants" in brief
    # The Draw page offers a choice only if there is a second lottery to draw from.
    assert "Lottery" not in [box.label for box in run_page("pages/4_Draw.py", query).selectbox]
    save_solved(programme_in(tmp_path), POOL, Policy("rawls"))
    assert len(widget(run_page("pages/4_Draw.py", query), "Lottery").options) == 2


def test_generated_people_are_in_no_patients_figure():
    what_if = WhatIf("", additions=Additions(pairs=2, compatible_pairs=3, across_groups=("P1",)))
    failing = Policy("utilitarian", failure="pra")
    pools = what_if_samples(what_if, POOL, 3).pools
    samples = [solve(pool, what_if_policy(what_if, failing, POOL)) for pool in pools]
    assert all(len(sample.compatible_pairs) == 3 for sample in samples)
    lotteries = {"today": solve(POOL, failing), "more": averaged(samples)}
    comparison = Comparison(POOL, lotteries, {"more": "today"})
    book = load_workbook(BytesIO(comparison_bytes(comparison, lotteries, "", {}, {})))
    assert book["Outcomes"]["B3"].value == pytest.approx(fmean(s.transplants for s in samples))
    assert {row[0]: row[2] for row in list(book["Chances"].values)[1:]} == pytest.approx(
        {name: fmean(s.chances.get(name, 0) for s in samples) for name in POOL.patient_by_id}
    )


def test_a_what_if_takes_compatible_pairs_in_and_both_sides_are_counted_alike(run_page, tmp_path):
    pool, today = generate_pool(8, seed=1, compatible_share=0.25), Policy("rawls")
    page = run_page(COMPARE, saved_rivals(tmp_path, policy=today, pool=pool))
    put(page, "Add a what-if")
    widget(page, "Name of the what-if").set_value("in")
    [box for box in page.checkbox if box.label == "Take in compatible pairs"][-1].check()
    put(page, "Save the what-if")
    assert programme_in(tmp_path).policy == today
    taken_in = replace(today, compatible_pairs=True)
    for policy in (today, taken_in):
        save_solved(programme_in(tmp_path), pool, policy)
    assert "no chance (of 8)" in text_of(finish(page)) and board_of(page)["What if: in"] == []
    put(page, "Leave the pool's 2 compatible pairs out of every row's figures")
    assert "no chance (of 6)" in text_of(page)
    assert "leave out 2 compatible pairs" in text_of(page)
    after = solve(pool, taken_in)
    before = sum(
        p for n, p in solve(pool, today).chances.items() if n not in after.compatible_pairs
    )
    assert before < solve(pool, today).transplants
    shown = [row[0] for row in board_of(page).values() if row]
    assert shown[-2:] == [f"{before:.2f}", f"{after.transplants:.2f}"]
    for tab in (
        "Who gains and loses",
        "One patient",
        "Measures for researchers",
        "Brief for a board",
    ):
        page.session_state["compare tabs"] = tab
        finish(page)
    brief = " ".join(plain(page.get("iframe")[0].proto.srcdoc).split())
    assert "What if: compatible pairs taken in" in brief


def test_the_published_failure_rates_are_offered_and_named(run_page, tmp_path):
    policy = Policy("utilitarian", failure="pra")
    page = run_page("pages/9_Programme.py", saved_rivals(tmp_path, policy=policy))
    put(page, "Use the living-donor rates")
    assert programme_in(tmp_path).policy == replace(policy, failure_bands=LIVING_DONOR_BANDS)
    assert any("These are the living-donor rates" in caption.value for caption in page.caption)
    put(page, "Use the standard rates")
    assert programme_in(tmp_path).policy == policy
