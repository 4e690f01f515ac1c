"""The Compare page, without a browser, against the figures worked by hand."""

import re
from dataclasses import replace
from io import BytesIO

import pytest
from openpyxl import load_workbook

from kepfair import CurrentRule, Policy, solve
from kepfair.charts.comparison import trade_off_chart
from kepfair.dashboard.views.compare.tables import comparison_bytes
from kepfair.fairness.presets import PRESETS, Preset
from kepfair.lottery.aims import AIMS
from kepfair.lottery.comparison import Comparison
from kepfair.pool.model import Donor, Patient, Pool, Transplant
from kepfair.programme.facts import rule_out
from kepfair.programme.settings import changes_between
from kepfair.programme.state import WhatIf
from kepfair.programme.what_ifs import add_what_if
from tests.dashboard.pages import board_of, buttons, finish, put, text_of, widget
from tests.dashboard.rivals import (
    FORMULA,
    HUB,
    IMAGE,
    LINK,
    RIVALS,
    query_of,
    save_solved,
    saved_rivals,
    with_scenario,
)
from tests.programme.filled import programme_in

COMPARE, ALL = "pages/3_Compare.py", "Compare all policies"
PAIRWISE = CurrentRule(max_cycle=2)
BASELINE = "Most transplants (baseline)"
TWINS = Pool(
    [Patient(name) for name in "ab"],
    [Donor("giver"), *(Donor(f"{name} d", name) for name in "ab")],
    [Transplant("giver", name) for name in "ab"],
)


@pytest.fixture
def presets(monkeypatch):
    """The page must show whatever presets there are: here two more, and the UK's."""
    for name in set(PRESETS) - {"uk"}:
        monkeypatch.delitem(PRESETS, name)
    wary = {"concept": "rawls", "scheme": "single", "failure": 0.5}
    monkeypatch.setitem(PRESETS, "pairs", Preset("Pairs only", "a rule", {"max_cycle": 2}))
    monkeypatch.setitem(PRESETS, "wary", Preset("Wary", "a rule", wary))


def open_tab(page, label):
    page.session_state["compare tabs"] = label
    return finish(page)


def state_aim(page, aim):
    next(radio for radio in page.radio if radio.label == "Your aim").set_value(aim)
    finish(page)


def kept(folder):
    return programme_in(folder).policy


def test_it_opens_on_the_policy_in_use_against_the_current_rule(run_page, tmp_path):
    page = run_page(COMPARE, saved_rivals(tmp_path, policy=Policy("rawls", current=PAIRWISE)))
    assert board_of(page) == {
        "Current rule": ["3.00", "3", "0%", "4", "50%", "33.3%"],
        "Help the worst off": ["3.75", "3", "25%", "2", "12.5%", "33.3%"],
    }
    text = text_of(page)
    assert "Chances rise for 2 patients and fall for 1." in text
    assert "Transplants on average: 3.75 ✓\xa00.75 more, which is better." in text
    assert "(2 patients): 12.5% ✗\xa0lower, which is worse." in text
    assert "(of 7): 2 ✓\xa02 fewer, which is better." in text
    assert "Use this policy *Current rule*" in buttons(page)
    causes = "+1.00 from other lengths of cycles and chains, −0.25 from the lottery"
    assert f"+0.75 transplants: {causes}." in text
    assert "Area of rectangle" not in text
    assert "Area of rectangle" in text_of(open_tab(page, "Measures for researchers"))


def test_it_answers_for_the_stated_aim_only_once_the_policies_are_compared(run_page, tmp_path):
    page = run_page(COMPARE, saved_rivals(tmp_path))
    assert "and which to look at first" in text_of(page) and "look at “" not in text_of(page)
    put(page, ALL)
    # A chance for FORMULA is the only one to add, and it always costs transplants.
    text = text_of(page)
    assert "No policy here does better than the plan with the most transplants if" in text
    assert "If you can accept a higher cost, look at “" in text
    state_aim(page, "chances at a cost")
    found = re.search(
        "losing at most one transplant, look at “(.*?)”: it gives a chance to 5 patients "
        r"instead of 4, and costs ([\d.]+) of the 4 transplants on average",
        text_of(page),
    )
    board = board_of(page)
    most = max(float(row[0]) for row in board.values() if row[3] == "2")
    assert float(board[found[1]][0]) == most == pytest.approx(4 - float(found[2]))
    assert (
        widget(open_tab(page, "Brief for a board"), "The board's aim").value == "chances at a cost"
    )
    state_aim(page, "transplants")
    assert "is to get the most transplants." in text_of(page) and "look at “" not in text_of(page)


