"""The patients' letters for a sealed lottery: one patient's, a centre's, or everybody's."""

from functools import partial

import streamlit as st

from kepfair.dashboard.components.text import say
from kepfair.dashboard.components.widgets import download, pick_patient
from kepfair.dashboard.session import Session
from kepfair.fairness.groups import patient_columns
from kepfair.pool.centres import centre_column
from kepfair.pool.columns import plain
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool
from kepfair.programme.draws import KeptLottery, was_drawn_from
from kepfair.programme.roles import Permission
from kepfair.programme.state import Seal
from kepfair.reports.letters import LATE_LETTER, file_names, letters_page, patients_by

_ONE, _CENTRE, _ALL = "One patient", "A centre", "Everybody"


def letters_view(session: Session, seal: Seal, kept: KeptLottery) -> None:
    key = f"letters {seal.fingerprint}"
    with st.expander("Letters for patients (optional)", key=key):
        st.caption(
            "A letter tells one patient their chance, and lets them check the draw themselves. It "
            "names nobody else. Open the file, print it single-sided, and give each patient only "
            "their own letter, before the seed is known."
        )
        if was_drawn_from(session.programme.state, seal):
            say(LATE_LETTER, "warning")
        whose = st.radio("Letters for", [_ONE, _CENTRE, _ALL], horizontal=True, key=f"{key} whose")
        if chosen := _chosen(whose, kept, key):
            name, patients = chosen
            download(
                counted(len(patients), "letter") + " to print",
                file_names([f"{name} {seal.fingerprint[:12]}"])[0],
                partial(letters_page, kept.data, kept.pool, seal.seed_source, patients),
                f"{key} download",
                needs=Permission.SEE_IDS,
            )


def _chosen(whose: str, kept: KeptLottery, key: str) -> tuple[str, list[str]] | None:
    """A name for the file, and its patients."""
    everybody = list(kept.pool.patient_by_id)
    if whose == _CENTRE:
        return _centre(kept.pool, kept.solution.policy.members, key)
    if whose == _ALL:
        return "all", everybody
    patient = pick_patient("Patient", everybody, f"{key} patient", first=False)
    return (patient, [patient]) if patient else None


def _centre(pool: Pool, members: str | None, key: str) -> tuple[str, list[str]] | None:
    columns = patient_columns(pool)
    usual = plain(centre_column(pool, members) or "")
    likely = (k for k, name in enumerate(columns) if plain(name) == usual)
    left, right = st.columns(2)
    column = left.selectbox(
        "Column that names the centre", columns, next(likely, None), key=f"{key} column"
    )
    if column is None:
        return None
    groups = patients_by(pool, column, members)
    centre = right.selectbox("Centre", list(groups), key=f"{key} centre {column}")
    return centre, groups[centre]
