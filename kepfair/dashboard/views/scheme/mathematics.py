"""The formulas behind a lottery, with its own figures."""

import streamlit as st

from kepfair.dashboard.components.text import say, table
from kepfair.fairness.concepts import CONCEPTS
from kepfair.lottery.measures import measure
from kepfair.lottery.solution import Point, Solution
from kepfair.reports.accuracy_words import accuracy_words
from kepfair.reports.glossary import TERMS
from kepfair.reports.number_words import number, percent
from kepfair.reports.policy_words import setting_words, status_words

_SCHEMES = {
    "single": r"\max f_2, \text{ then } \max f_1 \text{ among the ties}",
    "swp": r"\max \; w_1 \frac{f_1}{i_1 - d_1} + w_2 \frac{f_2}{i_2 - d_2}",
    "nswp": r"\max \; (f_1 - d_1)^{w_1} \, (f_2 - d_2)^{w_2}",
}
_AHEAD = ", each times the chance that their transplant then goes ahead"


def mathematics(solution: Solution) -> None:
    policy, measures = solution.policy, measure(solution)
    say(status_words(solution))
    table(
        [{"Setting": name, "Your choice": words} for name, words in setting_words(policy).items()]
    )
    st.header("The formula")
    st.markdown(
        "A lottery gives each plan $S$ a probability $p_S$. Patient $v$'s chance $z_v$ is the sum "
        f"over the plans that match them{_AHEAD * policy.can_fail}. $f_1$ is the average "
        f"{'total score' if policy.utility == 'score' else 'number of transplants'}. Fairness "
        "$f_2$ is measured over the patients who can be matched. The best of both is "
        "$(i_1, i_2)$, and gains are counted from $(d_1, d_2)$."
    )
    concept = CONCEPTS[policy.concept]
    with_claims = concept.claims_formula if policy.claims else ""
    if with_claims:
        st.markdown("Each patient's extra weight $w_v$ is scaled so that the average is 1.")
    if formula := with_claims or concept.formula:
        st.latex(formula)
        st.latex(_SCHEMES[policy.scheme])
    else:
        st.latex(r"\max f_1")
    figures = {
        "This lottery (f₁, f₂)": f"{number(solution.utility)}, {number(solution.fairness)}",
        "Price of fairness": percent(solution.price_of_fairness),
        TERMS["ideal"].label: _point(solution.ideal),
        TERMS["reference"].label: _point(solution.reference),
        "Area of the rectangle": number(measures.area),
        "Distance to the best of both": number(measures.distance_to_ideal),
        "Distance to the starting point": number(measures.distance_to_reference),
    }
    rows = [{"Measure": name, "Value": value} for name, value in figures.items()]
    table(rows, terms=["price of fairness", "ideal", "reference", "nswp"])
    if solution.status == "optimal" and solution.accuracy.transplants is not None:
        say(accuracy_words(solution))
    table(_levels(solution), numbers=["Best", "A plan may miss it by"])
    st.caption(
        "The formulas are from research by St-Arnaud, Carvalho and Farnadi. SWP stands for social "
        "welfare program, and NSWP for Nash social welfare program."
    )


def _levels(solution: Solution) -> list[dict[str, object]]:
    return [
        {
            "Criterion": criterion.measure.label,
            "Best": f"{level.best:,.10g}",
            "A plan may miss it by": f"{level.tolerance:,.10g}",
        }
        for criterion, level in zip(solution.policy.criteria, solution.criteria, strict=True)
    ]


def _point(point: Point | None) -> str:
    return "–" if point is None else f"{number(point[0])}, {number(point[1])}"
