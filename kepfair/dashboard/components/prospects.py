"""One patient: the exchanges that they can be in, and whom they compete with."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import streamlit as st

from kepfair.dashboard.components.plan import gifts
from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import pick_patient
from kepfair.fairness.compatible_pairs import without_declined
from kepfair.fairness.policy import Policy
from kepfair.lottery.solution import Solution
from kepfair.pool.listing import counted, first_few
from kepfair.pool.model import Pool
from kepfair.pool.prospects import Prospects, prospects
from kepfair.reports.number_words import percent


def choose_patient(pool: Pool, chances: Mapping[str, float]) -> str:
    """The matchable come first, from the lowest chance."""
    names = sorted(pool.patient_by_id, key=lambda name: round(chances.get(name, 2), 4))
    return pick_patient("Patient", names, f"patient of {pool.fingerprint}") or names[0]


def patient_prospects(
    pool: Pool, policy: Policy, patient: str, solution: Solution | None = None
) -> None:
    pool = without_declined(pool, policy)
    found = _prospects(
        pool.fingerprint, pool, policy.max_cycle, policy.max_chain, tuple(policy.ruled_out), patient
    )
    st.header("The exchanges they can be in")
    if not found.donors:
        say("They can be in no cycle or chain of the allowed length.")
        return
    more = "" if found.all_listed else " There may be more, as only the shortest are listed."
    say(
        f"{counted(len(found.donors), 'donor')} can give to this patient in an exchange of the "
        f"allowed length. The list has {counted(len(found.cycles), 'cycle')} and "
        f"{counted(len(found.chains), 'chain')}.{more}"
    )
    with st.expander("List the exchanges", expanded=len(found.cycles + found.chains) <= 10):
        table(
            [
                {"Kind": e.kind.title(), "Who gives to whom": gifts(pool, e)}
                for e in found.cycles + found.chains
            ],
            terms=["cycle", "chain"],
        )
        st.caption(
            "A chain is listed up to this patient, and may go on. If a pair has several suitable "
            "donors, only one is named. The policy's other rules may keep a listed exchange out "
            "of every plan."
        )
    st.header("Whom they compete with")
    _rivals(found, patient, solution)


def _rivals(found: Prospects, patient: str, solution: Solution | None) -> None:
    unchecked = (
        f" {counted(found.rivals_unchecked, 'other')}, who share fewer donors, were not checked."
        if found.rivals_unchecked
        else ""
    )
    many = counted(len(found.rivals), "other patient") if found.rivals else "Nobody else"
    say(f"{many} can receive from the pairs and altruists in those exchanges.{unchecked}")
    instead = _instead(solution, patient, found.rivals) if solution else {}
    verb = "are planned to get" if solution and solution.policy.can_fail else "get"
    column = f"Chance that they {verb} a shared donor instead"
    rows = [
        {"Patient": name, "Shared donors": len(donors), "Which donors": first_few(donors, 5)}
        | ({column: percent(instead.get(name, 0.0))} if solution else {})
        for name, donors in sorted(found.rivals.items(), key=lambda item: -instead.get(item[0], 0))
    ]
    table(rows, numbers=["Shared donors", column])


def _instead(
    solution: Solution, patient: str, rivals: Mapping[str, Sequence[str]]
) -> dict[str, float]:
    """The probability that each rival receives from a shared donor and the patient does not."""
    shares: dict[str, float] = defaultdict(float)
    for plan, probability in zip(solution.plans, solution.probabilities, strict=True):
        for t in () if patient in plan.patients else plan.transplants:
            shares[t.patient] += probability * (t.donor in rivals.get(t.patient, ()))
    return shares


@st.cache_resource(max_entries=16, show_spinner="Looking for exchanges")
def _prospects(
    fingerprint: str,
    _pool: Pool,
    max_cycle: int,
    max_chain: int,
    ruled_out: tuple[tuple[str, str], ...],
    patient: str,
) -> Prospects:
    pool = _pool.without(transplants=ruled_out) if ruled_out else _pool
    return prospects(pool, patient, max_cycle, max_chain)
