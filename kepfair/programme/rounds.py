"""Recording what took place in a round."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from kepfair.errors import InputError
from kepfair.lottery.solution import Solution
from kepfair.pool.changes import Person
from kepfair.pool.model import Pool
from kepfair.pool.people_words import transplants_words
from kepfair.pool.plan import Plan
from kepfair.programme.database import now
from kepfair.programme.draws import read_lottery
from kepfair.programme.facts import obstacles
from kepfair.programme.opened import OpenProgramme, Snapshot, conflict
from kepfair.programme.repairing import standing
from kepfair.programme.roles import Permission
from kepfair.programme.state import Round, State
from kepfair.records.repair_record import Record, news_of
from kepfair.repairs.news import Arc, News, intact_part


def went_ahead(
    snapshot: Snapshot, pool: Pool, record: Record, news: News, missed: Collection[Arc] = ()
) -> list[Arc]:
    """The transplants that took place if a cycle went ahead only whole, and a chain up to its
    first break. `pool` is the one that was drawn on."""
    barred = [arc for arc in planned(record) if arc not in snapshot.usable_pool.transplant_by_ids]
    remaining = (news + News([*missed, *barred])).remaining(pool)
    return [(t.donor, t.patient) for e in record.exchanges for t in intact_part(e, remaining)]


def planned(record: Record) -> list[Arc]:
    return [(t.donor, t.patient) for t in Plan(record.exchanges).transplants]


def left_to_own_donors(
    state: State, lottery: Solution, pool: Pool, took_place: Collection[Arc], news: News
) -> list[Arc]:
    """The own donor's transplant of each compatible pair that can still have it.

    Those cannot who received or gave in an exchange, who have withdrawn or who are on hold.
    """
    absent = state.with_news(news).absent
    exchanged = {n for d, patient in took_place for n in (pool.donor_by_id[d].patient, patient)}
    return [
        (own.donor, name)
        for name, own in lottery.compatible_pairs.items()
        if name not in exchanged
        and absent.keys().isdisjoint({Person("patient", name), Person("donor", own.donor)})
    ]


def record_round(
    programme: OpenProgramme,
    record: Record,
    took_place: Collection[Arc],
    news: News,
    still_waiting: Collection[str] = (),
) -> Round:
    """`record` is the plan as it stands, and `news` what its repairs do not know.

    Compatible pairs who were in no exchange have their own donor's kidney, but for the patients
    who are `still_waiting`.
    """
    with programme.action(Permission.EDIT) as action:
        entry, latest = standing(action, record)
        if latest != record:
            raise conflict("The plan was")
        state, kept = action.state, read_lottery(action.rows, entry.fingerprint)
        pool = kept.pool
        action.require_unchanged("What is known of the plan", lambda s: _facts_about(record, s))
        action.require_unchanged("The pool was", lambda state: state.pool_version)
        round = Round(
            number=state.round,
            pool_fingerprint=pool.fingerprint,
            fingerprint=entry.fingerprint,
            seed=entry.seed,
            took_place=tuple(sorted(set(took_place))),
            news=news_of(record) + news,
            made_by=action.author,
            made_at=now(),
            new_facts=_not_yet_known(news, state),
            ended_holds=tuple(set(state.absences) - set(state.with_news(news).absences)),
        )
        for fault in (*round_faults(round, record, pool), *_contradictions(round, action.current)):
            raise InputError(f"{fault} Nothing was recorded.")
        own = left_to_own_donors(state, kept.solution, pool, round.took_place, round.news)
        round = replace(round, from_own_donors=_without_waiting(own, still_waiting))
        done = took_place_words(round)
        state = replace(state.with_news(news), rounds=(*state.rounds, round))
        action.save(f"Recorded round {round.number}. These transplants took place: {done}.", state)
    return round


def took_place_words(round: Round) -> str:
    planned, own = (
        transplants_words(arcs, len(arcs)) for arcs in (round.took_place, round.from_own_donors)
    )
    return (planned or "none") + f"; and from their own donors, {own}" * bool(own)


def _without_waiting(own: Collection[Arc], waiting: Collection[str]) -> tuple[Arc, ...]:
    patients = [patient for _, patient in own]
    if unknown := [name for name in waiting if name not in patients]:
        raise InputError(
            f"Only a compatible pair who was in no exchange can be named as still waiting, and "
            f"{unknown[0]} is not. Choose from: {', '.join(patients) or 'nobody'}. Nothing was "
            "recorded."
        )
    return tuple(arc for arc in own if arc[1] not in waiting)


def take_back(programme: OpenProgramme) -> None:
    """Undo the record of the round under way, and the facts that only it has told."""
    with programme.action(Permission.EDIT) as action:
        action.require_unchanged("The rounds were", lambda state: (state.rounds, state.round))
        state, round = action.state, action.state.outcome
        if round is None:
            raise InputError(
                f"Round {state.round} is not recorded, and an earlier one can no longer change."
            )
        told = State(name="", round=round.number).with_news(round.new_facts)
        arcs = {a: why for a, why in state.ruled_out.items() if told.ruled_out.get(a) != why}
        absent = {who: it for who, it in state.absent.items() if it not in told.absences}
        absent = {hold.who: hold for hold in round.ended_holds} | absent
        state = replace(state.with_ruled_out(arcs).with_absent(absent), rounds=state.rounds[:-1])
        action.save(f"Took back the record of round {round.number}.", state)


def round_faults(round: Round, record: Record, pool: Pool) -> Iterator[str]:
    round.news.remaining(pool)  # It refuses an unknown id.
    for donor, patient in round.took_place:
        words = f"The transplant from donor {donor} to patient {patient}"
        if (donor, patient) not in planned(record):
            yield f"{words} is not in the plan."
        if (donor, patient) in round.news.failed:
            yield f"{words} cannot both have failed and have taken place."
        if donor in round.news.withdrawn_donors or patient in round.news.withdrawn:
            yield f"{words} cannot have taken place if one of them withdrew."


def owed_patients(pool: Pool, took_place: Collection[Arc]) -> list[str]:
    """The patients whose donor gave, and who did not receive."""
    received = {patient for _, patient in took_place}
    given_for = (pool.donor_by_id[donor].patient for donor, _ in took_place)
    return [patient for patient in given_for if patient and patient not in received]


def _contradictions(round: Round, snapshot: Snapshot) -> Iterator[str]:
    """A donor can give although their own patient has left, so only the two of them count."""
    state, listed = snapshot.state, snapshot.version.pool
    for donor, patient in round.took_place:
        are_listed = donor in listed.donor_by_id and patient in listed.patient_by_id
        if are_listed and (donor, patient) not in listed.transplant_by_ids:
            yield (
                f"The pool no longer has donor {donor} as compatible with patient {patient}. If "
                "that transplant took place, add it again first."
            )
        own = {Person("donor", donor), Person("patient", patient)}
        if (donor, patient) in state.ruled_out or own & state.absent.keys():
            yield (
                f"The transplant from donor {donor} to patient {patient} cannot have taken place, "
                f"as {next(obstacles(snapshot, donor, patient))}. If it did, take that back first."
            )


def _facts_about(record: Record, state: State) -> set[tuple[str, str]]:
    arcs = planned(record)
    named = {who for d, p in arcs for who in (("donor", d), ("patient", p))}
    return (state.ruled_out.keys() & arcs) | (named & state.absent.keys())


def _not_yet_known(news: News, state: State) -> News:
    return News(
        [arc for arc in news.failed if arc not in state.ruled_out],
        [name for name in news.withdrawn if ("patient", name) not in state.gone],
        [name for name in news.withdrawn_donors if ("donor", name) not in state.gone],
    )
