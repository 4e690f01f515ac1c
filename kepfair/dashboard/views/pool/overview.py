"""A pool: its figures, its graph, and the patients whom no plan can match."""

from collections.abc import Mapping

import streamlit as st

from kepfair.charts.chances import count_chart
from kepfair.charts.flows import flows
from kepfair.charts.graph import flows_page
from kepfair.charts.layouts import MAX_ARCS, View, neighbourhood, overview
from kepfair.dashboard.components.groups import priority_of
from kepfair.dashboard.components.navigation import link
from kepfair.dashboard.components.patients import unmatchable_note, unmatchable_table
from kepfair.dashboard.components.text import meanings, say, table
from kepfair.dashboard.components.widgets import chart, graph, pick_patient, tabs
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.pool.downloads import pool_downloads
from kepfair.dashboard.views.pool.people import people_view
from kepfair.dashboard.views.pool.reading import (
    answers_view,
    read_back_view,
    reasons_view,
    stale_typings_note,
    undecided_view,
)
from kepfair.fairness.concepts import CONCEPTS
from kepfair.fairness.members import membership
from kepfair.fairness.policy import Policy
from kepfair.importing.reading.record import ReadingRecord
from kepfair.pool.bands import BY_BLOOD, BY_PRA_BAND, SENSITISED, groupings, sensitised
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool, donors_of
from kepfair.pool.reach import unmatchable
from kepfair.pool.summary import summary
from kepfair.reports.glossary import define


def pool_view(session: Session) -> None:
    snapshot, policy = session.programme.seen, session.policy
    pool, reasons = snapshot.usable_pool, _unmatchable_now(session)
    priority = priority_of(pool, policy) if CONCEPTS[policy.concept].uses_priority else None
    _opening(session, len(reasons))
    _counts(pool, policy, priority, len(reasons))
    record = snapshot.version.reading
    stale_typings_note(pool, record)
    if warnings := snapshot.version.warnings:
        say("\n".join(warnings), "warning", "When this pool was read:")
    views = {
        "Graph": lambda: _graph(pool, policy, priority, reasons),
        "People": lambda: people_view(session),
        "Blood groups and PRA": lambda: _groups(pool, reasons),
        "Unmatchable patients": lambda: unmatchable_table(snapshot.pool, policy, reasons),
        "Who can give, and why": lambda: reasons_view(snapshot),
        **(
            {"Undecided": lambda: undecided_view(snapshot.pool, record)}
            if record.from_typings or record.listed
            else {}
        ),
        "Details and download": lambda: _details(session, record),
    }
    tabs("pool tabs", views)
    if _is_just_read(session):
        read_back_view(pool, record)


def _opening(session: Session, unmatched: int) -> None:
    state, patients = session.programme.state, len(session.programme.seen.usable_pool.patients)
    is_first = (state.round, state.pool_version) == (1, 1)
    stage = "" if is_first else f" (round {state.round}, version {state.pool_version} of the pool)"
    some = f"{patients - unmatched:,}" if unmatched else "each"
    matched = f"{some} of them can be matched in at least one plan"
    if patients == unmatched:
        matched = "none of them can be matched"
    say(
        f"has {counted(patients, 'patient')}, and {matched}.",
        "lead",
        f"The pool “{state.name}”{stage}",
    )
    if patients == unmatched:
        say(
            "No exchange is possible in this pool under the present rules. Allow longer cycles or "
            "chains on the Fair lottery page, or load a pool with more pairs or an altruist.",
            "warning",
        )
    with st.container(horizontal=True, vertical_alignment="center", key="next-steps"):
        if state.round > 1:
            link(session, "Scheme", f"Next: find the lottery of round {state.round}")
        else:
            link(session, "Scheme", "Next: choose a policy")
            link(session, "Programme", "Optional: set your programme rules first")


def _counts(
    pool: Pool, policy: Policy, priority: Mapping[str, float] | None, unmatched: int
) -> None:
    figures = {
        "Patients": (len(pool.patients), "Patients who are on hold or have left are not counted."),
        "Matchable": (
            len(pool.patients) - unmatched,
            f"{define('matchable', 'plan')}\n\nThe Fair lottery page allows cycles of up to "
            f"{policy.max_cycle} patients and chains of up to {policy.max_chain}. Once it has "
            "found a lottery, this count follows its other rules too.",
        ),
        "Altruists": (len(pool.altruists), define("altruist")),
        "Compatibilities": (
            len(pool.compatibilities),
            "Each is one donor who can give to one patient. Those that are ruled out, or that "
            "involve somebody on hold, are not counted.",
        ),
    }
    if priority is not None:
        figures["With priority"] = len(priority), "The patients whom your policy puts first."
    elif any(patient.pra is not None for patient in pool.patients):
        figures[SENSITISED] = len(sensitised(pool)), define("pra")
    with st.container(horizontal=True, gap="medium", key="pool-counts"):
        for label, (value, meaning) in figures.items():
            st.metric(label, f"{value:,}", help=meaning, width="content")


