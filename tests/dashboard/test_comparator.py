"""Costs and gains against the current rule, and with failures, as worked by hand.

PAIRWISE matches HUB, FORMULA and solo. If half of all crossmatches fail, the cycle of two goes
ahead one time in 4, the cycle of three one time in 8, and the chain one time in 2.
"""

from dataclasses import replace
from io import BytesIO

import pytest
from openpyxl import load_workbook

from kepfair import Policy, Pool, preset, solve
from kepfair.charts.chances import chances_chart
from kepfair.charts.comparator import contrast
from kepfair.charts.comparison import patient_chart, transplants_chart
from kepfair.charts.front import front_charts
from kepfair.dashboard.components.current import with_comparator
from kepfair.dashboard.views.compare.tables import (
    cautions,
    comparison_bytes,
    outcomes_of,
    scores_of,
)
from kepfair.fairness.policy import CurrentRule
from kepfair.lottery.comparison import Comparison
from kepfair.reports.headline_words import headline, second_line
from kepfair.reports.policy_words import policy_words
from tests.dashboard.pages import board_of, figure, finish, put, text_of, widget
from tests.dashboard.rivals import FORMULA, HUB, IMAGE, LINK, RIVALS, WAITING, saved_rivals

PAIRWISE = CurrentRule(max_cycle=2)
AGAINST = Policy("rawls", current=PAIRWISE)
STRICT = replace(AGAINST, max_loss=0)
FAILING = Policy("rawls", "single", failure=0.5, current=CurrentRule())


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (AGAINST, "adds 0.75 to the current rule's 3 transplants on average, and gives 2 more"),
        (
            AGAINST,
            "leaves out 2 patients who could be matched. The lottery gives them an "
            "average chance of 75%.",
        ),
        (STRICT, "Chances rise for 2 patients and fall for 1, of whom 1 would have none."),
        (
            replace(STRICT, current=CurrentRule()),
            "3 of the 7 patients have no chance: this policy leaves out 1, and no allowed cycle "
            "or chain includes the other 2.",
        ),
        (AGAINST, "Of the difference in transplants, +1.00 comes from allowing other lengths"),
        (STRICT, "gives a chance to 2 patients but takes it from 1."),
        (replace(AGAINST, max_cycle=0, max_chain=0), "fall for 3, of whom 3 would have none."),
        (
            replace(AGAINST, current=CurrentRule(max_cycle=0, max_chain=0)),
            "adds 3.75 to the current rule's 0 transplants on average, and",
        ),
        (
            Policy("utilitarian", utility="score", current=CurrentRule()),
            "adds 75% to the current rule's score, and",
        ),
        (FAILING, "adds 0.04 to the current rule's 0.88 transplants that go ahead"),
        (replace(FAILING, current=None), "gives up 0.08 of 1.00 transplants that"),
    ],
)
def test_the_headline(policy, words):
    solution = solve(RIVALS, policy)
    assert words in f"{headline(solution)} {second_line(solution)}"


def test_somebody_whom_only_the_current_rule_matches_is_charted_as_losing():
    lottery, today = chances_chart(contrast(solve(RIVALS, STRICT))).data
    assert (lottery.customdata[0], lottery.y[0], today.y[0]) == (FORMULA, 0, 1)
    assert today.name.startswith("Current rule")


def test_charts_show_what_goes_ahead_beside_what_is_planned():
    solution = solve(RIVALS, FAILING)
    both = contrast(solution)
    assert [part[IMAGE] for part in (both.lottery, both.planned, both.comparator)] == pytest.approx(
        [1 / 12, 2 / 3, 1 / 8]
    )
    places = {trace.name: (trace.x[0], trace.y[0]) for trace in front_charts(solution)[0].data}
    assert (places["Most transplants<br>(baseline)"], places["Current rule"]) == (
        (1, 0),
        (0.875, 0),
    )
    spread = transplants_chart({"a": solution}).data[0].error_x
    assert (*spread.arrayminus, *spread.array) == pytest.approx((1 / 24, 1 / 12))
    planned, ahead = patient_chart({"a": solution}, FORMULA).data
    assert (*ahead.x, *planned.x) == pytest.approx((1 / 12, 1 / 3))


