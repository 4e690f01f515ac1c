"""The check of a record, which may have to solve its policy again."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from kepfair.dashboard.jobs.queue import JOBS, Job
from kepfair.dashboard.jobs.workers import in_worker
from kepfair.importing.reading.record import ReadingOptions
from kepfair.lottery.tickets import fingerprint_of
from kepfair.pool.model import Pool
from kepfair.records.draw_checks import Scope, Verdict
from kepfair.records.repair_record import Record
from kepfair.records.verify_and_repair import check_record, verify_with_files


@dataclass(frozen=True)
class Verification:
    """A record, with all that it is checked against.

    Attributes:
        record: The draw or the repair.
        lottery: The lottery file.
        pool: The pool, if the workspace has it.
        pool_files: Otherwise the content of any files of the pool, by name.
        scope: What else to check.
    """

    record: Record
    lottery: bytes
    pool: Pool | None
    pool_files: Mapping[str, bytes]
    scope: Scope

    @property
    def key(self) -> Hashable:
        files = self.record.to_bytes(), self.lottery, *self.pool_files.values()
        pool = self.pool and self.pool.fingerprint
        return "verify", *map(fingerprint_of, files), *self.pool_files, pool, self.scope

    def start(self, lane: Hashable) -> Job:
        return JOBS.start(object(), partial(in_worker, work=self._verdict), lane=lane)

    def _verdict(self, cancel: Callable[[], bool]) -> tuple[Verdict, Pool | None]:
        """The verdict, and the pool that it was reached against."""
        record, lottery, scope = self.record, self.lottery, self.scope
        if not self.pool_files:
            return check_record(record, lottery, "The lottery", self.pool, scope, cancel), self.pool
        verdict, warnings, pool = verify_with_files(
            record, lottery, self.pool_files, ReadingOptions(), scope, cancel
        )
        return replace(verdict, notes=(*verdict.notes, *warnings)), pool
