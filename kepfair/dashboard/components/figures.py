"""A lottery's key figures."""

import streamlit as st

from kepfair.dashboard.components.origin import origin_words
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.wording import lowest_chance, number, percent
from kepfair.dashboard.session.results import Result
from kepfair.formats.policy_words import counted, under_rules
from kepfair.lottery.measures import measure


def key_figures(result: Result) -> None:
    solution = result.solution
    lowest, of_the_rest = lowest_chance(solution)
    figures = {
        "Expected transplants": number(solution.transplants, 2),
        "Price of fairness": percent(solution.price_of_fairness),
        "Lowest chance": lowest,
        "Transplants at worst": measure(solution).fewest_transplants,
    }
    if solution.policy.utility == "score":
        figures["Expected score"] = number(solution.utility, 1)
    for column, (label, value) in zip(st.columns(len(figures)), figures.items(), strict=True):
        aside = of_the_rest if label == "Lowest chance" else ""
        column.metric(label, str(value), aside or None, delta_color="off", delta_arrow="off")
    proof = "Proven optimal." if solution.status == "optimal" else "Not proven optimal."
    best = "the highest score" if solution.policy.utility == "score" else "the most transplants"
    if rules := under_rules(solution.policy):
        best += f"{rules}, so the price of fairness leaves out what the rules cost"
    say(
        f"{proof} A lottery over {counted(len(solution.plans), 'plan')}, for "
        f"{counted(len(solution.matchable), 'matchable patient')}. The baseline is one plan with "
        f"{best}. {origin_words(result)}",
        "small",
    )
