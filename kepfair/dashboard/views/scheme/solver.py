"""How a lottery was solved: by whom, in which rounds, and how to get it again."""

import streamlit as st

from kepfair.charts.convergence import bounded_steps, convergence_chart
from kepfair.dashboard.components.origin import origin_words, reproduction
from kepfair.dashboard.components.running import (
    COLUMN_GENERATION,
    pictures,
    rounds_of,
    rounds_table,
    stages_table,
)
from kepfair.dashboard.components.text import say
from kepfair.dashboard.forms.options import licence_words
from kepfair.dashboard.jobs.progress import ProgressLog
from kepfair.dashboard.jobs.solving import find_solve
from kepfair.dashboard.session import Session
from kepfair.fairness.policy import Policy
from kepfair.programme.results import Result
from kepfair.reports.policy_words import solver_roles


def solver_view(session: Session, result: Result) -> None:
    st.header(COLUMN_GENERATION)
    say("This is the technical record of the search. Nothing here needs any action.", "small")
    say(f"Plans are added until no other could improve the lottery. {origin_words(result)}")
    job = find_solve(session.programme, (session.pool, session.policy), session.options)
    if job and job.progress and job.progress.steps:
        _search(job.progress, session.policy)
    else:
        say("This lottery was found earlier, and the steps of its search were not kept.", "small")
    with st.expander("Which solver did what"):
        for role in solver_roles(result.solution) or ["No solver was needed."]:
            say(role)
        say(licence_words(), "small")
    with st.expander("Get the same lottery from the command line"):
        reproduction(session.pool, result)


def _search(log: ProgressLog, policy: Policy) -> None:
    if log.is_full:
        say("The search was long, so only its last steps were kept.", "small")
    if bounded_steps(log.steps):
        pictures([convergence_chart(log.steps)], 170)
        say("A stage ends when the two lines meet. Their height has no clinical meaning.", "small")
    stages_table(log.steps, policy)
    if rounds := rounds_of(log.steps):
        with st.expander("Every step"):
            rounds_table(rounds)
