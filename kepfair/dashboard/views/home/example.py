"""The paper's seven-vertex example, solved and explained."""

import streamlit as st

from kepfair.charts.chances import chances_chart
from kepfair.charts.comparator import contrast
from kepfair.charts.layouts import overview
from kepfair.dashboard.components.text import meanings, say, table
from kepfair.dashboard.components.widgets import chart, graph
from kepfair.fairness.policy import Policy
from kepfair.lottery.solution import Solution
from kepfair.pool.listing import first_few
from kepfair.pool.model import Pool, id_order
from kepfair.reports.headline_words import left_out_by_comparator
from kepfair.reports.number_words import number, percent
from kepfair.samples import sample_pool
from kepfair.schemes.planner import solve


def worked_example() -> None:
    pool, solution = _solved()
    left_out, most = left_out_by_comparator(solution), len(solution.baseline.transplants)
    left, right = st.container(key="halves").columns(2, gap="medium")
    with left:
        say(
            f"The largest plan for these six patients has {most} transplants. It leaves out "
            f"patient {first_few(left_out)}, who could have been matched in a smaller plan.",
            title="Without a lottery.",
        )
        graph(pool, overview(pool), None, solution.unmatchable)
        meanings("pair", "altruist", "plan", "lottery", "transplants on average")
    with right:
        chance = min(solution.chances[name] for name in left_out)
        say(
            f"One of the plans below is drawn. Patient {first_few(left_out)} now has a chance of "
            f"{percent(chance)}, and there are {number(solution.transplants, 2)} transplants on "
            f"average instead of {most}.",
            title="With a lottery.",
        )
        table(
            [
                {
                    "Plan": place,
                    "Chance of being drawn": percent(probability),
                    "Patients who get a kidney": first_few(sorted(plan.patients, key=id_order)),
                }
                for place, (plan, probability) in enumerate(
                    zip(solution.plans, solution.probabilities, strict=True), 1
                )
            ]
        )
        chart(chances_chart(contrast(solution), 270), "example")


@st.cache_resource(show_spinner="Solving the example")
def _solved() -> tuple[Pool, Solution]:
    pool = sample_pool("seven-vertex")
    return pool, solve(pool, Policy())