def _unmatchable_now(session: Session) -> Mapping[str, str]:
    """A solve also knows whom the loss limit, the criteria and the other rules leave out."""
    pool, policy = session.programme.seen.usable_pool, session.policy
    if result := session.results.find(session.pool, policy):
        return result.solution.unmatchable
    return _unmatchable(pool.fingerprint, pool, policy.max_cycle, policy.max_chain)


def _is_just_read(session: Session) -> bool:
    programme = session.programme
    return session.memory.get("just read") == (programme.id, programme.state.pool_version)


def _graph(
    pool: Pool, policy: Policy, priority: Mapping[str, float] | None, reasons: Mapping[str, str]
) -> None:
    key = f"search {pool.fingerprint}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        patient = pick_patient("Search for a patient", list(pool.patient_by_id), key, first=False)
        is_large = patient is None and len(pool.compatibilities) > MAX_ARCS
        by_group = is_large and not st.toggle("Show single pairs", key="single pairs")
    if by_group:
        _flows(pool, reasons, policy.members)
        return
    if patient is not None and patient in reasons:
        unmatchable_note(pool, policy, patient, reasons[patient])
    view = _overview(pool.fingerprint, pool) if patient is None else neighbourhood(pool, patient)
    graph(pool, view, priority, reasons, policy.members)
    if patient is not None:
        with st.expander("List all their compatibilities"):
            _compatibilities(pool, patient)


def _flows(pool: Pool, reasons: Mapping[str, str], members: str | None) -> None:
    say(
        "This pool is large, so people are shown in groups. A wider arrow means that each patient "
        "can receive from more of those donors. Each group of patients shows its size, and how "
        "many donors can give to its typical (median) patient.",
        "small",
    )
    grouped = flows(pool, reasons, membership(pool, members) if members else None)
    st.iframe(flows_page(grouped), height=620, alt="Who can give to whom, by group")


def _compatibilities(pool: Pool, patient: str) -> None:
    arcs = pool.compatibilities
    givers = [t.donor for t in arcs if t.patient == patient]
    say(", ".join(givers) or "nobody", title="Donors who can give to this patient:")
    for donor in donors_of(pool, patient):
        takers = [t.patient for t in arcs if t.donor == donor]
        say(", ".join(takers) or "nobody", title=f"Their donor {donor} can give to:")


def _groups(pool: Pool, reasons: Mapping[str, str]) -> None:
    known = groupings(pool)
    columns = st.container(key="halves groups").columns(2, gap="medium")
    for column, (title, groups) in zip(columns, known.items(), strict=False):
        with column:
            chart(count_chart(groups, reasons, title), f"count {title}")
            rows = [
                {title: label, "Patients": len(names), "Unmatchable": len(reasons.keys() & names)}
                for label, names in groups.items()
            ]
            table(rows, numbers=["Patients", "Unmatchable"])
    for lacking in [title for title in (BY_BLOOD, BY_PRA_BAND) if title not in known]:
        say(
            f"This pool has no values for {lacking.partition(',')[0]}. Add that column to your "
            "file and upload it again. For a PrefLib pool, upload the .dat file with the .wmd.",
            "info",
        )
    meanings("matchable", "pra")


def _details(session: Session, record: ReadingRecord) -> None:
    pool = session.pool
    if not _is_just_read(session):
        read_back_view(session.programme.seen.usable_pool, record)
    answers_view(record)
    facts = summary(pool) | {"Fingerprint": pool.fingerprint}
    table(
        [{"Item": item, "Value": value} for item, value in facts.items()],
        terms=["score", "fingerprint"],
    )
    pool_downloads(session)


# Streamlit does not hash an argument whose name starts with an underscore.
@st.cache_resource(max_entries=16, show_spinner=False)
def _unmatchable(fingerprint: str, _pool: Pool, max_cycle: int, max_chain: int) -> dict[str, str]:
    return unmatchable(_pool, max_cycle, max_chain)


@st.cache_resource(max_entries=8, show_spinner="Drawing the graph")
def _overview(fingerprint: str, _pool: Pool) -> View:
    return overview(_pool)
