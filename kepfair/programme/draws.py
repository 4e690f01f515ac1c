"""A programme's seals and draws. They are only ever added to."""

import sqlite3
from dataclasses import replace
from functools import cached_property, lru_cache

from kepfair.errors import Conflict, InputError
from kepfair.fairness.members import unusable_transplants
from kepfair.lottery.occasion import Occasion
from kepfair.lottery.solution import Solution
from kepfair.lottery.tickets import fingerprint_of
from kepfair.pool.centres import Centres, centres_of
from kepfair.pool.model import Pool
from kepfair.pool.people_words import transplants_words
from kepfair.programme.confirming import doubt_words, doubts_about
from kepfair.programme.database import now
from kepfair.programme.opened import Action, OpenProgramme, conflict
from kepfair.programme.repository import Rows, altered, require_text
from kepfair.programme.results import Result, read_confirmation
from kepfair.programme.roles import NotPermitted, Permission, permits
from kepfair.programme.state import OfficialDraw, Seal, State, parse_state
from kepfair.programme.stored_pool import parse_pool_text, pool_text
from kepfair.programme.versions import read_version
from kepfair.records.draw_record import Draw, draw, parse_record
from kepfair.records.lottery_checks import pool_faults
from kepfair.records.lottery_file import lottery_bytes, parse_lottery
from kepfair.records.repair_record import Record, draw_of, parse_repair

DRAWN_MEANWHILE = (
    "This round has had an official draw meanwhile, perhaps in another tab. Nothing was drawn with "
    "your seed. Another draw would be a redraw, and needs a reason."
)


class KeptLottery:
    """The very bytes that were sealed or drawn from, with their pool. Both have been checked."""

    def __init__(self, fingerprint: str, lottery: str, pool: str) -> None:
        self.data = lottery.encode()
        if fingerprint_of(self.data) != fingerprint:
            raise altered(f"The lottery {fingerprint[:12]}")
        self.solution = parse_lottery(self.data, "The sealed lottery")
        self.pool = parse_pool_text(pool)
        if self.pool.fingerprint != self.solution.pool_fingerprint:
            raise altered(f"The pool of the lottery {fingerprint[:12]}")

    @cached_property
    def centres(self) -> Centres | None:
        return centres_of(self.pool, self.solution.policy.members)


_kept = lru_cache(maxsize=8)(KeptLottery)


def kept_lottery(programme: OpenProgramme, fingerprint: str) -> KeptLottery:
    with programme.repository.open() as rows:
        return read_lottery(rows, fingerprint)


def pool_with(programme: OpenProgramme, fingerprint: str) -> Pool | None:
    """The pool with this fingerprint, among the programme's versions and those it has drawn on."""
    with programme.repository.open() as rows:
        for (number,) in rows.find("versions", "number", fingerprint=fingerprint):
            return read_version(rows, number).pool
        pools = (read_lottery(rows, own).pool for (own,) in rows.find("lotteries", "fingerprint"))
        return next((pool for pool in pools if pool.fingerprint == fingerprint), None)


def read_lottery(rows: Rows, fingerprint: str) -> KeptLottery:
    for row in rows.find("lotteries", "fingerprint, lottery, pool", fingerprint=fingerprint):
        return _kept(*row)
    raise InputError(f"This programme has no lottery {fingerprint}. Seal it first.")


def seal_lottery(
    programme: OpenProgramme, result: Result, seed_source: str, *, accept_doubts: bool = False
) -> Seal:
    """Fix a lottery for the round. One that is not proven or confirmed needs `accept_doubts`."""
    seed_source = require_text(seed_source, "The source of the seed")
    with programme.action(Permission.EDIT) as action:
        require_no_second_person(action.state, "seal")
        require_sealable(action, result, programme.results.stamp, accept_doubts)
        return make_seal(action, result.solution, seed_source)


def make_seal(action: Action, solution: Solution, seed_source: str, asked_by: str = "") -> Seal:
    """Save a seal that `require_sealable` has passed, unless the round has it already."""
    state, pool, lottery = action.state, action.current.pool, lottery_bytes(solution)
    fingerprint = fingerprint_of(lottery)
    for earlier in state.round_seals:
        if (earlier.fingerprint, earlier.seed_source) == (fingerprint, seed_source):
            return earlier
    made = action.author, now(), state.round, state.pool_version, asked_by
    sealed = Seal(fingerprint, pool.fingerprint, seed_source, *made)
    _keep(action.rows, lottery, pool)
    what = f"Sealed the lottery {fingerprint}{_as_asked(asked_by)}. The seed will be: {seed_source}"
    action.save(what, replace(state, seals=(*state.seals, sealed), request=None))
    return sealed


def draws_before(programme: OpenProgramme, sealed: Seal, seed: str) -> int:
    """How many other official draws its round has had, or its pool in its team's other work."""
    with programme.repository.open() as rows:
        return sum(count_draws(rows, programme.state, sealed, seed))


