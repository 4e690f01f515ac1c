"""What each action of `kepfair programme` does, and what it prints."""

import argparse
from collections.abc import Callable
from pathlib import Path
from warnings import catch_warnings

from kepfair.cli import policy_flags, pool_flags
from kepfair.cli.letter_output import require_html, write_letters
from kepfair.cli.messages import warn
from kepfair.cli.plan_output import plan_files, show_exchanges
from kepfair.errors import InputError
from kepfair.importing.files import write_bytes
from kepfair.importing.pools import output_format, parse_pool, pool_bytes, pool_contents
from kepfair.pool.listing import counted
from kepfair.pool.people_words import reasons_words
from kepfair.programme import corrections, draws, facts, lookup
from kepfair.programme.api import Programme, seal_named
from kepfair.programme.next_round import Arrivals, NextRound, start_round
from kepfair.programme.opened import OpenProgramme
from kepfair.programme.policies import adopt_with_facts, remove_rules
from kepfair.programme.results import Solver
from kepfair.programme.roles import Permission, permits
from kepfair.programme.rounds import owed_patients, took_place_words
from kepfair.programme.sealing import seal_policy
from kepfair.programme.settings import GUARANTEES, RATES, Key
from kepfair.programme.staleness import stale_warnings
from kepfair.programme.store import Store
from kepfair.programme.team import change_role, parse_address
from kepfair.records.repair_record import Record, draw_of
from kepfair.reports.checklist import reading_words
from kepfair.reports.ledger_words import ledger_bytes, ledger_text
from kepfair.reports.letters import LATE_LETTER
from kepfair.reports.log_words import difference_words, line_words, log_bytes, when_words
from kepfair.reports.lottery_summary import lottery_summary
from kepfair.reports.notice import notice_page
from kepfair.reports.policy_words import policy_name, setting_words
from kepfair.reports.repair_words import change_words
from kepfair.study.library import Library

Arguments = argparse.Namespace


def run_action(args: Arguments) -> None:
    """Each action ends by printing the lines that it added to the log."""
    if args.action == "list":
        _list(args)
    elif args.action == "new":
        loaded = pool_flags.load_and_warn(args)
        _status(lookup.create_programme(Store(), args.owner, args.name, loaded))
    else:
        programme = lookup.find_programme(Store(), args.owner, args.name)
        known = programme.state.version
        _ACTIONS[args.action](programme, args)
        if not permits(programme.repository.role(), Permission.SEE_IDS):
            print(f"{args.owner} has given up their role, and can no longer open the programme.")
            return
        for line in programme.log()[known:]:
            print(line_words(line))


def _list(args: Arguments) -> None:
    lines = [
        f"{id[: lookup.SHORT_ID]}  {name}  (in “{workspace.name}”: ?workspace={workspace.id})"
        for workspace, id, name in lookup.all_programmes(Store(), args.owner)
    ]
    print("\n".join(lines) or "There is no programme yet. Start one with `kepfair programme new`.")


def _status(programme: OpenProgramme) -> None:
    state, pool, policy = programme.state, programme.pool, programme.policy
    stage = "is over" if state.outcome else "has had its draw" if state.round_draws else "is open"
    print(
        f"{state.name}: round {state.round} {stage}. Version {state.pool_version} of the pool has "
        f"{counted(len(pool.patients), 'patient')} and {counted(len(pool.altruists), 'altruist')}."
    )
    print(f"Policy: {policy_name(policy)}")
    for subject, words in setting_words(policy).items():
        print(f"  {subject}: {words}")
    if state.absences:
        print(f"Not taking part: {reasons_words({w: str(it) for w, it in state.absent.items()})}.")
    for seal in state.round_seals:
        print(f"Sealed: {seal.fingerprint}. The seed will be: {seal.seed_source}")
    for round in state.rounds:
        print(f"These took place in round {round.number}: {took_place_words(round)}.")
    print(f"In the dashboard, add ?workspace={programme.repository.workspace} to the address.")


