"""What a programme knows that speaks against drawing from a lottery."""

from collections.abc import Iterator

from kepfair.fairness.compatible_pairs import compatible_pairs
from kepfair.fairness.member_settings import MEMBER_SETTINGS
from kepfair.importing.reading.status import says_left
from kepfair.lottery.solution import Solution
from kepfair.pool.changes import Person, people
from kepfair.pool.model import Pool
from kepfair.pool.people_words import reasons_words, transplants_words
from kepfair.programme.log import pool_differences
from kepfair.programme.opened import OpenProgramme, Snapshot
from kepfair.programme.roles import Permission
from kepfair.programme.store import Workspace


def stale_warnings(
    programme: OpenProgramme | Snapshot, pool: Pool, solution: Solution
) -> Iterator[str]:
    """`pool` is the one that the lottery was solved on."""
    if pool.fingerprint != programme.pool.fingerprint:
        found = pool_differences(pool, programme.pool)
        words = " ".join(f"{d.subject}: {(d.after or d.before)[:200]}." for d in list(found)[:6])
        yield f"The pool has changed since this lottery was sealed. {words}"
    elif solution.compatible_pairs != compatible_pairs(programme.pool, solution.policy):
        yield "The compatible pairs or their own donors have changed since the seal."
    marked: dict[Person, str] = {
        who: f"{name} is “{value[:40]}”"
        for who, person in people(pool).items()
        for name, value in person.attributes.items()
        if says_left(name, value)
    }
    absent = programme.state.absent
    marked |= {who: str(absent[who]) for who in people(pool) if who in absent}
    if marked:
        yield f"This pool holds people who are marked as having left: {reasons_words(marked)}."
    used = {(t.donor, t.patient) for plan in solution.plans for t in plan.transplants}
    if barred := sorted(used & programme.state.ruled_out.keys()):
        yield f"The lottery uses transplants that are now ruled out: {transplants_words(barred)}."
    if any(getattr(solution.policy, s) != getattr(programme.policy, s) for s in MEMBER_SETTINGS):
        yield "The centres or countries, their rules or their balances differ from this lottery's."


def drawn_elsewhere(workspace: Workspace, programme: OpenProgramme) -> list[str]:
    """The other programmes whose round has had its draw, and that have most of these patients.

    Redraws are counted by round and by pool, so an edited copy would start the count again.
    """
    ours = set(programme.pool.patients)
    ids = workspace.programmes(Permission.SEE_IDS)
    others = (workspace.programme(id) for id in ids if id != programme.id)
    return [
        other.name
        for other in others
        if other.state.round_draws
        and not other.state.outcome
        and 2 * len(ours.intersection(other.seen.version.pool.patients)) > len(ours)
    ]
