"""The table of people, and the forms that correct the pool in place."""

from collections.abc import Mapping, Sequence

import streamlit as st

from kepfair.dashboard.components.actions import action
from kepfair.dashboard.components.text import plain_label, say, table
from kepfair.dashboard.session import Session
from kepfair.dashboard.views.pool.facts import absences_form, transplants_form
from kepfair.dashboard.views.pool.waits import wait_form
from kepfair.importing.reading.values import number_text, typed
from kepfair.importing.table.editing import ID_COLUMNS, PoolEdit, people_table
from kepfair.importing.table.waits import patient_columns
from kepfair.pool.history import is_count_of_rounds
from kepfair.pool.model import Transplant
from kepfair.programme.corrections import correct, hand_correction
from kepfair.programme.facts import status_of
from kepfair.programme.roles import Permission
from kepfair.programme.versions import PoolVersion
from kepfair.reports.log_words import difference_words

_STATUS = "Takes part"


def people_view(session: Session) -> None:
    programme = session.programme
    version = programme.seen.version
    # A form under a new key is empty, so one that was saved is not saved twice.
    key = f"people {programme.id} {version.key}"
    rows = _rows(key, version)
    if not session.may(Permission.EDIT):
        table(rows)
        return
    with st.container():
        for tone, words in session.memory.pop("corrected", []):
            say(words, tone)
            if tone == "good":  # The form that saved it may be far below.
                st.toast("Saved. The top of the table says what has changed.")
    _editor(session, key, rows)
    with st.expander("Add a pair or an altruist"):
        _add_form(session, key, [heading for heading in rows[0] if heading not in ID_COLUMNS])
    with st.expander("Put somebody on hold, or bring them back"):
        absences_form(session)
    with st.expander("Rule out a transplant, or add one"):
        transplants_form(session, save_edit)
    if patient_columns(version.pool):
        with st.expander("Say which column is the wait"):
            wait_form(session, key, save_edit)


def save_edit(session: Session, edit: PoolEdit, what: str) -> None:
    programme = session.programme
    correction = hand_correction(programme, edit, what)
    # The differences leave out the counts of rounds, since every round changes them all.
    is_recounted = _counts(correction.version) != _counts(programme.seen.version)
    if not correction.differences and not is_recounted:
        session.memory["corrected"] = [("info", "That changes nothing, so nothing was saved.")]
        return
    correct(programme, correction)
    changes = " ".join(f"{difference_words(d)}." for d in correction.differences[:20])
    notes = [("warning", note) for note in correction.notes]
    session.memory["corrected"] = [("good", f"Saved. {changes or what}"), *notes]


def _counts(version: PoolVersion) -> list[str]:
    cells = (item for patient in version.pool.patients for item in patient.attributes.items())
    return [cell for heading, cell in cells if is_count_of_rounds(heading)]


def _editor(session: Session, key: str, rows: Sequence[Mapping[str, str]]) -> None:
    wanted = st.text_input("Search the table", placeholder="An id or any value", width=320)
    snapshot = session.programme.seen
    shown = [
        {
            **{name: row[name] for name in ID_COLUMNS},
            _STATUS: status_of(snapshot, row["donor"]),
            **row,
        }
        for row in rows
        if any(wanted.strip().casefold() in cell.casefold() for cell in row.values())
    ]
    if not shown:
        say("No row contains that text.", "info")
        return
    st.caption(
        "To correct a cell, double-click it, type, and press Enter. Save your corrections before "
        "you search again. Click a heading to sort."
    )
    editor = f"{key} {wanted}"
    st.data_editor(
        _with_numbers(shown),
        hide_index=True,
        column_config={heading: _title(heading) for heading in shown[0]},
        disabled=[*ID_COLUMNS, _STATUS],
        key=editor,
    )

    def save() -> None:
        edits = st.session_state[editor]["edited_rows"].items()
        cells = {shown[int(k)]["donor"]: {h: _text(v) for h, v in row.items()} for k, row in edits}
        save_edit(session, PoolEdit(cells), "Corrected the pool by hand.")

    is_edited = bool(st.session_state.get(editor, {}).get("edited_rows"))
    st.button("Save the corrections", type="primary", disabled=not is_edited, on_click=action(save))


def _with_numbers(rows: Sequence[Mapping[str, str]]) -> dict[str, list]:
    """The table by columns. One of numbers has them as such, so that it sorts by their size."""
    columns: dict[str, list] = {}
    for heading in rows[0]:
        cells = [row[heading] for row in rows]
        values = [typed(cell) for cell in cells if cell]
        has_numbers = (
            values and heading not in ID_COLUMNS and not any(isinstance(v, str) for v in values)
        )
        columns[heading] = (
            [float(cell) if cell else None for cell in cells] if has_numbers else cells
        )
    return columns


def _text(value: str | float | None) -> str:
    return "" if value is None else value if isinstance(value, str) else number_text(value)


def _add_form(session: Session, key: str, headings: Sequence[str]) -> None:
    version, state = session.programme.seen.version, st.session_state
    pool, key = version.pool, f"{key} add"

    def save() -> None:
        donor, patient = (state[f"{key} {name}"].strip() for name in ID_COLUMNS)
        cells = {heading: text for heading in headings if (text := state[f"{key} cell {heading}"])}
        arcs = [Transplant(donor, taker) for taker in state.get(f"{key} takers", [])]
        arcs += (Transplant(giver, patient) for giver in state.get(f"{key} givers", []))
        edit = PoolEdit({donor: cells}, [(donor, patient or None)], arcs)
        save_edit(session, edit, "Added a donor and patient." if patient else "Added an altruist.")

    with st.form(key, border=False, enter_to_submit=False):
        st.caption(
            "For an altruist, leave the patient's id empty. To add a donor for a patient who is "
            "already in the pool, enter that patient's id."
        )
        with st.container(horizontal=True):
            st.text_input("New donor's id", key=f"{key} donor", width=210)
            st.text_input("Their patient's id", key=f"{key} patient", width=210)
            for heading in headings:
                st.text_input(plain_label(_title(heading)), key=f"{key} cell {heading}", width=210)
        if version.reading.from_typings:
            st.caption("Who can give to whom is worked out from the HLA typings.")
        else:
            look: dict = {"placeholder": "Nobody", "select_all": False}
            st.multiselect("The donor can give to", pool.patient_by_id, key=f"{key} takers", **look)
            st.multiselect(
                "The patient can receive from", pool.donor_by_id, key=f"{key} givers", **look
            )
        st.form_submit_button("Add them", type="primary", on_click=action(save))


def _title(heading: str) -> str:
    words = ("PRA" if w == "pra" else "HLA" if w == "hla" else w for w in heading.split("_"))
    label = " ".join(words)
    return label[:1].upper() + label[1:]


@st.cache_resource(max_entries=8, show_spinner="Laying out the table")
def _rows(key: str, _version: PoolVersion) -> list[dict[str, str]]:
    return people_table(_version.pool, _version.reading)