def _show(programme: OpenProgramme, args: Arguments) -> None:
    _status(programme)
    state, number = programme.state, args.round or programme.state.round
    record = _record_of(programme, number)
    seals = [seal.fingerprint for seal in state.seals if seal.round == number]
    if ((args.export or args.notice) and not record) or ((args.lottery or args.pool) and not seals):
        raise InputError(
            f"Round {number} has no {'draw' if seals else 'seal'} yet, so nothing was written."
        )
    if not seals:
        return
    kept = draws.kept_lottery(programme, draw_of(record).fingerprint if record else seals[-1])
    files = {args.lottery: kept.data} if args.lottery else {}
    if args.pool:
        files[args.pool] = pool_bytes(kept.pool, output_format(args.pool), to_verify=True)
    if record:
        is_proven = programme.results.was_solved_here(draw_of(record).fingerprint)
        files |= plan_files(
            args, {p: _suffix(p) for p in args.export}, record, kept.data, kept.pool, is_proven
        )
        if args.notice:
            files[require_html(args.notice)] = notice_page(draw_of(record))
        _plan(programme, record)
    for path, data in files.items():
        write_bytes(path, data)


def _record_of(programme: OpenProgramme, number: int) -> Record | None:
    """The plan that the round acted on, or else that of its last draw."""
    records = draws.official_records(programme, number)
    acted = {(round.fingerprint, round.seed) for round in programme.state.rounds}
    records.sort(key=lambda record: (draw_of(record).fingerprint, draw_of(record).seed) in acted)
    return records[-1] if records else None


def _log(programme: OpenProgramme, args: Arguments) -> None:
    if args.out:
        write_bytes(args.out, log_bytes(programme, _suffix(args.out)))
        return
    for line in programme.log():
        print(f"{line.number}. {when_words(line.made_by, line.made_at)}: {line_words(line)}")


def _ledger(programme: OpenProgramme, args: Arguments) -> None:
    if args.out:
        write_bytes(args.out, ledger_bytes(programme, _suffix(args.out)))
    else:
        print(ledger_text(programme))


def _policy(programme: OpenProgramme, args: Arguments) -> None:
    args.members = args.members or programme.policy.members  # The rules for members need it.
    policy = policy_flags.policy_from(args, args.concept, args.scheme or "")
    stated: list[Key] = [(rate, ()) for rate in RATES if getattr(args, rate) is not None]
    stated += [("balances", (member,)) for member, _ in args.balance]
    stated += [("capacities", (member,)) for member, _ in args.capacity]
    adopt_with_facts(programme, policy, stated)
    policy_flags.warn_of_caps(programme.policy)


def _remove_rule(programme: OpenProgramme, args: Arguments) -> None:
    rules: list[Key] = [(name, ()) for name in ("members", *GUARANTEES) if getattr(args, name)]
    for name in ("capacities", "barred", "floors", "must_match"):
        rules += [(name, tuple(item)) for item in getattr(args, name)]
    if not rules:
        raise InputError("Name the rule to remove, such as --max-imbalance or --capacity MEMBER.")
    remove_rules(programme, rules)


def _correct(programme: OpenProgramme, args: Arguments) -> None:
    loaded = pool_flags.load_and_warn(args)
    correction = corrections.file_correction(programme, loaded, Path(args.pool[0]).name)
    for note in correction.notes:
        warn(note)
    if not correction.differences:
        print("The file gives the pool that the programme has already.")
    elif args.accept:
        corrections.correct(programme, correction)
    else:
        print("\n".join(f"{difference_words(found)}." for found in correction.differences))
        print("Nothing was saved. To make this the pool's next version, add --accept.")


def _reading(programme: OpenProgramme, args: Arguments) -> None:
    print("\n".join(reading_words(programme.seen.version)))
    if programme.state.is_reading_confirmed:
        print("This reading needs no further confirmation.")
    elif args.accept:
        corrections.confirm_reading(programme)
    else:
        print("Nothing was saved. If that is what the file means, add --accept.")


def _team(programme: OpenProgramme, args: Arguments) -> None:
    if args.set:
        address, role = parse_address(args.set[0]), None if args.set[1] == "none" else args.set[1]
        change_role(programme, address, programme.repository.team().get(address), role)
        if not permits(role, Permission.SEE_IDS):
            library = Library(address)
            for id in library.made_from(programme.id):
                library.delete(id)
        return
    for address, role in programme.repository.team().items():
        print(f"{address or 'Whoever uses it without sign-in'}: {role}")


def _rule_out(programme: OpenProgramme, args: Arguments) -> None:
    (facts.rule_in if args.undo else facts.rule_out)(
        programme, args.donor, args.patient, args.reason
    )


