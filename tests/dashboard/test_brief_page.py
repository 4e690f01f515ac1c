"""The brief for a board, against the figures worked by hand."""

from dataclasses import replace

import pytest

from kepfair import CurrentRule, InputError, Policy, generate_pool, solve
from kepfair.lottery.comparison import Comparison
from kepfair.pool.model import Donor, Patient, Pool
from kepfair.programme.state import WhatIf
from kepfair.programme.what_ifs import add_what_if
from kepfair.reports.brief import (
    MOST_OPTIONS,
    Brief,
    BriefOption,
    OverTime,
    brief_bytes,
    names_somebody,
)
from kepfair.reports.conclusion import conclusion
from kepfair.reports.glossary import TERMS
from tests.dashboard.pages import finish, plain, text_of, widget
from tests.dashboard.rivals import (
    FORMULA,
    HUB,
    IMAGE,
    LINK,
    RIVALS,
    SCRIPT,
    save_solved,
    saved_rivals,
)
from tests.programme.filled import programme_in

AGAINST = Policy("rawls", current=CurrentRule(max_cycle=2))


def on_the_brief(page, label=None, value=True):
    page.session_state["compare tabs"] = "Brief for a board"
    if label:
        widget(page, label).set_value(value)
    return finish(page)


def printed(page):
    return " ".join(plain(page.get("iframe")[0].proto.srcdoc).split())


@pytest.fixture
def brief_page(run_page):
    return lambda query: on_the_brief(run_page("pages/3_Compare.py", query))


def test_it_leads_with_the_answer_and_names_no_patient(brief_page, tmp_path):
    policy = replace(AGAINST, must_match=[HUB], ruled_out=[("alone d", SCRIPT)])
    query, programme = saved_rivals(tmp_path, policy=policy), programme_in(tmp_path)
    add_what_if(programme, WhatIf(f"Patient {LINK} withdraws", patients=(LINK,)))
    save_solved(programme, RIVALS.without([LINK]), policy)
    text = printed(brief_page(query))
    for words in (
        "“Help the worst off”, against “Current rule”",
        "It adds 0.75 transplants on average (3.75 against 3.00 today), and raises the chances "
        "of 2 patients, of whom 2 would otherwise have none.",
        "no plan that could be drawn is smaller than today's.",
        "Chances fall for 1 patient (1 with PRA 80% or more and 1 with blood group O), from 100% "
        "to 25% on average. Of these patients, none would lose their chance altogether.",
        "Today: 3.00 transplants on average 3 4 This option: 3.75 transplants on average 2 3 2",
        "it gives a chance to the most patients: 5, against 3 today.",
        "3.750.75 more| 3| 25%up from 0%| 22 fewer|",
        "Change in transplants: +1.00 from other lengths of cycles and chains, "
        "−0.25 from the lottery.",
        "3 What if: without 1 patient 3.000.75 fewer|",
        "Must be matched1 patient must be matched.|",
        "Ruled out: 1 transplant.|",
        f"PRA: {TERMS['pra'].meaning}",
    ):
        assert words in text
    assert not any(name in text for name in (HUB, IMAGE, LINK, FORMULA, SCRIPT, "solo"))


def test_the_question_and_the_aim_outlive_a_reload(brief_page, tmp_path):
    page = brief_page(query := saved_rivals(tmp_path))
    assert "kepfair suggests keeping to today's plan" in text_of(page)
    assert "A smaller plan than today's is drawn 25% of the time" in printed(page)
    on_the_brief(page, "The board's aim", "chances at a cost")
    on_the_brief(page, "Change the question")
    assert "Printable brief" not in [b.proto.label for b in page.get("download_button")]
    widget(page, "The question for the board").set_value("<script>Which?")
    on_the_brief(page, "Save the question")
    page = brief_page(query)
    assert "&lt;script&gt;Which?" in page.get("iframe")[0].proto.srcdoc
    assert "kepfair suggests “Help the worst off”" in printed(page)


def test_a_number_is_an_id_only_after_a_word_for_a_person():
    numbered = Pool([Patient("64")], [Donor("5", "64")], [])
    assert names_somebody("Patient 64 withdraws", numbered)
    assert not names_somebody("5 more altruists, and patient 640", numbered)
    assert names_somebody("Without p2?", generate_pool(2))


def test_it_takes_results_over_time_and_refuses_what_would_not_fit():
    comparison = Comparison(RIVALS, dict.fromkeys("abcdefgh", solve(RIVALS, Policy("utilitarian"))))
    options = {name: BriefOption(name, "") for name in comparison.lotteries}
    facts = {"question": "", "pool_name": "", "made": "", "shared": Policy()}
    answer = {"chosen": options["b"], "conclusion": conclusion(comparison, "b")}
    crowded = Brief(**facts, **answer, comparison=comparison, options=options)
    with pytest.raises(InputError, match=f"room for {MOST_OPTIONS} options"):
        brief_bytes(crowded)
    brief = replace(crowded, options={name: options[name] for name in "ab"})
    assert "Nothing here shows what a policy does over many rounds" in brief_bytes(brief).decode()
    text = plain(
        brief_bytes(brief, OverTime("20 rounds.", [["Policy", "Wait"], [HUB, "2.9"]])).decode()
    )
    assert "20 rounds." in text and f"{HUB}2.9|" in text and "Nothing here" not in text
    with pytest.raises(InputError, match="results over time"):
        brief_bytes(brief, OverTime("", [["a"]] * 9))
