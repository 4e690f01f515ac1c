"""Seals and redraws that need a second person: one asks, and another's approval makes it so.

The approval and what it approves are one transaction, so nothing can change between them.
"""

from dataclasses import replace

from kepfair.errors import Conflict, InputError
from kepfair.pool.model import Pool
from kepfair.programme.confirming import doubts_about
from kepfair.programme.database import now
from kepfair.programme.draws import (
    checked_occasion,
    count_draws,
    kept_lottery,
    make_draw,
    make_seal,
    require_sealable,
)
from kepfair.programme.opened import Action, OpenProgramme, conflict
from kepfair.programme.repository import Rows, require_text
from kepfair.programme.results import Result, Results, read_confirmation
from kepfair.programme.roles import NotPermitted, Permission, permits
from kepfair.programme.state import Request, Seal, State

VOID = "The programme has changed since the request was made, so it must be made again."


def ask_to_seal(
    programme: OpenProgramme, result: Result, seed_source: str, *, accept_doubts: bool = False
) -> None:
    """Ask for what `seal_lottery` would do."""
    seed_source = require_text(seed_source, "The source of the seed")
    with programme.action(Permission.EDIT) as action:
        doubts = require_sealable(action, result, programme.results.stamp, accept_doubts)
        request = Request(
            kind="seal",
            fingerprint=result.fingerprint,
            seed_source=seed_source,
            asked_by=action.author,
            asked_at=now(),
            doubts=tuple(doubts),
        )
        if any(_is_about(request, seal) for seal in action.state.round_seals):
            raise InputError("This lottery is sealed already, with this source of the seed.")
        what = f"Asked to seal the lottery {result.fingerprint}. The seed would be: {seed_source}"
        _ask(action, request, what)


def ask_to_redraw(
    programme: OpenProgramme, sealed: Seal, seed: str, *, after: int, reason: str
) -> None:
    """Ask for what `draw_officially` would do. It names the seed, so no other can be tried."""
    with programme.action(Permission.EDIT) as action:
        occasion = checked_occasion(action, sealed, seed, after, reason)
        if not occasion.redraw:
            raise InputError("A round's first draw needs no approval. Make it as announced.")
        request = Request(
            kind="redraw",
            fingerprint=sealed.fingerprint,
            seed_source=sealed.seed_source,
            asked_by=action.author,
            asked_at=now(),
            seed=seed,
            after=occasion.number - 1 + occasion.elsewhere,
            reason=occasion.reason,
        )
        _ask(action, request, f"Asked to redraw with the seed “{seed}”. The reason: {reason}")


def approve(programme: OpenProgramme) -> None:
    """Make the seal or the redraw that the user has seen waiting."""
    with programme.action(Permission.APPROVE) as action:
        request, results = _seen_request(action), programme.results
        if request.asked_by == action.author:
            raise NotPermitted("You asked for this yourself, so somebody else must approve it.")
        if _is_void(action.rows, results, action.state):
            raise Conflict(f"Nothing was approved. {VOID}")
        if request.kind == "seal":
            result = results.named(action.rows, request.fingerprint)
            assert result
            require_sealable(action, result, results.stamp, accept_doubts=True)
            make_seal(action, result.solution, request.seed_source, request.asked_by)
        else:
            sealed = _seal_of(action.state, request)
            occasion = checked_occasion(action, sealed, request.seed, request.after, request.reason)
            make_draw(action, sealed, request.seed, occasion, request.asked_by)


def decline(programme: OpenProgramme, reason: str) -> None:
    reason = require_text(reason, "The reason")
    with programme.action(Permission.APPROVE) as action:
        what = f"Declined the request for a {_seen_request(action).kind}. The reason: {reason}"
        action.save(what, replace(action.state, request=None))


def withdraw(programme: OpenProgramme) -> None:
    with programme.action(Permission.EDIT) as action:
        what = f"Withdrew the request for a {_seen_request(action).kind}."
        action.save(what, replace(action.state, request=None))


def is_request_void(programme: OpenProgramme) -> bool:
    """Whether the request that the user sees can no longer be approved."""
    with programme.repository.open() as rows:
        return _is_void(rows, programme.results, programme.state)


def requested_lottery(programme: OpenProgramme) -> tuple[Pool, Result]:
    """The lottery of a request that is not void, and the pool that it was solved on."""
    request, results = programme.state.request, programme.results
    assert request
    if request.kind == "redraw":
        kept = kept_lottery(programme, request.fingerprint)
        return kept.pool, results.describe(kept.solution, request.fingerprint)
    with programme.repository.open() as rows:
        if (result := results.named(rows, request.fingerprint)) is None:
            raise Conflict(VOID)
    return programme.pool, result


def _ask(action: Action, request: Request, what: str) -> None:
    if not action.state.needs_second_person:
        raise InputError(f"This programme needs no approval. Make the {request.kind} yourself.")
    if not action.state.has_basis_of(action.seen.state):
        raise conflict("The programme was")
    action.require_unchanged("The request for approval was", lambda state: state.request)
    others = (role for address, role in action.rows.team().items() if address != action.author)
    if not any(permits(role, Permission.APPROVE) for role in others):
        raise InputError(
            "Nobody else on the team could approve this, so nothing was saved. An owner can add an "
            "approver, on the Team page."
        )
    waiting = action.state.request
    if not waiting or replace(waiting, asked_at=request.asked_at) != request:
        action.save(what, replace(action.state, request=request))


def _seen_request(action: Action) -> Request:
    """One that became void after the user saw it is still the same request."""
    seen, current = action.seen.state.request, action.state.request
    if not (seen or current):
        raise InputError("Nothing is waiting for approval.")
    if not (seen and current) or replace(seen, is_void=current.is_void) != current:
        raise conflict("The request for approval was")
    return current


def _is_void(rows: Rows, results: Results, state: State) -> bool:
    """A change of the state marks it. Solves, and draws elsewhere, are outside the state."""
    if (request := state.request) is None or request.is_void:
        return True
    if request.kind == "redraw":
        before = count_draws(rows, state, _seal_of(state, request), request.seed)
        return sum(before) != request.after
    result = results.named(rows, request.fingerprint)
    confirmation = read_confirmation(rows, request.fingerprint, results.stamp)
    return result is None or doubts_about(result, confirmation) != list(request.doubts)


def _seal_of(state: State, request: Request) -> Seal:
    return next(seal for seal in state.round_seals if _is_about(request, seal))


def _is_about(request: Request, seal: Seal) -> bool:
    return (seal.fingerprint, seal.seed_source) == (request.fingerprint, request.seed_source)
