"""The boxes in which a user says what failed and who withdrew."""

from collections.abc import Mapping, Sequence

import streamlit as st

from kepfair.pool.model import Pool
from kepfair.records.repair_record import Record, draw_of, steps_of
from kepfair.repairs.news import Arc
from kepfair.reports.drawn_plan import exchange_numbers


def record_key(record: Record) -> str:
    """Widgets under a new key forget what they held."""
    drawn = draw_of(record)
    return f"{drawn.fingerprint[:12]} {drawn.ticket} {len(steps_of(record))}"


def transplant_labels(record: Record) -> dict[Arc, str]:
    return {
        (t.donor, t.patient): f"{e.kind.title()} {number}: donor {t.donor} to patient {t.patient}"
        for number, e in zip(exchange_numbers(record), record.exchanges, strict=True)
        for t in e.transplants
    }


def pick_transplants(label: str, labels: Mapping[Arc, str], key: str) -> list[Arc]:
    arcs = {words: arc for arc, words in labels.items()}
    return [arcs[words] for words in pick(label, list(arcs), key)]


def pick_withdrawn(pool: Pool, key: str) -> tuple[list[str], list[str]]:
    """The patients, and the donors."""
    left, right = st.columns(2)
    with left:
        patients = pick("Patients who withdrew", list(pool.patient_by_id), f"{key} patients")
    with right:
        donors = pick("Donors or altruists who withdrew", list(pool.donor_by_id), f"{key} donors")
    return patients, donors


def pick(label: str, options: Sequence[str], key: str) -> list[str]:
    return st.multiselect(
        label,
        options,
        key=key,
        placeholder="None",
        filter_mode="contains",
        select_all=False,
    )
