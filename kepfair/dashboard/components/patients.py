"""Patients as rows of a table."""

from collections.abc import Mapping

from kepfair.dashboard.components.text import say, table
from kepfair.fairness.policy import Policy
from kepfair.pool.model import Pool
from kepfair.reports.note_words import reason_words
from kepfair.reports.remedy_words import what_would_help

_HELP = "What would help"


def unmatchable_table(pool: Pool, policy: Policy, reasons: Mapping[str, str]) -> None:
    if not reasons:
        say("Every patient can be matched in at least one plan.", "good")
        return
    advice = what_would_help(pool, policy, reasons)
    table(
        [
            patient_facts(pool, name)
            | {"Why they cannot be matched": reason_words(why, policy), _HELP: advice[name]}
            for name, why in reasons.items()
        ],
        terms=["pra", "cap", "altruist"],
    )
    say(
        "Any one of the listed caps, donors or pairs would bring the patient into a cycle or "
        "chain. The policy would then decide their chance.",
        "small",
    )


def unmatchable_note(pool: Pool, policy: Policy, patient: str, reason: str) -> None:
    advice = what_would_help(pool, policy, [patient])[patient]
    why = reason_words(reason, policy)
    say(f"Patient {patient} cannot be matched. {why}\n{_HELP}: {advice}", "info")


def patient_facts(pool: Pool, name: str) -> dict[str, object]:
    """The patient's cells in a table, without a column that the whole pool lacks."""
    patient = pool.patient_by_id[name]
    facts: dict[str, object] = {"Patient": name}
    if any(other.blood_group for other in pool.patients):
        facts["Blood group"] = patient.blood_group or "–"
    if any(other.pra is not None for other in pool.patients):
        facts["PRA"] = "–" if patient.pra is None else f"{patient.pra:.4g}%"
    return facts
