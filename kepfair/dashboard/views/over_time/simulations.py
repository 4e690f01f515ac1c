"""The Simulate years page: start a simulation, follow it, or open one."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.adopting import adopt
from kepfair.dashboard.components.kept import NEW, Kept, tally_bar
from kepfair.dashboard.components.live import watch
from kepfair.dashboard.components.navigation import link
from kepfair.dashboard.components.over_time import remember_simulation
from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import page_words
from kepfair.dashboard.jobs.queue import Job
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.over_time.form import simulation_form
from kepfair.dashboard.views.over_time.results import show_outcomes
from kepfair.dashboard.views.over_time.sources import OWN_FILES, Source
from kepfair.errors import InputError
from kepfair.fairness.policy import Policy
from kepfair.reports.outcome_words import option_name
from kepfair.reports.policy_names import member_rule_labels
from kepfair.reports.simulation_words import duration_words
from kepfair.simulation.outcomes import Outcomes
from kepfair.solver.threads import usable_cores
from kepfair.study.histories import MOST_HISTORIES
from kepfair.study.library import Library
from kepfair.study.simulation import Simulation, SimulationFolder

_RUN, _WHAT_HELPS = "Run the simulation", "What would help most"
_STANDARD = "Or let kepfair rank a standard set of changes, such as more altruists."


def show_simulations(session: Session) -> None:
    kept = Kept("simulation", Library(session.owner))
    folders = kept.library.simulations()
    names = {id: partial(_name, folder) for id, folder in folders.items()}
    if (chosen := kept.pick({NEW: "Start a new simulation"}, names)) != NEW:
        kept.show(chosen, partial(_results, session, kept, chosen, folders[chosen]))
        return
    try:
        choice = simulation_form(session)
    except InputError as error:
        choice = None
        say(page_words(error), "error")
    if choice is None:
        st.button(_RUN, type="primary", disabled=True)
        return
    source = choice.source
    if _is_asked_for(_RUN, choice.chosen, source, ""):
        _start(session, kept, choice.chosen, source)
    if choice.standard and _is_asked_for(_WHAT_HELPS, choice.standard, source, _STANDARD):
        _start(session, kept, choice.standard, source)


def _is_asked_for(label: str, simulation: Simulation, source: Source, about: str) -> bool:
    """A button, with how long its simulation would take."""
    start = len(source.people.patients) if source.people else 0
    seconds = simulation.seconds(usable_cores(), source.history, start)
    with st.container(horizontal=True, vertical_alignment="center"):
        is_pressed = st.button(label, type="primary" if label == _RUN else "secondary", width=200)
        say(f"{about} {duration_words(seconds)}".strip(), "small")
    return is_pressed


def _start(session: Session, kept: Kept, simulation: Simulation, source: Source) -> None:
    files = {source.file: source.content()} if source.file else {}
    own = [session.programme_id] if source.file in OWN_FILES else []
    id = kept.library.add(simulation, files, [*session.address.values(), *own] if files else [])
    remember_simulation(session, id)
    kept.start(id, kept.library.simulations()[id])


def _name(folder: SimulationFolder) -> str:
    return folder.simulation().name


def _results(session: Session, kept: Kept, id: str, folder: SimulationFolder) -> None:
    job = kept.job(id)
    # Looked at before the results, so that none of them is missed if it ends in between.
    is_running, done = job is not None and job.active, _done(job)
    simulation, outcomes = folder.simulation(), folder.outcomes()
    keys = {option.key() for option in simulation.every_option}
    total, ended = len(simulation.histories.sources(folder.path)) * len(keys), outcomes.by_key
    if job and is_running:
        watch(job, partial(_progress, shown=done, step=len(keys)))
    elif job and job.error:
        say(str(job.error), "error")
    has_failed = any(run.status == "failed" for run in ended.values())
    if not is_running and (len(ended) < total or has_failed):
        if len(ended) < total:
            say(
                f"The simulation stopped at {len(ended):,} of {total:,} runs, which are saved.",
                "info",
            )
        label = "Go on" if len(ended) < total else "Try the failed runs again"
        if st.button(label, type="primary"):
            kept.start(id, folder)
    show_outcomes(session, simulation, outcomes, is_running)
    if is_running or not outcomes.histories:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(ended) == total:
            _more(kept, id, folder, simulation)
        if session.programmes:
            _adoption(session, _adoptable(outcomes))
            link(session, "Compare", "Next: compare policies, and print a brief")


def _adoptable(outcomes: Outcomes) -> dict[str, Policy]:
    """A design is more than a policy, and a rule between members is their agreement."""
    today = outcomes.designs.get(outcomes.current)
    agreed = member_rule_labels(outcomes.policies[outcomes.current])
    return {
        name: outcomes.policies[name]
        for name in outcomes.compared[1:]
        if outcomes.designs.get(name) == today
        and member_rule_labels(outcomes.policies[name]) == agreed
    }


def _adoption(session: Session, policies: Mapping[str, Policy]) -> None:
    if not policies:
        return
    with st.popover("Use one of these policies for my pool"):
        name = st.selectbox("Policy to use", list(policies), format_func=option_name)
        st.caption("It replaces the policy on the Fair lottery page. Your programme rules stay.")
        st.button("Use this policy", on_click=action(adopt), args=[session, name, policies[name]])


def _done(job: Job | None) -> int:
    return job.progress.done if job and job.progress else 0


def _progress(job: Job, shown: int, step: int) -> None:
    """The page is drawn again for each run until a history may be whole, and then less often."""
    tally_bar(job, "runs")
    wanted = max(step, shown + 1 if shown < 3 * step else shown + max(step, shown // 4))
    if _done(job) >= wanted:
        st.rerun()


def _more(kept: Kept, id: str, folder: SimulationFolder, simulation: Simulation) -> None:
    histories = simulation.histories
    if len(histories.sources(folder.path)) != histories.count or histories.count == MOST_HISTORIES:
        return
    with st.popover("Run more histories"):
        least, usual = histories.count + 1, min(2 * histories.count, MOST_HISTORIES)
        count = st.number_input("Histories in all", least, MOST_HISTORIES, usual)
        if st.button("Run them"):
            folder.begin(simulation.with_count(count))
            kept.start(id, folder)
