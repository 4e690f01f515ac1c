"""How the pool was read: its rows in words, why a donor cannot give, and what is undecided."""

import streamlit as st

from kepfair.dashboard.components.text import say, table
from kepfair.dashboard.components.widgets import download, pick_patient
from kepfair.importing.reading.explanation import (
    NOT_USED,
    count_undecided,
    left_out_groups,
    needed_typings,
    no_longer_compatible,
    read_back,
)
from kepfair.importing.reading.record import PROFILE_FILE, ReadingRecord
from kepfair.pool.listing import counted
from kepfair.pool.model import Pool
from kepfair.pool.people_words import transplants_words
from kepfair.programme.facts import why_or_why_not
from kepfair.programme.opened import Snapshot
from kepfair.programme.roles import Permission

_TYPINGS_SHOWN = 500


def read_back_view(pool: Pool, record: ReadingRecord) -> None:
    say(" ".join(read_back(pool, record)), "small", "As read:")
    if record.unused:
        # The record is stored, so it keeps its own words.
        unused = "; ".join(record.unused).replace("kept as attributes", "kept for information")
        say(f"{NOT_USED} {unused}.", "small")


def stale_typings_note(pool: Pool, record: ReadingRecord) -> None:
    if doubtful := no_longer_compatible(pool, record):
        say(
            f"{transplants_words([(t.donor, t.patient) for t in doubtful])}. Upload the pool's "
            "file again before you draw a plan.",
            "warning",
            "An older kepfair read this pool. This version would not allow these transplants:",
        )


def reasons_view(snapshot: Snapshot) -> None:
    pool, record = snapshot.version.pool, snapshot.version.reading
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
        table(
            [
                {"Whom this donor can give to, and why": why_or_why_not(snapshot, donor, p)}
                for p in patients
            ]
        )
    else:
        say(why_or_why_not(snapshot, donor, patient), "info")


def undecided_view(pool: Pool, record: ReadingRecord) -> None:
    needs = needed_typings(pool, record)
    if not needs:
        say("No transplant is undecided: none is waiting for a further test.", "good")
        return
    say(
        f"For {counted(count_undecided(needs), 'transplant')}, the file says too little about the "
        "donor to tell whether they are compatible. Such transplants are left out. These tests "
        "would decide them, and the most useful test comes first. Enter their results under "
        "People, or upload a corrected file."
    )
    rows = [
        {
            "Donor": need.donor,
            "Test needed": need.test,
            "Transplants decided": len(need.settles),
            "For these patients": ", ".join(need.settles) or "–",
            "Patients who need another test too": ", ".join(need.partly) or "–",
        }
        for need in needs[:_TYPINGS_SHOWN]
    ]
    table(rows, numbers=["Transplants decided"])
    if len(needs) > _TYPINGS_SHOWN:
        say(f"To list all {len(needs):,} tests, run: kepfair check --undecided", "small")


def answers_view(record: ReadingRecord) -> None:
    table([{"Left out": who, "Why": reason} for reason, who in left_out_groups(record).items()])
    table([{"Answered when the file was read": sentence} for sentence in record.settled])
    if flags := record.options.flags():
        st.caption("To read the same files on the command line, or to verify a draw, add:")
        st.code(" ".join(flags), language=None, wrap_lines=True)
    if record.profile:
        download("Reading profile", PROFILE_FILE, record.profile.encode, needs=Permission.SEE_IDS)
        st.caption(
            "The reading profile remembers what each column holds, and your answers. Upload it "
            "with the next such file, or give it to a command as `--reading`."
        )