def test_scores_count_claims_and_are_left_out_where_a_claim_is_not_known():
    solution = solve(WAITING, Policy("rawls", "single", claims="months"))
    assert scores_of(Comparison(WAITING, {"a": solution}))["a"]["Rawls"] == pytest.approx(0.35)
    assert front_charts(solution)[0].layout.yaxis.title.text.endswith(", with extra weights")
    patients = [replace(p, attributes={}) if p.id == FORMULA else p for p in WAITING.patients]
    pool = Pool(patients, WAITING.donors, WAITING.compatibilities)
    strict = solve(pool, replace(STRICT, claims="months"))
    comparison = Comparison(pool, with_comparator({"a": strict}, strict))
    assert set(scores_of(comparison)["Current rule"].values()) == {None}
    row = outcomes_of(comparison)["a"]
    names = ("Transplants on average", "Patients who gain", "Patients who lose")
    assert [row[name] for name in names] == [4, 2, 1]


def test_the_workbook_has_the_current_rule_and_the_planned_chances():
    solution = solve(RIVALS, FAILING)
    lotteries = with_comparator({"a": solution, "sure": solve(RIVALS, AGAINST)}, solution)
    (caution,) = cautions(lotteries)
    assert caution.startswith("These assume other failures than “a”") and caution.endswith(
        "“sure”."
    )
    book = load_workbook(
        BytesIO(comparison_bytes(Comparison(RIVALS, lotteries), lotteries, "rivals", {}, {}))
    )
    for sheet, chances in {"Chances": (1 / 8, 1 / 12), "Planned chances": (1, 2 / 3)}.items():
        rows = {name: rest for name, *rest in book[sheet].values}
        assert rows["Patient"][:3] == ["Current rule", "a", "sure"]
        assert rows[LINK][:2] == pytest.approx(chances)


def test_the_pages_tell_what_goes_ahead_against_the_current_rule(run_page, tmp_path):
    query = saved_rivals(tmp_path, policy=FAILING)
    page = run_page("pages/2_Scheme.py", query)
    assert [(metric.value, metric.delta) for metric in page.metric[:3]] == [
        ("0.92", "of 3.67 planned"),
        ("+0.04", "of 0.88 transplants"),
        ("8.3%", "33.3% planned"),
    ]
    assert "is +0.04 transplants: +0.12 from the criteria" in text_of(page)
    assert figure(page, "Planned at worst") == "3"
    page.session_state["scheme tabs"] = "One patient"
    put(finish(page), "Patient", HUB)
    assert "a chance of 16.7% (100% planned) here." in text_of(page)
    assert "The current rule's plan gives them a chance of 12.5%." in text_of(page)

    page = run_page("pages/3_Compare.py", query)
    put(page, "Compare all policies")
    assert board_of(page)["Current rule"][:4] == ["0.88", "0.88", "0%", "3"]
    assert board_of(page)["Help the worst off: fairness first"][:4] == ["0.92", "0.88", "8.3%", "2"]
    assert "Chances rise for 2 patients and fall for 2." in text_of(page)
    page.session_state["compare tabs"] = "Measures for researchers"
    assert "(Rawls, Single)|0.92|3.67|–|8.3%|3|" in text_of(finish(page))
    page.session_state["compare tabs"] = "Who gains and loses"
    put(finish(page), "Changing to", "Rawls, Single")
    assert widget(page, "Changing from").value == "Current rule"
    assert "0% (0% planned)|8.3% (33.3% planned)|+8.3 percentage points|" in text_of(page)

    text = text_of(run_page("pages/4_Draw.py", query))
    assert (
        "4 transplants planned, 0.88 expected to go ahead, against 0.88 for the current rule"
        in text
    )
    assert "a plan that small is 66.7%" in text


def test_a_gain_in_points_says_whose_points_they_are():
    policy = preset("over-time", current=CurrentRule())
    assert "score (counted in this policy's points)" in headline(solve(RIVALS, policy))
    assert "the best plan may not have the most transplants" in " ".join(policy_words(policy))
