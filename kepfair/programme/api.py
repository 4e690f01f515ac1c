"""`kepfair.Programme`: whole rounds without a browser, on the dashboard's own store."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from kepfair.errors import InputError
from kepfair.fairness.checks import ids
from kepfair.fairness.policy import Policy
from kepfair.importing.pools import LoadedPool, parse_pool, pool_contents
from kepfair.lottery.solution import Solution
from kepfair.pool.changes import one_person
from kepfair.pool.model import Pool
from kepfair.programme import corrections, draws, facts, policies, rounds
from kepfair.programme.log import Line
from kepfair.programme.lookup import create_programme, find_programme
from kepfair.programme.next_round import Arrivals, NextRound, start_round
from kepfair.programme.opened import OpenProgramme
from kepfair.programme.repairing import add_repair, pending_news
from kepfair.programme.results import Solver
from kepfair.programme.sealing import seal_policy, solved
from kepfair.programme.staleness import stale_warnings
from kepfair.programme.state import Round, Seal
from kepfair.programme.store import Store
from kepfair.records.draw_record import Draw
from kepfair.records.repair_record import Repair, draw_of, next_repair
from kepfair.repairs.news import Arc, News

FilePath = str | os.PathLike[str]


class Programme:
    """A programme keeps the record of its pool, facts, policy, rounds and log.

    Get one from `Programme.create` or `Programme.open`. A round goes through `seal`, `draw`,
    `repair` if need be, `record` and `next_round`.

    Each action is saved at once, as one transaction. An object shows the programme as it was at its
    last action or `refresh`. If somebody else has since changed what an action touches, the action
    raises `Conflict` and saves nothing.
    """

    def __init__(self, opened: OpenProgramme) -> None:
        self._opened = opened

    @classmethod
    def create(
        cls, name: str, pool: Pool | FilePath, *, folder: FilePath | None = None, owner: str = ""
    ) -> "Programme":
        """Start a programme in a workspace of its own.

        Args:
            name: One that no other of the owner's programmes has.
            pool: A pool, or the path of its file.
            folder: The data folder. By default it is the dashboard's.
            owner: The address that its user signs in with, on a server that asks for one.
        """
        return cls(create_programme(_store(folder), owner, name, _loaded(pool)))

    @classmethod
    def open(cls, name: str, *, folder: FilePath | None = None, owner: str = "") -> "Programme":
        """Open a programme by its name, or by the id that `kepfair programme list` gives."""
        return cls(find_programme(_store(folder), owner, name))

    @property
    def round(self) -> int:
        """The round under way, from 1."""
        return self._opened.state.round

    @property
    def pool(self) -> Pool:
        """Those who take part now. What is ruled out among them is in `policy.ruled_out`."""
        return self._opened.pool

    @property
    def policy(self) -> Policy:
        """The facts and the choices, as a solve gets them."""
        return self._opened.policy

    def refresh(self) -> None:
        """Catch up with what others have recorded."""
        self._opened.refresh()

    def log(self) -> list[Line]:
        """Each action, with its `number`, `made_by`, `made_at`, `action` and `differences`."""
        return self._opened.log()

    def adopt(self, policy: Policy) -> None:
        """Take a policy's choices. The programme's facts stay, whatever the policy says of them."""
        policies.adopt_policy(self._opened, policy)

    def change(self, **fields: Any) -> None:
        """Change these fields of the policy, facts such as `must_match` among them."""
        if unknown := fields.keys() - vars(self.policy).keys():
            raise InputError(f"A policy has no field {min(unknown)}. Check its spelling.")
        scheme: dict[str, Any] = {"scheme": ""} if "concept" in fields else {}
        policies.edit_policy(self._opened, self.policy, replace(self.policy, **scheme | fields))

    def correct(self, pool: Pool | FilePath) -> None:
        """Make this the pool's next version. The policy and the facts stay."""
        name = "a script" if isinstance(pool, Pool) else Path(pool).name
        correction = corrections.file_correction(self._opened, _loaded(pool), name)
        corrections.correct(self._opened, correction)

    def confirm_reading(self) -> None:
        """Record that you have checked `pool` against the table it was read from, before a seal."""
        corrections.confirm_reading(self._opened)

    def rule_out(self, donor: str, patient: str, reason: str) -> None:
        """Bar a transplant in this round and in every later one."""
        facts.rule_out(self._opened, donor, patient, reason)

    def hold(self, reason: str, *, patient: str | None = None, donor: str | None = None) -> None:
        """Put a patient with their donors, or one donor, on hold until `resume`."""
        facts.take_out(self._opened, one_person(patient, donor), "on hold", reason)

    def resume(self, *, patient: str | None = None, donor: str | None = None) -> None:
        """Bring back somebody who is on hold, or who withdrew."""
        facts.bring_back(self._opened, one_person(patient, donor))

    def solve(self, *, time_limit: float | None = None) -> Solution:
        """The lottery of the pool and the policy as they are now. It is saved, but not sealed."""
        return solved(self._opened, Solver(), time_limit).solution

    def seal(
        self, seed_source: str, *, accept_doubts: bool = False, time_limit: float | None = None
    ) -> str:
        """Solve the policy, have other solvers confirm the lottery, and fix it for this round.

        Args:
            seed_source: The public value, not yet known, that will be the seed.
            accept_doubts: Seal it even if it is not proven or not confirmed. A fault bars it.
            time_limit: In seconds, for the solve and again for the confirmation.

        Returns:
            The lottery's fingerprint. Announce it, with the source, before the seed is known.
        """
        return seal_policy(
            self._opened, seed_source, Solver(), accept_doubts, time_limit
        ).fingerprint

    def draw(self, seed: str, *, fingerprint: str = "", reason: str = "") -> Draw:
        """Make the round's official draw.

        Args:
            seed: Exactly as the announced source gave it.
            fingerprint: The announced one, or its start, if the round has several seals.
            reason: Why another draw is needed, if this is a redraw.
        """
        sealed = seal_named(self._opened, fingerprint)
        after = draws.draws_before(self._opened, sealed, seed)
        drawn = draws.draw_officially(self._opened, sealed, seed, after=after, reason=reason)
        kept = draws.kept_lottery(self._opened, sealed.fingerprint)
        for warning in stale_warnings(self._opened, kept.pool, kept.solution):
            warnings.warn(f"{warning} Repair the plan if it is affected.", stacklevel=2)
        return drawn

    def repair(
        self,
        failed: Sequence[Arc] = (),
        withdrawn: Sequence[str] = (),
        withdrawn_donors: Sequence[str] = (),
    ) -> Repair:
        """Mend the plan of the round's last draw, as `kepfair.repair` does, and record the news.

        Whatever has been ruled out or put on hold since the seal is left out too.

        Args:
            failed: The transplants that failed, each as the ids (donor, patient).
            withdrawn: The ids of the patients who withdrew.
            withdrawn_donors: The ids of the donors who withdrew.

        Returns:
            The repair, with the whole plan after it.
        """
        told, record = News(failed, withdrawn, withdrawn_donors), draws.latest_record(self._opened)
        kept = draws.kept_lottery(self._opened, draw_of(record).fingerprint)
        news = told + pending_news(self._opened.seen, kept, record)
        return add_repair(self._opened, next_repair(record, kept.solution, kept.pool, news), told)

    def record(
        self,
        failed: Sequence[Arc] = (),
        withdrawn: Sequence[str] = (),
        withdrawn_donors: Sequence[str] = (),
        *,
        took_place: Sequence[Arc] | None = None,
        still_waiting: Sequence[str] = (),
    ) -> Round:
        """End the round, and record which transplants took place.

        Args:
            failed: The transplants that failed, each as the ids (donor, patient).
            withdrawn: The ids of the patients who withdrew.
            withdrawn_donors: The ids of the donors who withdrew.
            took_place: The transplants that went ahead. By default they are all that the news and
                the facts left whole: cycles entirely, and chains up to their first break.
            still_waiting: The patients of compatible pairs who were in no exchange, and who stay in
                the pool. The other such patients have their own donor's kidney, and leave.

        Returns:
            The round's record, which has `took_place`.
        """
        news, record = News(failed, withdrawn, withdrawn_donors), draws.latest_record(self._opened)
        if took_place is None:
            pool = draws.kept_lottery(self._opened, draw_of(record).fingerprint).pool
            took_place = rounds.went_ahead(self._opened.seen, pool, record, news)
        waiting = ids(still_waiting, "Those who still wait")
        return rounds.record_round(self._opened, record, News(took_place).failed, news, waiting)

    def next_round(
        self,
        arrivals: FilePath | None = None,
        *,
        pool: Pool | FilePath | None = None,
        bridge_donors: Sequence[str] = (),
        again: bool = False,
    ) -> None:
        """Start the next round.

        Args:
            arrivals: A file of the newcomers, whose compatibilities may name those who wait.
            pool: Everybody, in place of `arrivals`. Those who have left stay out.
            bridge_donors: The chains' last donors who stay on as altruists.
            again: Set up the round under way once more, before its draw. That starts from the
                last round's pool, so it drops the arrivals and corrections since.
        """
        if arrivals is not None and pool is not None:
            raise InputError("Give the new arrivals or the whole pool, and not both.")
        following, loaded = NextRound(self._opened), None if pool is None else _loaded(pool)
        following.require_meant(again)
        if arrivals is not None:
            loaded = _loaded(arrivals, following.waiting(bridge_donors))
        preview = following.preview(Arrivals(bridge_donors, loaded, is_whole=pool is not None))
        start_round(self._opened, self._opened.state, preview)


def _store(folder: FilePath | None) -> Store:
    return Store(None if folder is None else Path(folder))


def _loaded(pool: Pool | FilePath, waiting: Pool | None = None) -> LoadedPool:
    if isinstance(pool, Pool):
        return LoadedPool(pool, (), "a script")
    loaded = parse_pool(pool_contents([pool]), waiting=waiting)
    for warning in loaded.warnings:
        warnings.warn(warning, stacklevel=3)
    return loaded


def seal_named(programme: OpenProgramme, fingerprint: str) -> Seal:
    seals = [s for s in programme.state.round_seals if s.fingerprint.startswith(fingerprint)]
    if len(names := sorted({seal.fingerprint[:12] for seal in seals})) > 1:
        raise InputError(
            f"This round has several seals. Give the announced one: {', '.join(names)}."
        )
    if not seals:
        which = f" {fingerprint}" if fingerprint else ""
        raise InputError(
            f"Round {programme.state.round} has no sealed lottery{which}. Seal it first."
        )
    return seals[-1]
