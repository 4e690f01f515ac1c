"""Each option of the form reaches the solver: the answers are those worked by hand."""

from dataclasses import replace

import pytest

from kepfair import Policy, SolverError
from kepfair.dashboard.jobs import solving
from kepfair.pool.model import Pool
from kepfair.programme.store import Store
from kepfair.reports.policy_words import policy_words
from tests.dashboard.pages import buttons, figure, finish, put, text_of, widget
from tests.dashboard.rivals import FORMULA, HUB, IMAGE, RIVALS, saved_rivals
from tests.programme.filled import start

SCHEME = "How fairness is weighed against transplants"
LIMIT = "Transplants a plan may give up (loss limit)"


@pytest.fixture
def page(run_page, tmp_path):
    page = run_page("pages/2_Scheme.py", saved_rivals(tmp_path))
    put(page, "What fair means", "rawls")
    return page


def open_tab(page, label):
    page.session_state["scheme tabs"] = label
    finish(page)


@pytest.mark.parametrize(
    ("settings", "transplants"),
    [
        ({SCHEME: "single"}, "3.50"),
        ({"Type exact weights": True, "Weight on transplants": 4.0}, "3.90"),
        ({"Longest chain": 0}, "2.75"),
        ({"Longest cycle": 2}, "3.00"),
        ({LIMIT: 0}, "4.00"),
        ({"What fair means": "leximin"}, "3.50"),
        ({"Must be matched": [FORMULA]}, "3.00"),
        ({"What fair means": "utilitarian", "Count transplants by": "score"}, "3.00"),
        (
            {
                "Rule out a transplant from donor": "giver",
                "Transplants ruled out": [("giver", "solo")],
            },
            "2.75",
        ),
        (
            {
                SCHEME: "single",
                "Groups with a minimum of transplants": [("blood_group", "A")],
                "Transplants on average, at least": 2.8,
            },
            "3.80",
        ),
    ],
)
def test_a_setting_changes_the_answer(page, settings, transplants):
    for label, value in settings.items():
        put(page, label, value)
    assert figure(page, "Transplants on average") == transplants


@pytest.mark.parametrize(
    ("way", "label", "value", "transplants"),
    [
        ("pra", "PRA threshold (%)", 90.0, "3.00"),
        ("pra", "PRA threshold (%)", 5.0, "4.00"),
        ("blood_group", "Priority blood group", "A", "4.00"),
        ("patients", "Priority patients", [IMAGE], "4.00"),
        ("column", "Column of weights", "pra", "3.00"),
    ],
)
def test_each_way_to_give_priority(page, way, label, value, transplants):
    put(page, SCHEME, "single")
    put(page, "What fair means", "aristotle")
    put(page, "Who has priority", way)
    put(page, label, value)
    assert figure(page, "Transplants on average") == transplants
    assert "Until you choose" not in text_of(page)


def test_a_weakness_brings_up_the_recommended_setting(page):
    put(page, SCHEME, "single")
    put(page, "What fair means", "if")
    assert figure(page, "Transplants at worst") == "0"
    put(page, "Use the recommended setting")
    assert figure(page, "Transplants at worst") == "3"
    assert (
        widget(page, "No harmless exchange left out").value
        and widget(page, "Same chance for patients in the same position").value
    )
    put(page, "Recommended setting", False)
    assert figure(page, "Transplants at worst") == "0"


def test_conflicting_rules_are_not_a_solver_failure(page, monkeypatch):
    put(page, "Must be matched", [FORMULA, IMAGE])
    assert "The rules conflict" in text_of(page) and "solver failed" not in text_of(page)

    def fail(*args, **options):
        raise SolverError("CBC crashed.")

    monkeypatch.setattr(solving, "solve", fail)
    put(page, "Must be matched", [IMAGE])
    assert "solver failed" in text_of(page) and "The rules conflict" not in text_of(page)


