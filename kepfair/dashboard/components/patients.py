"""Patients as rows of a table."""

from collections.abc import Mapping

from kepfair.dashboard.components.text import say, table
from kepfair.pool.model import Pool


def unmatchable_table(pool: Pool, reasons: Mapping[str, str]) -> None:
    if not reasons:
        say("Every patient is in at least one plan.", "good")
    table([patient_facts(pool, name) | {"Why no plan has them": reasons[name]} for name in reasons])


def patient_facts(pool: Pool, name: str) -> dict[str, object]:
    """The patient's cells in a table, without a column that the whole pool lacks."""
    patient = pool.patient_by_id[name]
    facts: dict[str, object] = {"Patient": name}
    if any(other.blood_group for other in pool.patients):
        facts["Blood group"] = patient.blood_group or "–"
    if any(other.pra is not None for other in pool.patients):
        facts["PRA"] = "–" if patient.pra is None else f"{patient.pra:.4g}%"
    return facts
