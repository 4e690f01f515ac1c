"""A programme's own settings reach the solver, and come back into every form whole."""

from dataclasses import replace
from threading import Event

import pytest

from kepfair import Policy, SolverError
from kepfair.dashboard.jobs import room
from kepfair.fairness.criteria import Criterion
from kepfair.fairness.policy import CurrentRule
from kepfair.fairness.presets import PRESETS, RULES, preset
from kepfair.programme.policies import edit_policy, with_current_rule
from kepfair.study.library import Library
from tests.dashboard.pages import buttons, figure, finish, put, text_of, widget
from tests.dashboard.rivals import FORMULA, HUB, IMAGE, POINTS, PROGRAMME, WAITING, saved_rivals
from tests.programme.filled import programme_in
from tests.programme.two_rounds import POOL

SCHEME, COMPARE, RULES_PAGE = "pages/2_Scheme.py", "pages/3_Compare.py", "pages/9_Programme.py"
FAIREST = Policy("rawls", "single")
SEARCH = "How it was found"
OWN_RULE = "Use: Your current rule, as a lottery"
PLANNED = "The lottery allows for these failures"
TODAY = "What is your current rule?"


@pytest.fixture
def scheme(run_page, tmp_path):
    def run(policy=FAIREST):
        return run_page(SCHEME, saved_rivals(tmp_path, policy=policy, pool=WAITING))

    return run


@pytest.fixture
def rules(run_page, tmp_path):
    def run(policy=FAIREST):
        return run_page(RULES_PAGE, saved_rivals(tmp_path, policy=policy, pool=WAITING))

    return run


@pytest.fixture
def kept(tmp_path):
    return lambda: programme_in(tmp_path).policy


def press(page, label, row):
    [button for button in page.button if button.label == label][row].click()
    finish(page)


@pytest.mark.parametrize(
    ("settings", "transplants"),
    [
        ({"Add a criterion": "transplants"}, "4.00"),
        ({"Add a criterion": "three-ways"}, "3.00"),
        ({"Add a criterion": "transplants", "Tolerance: Most transplants": 1.0}, "3.50"),
        (
            {
                "Add a criterion": "transplants",
                "Unit: Most transplants": True,
                "Tolerance: Most transplants": 20.0,
            },
            "4.00",
        ),
        ({"Give more weight to patients by": "months"}, "3.25"),
    ],
)
def test_a_setting_changes_the_answer(scheme, settings, transplants):
    page = scheme()
    for label, value in settings.items():
        put(page, label, value)
    assert figure(page, "Transplants on average") == transplants


@pytest.mark.parametrize(
    ("settings", "transplants"),
    [
        ({"Crossmatches fail": "rate", "Crossmatches that fail (%)": 50.0}, "0.92"),
        ({"Pairs and altruists who withdraw (%)": 50.0}, "0.67"),
        ({"Crossmatches fail": "pra", "Number of bands": 1, "Band 1: failures (%)": 50.0}, "0.92"),
    ],
)
def test_a_rate_of_failure_changes_the_answer(scheme, settings, transplants):
    page = finish(scheme().switch_page(RULES_PAGE))
    for label, value in settings.items():
        put(page, label, value)
    finish(page.switch_page(SCHEME))
    assert figure(page, "Transplants on average") == transplants


def test_criteria_are_reordered_with_their_tolerances(scheme, kept):
    page = scheme(replace(FAIREST, criteria=["transplants", "score"]))
    assert figure(page, "Transplants on average") == "4.00"
    put(page, "Tolerance: Most transplants", 0.5)
    press(page, "Up", 1)
    assert kept().criteria == (Criterion("score"), Criterion("transplants", 0.5))
    assert figure(page, "Transplants on average") == "3.00"
    press(page, "Down", 0)
    press(page, "Remove", 1)
    assert kept().criteria == (Criterion("transplants", 0.5),)


