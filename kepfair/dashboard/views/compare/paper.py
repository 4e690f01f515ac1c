"""The measures by which St-Arnaud, Carvalho and Farnadi compare lotteries."""

from collections.abc import Mapping, Sequence

import streamlit as st

from kepfair.charts.comparison import scores_chart
from kepfair.dashboard.components.text import meanings, say, table
from kepfair.dashboard.components.widgets import chart
from kepfair.dashboard.views.compare.tables import (
    AVERAGES,
    GEOMETRY,
    PLANNED,
    RESEARCH_TERMS,
    Lotteries,
    cautions,
    measures_of,
    own_scores_of,
    scores_of,
)
from kepfair.fairness.concepts import TRADE_OFFS
from kepfair.lottery.comparison import Comparison
from kepfair.reports.comparison_words import matchable_words
from kepfair.reports.labels import PRIORITY_CONCEPTS, worst_plan_label
from kepfair.reports.number_words import number, percent
from kepfair.reports.policy_words import CONCEPT_NAMES, plain_name

_WHOLE = (*map(worst_plan_label, (False, True)), "Plans", "Matchable patients")


def paper_view(as_solved: Lotteries, comparison: Comparison) -> None:
    say("These are the measures by which St-Arnaud, Carvalho and Farnadi compare lotteries.")
    for caution in cautions(as_solved):
        say(caution, "warning")
    _measures(as_solved)
    if any(outcome.samples for outcome in comparison.outcomes.values()):
        st.caption("What-ifs on generated pools are left out, since each measure is for one pool.")
    st.header("Each policy, scored on every meaning of fair")
    _scores(comparison)
    meanings(*RESEARCH_TERMS, "concept")


def _measures(lotteries: Lotteries) -> None:
    def cell(name: str, value: float | None) -> str:
        if name == "Price of fairness":
            return percent(value)
        is_count = name in (PLANNED, *AVERAGES)
        return number(value, 0 if name in _WHOLE else 2 if is_count else 3)

    rows = [
        {"Policy": plain_name(label)} | {name: cell(name, value) for name, value in row.items()}
        for label, row in measures_of(lotteries).items()
    ]
    _table([{k: v for k, v in row.items() if k not in GEOMETRY} for row in rows])
    st.caption(
        "Each row assumes its own policy's failures. The price of fairness is measured from the "
        "best plan under that policy's own settings, so it leaves out what those settings cost."
    )
    st.header("Where each policy lies among the best trade-offs")
    _table([{name: row[name] for name in ("Policy", *GEOMETRY)} for row in rows])
    st.caption("Compare these only between policies that share one meaning of fair.")


def _table(rows: Sequence[Mapping[str, object]]) -> None:
    with st.container(key=f"measures {list(rows[0])[1]}"):
        table(rows, numbers=list(rows[0])[1:], whole=True)


def _scores(comparison: Comparison) -> None:
    def cell(score: float | None, own: float | None) -> str:
        differs = own is not None and number(own) != number(score)
        return number(score) + f" ({number(own)})" * differs

    own = own_scores_of(comparison.lotteries)
    rows = [
        {"Policy": plain_name(label)}
        | {plain_name(name): cell(score, own[label][name]) for name, score in scores.items()}
        | {"Matchable patients with no chance": len(comparison.outcomes[label].matchable_shut_out)}
        for label, scores in scores_of(comparison).items()
        if not comparison.outcomes[label].samples
    ]
    _table(rows)
    say(
        f"Higher is fairer. {matchable_words(comparison)} A score in brackets counts only the "
        "patients whom that policy can match, as the research does. A score of −∞ means that "
        "somebody has no chance. "
        f"The {PRIORITY_CONCEPTS} score is missing if the pool does not say who has priority.",
        "small",
    )
    concept = st.selectbox(
        "Score to chart", TRADE_OFFS, 0, lambda name: plain_name(CONCEPT_NAMES[name]), width=380
    )
    figure = scores_chart(comparison, concept)
    if figure.data:
        chart(figure, "scores")
        st.caption("Policies that agree lie on top of one another. Click a name to hide it.")
    if missing := len(rows) - len(figure.data):
        st.caption(
            f"The chart leaves out {missing} of the {len(rows)} policies, for lack of a score."
        )