def test_the_picture_numbers_the_rows_and_gives_those_that_coincide_one_label():
    policies = {"a": Policy("utilitarian"), "b": Policy("rawls"), "c": Policy("utilitarian")}
    comparison = Comparison(RIVALS, {k: solve(RIVALS, policy) for k, policy in policies.items()})
    chart = trade_off_chart(comparison, AIMS["chances"], {"a": "A", "b": HUB, "c": "C"}, "b")
    places = {note.text: (note.x, note.y) for note in chart.layout.annotations}
    assert places == {"1, 3": (4, 4), "2": pytest.approx((3.75, 5))}
    assert HUB not in str(chart.to_dict())


def test_presets_are_rows_and_all_rows_are_counted_alike(run_page, tmp_path, presets):
    page = run_page(COMPARE, saved_rivals(tmp_path))
    put(page, ALL)
    board = board_of(page)
    assert board["Worst off, in turn"][:3] == ["3.50", "3", "50%"]
    assert board["Pairs only"] == ["3.00", "3", "0%", "4", "50%", "33.3%"]
    assert "UK rule" not in board
    (unfit,) = (box for box in page.expander if box.label.startswith("Why 1 ready-made rule"))
    assert text_of(unfit).startswith("UK rule. ") and "score" in text_of(unfit)
    assert ALL not in buttons(page)
    # It gives the cycle of two 1 draw in 3, since the cycle of three fails more often.
    assert (board[BASELINE][0], board["Wary"][0]) == ("4.00", "3.67")
    assert "withdrawals, but is counted here as if there were none." in text_of(page)
    put(page, "What the figures assume", "50% of crossmatches fail")
    board = board_of(page)
    assert [board[name][0] for name in (BASELINE, "Pairs only", "Wary")] == [
        "0.88",
        "1.00",
        "0.92",
    ]
    put(page, "Show other ways to weigh fairness against transplants")
    assert len(board_of(page)) == len(board) + 8


def test_a_preset_is_adopted_under_this_rounds_rules_and_can_be_undone(run_page, tmp_path, presets):
    mine = Policy("rawls", max_loss=1, criteria=["transplants:1"], ruled_out=[("giver", "solo")])
    page = run_page(COMPARE, saved_rivals(tmp_path, policy=mine))
    put(page, ALL)
    page.button(key="use Pairs only").click()
    finish(page)
    assert kept(tmp_path) == Policy("utilitarian", max_cycle=2, ruled_out=mine.ruled_out)
    assert "The policy is now “Pairs only”." in text_of(page)
    assert page.metric[0].value == "2.00"
    put(page.switch_page("pages/2_Scheme.py"), "Undo")
    assert kept(tmp_path) == mine and "Undo" not in buttons(page)


def test_a_what_if_is_set_against_its_own_policy(run_page, tmp_path):
    page = run_page(COMPARE, with_scenario(tmp_path))
    put(page, ALL)
    assert board_of(page)["What if: ill"] == ["3.00", "3", "0%", "4", "50%", "33.3%"]
    assert "3.00 ✗\xa00.75 fewer" in text_of(page)
    assert "Each what-if against the policy in use, “Help the worst off”" in text_of(page)
    open_tab(page, "Who gains and loses")
    assert widget(page, "Changing to").value == "What if: ill"
    assert widget(page, "Changing from").value == "Rawls, NSWP"
    page.session_state["compare tabs"] = "Who gains and loses"
    put(page, "Changing to", "Rawls, Single")
    assert widget(page, "Changing from").value == "Utilitarian"


def test_it_says_why_no_policy_raises_the_lowest_chance(run_page, tmp_path):
    page = run_page(COMPARE, saved_rivals(tmp_path, policy=Policy("rawls", max_loss=0)))
    assert "1 patient can only be matched in plans that give up more transplants" in text_of(page)


def test_the_page_and_the_brief_suggest_the_same_one_of_policies_that_tie(run_page, tmp_path):
    page = run_page(COMPARE, saved_rivals(tmp_path, policy=Policy("nash"), pool=TWINS))
    put(page, ALL)
    assert "look at “A chance for all”" in text_of(page)
    assert "other policies do equally well on this aim" in text_of(page)
    assert "kepfair suggests “A chance for all”" in text_of(open_tab(page, "Brief for a board"))


