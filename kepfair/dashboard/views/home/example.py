"""The paper's seven-vertex example, solved and explained."""

import streamlit as st

from kepfair.charts.chances import chances_chart
from kepfair.charts.comparator import contrast
from kepfair.charts.layouts import overview
from kepfair.dashboard.components.headline import headline, left_out_by_comparator
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import chart, graph
from kepfair.fairness.policy import Policy
from kepfair.lottery.solution import Solution
from kepfair.pool.listing import first_few
from kepfair.pool.model import Pool, id_order
from kepfair.reports.number_words import percent
from kepfair.samples import sample_pool
from kepfair.schemes.planner import solve


def worked_example() -> None:
    pool, solution = _solved()
    left_out = left_out_by_comparator(solution)
    left, right = st.container(key="halves").columns(2, gap="medium")
    with left:
        say(
            f"An arrow means that a donor can give to a patient. A plan with the most transplants "
            f"has {len(solution.baseline.transplants)}, and leaves out {first_few(left_out)}, "
            "who could have been matched. We call that plan the baseline.",
            title="Six pairs and an altruist.",
        )
        graph(pool, overview(pool), None, solution.unmatchable)
    with right:
        say(headline(solution), title="A fair lottery.")
        table(
            [
                {
                    "Plan": number,
                    "Probability": percent(probability),
                    "Patients who receive": first_few(sorted(plan.patients, key=id_order)),
                }
                for number, (plan, probability) in enumerate(
                    zip(solution.plans, solution.probabilities, strict=True), 1
                )
            ]
        )
        chart(chances_chart(contrast(solution), 270), "example")


@st.cache_resource(show_spinner="Solving the example")
def _solved() -> tuple[Pool, Solution]:
    pool = sample_pool("seven-vertex")
    return pool, solve(pool, Policy())