def test_a_saved_policy_comes_back_whole_in_every_form(run_page, tmp_path, kept):
    policy = replace(FAIREST, **PROGRAMME)
    query = saved_rivals(tmp_path, policy=policy, pool=WAITING)
    page = finish(run_page(RULES_PAGE, query))
    assert kept() == policy and widget(page, TODAY).value == "own"
    finish(page.switch_page(SCHEME))
    for tab in ("Chances", "Plans", "One patient", "Loss limit", "Mathematics", SEARCH):
        page.session_state["scheme tabs"] = tab
        finish(page)
    offered = [button.proto.label for button in page.get("download_button")]
    assert {"Points file", "Current rule's points file"} <= set(offered)
    page = run_page(COMPARE, query)
    put(page, "Add a what-if")
    widget(page, "Name of the what-if").set_value("same")
    put(page, "Save the what-if")
    assert kept() == policy and programme_in(tmp_path).state.what_ifs[0].changes == ()
    assert "same. No change from the programme as it is now." in text_of(page)


def test_a_list_changed_on_another_page_is_not_undone(scheme, kept):
    page = scheme(replace(FAIREST, criteria=["transplants"], points=POINTS))
    finish(page.switch_page(COMPARE))
    press(page, "Remove", 0)
    put(page, "Score transplants by a points table", False)
    finish(page.switch_page(SCHEME))
    assert kept() == FAIREST


def test_a_preset_replaces_another_and_names_what_the_pool_lacks(scheme, kept):
    page = scheme()
    hints = [widget(page, f"Fill in the {rule.title}").help for rule in RULES.values()]
    assert all("It is not that programme's own software." in hint for hint in hints)
    put(page, "Fill in the Canadian points of 2014")
    assert kept() == preset("canada-2014", concept="rawls", scheme="single")
    assert "patient dialysis days, for the line 'Time on dialysis'" in text_of(page)
    assert "kepfair points" not in text_of(page) and not page.metric
    put(page, "Fill in the UK rule")
    assert kept() == preset("uk", concept="rawls", scheme="single")


def test_the_button_for_the_over_time_lottery_sets_all_of_it(scheme, kept):
    page = scheme(Policy("rawls", "swp", max_cycle=2, must_match=[HUB]))
    put(page, "Use: Over-time lottery")
    assert kept() == preset("over-time", must_match=[HUB])
    assert "In use: Over-time lottery" in text_of(page)
    finish(page.switch_page(RULES_PAGE))
    assert widget(page, "Crossmatches fail").value == "pra"


def test_a_starting_point_keeps_the_facts_and_can_be_undone(scheme, kept, tmp_path):
    mine = replace(FAIREST, failure=0.3, max_loss=1, current=CurrentRule(["score"]))
    page = finish(scheme(mine).switch_page(RULES_PAGE))
    put(page, PLANNED, False)
    finish(page.switch_page(SCHEME))
    put(page, "Use: Over-time lottery")
    assert kept() == preset("over-time", failure=0.3, current=mine.current)
    put(page, "Undo")
    state = programme_in(tmp_path).state
    assert (state.policy, state.plans_for_failures) == (mine, False)


def test_one_s_own_rule_is_no_starting_point_until_it_is_named(scheme):
    assert OWN_RULE not in buttons(scheme())


def test_the_other_starting_points(scheme, kept):
    safeguards = {"max_loss": 2, "maximal": True, "even_ties": True}
    today = CurrentRule(["transplants", "score"], max_chain=1, points=POINTS)
    page = scheme(replace(FAIREST, current=today))
    put(page, OWN_RULE)
    like = {"current": today, "max_chain": 1, **safeguards}
    assert kept() == Policy(criteria=["transplants", "score:2%"], points=POINTS, **like)
    put(page, "Use: A chance for all")
    assert kept() == Policy("nash", "nswp", **like)


def test_rates_that_the_lottery_ignores_stay_on_record_and_can_be_edited(rules, kept, tmp_path):
    page = rules(replace(FAIREST, failure=0.3))
    assert "30% of crossmatches fail. The lottery allows for this." in text_of(page)
    put(page, PLANNED, False)
    put(page, "Crossmatches that fail (%)", 40.0)
    assert "40% of crossmatches fail. The lottery does not allow for this." in text_of(page)
    assert kept() == FAIREST
    put(finish(page.switch_page(SCHEME)), "Allow for them")
    assert kept() == replace(FAIREST, failure=0.4)


