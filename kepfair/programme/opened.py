"""An open programme: what its user last saw of it, and the one way to change it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property

from kepfair.errors import Conflict
from kepfair.fairness.members import membership
from kepfair.fairness.policy import Policy
from kepfair.lottery.audit import usable_pool
from kepfair.lottery.tickets import fingerprint_of
from kepfair.pool.model import Pool
from kepfair.programme.carrying import carried_pool
from kepfair.programme.database import now
from kepfair.programme.log import Difference, Line, checked_log, parse_line, state_differences
from kepfair.programme.repository import Repository, Rows
from kepfair.programme.results import Results
from kepfair.programme.roles import Permission
from kepfair.programme.settings import added_balances, policy_for, without_rates
from kepfair.programme.state import State, parse_state, state_text
from kepfair.programme.versions import PoolVersion, read_version, version_row

_RESTORED = "was restored from a backup, which lacks its latest changes."


@dataclass(frozen=True)
class Snapshot:
    """A programme at one moment. `pool` has those who take part."""

    state: State
    version: PoolVersion
    pool: Pool

    @cached_property
    def policy(self) -> Policy:
        """The policy that a solve gets. Facts and choices are put together only here."""
        policy = policy_for(self.pool, self.state.policy)
        if carried := self.state.carried_balances:
            balances = added_balances(carried, policy.balances)
            policy = replace(policy, balances=list(balances.items()))
        return policy if self.state.plans_for_failures else without_rates(policy)

    @cached_property
    def usable_pool(self) -> Pool:
        """The pool without the transplants that are ruled out."""
        return usable_pool(self.pool, self.policy)


def snapshot_of(state: State, version: PoolVersion, earlier: Snapshot | None = None) -> Snapshot:
    if earlier and earlier.version is version and earlier.state.absences == state.absences:
        return Snapshot(state, version, earlier.pool)
    pool = carried_pool(version.pool, state.absent) if state.absences else version.pool
    return Snapshot(state, version, pool)


@dataclass
class Action:
    """One transaction. `seen` is what its author saw, and `current` what is saved now."""

    rows: Rows
    author: str
    seen: Snapshot
    current: Snapshot

    @property
    def state(self) -> State:
        return self.current.state

    def require_unchanged(self, subject: str, part: Callable[[State], object]) -> None:
        if part(self.seen.state) != part(self.state):
            raise conflict(subject)

    def save(
        self,
        what: str,
        state: State,
        differences: Iterable[Difference] = (),
        version: PoolVersion | None = None,
    ) -> None:
        """Save the state with a line in the log, and any new `version` of the pool."""
        if version and state.policy.members:
            membership(version.pool, state.policy.members)  # It names anybody who has no member.
        if version:
            self.rows.put("versions", **version_row(version))
            state = replace(state, pool_version=version.number)
        request = state.request
        if request and request == self.state.request and not state.has_basis_of(self.state):
            state = replace(state, request=replace(request, is_void=True))
        found = (*differences, *state_differences(self.state, state))
        line = Line(self.state.version + 1, self.author, now(), what, found, self.state.log_hash)
        state = replace(state, version=line.number, log_hash=line.hash)
        self.rows.put("log", number=line.number, line=line.text)
        self.rows.put_state(state.name, state_text(state))
        self.current = snapshot_of(state, version or self.current.version, self.current)


class OpenProgramme:
    """It shows the programme as it was at the last `refresh` or action, which is `seen`."""

    def __init__(self, repository: Repository) -> None:
        self.repository, self.id, self.results = repository, repository.id, Results(repository)
        with repository.open() as rows:
            self.seen = read_snapshot(rows)

    @property
    def state(self) -> State:
        return self.seen.state

    @property
    def name(self) -> str:
        return self.seen.state.name

    @property
    def pool(self) -> Pool:
        return self.seen.pool

    @property
    def policy(self) -> Policy:
        return self.seen.policy

    def refresh(self) -> list[Line]:
        """Catch up with what others have done, and return its lines of the log.

        A restore is in no log, so it gets a line that is not saved.
        """
        with self.repository.open() as rows:
            if _was_restored(rows, self.state):
                self.seen = read_snapshot(rows, None)
                return [Line(self.state.version, "", now(), f"It {_RESTORED}", (), "")]
            known, self.seen = self.state.version, read_snapshot(rows, self.seen)
            numbers = range(known + 1, self.state.version + 1)
            return [parse_line(r[0]) for n in numbers for r in rows.find("log", "line", number=n)]

    def log(self) -> list[Line]:
        return checked_log([text for (text,) in self.repository.find("log", "line")], self.state)

    @contextmanager
    def action(self, needs: Permission) -> Iterator[Action]:
        """All that is done inside is saved, or none of it is. The user's role must permit it."""
        with self.repository.write(needs) as rows:
            if _was_restored(rows, self.state):
                raise Conflict(f"The programme {_RESTORED} Nothing was saved. Look at it again.")
            action = Action(rows, self.repository.user, self.seen, read_snapshot(rows, self.seen))
            yield action
        self.seen = action.current


def conflict(subject: str) -> Conflict:
    """`subject` starts the sentence, as "The pool was" does."""
    return Conflict(
        f"{subject} changed meanwhile, perhaps in another tab, so nothing was saved. Look at the "
        "programme as it now stands, and try again if you still need to."
    )


def _was_restored(rows: Rows, seen: State) -> bool:
    """Whether the log has lost the last line that was seen. Its numbers may be in use again."""
    lines = rows.find("log", "line", number=seen.version)
    if lines and fingerprint_of(lines[0]["line"].encode()) == seen.log_hash:
        return False
    # If only the log has changed, that is damage, which reading the log reports.
    return parse_state(rows.state()).log_hash != seen.log_hash


def read_snapshot(rows: Rows, earlier: Snapshot | None = None) -> Snapshot:
    state = parse_state(rows.state())
    if earlier and earlier.state.log_hash == state.log_hash:
        return earlier
    if earlier and earlier.version.number == state.pool_version:
        return snapshot_of(state, earlier.version, earlier)
    return snapshot_of(state, read_version(rows, state.pool_version))
