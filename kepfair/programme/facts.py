"""Facts about people and transplants. They outlive a corrected file, a redraw and the round."""

from collections.abc import Iterator

from kepfair.errors import InputError
from kepfair.fairness.members import unusable_transplants
from kepfair.importing.reading.explanation import why
from kepfair.pool.changes import Person, people
from kepfair.programme.opened import OpenProgramme, Snapshot
from kepfair.programme.repository import require_text
from kepfair.programme.roles import Permission
from kepfair.programme.state import Absence, Why


def rule_out(programme: OpenProgramme, donor: str, patient: str, reason: str) -> None:
    reason, arc = require_text(reason, "The reason"), (donor, patient)
    with programme.action(Permission.EDIT) as action:
        action.require_unchanged("That transplant was", lambda state: state.ruled_out.get(arc))
        action.current.version.pool.without(transplants=[arc])  # It refuses an unknown one.
        state = action.state.with_ruled_out(action.state.ruled_out | {arc: reason})
        if state != action.state:
            action.save("Ruled out a transplant.", state)


def rule_in(programme: OpenProgramme, donor: str, patient: str, reason: str) -> None:
    """Take back a ruling, or the news that the transplant failed."""
    reason, arc = require_text(reason, "The reason"), (donor, patient)
    with programme.action(Permission.EDIT) as action:
        action.require_unchanged("That transplant was", lambda state: state.ruled_out.get(arc))
        ruled_out = action.state.ruled_out
        if ruled_out.pop(arc, None) is None:
            raise InputError(f"Donor {donor} to patient {patient} is not ruled out. Check the ids.")
        action.save(f"Allowed a transplant again: {reason}", action.state.with_ruled_out(ruled_out))


def take_out(programme: OpenProgramme, who: Person, status: Why, reason: str) -> None:
    """Put somebody on hold, or record that they withdrew."""
    reason = require_text(reason, "The reason")
    with programme.action(Permission.EDIT) as action:
        action.require_unchanged(f"The status of {who} was", lambda state: state.absent.get(who))
        if who not in people(action.current.version.pool):
            raise InputError(f"The pool has no {who}. Check the id.")
        if (earlier := action.state.absent.get(who)) and earlier.is_by_transplant:
            raise InputError(f"The {who} {earlier}, and so is already not taking part.")
        absence = Absence(*who, status, action.state.round, reason)
        state = action.state.with_absent(action.state.absent | {who: absence})
        if state != action.state:
            action.save(
                "Put somebody on hold." if status == "on hold" else "Somebody withdrew.", state
            )


def bring_back(programme: OpenProgramme, who: Person) -> None:
    with programme.action(Permission.EDIT) as action:
        action.require_unchanged(f"The status of {who} was", lambda state: state.absent.get(who))
        absent = action.state.absent
        if (absence := absent.pop(who, None)) is None:
            raise InputError(f"The {who} is not on hold, and has not left. Check the id.")
        if not absence.can_return:
            raise InputError(f"The {who} {absence}, and so cannot come back.")
        if who not in people(action.current.version.pool):
            raise InputError(
                f"The pool no longer lists {who}. Add them by hand or with a corrected file, and "
                "then bring them back."
            )
        action.save("Brought somebody back.", action.state.with_absent(absent))


def obstacles(snapshot: Snapshot, donor: str, patient: str) -> Iterator[str]:
    """The facts that keep this donor from giving to this patient, whatever the pool lists."""
    state, giver = snapshot.state, snapshot.version.pool.donor_by_id.get(donor)
    if (reason := state.ruled_out.get((donor, patient))) is not None:
        yield f"it is ruled out ({reason})" if reason else "it is ruled out"
    elif (donor, patient) in unusable_transplants(snapshot.pool, snapshot.policy):
        yield "no transplant is allowed between their two members"
    concerned = [("donor", donor), ("patient", patient), ("patient", giver and giver.patient)]
    for absence in (absence for absence in state.absences if absence.who in concerned):
        yield f"{absence.who} takes no part ({absence})"


def status_of(snapshot: Snapshot, donor: str) -> str:
    """Whether this donor takes part, or else who is absent and why."""
    patient = snapshot.version.pool.donor_by_id[donor].patient
    absences = (
        a for a in snapshot.state.absences if a.who in (("donor", donor), ("patient", patient))
    )
    return next((f"No: {absence.who} ({absence})" for absence in absences), "Yes")


def why_or_why_not(snapshot: Snapshot, donor: str, patient: str) -> str:
    """Whether this donor can give to this patient, by the facts and then by the pool's reading."""
    if barred := list(obstacles(snapshot, donor, patient)):
        return f"Donor {donor} cannot give to patient {patient}: {'; '.join(barred)}."
    if (
        patient in snapshot.version.pool.patient_by_id
        and patient not in snapshot.pool.patient_by_id
    ):
        return f"Donor {donor} cannot give to patient {patient}, who has no donor that takes part."
    return why(snapshot.version.pool, snapshot.version.reading, donor, patient)
