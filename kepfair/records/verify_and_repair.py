"""The way in for a record that exists: `verify` it, or `repair` its plan."""

import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from kepfair.errors import InputError
from kepfair.importing.files import FilePath
from kepfair.importing.first_release.pools import pool_as_drawn
from kepfair.importing.pools import pool_contents
from kepfair.importing.reading.record import ReadingOptions
from kepfair.pool.model import Pool
from kepfair.records.announcement import Announcement
from kepfair.records.draw_checks import Scope, Verdict, check_draw
from kepfair.records.draw_record import Draw, Source, parse_record, read_source
from kepfair.records.lottery_file import parse_lottery
from kepfair.records.optimality_checks import NEEDS_POOL, Cancel
from kepfair.records.repair_checks import check_repair
from kepfair.records.repair_record import REPAIR, Record, Repair, draw_of, next_repair, parse_repair
from kepfair.repairs.news import News


def verify(
    record: Record | Source,
    lottery: Source,
    *,
    pool: Pool | FilePath | Sequence[FilePath] | None = None,
    time_limit: float | None = None,
    optimal: bool = False,
    fingerprint: str | None = None,
    seed: str | None = None,
) -> Verdict:
    """Check the record of a draw or a repair against its lottery file.

    Args:
        record: The draw or the repair, or its file's path or bytes.
        lottery: The lottery file's path or bytes.
        pool: With it, which a repair needs, also check that every plan is possible and obeys the
            recorded rules. Given its file or files instead, a draw also holds if an earlier release
            misread them and that reading can be repeated: `notes` says so.
        time_limit: The seconds, by default 30, in which CBC checks on the whole pool the largest
            plan, each criterion's best and who is matchable. If it does not finish, `notes` says
            so. A solve gets ten minutes, or this if it is longer.
        optimal: Also solve the policy again on the pool, and compare the objectives.
        fingerprint: The one that was announced, to compare with the record's.
        seed: The one that the announced source gave, likewise.

    Returns:
        The verdict, which is true if there are no `differences`. It lists what was `checked` and
            what is `unchecked`. `is_optimal` is true only if `optimal` showed that.

    Raises:
        InputError: A file cannot be read, or `optimal` lacks the pool.
        SolverError: A solve that the check needs did not finish.
    """
    if optimal and pool is None:
        raise InputError(NEEDS_POOL)
    scope = Scope(time_limit, optimal, Announcement(fingerprint, seed))
    if pool is not None and not isinstance(pool, Pool):
        paths = [pool] if isinstance(pool, str | os.PathLike) else pool
        files = pool_contents(paths)
        return verify_with_files(record, lottery, files, ReadingOptions(), scope)[0]
    return check_record(read_record(record), *read_source(lottery, "The lottery"), pool, scope)


def verify_with_files(
    record: Record | Source,
    lottery: Source,
    files: Mapping[str, bytes],
    options: ReadingOptions,
    scope: Scope,
    cancel: Cancel = None,
) -> tuple[Verdict, tuple[str, ...], Pool | None]:
    """The verdict against a pool's files, the warnings from reading them, and the pool as read."""
    data, name = read_source(lottery, "The lottery")
    try:
        fingerprint = parse_lottery(data, name).pool_fingerprint
    except InputError:
        return check_draw(draw_of(read_record(record)), data, name, None, scope), (), None
    made = read_record(record)
    found = pool_as_drawn(files, options, fingerprint, draw_of(made).version)
    verdict = check_record(made, data, name, found.pool, scope, cancel)
    if found.mismatch:
        verdict = replace(verdict, differences=(*verdict.differences, found.mismatch))
    verdict = replace(verdict, notes=(*found.misreadings, *verdict.notes))
    return verdict, found.warnings, found.pool


def repair(
    record: Record | Source,
    lottery: Source,
    *,
    pool: Pool,
    failed: Sequence[tuple[str, str]] = (),
    withdrawn: Sequence[str] = (),
    withdrawn_donors: Sequence[str] = (),
) -> Repair:
    """Mend the plan of a draw, or of an earlier repair. The same news always gives the same plan.

    Exchanges that the news does not touch stay as they are. The record is verified first.

    Args:
        record: The draw or the last repair, or its file's path or bytes.
        lottery: The lottery file's path or bytes.
        pool: The pool as it was drawn on.
        failed: The transplants that failed, each as the ids (donor, patient).
        withdrawn: The ids of the patients who withdrew.
        withdrawn_donors: The ids of the donors who withdrew.

    Returns:
        The repair. It has the whole plan's `exchanges`, the patients `lost` and `gained` against
            the drawn plan, the policy's `broken_rules`, and `to_bytes()` for its record.

    Raises:
        InputError: The record does not hold, or the news cannot be used.
    """
    if not isinstance(pool, Pool):
        raise InputError("Give a Pool, such as the one that kepfair.read_pool(path) returns.")
    news, before = News(failed, withdrawn, withdrawn_donors), read_record(record)
    data, name = read_source(lottery, "The lottery")
    if faults := check_record(before, data, name, pool, Scope()).differences:
        raise InputError(
            f"The {before.noun} fails the check, so nothing was repaired. {' '.join(faults[:3])} "
            "Give the lottery and the pool just as they were at the draw."
        )
    return next_repair(before, parse_lottery(data, name), pool, news)


def read_record(source: Record | Source) -> Record:
    if isinstance(source, Draw | Repair):
        return source
    data, name = read_source(source, "The record")
    return parse_repair(data, name) if _is_repair(data) else parse_record(data, name)


def _is_repair(data: bytes) -> bool:
    """Its reader says what is wrong with a file, be it damaged or too new."""
    with suppress(ValueError, RecursionError):
        document = json.loads(data)
        return isinstance(document, dict) and REPAIR.mark in document
    return False


def check_record(
    record: Record,
    lottery: bytes,
    name: str,
    pool: Pool | None,
    scope: Scope,
    cancel: Cancel = None,
) -> Verdict:
    """The verdict on a record that has been read. The arguments are those of `check_draw`."""
    verdict = check_draw(draw_of(record), lottery, name, pool, scope, cancel)
    if not verdict or not isinstance(record, Repair):
        return verdict
    if pool is None:
        raise InputError(
            "A repair can be checked only against the pool that was drawn on. Give that pool too."
        )
    return check_repair(record, verdict, parse_lottery(lottery, name), pool)