def draw_officially(
    programme: OpenProgramme, sealed: Seal, seed: str, *, after: int = 0, reason: str = ""
) -> Draw:
    """Draw and log it. Nobody sees the outcome before it is safe on disk.

    A redraw needs a `reason`, and `after` must be the `draws_before` that the user accepted.
    """
    with programme.action(Permission.EDIT) as action:
        if logged := _entry(action.state, sealed.fingerprint, seed):
            return draw_of(read_record(action.rows, logged))
        occasion = checked_occasion(action, sealed, seed, after, reason)
        if occasion.redraw:
            require_no_second_person(action.state, "redraw")
        return make_draw(action, sealed, seed, occasion)


def checked_occasion(action: Action, sealed: Seal, seed: str, after: int, reason: str) -> Occasion:
    """The occasion that a new official draw would have, if nothing forbids it."""
    rows, state = action.rows, action.state
    if not seed or seed != seed.strip():
        fault = "starts or ends with a space, which would change the draw" if seed else "is empty"
        raise InputError(
            f"The seed {fault}. Nothing was drawn. Type it exactly as it was published."
        )
    if sealed not in state.seals:
        raise InputError("This lottery is not sealed. Seal it before an official draw.")
    if _entry(state, sealed.fingerprint, seed):
        raise InputError("That seed has been drawn already, and its plan stands.")
    require_open(state, sealed.round)
    here, elsewhere = count_draws(rows, state, sealed, seed)
    if here + elsewhere > after:
        raise Conflict(DRAWN_MEANWHILE)
    used = _used(read_lottery(rows, sealed.fingerprint).solution)
    # A first draw goes ahead as announced, or a late fact could void an unwelcome seed.
    if here and (barred := used - action.current.usable_pool.transplant_by_ids.keys()):
        raise InputError(
            f"This lottery's plans use {transplants_words(sorted(barred))}, which can no "
            "longer take place, so it cannot be drawn from again. Repair the plan, or seal a "
            "new lottery."
        )
    return Occasion(
        official=True,
        pool_fingerprint=sealed.pool_fingerprint,
        made_by=action.author,
        made_at=now(),
        number=here + 1,
        elsewhere=elsewhere,
        sealed_at=sealed.sealed_at,
        seed_source=sealed.seed_source,
        reason=require_text(reason, "The reason for a redraw") if here + elsewhere else "",
    )


def make_draw(
    action: Action, sealed: Seal, seed: str, occasion: Occasion, asked_by: str = ""
) -> Draw:
    state, kept = action.state, read_lottery(action.rows, sealed.fingerprint)
    drawn = put_draw(action.rows, draw(kept.data, seed, pool=kept.pool), occasion)
    entry = OfficialDraw(state.round, drawn.fingerprint, seed, digest_of(drawn))
    what = (
        f"{occasion.kind} with the seed “{seed}”{_as_asked(asked_by)}, which gives plan "
        f"{drawn.plan + 1}."
    )
    why = f" The reason: {occasion.reason}" if occasion.reason else ""
    request = None if asked_by else state.request
    action.save(what + why, replace(state, draws=(*state.draws, entry), request=request))
    return drawn


def draw_for_practice(programme: OpenProgramme, pool: Pool, solution: Solution, seed: str) -> Draw:
    """It decides nothing, so it is no part of the log."""
    lottery, user = lottery_bytes(solution), programme.repository.user
    drawn = draw(lottery, seed, pool=pool)
    occasion = Occasion(
        official=False, pool_fingerprint=pool.fingerprint, made_by=user, made_at=now()
    )
    with programme.repository.write(Permission.EDIT) as rows:
        _keep(rows, lottery, pool)
        return put_draw(rows, drawn, occasion)


def practice_draws(programme: OpenProgramme) -> list[Draw]:
    return [_draw(row) for row in programme.repository.find("draws", "record", official=False)]


def official_records(programme: OpenProgramme, round: int | None = None) -> list[Record]:
    """Each official draw's plan as it stands: its latest repair, or else the draw itself."""
    with programme.repository.open() as rows:
        entries = parse_state(rows.state()).draws
        return [read_record(rows, entry) for entry in entries if round in (None, entry.round)]


def latest_record(programme: OpenProgramme) -> Record:
    """The plan of the round's last draw, as the user has seen it."""
    if not (entries := programme.state.round_draws):
        raise InputError(f"Round {programme.state.round} has had no official draw. Make it first.")
    with programme.repository.open() as rows:
        if entries[-1] not in parse_state(rows.state()).draws:
            raise conflict("The plan was")
        return read_record(rows, entries[-1])


def read_record(rows: Rows, entry: OfficialDraw) -> Record:
    key = {"fingerprint": entry.fingerprint, "seed": entry.seed}
    repairs = rows.find("repairs", "record", **key)
    for row in repairs or rows.find("draws", "record", official=True, **key):
        if fingerprint_of(data := row["record"].encode()) == entry.digest:
            return parse_repair(data, "The saved repair") if repairs else _draw(row)
    raise altered(f"The record of the draw with the seed “{entry.seed}”")


def entry_of(state: State, drawn: Draw) -> OfficialDraw | None:
    return _entry(state, drawn.fingerprint, drawn.seed)


