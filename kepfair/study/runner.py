"""Run what is left of a study, saving each result as it comes in."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from kepfair.errors import InputError
from kepfair.formats.policy_json import policy_key
from kepfair.study.folder import StudyFolder
from kepfair.study.row import Row, failed_row
from kepfair.study.sources import GeneratedPool, PoolPath
from kepfair.study.task import Task, run_task

Executor = Callable[[Iterable[Task]], Iterator[tuple[Task, list[Row]]]]
# Rewriting the table takes at most one part in so many of the time, however long it grows.
_TABLE_PATIENCE = 100


@dataclass(frozen=True)
class Tally:
    """Counts of rows."""

    done: int
    total: int
    failed: int


def run_study(
    folder: StudyFolder, execute: Executor, progress: Callable[[Tally], None] = lambda _: None
) -> list[Row]:
    """Return the table. Rows that failed before are tried again; the others are kept."""
    run = _Run(folder)
    progress(run.tally())
    due = 0.0
    try:
        for task, rows in execute(run.tasks()):
            run.keep(task.source.key, rows)
            progress(run.tally())
            if (start := time.monotonic()) >= due:
                # A table that is open in Excel must not stop the work. The last write reports it.
                with suppress(InputError):
                    folder.write_table(run.table())
                due = start + _TABLE_PATIENCE * (time.monotonic() - start)
        progress(run.tally())
    finally:
        folder.write_table(run.table())
    return run.table()


def run_here(tasks: Iterable[Task], cancel: Callable[[], bool]) -> Iterator[tuple[Task, list[Row]]]:
    """Run tasks one by one in this thread. A task that is cancelled leaves no row."""
    for task in tasks:
        rows = run_task(task, cancel)
        if cancel():
            return
        yield task, rows


class _Run:
    def __init__(self, folder: StudyFolder) -> None:
        self.folder, self.study = folder, folder.study()
        self.policies = {policy_key(policy): policy for policy in self.study.policies}
        self.rows = {key: row for key, row in folder.saved().items() if row.status != "failed"}
        self.keys = {pool: self._key(pool) for pool in folder.pools(self.study)}

    def tasks(self) -> Iterator[Task]:
        # Listed first, because two pools with the same content share their rows.
        left = {
            key: (pool, [p for name, p in self.policies.items() if (key, name) not in self.rows])
            for pool, key in self.keys.items()
        }
        for key, (pool, policies) in left.items():
            if not policies:
                continue
            try:
                source = pool.fetch()
                if source.key != key:
                    raise InputError(f"{pool.name} changed during the study. Run the study again.")
            except InputError as error:
                self.keep(key, [failed_row(policy, error) for policy in policies])
                continue
            solving = self.study.solving
            for group in [policies] if solving.share_plans else [[p] for p in policies]:
                yield Task(source, tuple(group), solving)

    def keep(self, key: str, rows: list[Row]) -> None:
        self.folder.save(key, rows)
        self.rows |= {(key, row.policy): row for row in rows}

    def table(self) -> list[Row]:
        return [replace(row, pool=name) for name, row in self._finished()]

    def tally(self) -> Tally:
        statuses = [row.status for _, row in self._finished()]
        return Tally(len(statuses), len(self.keys) * len(self.policies), statuses.count("failed"))

    def _finished(self) -> Iterator[tuple[str, Row]]:
        for pool, key in self.keys.items():
            for policy in self.policies:
                if row := self.rows.get((key, policy)):
                    yield pool.name, row

    @staticmethod
    def _key(pool: PoolPath | GeneratedPool) -> str:
        try:
            return pool.fetch().key
        except InputError:
            return f"unreadable {pool.name}"
