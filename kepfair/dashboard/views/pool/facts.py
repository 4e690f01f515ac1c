"""The forms for facts about people and transplants: on hold, withdrawn, ruled out or added."""

from collections.abc import Callable

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.text import table
from kepfair.dashboard.components.widgets import pick_one
from kepfair.dashboard.session import Session
from kepfair.errors import InputError
from kepfair.importing.table.editing import PoolEdit
from kepfair.pool.changes import people
from kepfair.pool.model import Transplant
from kepfair.programme import facts
from kepfair.programme.repository import require_text

_STATUSES = {"on hold": "Is on hold", "withdrew": "Has withdrawn", "": "Takes part again"}
_RULINGS = {"out": "Rule it out", "in": "Allow it again", "add": "Add it as compatible"}


def absences_form(session: Session) -> None:
    programme, state = session.programme, st.session_state
    listed = {str(who): who for who in people(programme.seen.version.pool)}
    key, absent = f"absence {programme.id}", programme.state.absent
    listed |= {str(who): who for who, it in absent.items() if it.why in _STATUSES}

    def save() -> None:
        who, why = listed.get(state[f"{key} who"]), state[f"{key} why"]
        if who is None:
            raise InputError(
                "Nobody was chosen, so nothing was saved. Choose a patient or a donor."
            )
        if why:
            facts.take_out(programme, who, why, state[f"{key} reason"])
        else:
            facts.bring_back(programme, who)

    with st.form(key, border=False):
        st.caption(
            "When a patient is on hold or withdraws, so do their donors. The status stays in later "
            "rounds, and after you upload a new file."
        )
        with st.container(horizontal=True):
            st.selectbox("Who", listed, None, key=f"{key} who", filter_mode="contains")
            pick_one("Status", _STATUSES, "on hold", f"{key} why")
            st.text_input("Reason for this status", key=f"{key} reason", max_chars=300)
        st.form_submit_button("Save the status", on_click=action(save))
    table(
        [
            {"Not taking part": str(who), "Why": str(why)}
            for who, why in absent.items()
            if str(who) in listed
        ]
    )


def transplants_form(session: Session, save_edit: Callable[[Session, PoolEdit, str], None]) -> None:
    programme, state = session.programme, st.session_state
    pool, key = programme.seen.version.pool, f"ruling {programme.id}"

    def save() -> None:
        donor, patient, ruling, reason = (
            state[f"{key} {name}"] for name in ("donor", "patient", "ruling", "reason")
        )
        if donor is None or patient is None:
            raise InputError("Nothing was saved. Choose both a donor and a patient.")
        if ruling == "add":
            edit = PoolEdit(transplants=[Transplant(donor, patient, state.get(f"{key} score"))])
            save_edit(session, edit, f"Added a transplant: {require_text(reason, 'The reason')}")
        else:
            (facts.rule_out if ruling == "out" else facts.rule_in)(
                programme, donor, patient, reason
            )

    with st.form(key, border=False):
        with st.container(horizontal=True):
            st.selectbox("From donor", pool.donor_by_id, None, key=f"{key} donor")
            st.selectbox("To patient", pool.patient_by_id, None, key=f"{key} patient")
            pick_one("What to do", _RULINGS, "out", f"{key} ruling")
            if any(t.score is not None for t in pool.compatibilities):
                st.number_input("Score of an added transplant", value=None, key=f"{key} score")
        st.text_input("Reason", key=f"{key} reason", max_chars=300)
        st.form_submit_button("Save the ruling", on_click=action(save))
    table(
        [
            {"Ruled out": f"donor {donor} to patient {patient}", "Reason": reason or "–"}
            for (donor, patient), reason in programme.state.ruled_out.items()
            if (donor, patient) in pool.transplant_by_ids
        ]
    )
