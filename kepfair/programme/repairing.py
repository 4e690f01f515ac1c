"""Repairing a programme's drawn plan. The news of a repair becomes a fact of the programme."""

from dataclasses import replace

from kepfair.errors import InputError
from kepfair.fairness.members import unusable_transplants
from kepfair.programme.database import now
from kepfair.programme.draws import (
    KeptLottery,
    digest_of,
    entry_of,
    read_lottery,
    read_record,
    require_open,
)
from kepfair.programme.opened import Action, OpenProgramme, Snapshot, conflict
from kepfair.programme.repository import Rows
from kepfair.programme.roles import Permission
from kepfair.programme.state import OfficialDraw
from kepfair.records.repair_record import Record, Repair, draw_of, news_of, steps_of
from kepfair.repairs.news import News


def pending_news(snapshot: Snapshot, kept: KeptLottery, record: Record) -> News:
    """What the drawn pool had that can no longer be used, and that the record does not know yet.

    Whatever has been ruled out, put on hold or corrected away since the seal is among it.
    """
    drawn, usable = news_of(record).remaining(kept.pool), snapshot.usable_pool
    patients = drawn.patient_by_id.keys() - usable.patient_by_id.keys()
    donors = [
        donor.id
        for donor in drawn.donors
        if donor.patient not in patients
        and (
            donor.id not in usable.donor_by_id
            or usable.donor_by_id[donor.id].patient != donor.patient
        )
    ]
    arcs = (
        drawn.without(patients, donors).transplant_by_ids.keys() - usable.transplant_by_ids.keys()
    )
    return News(
        list(arcs - unusable_transplants(kept.pool, kept.solution.policy)), list(patients), donors
    )


def add_repair(programme: OpenProgramme, repair: Repair, told: News) -> Repair:
    """Log a repair of the plan as it stands. It must cover `pending_news`, and what was `told`."""
    with programme.action(Permission.EDIT) as action:
        entry, before = standing(action, repair)
        kept = read_lottery(action.rows, entry.fingerprint)
        if steps_of(before) != repair.earlier:
            raise conflict("The plan was")
        if pending_news(action.current, kept, repair):
            raise conflict("The pool was")
        repair = replace(repair, made_by=action.author, made_at=now())
        put_repair(action.rows, repair)
        state = action.state.with_news(told)
        draws = tuple(
            replace(e, digest=digest_of(repair)) if e == entry else e for e in state.draws
        )
        action.save(f"Repaired the plan. {repair.news}", replace(state, draws=draws))
    return repair


def standing(action: Action, record: Record) -> tuple[OfficialDraw, Record]:
    """The entry of this record's draw and its latest record, while its round can still change."""
    entry = entry_of(action.state, draw_of(record))
    latest = entry and read_record(action.rows, entry)
    if not (entry and latest) or draw_of(latest) != draw_of(record):
        raise InputError("This is no official draw of this programme. Make one first.")
    action.require_unchanged("The record of this round was", lambda state: state.rounds)
    action.require_unchanged("The draws of this round", lambda state: len(state.draws))
    require_open(action.state, entry.round)
    return entry, latest


def put_repair(rows: Rows, repair: Repair) -> None:
    key = {"fingerprint": repair.draw.fingerprint, "seed": repair.draw.seed}
    rows.put("repairs", **key, record=repair.to_bytes().decode())