def test_a_rate_changed_in_another_tab_is_not_overwritten(rules, tmp_path):
    page = rules(replace(FAIREST, failure=0.3))
    other = programme_in(tmp_path)
    edit_policy(other, other.policy, replace(other.policy, failure=0.1))
    put(page, "Crossmatches that fail (%)", 40.0)
    assert programme_in(tmp_path).policy.failure == 0.1
    assert widget(page, "Crossmatches that fail (%)").value == 10


def test_a_rule_that_the_pool_cannot_serve_is_pointed_out_at_once(rules):
    page = rules()
    put(page, TODAY, "uk")
    assert "This rule needs a column donor_age, which the pool lacks." in text_of(page)


@pytest.mark.parametrize(
    ("last", "chain", "expected"),
    [(None, 4, 1), (CurrentRule(max_chain=4), 4, 1), (CurrentRule(max_chain=2), 4, 4)],
)
def test_the_caps_follow_the_current_rule_until_they_are_set_apart(last, chain, expected):
    policy, rule = Policy(max_chain=chain, current=last), CurrentRule(max_chain=1)
    assert with_current_rule(policy, rule) == Policy(max_chain=expected, current=rule)
    assert with_current_rule(policy, None) == Policy(max_chain=chain)


def test_one_s_own_rule_starts_from_the_preset_chosen_before(rules, kept):
    page = rules()
    put(page, TODAY, "uk")
    assert kept().current == PRESETS["uk"].rule
    put(page, TODAY, "own")
    press(page, "Remove", 4)
    put(page, "Longest chain today", 1)
    assert kept().current == CurrentRule(PRESETS["uk"].rule.criteria[:4], max_chain=1)
    put(page, TODAY, "none")
    assert kept() == replace(FAIREST, max_chain=1)


def test_it_says_who_can_no_longer_be_matched_under_the_rules_caps(run_page, tmp_path):
    """P6 is third in the only chain, and the UK rule's chains have two patients."""
    page = run_page(RULES_PAGE, saved_rivals(tmp_path, policy=Policy(), pool=POOL))
    put(page, TODAY, "uk")
    assert "These patients can no longer be matched: P6." in text_of(page)


def test_the_policy_takes_the_caps_of_the_rule_that_is_named(rules, kept):
    page = rules()
    put(page, TODAY, "uk")
    assert kept().max_chain == 2 and "The lottery has taken this rule's caps." in text_of(page)
    finish(page.switch_page(SCHEME))
    assert "compared with your current rule, the UK rule." in text_of(page)
    put(page, "Longest chain", 4)
    assert kept().max_chain == 4 and "may come from the caps" in text_of(page)
    finish(page.switch_page(RULES_PAGE))
    assert "Unlike this rule" in text_of(page) and "has taken" not in text_of(page)
    finish(page.switch_page(COMPARE))
    assert kept().max_chain == 4
    put(page, "Use its caps")
    assert kept().max_chain == 2 and "may come from the caps" not in text_of(page)


def test_a_transplant_s_points_line_by_line(scheme):
    page = scheme(replace(FAIREST, points=POINTS))
    put(page, "Show the points from donor", f"{HUB} d")
    put(page, "To patient", FORMULA)
    assert f"{FORMULA}|0.3333||{IMAGE}|10|patient pra: 95|In all|10.3333|" in text_of(page)
    put(page, "To patient", IMAGE)
    assert f"{IMAGE}|not met|patient pra: 10|In all|0.3333|" in text_of(page)