def was_drawn_from(state: State, sealed: Seal) -> bool:
    return any(entry.fingerprint == sealed.fingerprint for entry in state.round_draws)


def digest_of(record: Record) -> str:
    return fingerprint_of(record.to_bytes())


def put_draw(rows: Rows, drawn: Draw, occasion: Occasion) -> Draw:
    """Add the draw, or give back the one that this lottery and seed already made."""
    key = {"official": occasion.official, "fingerprint": drawn.fingerprint, "seed": drawn.seed}
    for row in rows.find("draws", "record", **key):
        return _draw(row)
    drawn = replace(drawn, occasion=occasion)
    rows.put("draws", **key, record=drawn.to_bytes().decode())
    if occasion.official:
        trace = occasion.pool_fingerprint, _trace(drawn.fingerprint, drawn.seed)
        for address in _pool_holders(rows):
            query = "INSERT OR IGNORE INTO traces VALUES (?, ?, ?)"
            rows.connection.execute(query, (address, *trace))
    return drawn


def require_open(state: State, round: int) -> None:
    if round <= len(state.rounds):
        raise InputError(
            f"What took place in round {round} has been recorded, so its plan can no longer "
            "change. Take that record back first, if it is wrong."
        )


def require_no_second_person(state: State, kind: str) -> None:
    if state.needs_second_person:
        raise NotPermitted(
            f"In this programme a second person must approve a {kind}, so nothing was saved. Ask "
            "for that in the dashboard, under Draw a plan."
        )


def require_confirmed_reading(state: State) -> None:
    if not state.is_reading_confirmed:
        raise InputError(
            "Nobody has confirmed how the pool was read from its file, so nothing was sealed. "
            "Confirm the reading on the Draw a plan page, with `kepfair programme reading`, or "
            "with confirm_reading() in Python."
        )


def require_sealable(action: Action, result: Result, stamp: str, accept_doubts: bool) -> list[str]:
    """Return the doubts about the lottery, which the user has then accepted."""
    for fault in pool_faults(result.solution, action.seen.pool):
        raise InputError(f"This lottery cannot be sealed. {fault} Solve it again.")
    require_confirmed_reading(action.state)
    require_open(action.state, action.state.round)
    if action.current.pool.fingerprint != result.solution.pool_fingerprint:
        raise conflict("The pool was")
    unusable = unusable_transplants(action.current.pool, action.current.policy)
    if barred := sorted(_used(result.solution) & unusable):
        raise InputError(
            f"This lottery cannot be sealed, as its plans use {transplants_words(barred)}, which "
            "is ruled out or barred. Find the lottery of the current policy."
        )
    action.require_unchanged("The policy was", lambda s: (s.policy, s.plans_for_failures))
    doubts = doubts_about(result, read_confirmation(action.rows, result.fingerprint, stamp))
    if doubts is None:
        raise InputError(
            "This lottery cannot be sealed before it has been checked, nor after the check has "
            "found a fault. Confirm it, or try another method or solver."
        )
    if doubts and not accept_doubts:
        raise InputError(
            f"Nothing was sealed, as this lottery is not {doubt_words(doubts)}. To seal it as it "
            "is, you must first accept that."
        )
    return doubts


def _entry(state: State, fingerprint: str, seed: str) -> OfficialDraw | None:
    return next((e for e in state.draws if (e.fingerprint, e.seed) == (fingerprint, seed)), None)


def _as_asked(asked_by: str) -> str:
    return f", in approval of the request of {asked_by}" if asked_by else ""


def _used(solution: Solution) -> set[tuple[str, str]]:
    return {(t.donor, t.patient) for plan in solution.plans for t in plan.transplants}


def count_draws(rows: Rows, state: State, sealed: Seal, seed: str) -> tuple[int, int]:
    """The other official draws of its round, and those on its pool anywhere else."""
    own = {_trace(sealed.fingerprint, seed)}
    here = {_trace(e.fingerprint, e.seed) for e in state.draws if e.round == sealed.round} - own
    query = "SELECT draw FROM traces WHERE owner = ? AND pool_fingerprint = ?"
    traces = {
        row["draw"]
        for address in _pool_holders(rows)
        for row in rows.connection.execute(query, (address, sealed.pool_fingerprint))
    }
    return len(here), len(traces - here - own)


def _pool_holders(rows: Rows) -> list[str]:
    """Those who could copy the pool to a programme of their own, and draw on it again there."""
    return [address for address, role in rows.team().items() if permits(role, Permission.SEE_IDS)]


def _keep(rows: Rows, lottery: bytes, pool: Pool) -> None:
    fingerprint = fingerprint_of(lottery)
    if not rows.find("lotteries", "1", fingerprint=fingerprint):
        rows.put(
            "lotteries", fingerprint=fingerprint, lottery=lottery.decode(), pool=pool_text(pool)
        )


def _draw(row: sqlite3.Row) -> Draw:
    return parse_record(row["record"].encode(), "The saved draw")


def _trace(fingerprint: str, seed: str) -> str:
    return fingerprint_of(f"{fingerprint}:{seed}".encode())