def test_the_next_lowest_chance_is_shown_where_somebody_has_none(run_page, tmp_path):
    pool = Pool(
        [*RIVALS.patients, Patient("rival")],
        [*RIVALS.donors, Donor("rival d", "rival")],
        [*RIVALS.compatibilities, Transplant("giver", "rival")],
    )
    policy = Policy("rawls", "single", max_loss=0)
    page = run_page(COMPARE, saved_rivals(tmp_path, policy=policy, pool=pool))
    assert "0% next lowest 50%" in text_of(page)


def test_the_other_tabs_show_the_rows_of_the_table(run_page, tmp_path):
    page = run_page(COMPARE, saved_rivals(tmp_path))
    put(page, ALL)
    assert "weighted sum" not in text_of(open_tab(page, "By group"))
    put(open_tab(page, "Outcomes"), "Show other ways to weigh fairness against transplants")
    for _ in range(2):
        assert "Help the worst off: weighted sum" in text_of(open_tab(page, "By group"))


def test_every_tab_opens_where_nobody_can_be_matched(run_page, tmp_path):
    page = run_page(COMPARE, saved_rivals(tmp_path, policy=Policy(max_cycle=0, max_chain=0)))
    assert board_of(page)[BASELINE] == ["0.00", "0", "–", "7", "0%", "0%"]
    for label in [tab.label for tab in page.tabs][-5:]:
        assert "No exchange is possible" in text_of(open_tab(page, label))


def test_an_average_in_excel_counts_the_same_patients_in_every_column():
    lotteries = {
        "fair": solve(RIVALS, Policy("rawls")),
        "strict": solve(RIVALS, Policy("rawls", max_loss=0)),
    }
    data = comparison_bytes(
        Comparison(RIVALS, lotteries), lotteries, "rivals", {}, {"UK": "No ages."}
    )
    book = load_workbook(BytesIO(data))
    chances = {name: rest for name, *rest in book["Chances"].values}
    assert chances[FORMULA][:2] == pytest.approx([0.25, 0])
    assert chances["alone"] == [0, 0, "no compatible donor"]
    assert book["Chances"]["B2"].number_format == book["Outcomes"]["D2"].number_format == "0.0%"
    assert list(book["Outcomes"].values)[2] == ("strict", 4, 4, 0, 3, 0, pytest.approx(1 / 3), 2, 1)
    assert [row[2] for row in book["Scores"].values] == ["Rawls", pytest.approx(0.25), 0]
    assert ("“UK” has no result. No ages.",) in book["Notes"].values


def test_a_preset_never_stands_in_for_the_comparator(run_page, tmp_path, presets):
    page = run_page(COMPARE, saved_rivals(tmp_path, policy=Policy("rawls", current=PAIRWISE)))
    programme = programme_in(tmp_path)
    for policy in (Policy("utilitarian", max_cycle=2), Policy("rawls", "single", failure=0.5)):
        save_solved(programme, RIVALS, policy)
    save_solved(programme, RIVALS, Policy("rawls", "single", failure=0.5, current=PAIRWISE))
    put(page, "Transplants a plan may give up (loss limit)", 1)
    assert list(board_of(page)) == ["Current rule", "Wary"]
    put(run_page("pages/9_Programme.py", query_of(programme)), "What is your current rule?", "none")
    finish(page)
    assert board_of(page) == {} and ALL in buttons(page)


def test_the_baseline_stays_one_plan_under_even_ties(run_page, tmp_path):
    policy = Policy("utilitarian", even_ties=True)
    assert board_of(run_page(COMPARE, saved_rivals(tmp_path, policy=policy, pool=TWINS))) == {
        BASELINE: ["1.00", "1", "0%", "1"],
        "Most transplants, by lottery": ["1.00", "1", "50%", "0"],
    }


def test_a_what_if_gains_nothing_from_a_transplant_that_is_since_ruled_out(run_page, tmp_path):
    pairs = Policy("utilitarian", max_cycle=2)
    query, programme = saved_rivals(tmp_path, policy=pairs), programme_in(tmp_path)
    threes = changes_between(pairs, replace(pairs, max_cycle=3))
    add_what_if(programme, WhatIf("threes", tuple(threes)))
    rule_out(programme, f"{IMAGE} d", LINK, "A positive crossmatch")
    for policy in (programme.policy, replace(programme.policy, max_cycle=3)):
        save_solved(programme, RIVALS, policy)
    page = run_page(COMPARE, query)
    assert board_of(page)["What if: threes"] == board_of(page)[BASELINE]
    assert "Longest cycle 3 instead of 2." in text_of(page)
    assert text_of(page).count("No patient's chance changes.") == 1