def test_failures_are_kept_as_typed_and_never_without_meaning(rules, kept):
    page = rules(replace(FAIREST, failure="pra", recourse="internal"))
    put(page, "Band 2: failures (%)", 7.0)
    put(page, "Number of bands", 5)
    put(page, "Band 3: from a PRA of (%)", 10.0)
    assert kept().failure_bands == ((0, 0.05), (10, 0.35), (25, 0.07), (75, 0.5), (88, 0.5))
    put(page, "Band 3: from a PRA of (%)", 25.0)
    assert "Two bands start at the same PRA" in text_of(page)
    put(page, "Crossmatches fail", "never")
    assert kept() == FAIREST


def test_the_room_in_the_current_rule_becomes_the_policy(scheme, kept):
    today = CurrentRule(["three-ways:1", "score"], max_chain=1, points=POINTS)
    page = scheme(replace(FAIREST, current=today))
    put(page, "Check whether a lottery would help")
    text = text_of(page)
    assert "a lottery would change nothing" in text
    assert (
        "fewest three-way exchanges, to within 1 (best: 0)|0|5|2|highest score (best: 11)|3|0|4|"
        in text
    )
    put(page, "Use this as the policy")
    assert kept() == replace(
        FAIREST, current=today, criteria=["three-ways:1"], max_chain=1, points=POINTS
    )
    assert widget(page, "Tolerance: Fewest three-way exchanges").value == 1
    assert "The policy has these criteria" in text_of(page)
    put(page, "Rule to check", "The lottery's criteria")
    put(page, "Check whether a lottery would help")
    assert "A lottery would matter to 5 patients" in text_of(page)


def test_a_failed_search_is_not_taken_for_a_lack_of_room(scheme, monkeypatch):
    def fail(*args, **options):
        raise SolverError("HiGHS crashed.")

    monkeypatch.setattr(room, "room", fail)
    page = scheme()
    put(page, "Check whether a lottery would help")
    assert "HiGHS crashed." in text_of(page) and "change nothing" not in text_of(page)
    assert "Check whether a lottery would help" in buttons(page)


def test_a_search_runs_beside_a_waiting_solve_and_can_be_cancelled(scheme, monkeypatch):
    def until_cancelled(*args, cancel, **options):
        while not cancel():
            Event().wait(0.01)
        raise SolverError("The search for room stopped early.")

    monkeypatch.setattr(room, "room", until_cancelled)
    page = scheme()
    widget(page, "Check whether a lottery would help").click().run()
    widget(page, "What fair means").set_value("leximin").run()
    assert buttons(page).count("Cancel") == 2
    page.button("cancelroom").click()
    assert "The check was stopped before it had an answer." in text_of(finish(page))
    assert figure(page, "Transplants on average") == "3.50"


def test_a_study_takes_the_same_settings(run_page):
    page = run_page("pages/6_Study.py")
    for label, value in {
        "Pairs in a pool": [8],
        "Altruists, as a percentage of pairs": [0],
        "Pools of each kind": 1,
        "What fair means": [],
        "Fill in the UK rule": True,
        "Crossmatches fail": "rate",
        "Give more weight to patients by": " waiting_months ",
        TODAY: "uk",
        "Start the study": True,
    }.items():
        put(page, label, value)
    (folder,) = Library("").folders().values()
    fields = {"failure": 0.2, "claims": "waiting_months", "current": PRESETS["uk"].rule}
    assert folder.study().policies == (preset("uk", concept="utilitarian", **fields),)


def test_a_study_starts_from_the_scheme_page_and_is_told_against_today(run_page, tmp_path):
    shared = {"claims": "months", "max_chain": 1, "current": CurrentRule()}
    policy = replace(FAIREST, must_match=[HUB], max_loss=1, **shared)
    page = run_page("pages/6_Study.py", saved_rivals(tmp_path, policy=policy, pool=WAITING))
    for label, value in {
        "Start from my programme's rules": True,
        "Pools": "This workspace's pools",
        "What fair means": ["rawls"],
        "How fairness is weighed against transplants": ["single"],
        "Start the study": True,
    }.items():
        put(page, label, value)
    (folder,) = Library("").folders().values()
    assert folder.study().policies[-1] == replace(FAIREST, **shared)
    assert "Fairness first (Single)|-0.750 (1)|" in text_of(page)
