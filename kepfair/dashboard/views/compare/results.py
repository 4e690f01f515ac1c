"""Several lotteries: their measures, their scores, and who gains and loses between two."""

import math
from collections.abc import Collection

import streamlit as st

from kepfair.charts.chances import change_chart
from kepfair.charts.comparison import patient_chart, scores_chart, transplants_chart
from kepfair.charts.yardstick import CURRENT_RULE
from kepfair.dashboard.components.current import with_current
from kepfair.dashboard.components.patients import patient_facts
from kepfair.dashboard.components.prospects import choose_patient, patient_prospects
from kepfair.dashboard.components.scenarios import scenario_notes
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import chart, download, tabs
from kepfair.dashboard.components.wording import (
    PRIORITY_CONCEPTS,
    chance_words,
    policy_label,
    worst_plan_label,
)
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.compare.tables import (
    CHANGE,
    GAINERS,
    LOSERS,
    PLANNED,
    Figures,
    Lotteries,
    cautions,
    comparison_bytes,
    measures_of,
    scores_of,
)
from kepfair.fairness.concepts import TRADE_OFFS
from kepfair.formats.number_words import number, percent, signed
from kepfair.formats.policy_words import CONCEPT_NAMES, counted, policy_title
from kepfair.lottery.comparison import chance_changes
from kepfair.pool.model import Pool

_WHOLE = (*map(worst_plan_label, (False, True)), "Plans", "Matchable patients", GAINERS, LOSERS)


def compare_view(session: Session, lotteries: Lotteries) -> None:
    pool_name, notes = session.pool_name, scenario_notes(session)
    shared = (solution for label, solution in lotteries.items() if label not in notes)
    lotteries = with_current(lotteries, next(shared, None))
    with st.container():
        for caution in cautions(lotteries):
            say(caution, "warning")
        if not any(solution.matchable for solution in lotteries.values()):
            say("No exchange is possible, so all policies agree. Try higher caps.", "info")
    with st.container(horizontal=True, vertical_alignment="center"):
        download(
            "Export to Excel",
            "comparison.xlsx",
            lambda: comparison_bytes(lotteries, pool_name, notes),
        )
        say(f"Shared settings: {policy_label(session.policy, with_concept=False)}", "small")
    if notes.keys() & lotteries.keys():
        st.caption(
            "A what-if's price of fairness is against its own baseline, so it leaves out what the "
            "change itself costs. A what-if keeps the settings that it was saved with."
        )
    views = {
        "Measures": lambda: _measures(lotteries),
        "Scores on every concept": lambda: _scores(lotteries),
        "Who gains and loses": lambda: _gains(session.pool, lotteries, notes),
        "One patient": lambda: _patient(session, lotteries),
    }
    tabs("compare tabs", views)


def _measures(lotteries: Lotteries) -> None:
    _table(measures_of(lotteries))
    st.caption(
        "The price of fairness is the share of the baseline that a policy gives up. Areas and "
        "distances are in each concept's own units, so compare them only within a concept."
    )
    if CURRENT_RULE in lotteries:
        st.caption(
            "Who gains and who loses is counted against the current rule's plan for the whole "
            "pool. For a what-if, that includes what the change itself does."
        )
    if any(solution.policy.can_fail for solution in lotteries.values()):
        st.caption("Expected transplants, chances and scores are those that go ahead.")
    if any(solution.matchable for solution in lotteries.values()):
        chart(transplants_chart(lotteries), "transplants")


def _scores(lotteries: Lotteries) -> None:
    _table(scores_of(lotteries))
    st.caption(
        "Higher is fairer in every column. A score of −∞ means that a matchable patient has no "
        f"chance. The score on {PRIORITY_CONCEPTS} needs the values that decide priority."
    )
    concept = st.selectbox(
        "Chart the scores on", TRADE_OFFS, 1, CONCEPT_NAMES.__getitem__, width=320
    )
    figure = scores_chart(lotteries, concept)
    if figure.data:
        chart(figure, "scores")
        st.caption("Policies that agree lie on top of one another. Click a name to hide it.")
    if missing := len(lotteries) - len(figure.data):
        st.caption(f"Not charted, for want of a finite score: {missing} of {len(lotteries)}.")


def _table(figures: Figures) -> None:
    def cell(name: str, value: float | None) -> str:
        if name == "Price of fairness":
            return percent(value)
        if name == CHANGE and value is not None:
            return signed(value)
        is_count = name == PLANNED or name.startswith("Expected")
        return number(value, 0 if name in _WHOLE else 2 if is_count else 3)

    rows = [
        {"Policy": label} | {name: cell(name, value) for name, value in row.items()}
        for label, row in figures.items()
    ]
    table(rows, numbers=list(rows[0])[1:], whole=True)


def _gains(pool: Pool, lotteries: Lotteries, scenarios: Collection[str]) -> None:
    labels = list(lotteries)
    left, right = st.columns(2)
    end = right.selectbox("To", labels, len(labels) - 1)
    after = lotteries[end]
    # Against the baseline, a what-if's effect would be mixed up with that of its policy.
    twin = policy_title(after.policy)
    by_twin = end in scenarios and twin in labels and CURRENT_RULE not in labels
    start = labels.index(twin) if by_twin else 0
    before = lotteries[left.selectbox("Going from", labels, start)]
    moves = chance_changes(before.chances, after.chances)
    if not moves:
        say("Every patient has the same chance under both. Choose another pair.", "info")
        return
    gains = [move for move in moves.values() if move > 0]
    losses = [-move for move in moves.values() if move < 0]
    say(
        f"Chances rise for {counted(len(gains), 'patient')}, by {math.fsum(gains):.2f} expected "
        f"transplants in all, and fall for {len(losses)}, by {math.fsum(losses):.2f}.",
        "lead",
    )
    chart(change_chart(moves), "changes")
    rows = []
    for name in sorted(moves, key=lambda name: -round(moves[name], 4)):
        first, second = (
            chance_words(s, name) if name in s.chances else s.unmatchable.get(name, "withdrawn")
            for s in (before, after)
        )
        change = ("+" if moves[name] > 0 else "−") + f"{100 * abs(moves[name]):.1f} points"
        rows.append(patient_facts(pool, name) | {"From": first, "To": second, "Change": change})
    table(rows, numbers=["From", "To", "Change"])


def _patient(session: Session, lotteries: Lotteries) -> None:
    patient = choose_patient(session.pool, next(iter(lotteries.values())).chances)
    chart(patient_chart(lotteries, patient), "patient")
    patient_prospects(session.pool, session.policy, patient)
