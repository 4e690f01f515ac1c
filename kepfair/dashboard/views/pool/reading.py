"""How the pool was read: its rows in words, why a donor cannot give, and what is undecided."""

import streamlit as st

from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import pick_patient
from kepfair.formats.reading.explanation import (
    count_undecided,
    left_out_groups,
    needed_typings,
    why,
)
from kepfair.formats.reading.record import ReadingRecord
from kepfair.pool.model import Pool

_TYPINGS_SHOWN = 500


def reasons_view(pool: Pool, record: ReadingRecord) -> None:
    left_out = {
        noun: [person.id for person in record.left_out if person.noun == noun]
        for noun in ("donor", "patient")
    }
    donors, patients = [*pool.donor_by_id, *left_out["donor"]], list(pool.patient_by_id)
    with st.container(horizontal=True):
        donor = st.selectbox("Donor", donors, key=f"why donor {pool.fingerprint}", width=320)
        key = f"why patient {pool.fingerprint}"
        patient = pick_patient("Patient", patients + left_out["patient"], key, first=False)
    if patient is None:
        table([{"This donor and each patient": why(pool, record, donor, p)} for p in patients])
    else:
        say(why(pool, record, donor, patient), "info")


def undecided_view(pool: Pool, record: ReadingRecord) -> None:
    needs = needed_typings(pool, record)
    if not needs:
        say("The typings decide every transplant.", "good")
        return
    say(
        f"Undecided, and so left out: {count_undecided(needs):,}. These typings would settle them. "
        "The one that settles the most is first."
    )
    rows = [
        {
            "Donor": need.donor,
            "Typing needed": need.typing,
            "Settles": len(need.settles),
            "Patients settled": ", ".join(need.settles) or "–",
            "Patients who need another typing too": ", ".join(need.partly) or "–",
        }
        for need in needs[:_TYPINGS_SHOWN]
    ]
    table(rows, numbers=["Settles"])
    if len(needs) > _TYPINGS_SHOWN:
        say(f"kepfair check --undecided lists all {len(needs):,}.", "small")


def answers_view(record: ReadingRecord) -> None:
    table([{"Left out": who, "Why": reason} for reason, who in left_out_groups(record).items()])
    table([{"Answered when the file was read": sentence} for sentence in record.settled])
    if flags := record.options.flags():
        st.caption("To read the same files on the command line, or to verify a draw, add:")
        st.code(" ".join(flags), language=None, wrap_lines=True)