def _hold(programme: OpenProgramme, args: Arguments) -> None:
    Programme(programme).hold(args.reason, patient=args.patient, donor=args.donor)


def _resume(programme: OpenProgramme, args: Arguments) -> None:
    Programme(programme).resume(patient=args.patient, donor=args.donor)


def _seal(programme: OpenProgramme, args: Arguments) -> None:
    solver = Solver(args.method, args.master)
    seal = seal_policy(programme, args.seed_source, solver, args.accept_doubts, args.time_limit)
    kept = draws.kept_lottery(programme, seal.fingerprint)
    for warning in stale_warnings(programme, kept.pool, kept.solution):
        warn(warning)
    print("The lottery is sealed. Announce these two lines before the seed is known:")
    print(f"Lottery fingerprint (SHA-256): {seal.fingerprint}")
    print(f"The seed will be: {seal.seed_source}\n")
    print(f"{lottery_summary(kept.solution, kept.pool)}\n")


def _letters(programme: OpenProgramme, args: Arguments) -> None:
    seal = seal_named(programme, args.fingerprint)
    kept = draws.kept_lottery(programme, seal.fingerprint)
    for warning in stale_warnings(programme, kept.pool, kept.solution):
        warn(warning)
    if draws.was_drawn_from(programme.state, seal):
        warn(LATE_LETTER)
    write_letters(args, kept.data, kept.pool, seal.seed_source)


def _draw(programme: OpenProgramme, args: Arguments) -> None:
    with catch_warnings(record=True, action="always") as caught:
        drawn = Programme(programme).draw(
            args.seed, fingerprint=args.fingerprint, reason=args.reason
        )
    for warning in caught:
        warn(str(warning.message))
    _plan(programme, drawn)


def _repair(programme: OpenProgramme, args: Arguments) -> None:
    repair = Programme(programme).repair(args.failed, args.withdrawn, args.withdrawn_donor)
    for note in repair.broken_rules:
        warn(note.text)
    print(change_words(repair.draw.exchanges, repair))
    _plan(programme, repair)


def _record(programme: OpenProgramme, args: Arguments) -> None:
    news = args.failed, args.withdrawn, args.withdrawn_donor
    round = Programme(programme).record(
        *news, took_place=args.took_place, still_waiting=args.still_waiting
    )
    if owed := owed_patients(
        draws.kept_lottery(programme, round.fingerprint).pool, round.took_place
    ):
        warn(f"These patients got no kidney, although their donors gave one: {', '.join(owed)}.")


def _next(programme: OpenProgramme, args: Arguments) -> None:
    following, loaded = NextRound(programme), None
    following.require_meant(args.again)
    if files := args.arrivals or args.pool:
        waiting = following.waiting(args.bridge_donor) if args.arrivals else None
        options = vars(pool_flags.reading_options(args))
        loaded = parse_pool(pool_contents(files), **options, waiting=waiting)
    preview = following.preview(Arrivals(args.bridge_donor, loaded, is_whole=bool(args.pool)))
    again = following.listed_again(loaded.pool) if loaded else {}
    out = reasons_words({who: str(why) for who, why in again.items()})
    listed = [f"The file lists people who left, and they stay out: {out}."] if out else []
    for warning in (*preview.version.warnings, *listed, *following.lapsed(preview)):
        warn(warning)
    start_round(programme, programme.state, preview)


def _plan(programme: OpenProgramme, record: Record) -> None:
    drawn = draw_of(record)
    print(f"{drawn.occasion} The plan {'' if record is drawn else 'now '}is:")
    kept = draws.kept_lottery(programme, drawn.fingerprint)
    show_exchanges(record, kept.solution, kept.pool)


def _suffix(path: Path) -> str:
    return path.suffix.lower().lstrip(".")


_ACTIONS: dict[str, Callable[[OpenProgramme, Arguments], None]] = {
    "show": _show,
    "log": _log,
    "ledger": _ledger,
    "policy": _policy,
    "remove-rule": _remove_rule,
    "correct": _correct,
    "reading": _reading,
    "team": _team,
    "rule-out": _rule_out,
    "hold": _hold,
    "resume": _resume,
    "seal": _seal,
    "letters": _letters,
    "draw": _draw,
    "repair": _repair,
    "record": _record,
    "next": _next,
}
