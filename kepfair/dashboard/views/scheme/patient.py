"""One patient's chance under this policy and the others."""

import streamlit as st

from kepfair.charts.comparison import patient_chart
from kepfair.dashboard.components.batch import solved
from kepfair.dashboard.components.current import with_comparator
from kepfair.dashboard.components.patients import unmatchable_note
from kepfair.dashboard.components.prospects import choose_patient, patient_prospects
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import chart
from kepfair.dashboard.jobs.solving import policy_tasks
from kepfair.dashboard.session import Session
from kepfair.lottery.comparison import best_informed
from kepfair.lottery.solution import Solution
from kepfair.reports.compatible_words import compatible_pair_words
from kepfair.reports.labels import chance_words, row_label
from kepfair.reports.number_words import percent
from kepfair.reports.policy_words import plain_name


def patient_view(session: Session, solution: Solution) -> None:
    patient = choose_patient(session.pool, solution.chances)
    if patient in solution.compatible_pairs:
        words = compatible_pair_words(solution, patient)
        say(f"Patient {patient} is in a compatible pair. {words}", "lead")
        return
    if patient in solution.unmatchable:
        unmatchable_note(session.pool, solution.policy, patient, solution.unmatchable[patient])
    else:
        say(f"Patient {patient} has a chance of {chance_words(solution, patient)} here.", "lead")
    if solution.current is not None:
        today = solution.chances_under(solution.current).get(patient)
        had = "leaves them out" if today is None else f"gives them a chance of {percent(today)}"
        say(f"The current rule's plan {had}.")
    st.header("Their chance under each policy")
    tasks = policy_tasks(session.pool, session.policy)
    lotteries = solved(session, "policies", tasks, "Work out the other policies")
    lotteries[row_label(solution.policy)] = solution
    lotteries = with_comparator(lotteries, best_informed([solution, *lotteries.values()]))
    named = {plain_name(label): lottery for label, lottery in lotteries.items()}
    chart(patient_chart(named, patient), "patient")
    patient_prospects(session.pool, session.policy, patient, solution)