def test_who_drops_out_under_each_loss_limit(page):
    open_tab(page, "Loss limit")
    put(page, "Compare loss limits")
    text = text_of(page).replace("\N{NO-BREAK SPACE}", " ")
    assert "At most 0|4.00|4|0%|3|0%|33.3%|At most 1|3.75|3|25%|2|12.5%|33.3%|" in text
    assert f"Left out with “At most 0”: {FORMULA}" in text


def test_whom_one_patient_competes_with(page):
    open_tab(page, "One patient")
    put(page, "Patient", FORMULA)
    assert f"{IMAGE}|1|{HUB} d|75%|" in text_of(page)


def test_the_baseline_is_said_to_obey_the_rules(page):
    assert "one plan with the most transplants." in page.metric[1].help
    assert "The difference is 6.2% of those." in page.metric[1].help
    put(page, "Must be matched", [FORMULA])
    assert figure(page, "Against the maximum") == "None lost"
    assert "the most transplants under these rules." in page.metric[1].help
    assert "keeps your rules too, so their cost is not shown" in text_of(page)
    for limit in (0, 1):
        policy = Policy(max_loss=limit, ruled_out=[("giver", "solo")])
        assert "possible under these rules." in " ".join(policy_words(policy))


def test_the_lowest_chance_counts_those_who_drop_out(page):
    assert (page.metric[2].value, page.metric[2].delta) == ("25%", "among the 5 who can be matched")
    assert "among the 5 patients who can be in an exchange" in page.metric[2].help
    put(page, LIMIT, 0)
    assert figure(page, "Lowest chance") == "0%"
    assert page.metric[2].delta == "next lowest 100%"


def test_a_patient_whom_the_loss_limit_leaves_out_is_named_with_a_remedy(page):
    put(page, LIMIT, 0)
    assert f"Patient {FORMULA} has no chance because of the loss limit." in text_of(page)
    put(page, "Allow a plan to give up 1 transplant")
    assert widget(page, LIMIT).value == 1 and figure(page, "Lowest chance") == "25%"
    assert "because of the loss limit" not in text_of(page)


def test_a_higher_limit_is_not_offered_where_another_rule_may_be_the_cause(page):
    put(page, LIMIT, 0)
    put(page, "Must be matched", [IMAGE])
    assert "the loss limit or the list of patients who must be matched." in text_of(page)
    assert "Allow a plan to give up 1 transplant" not in buttons(page)


def test_column_generation_is_one_click_away(page):
    put(page, "Longest chain", 0)
    open_tab(page, "How it was found")
    assert "(column generation)" in page.header[-1].value
    assert "Finding the most transplants|" in text_of(page)


def test_a_conflict_is_repeated_under_the_form(page):
    put(page, "Must be matched", [FORMULA, IMAGE])
    form = next(c for c in page.columns if any(s.label == SCHEME for s in c.selectbox))
    assert "The rules conflict" in text_of(form)
    assert text_of(page).count("The rules conflict") == 2
    put(page, "Must be matched", [IMAGE])
    assert "The rules conflict" not in text_of(page)


def test_only_columns_of_numbers_are_offered_as_weights(run_page, tmp_path):
    patients = [replace(p, attributes={"centre": "N1", "months": "7.5"}) for p in RIVALS.patients]
    workspace = Store(tmp_path).create("", "Centres")
    start(workspace, Pool(patients, RIVALS.donors, RIVALS.compatibilities))
    page = run_page("pages/2_Scheme.py", f"?workspace={workspace.id}")
    put(page, "Who has priority", "column")
    assert widget(page, "Column of weights").options == ["pra", "months"]


def test_the_chart_is_read_out_and_the_patients_without_a_chance_are_counted_apart(page):
    said = "stops at 3.75 transplants on average (lowest chance: 25%)."
    assert any(said in text.value for text in page.markdown)
    put(page, LIMIT, 0)
    open_tab(page, "Chances")
    boxes = {box.label for box in page.expander}
    assert {
        "Patients whom your settings leave out: 1",
        "Patients whom no exchange includes: 2",
    } <= boxes
