"""The pool that a lottery was made for, even if an earlier release misread its files."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from kepfair.errors import InputError
from kepfair.importing.first_release.tables import first_table
from kepfair.importing.pool_files import JSON, TABLE, XML, open_files
from kepfair.importing.pools import LoadedPool, parse_pool, uk_file
from kepfair.importing.reading.builder import PoolBuilder
from kepfair.importing.reading.explanation import read_back
from kepfair.importing.reading.record import ReadingOptions, ReadingRecord
from kepfair.importing.reading.report import PoolFileError, Report, few_quoted
from kepfair.importing.table.headings import FIRST_VOCABULARY, MAIN_ROLES
from kepfair.importing.table.typings_and_list import is_only_about_the_list
from kepfair.importing.uk.entries import add_entries
from kepfair.pool.model import Pool

_DOUBTS_SHOWN = 10
_BEFORE_THE_REVIEW = ("1.1.0",)
_POOL_FILE = (
    "the pool file that was exported with the draw (“Pool file for checking this draw” on the "
    "Draw a plan page, pool-as-drawn-TICKET.json), or the pool.json that `kepfair convert TABLE "
    "pool.json` writes in release 1.1"
)
_LIST_COUNTS = (
    "The table's list of compatibilities disagrees with its typings. Only the list counts here, as "
    "it did when the lottery was made."
)
_READ_OTHERWISE = (
    "The draw was made with kepfair 1.1, which misread some tables of HLA typings and of limits on "
    "donors. If this table has not been edited, that is why it no longer gives the lottery's pool: "
    f"it is read differently now. Give verify {_POOL_FILE}. Then have the plan reviewed."
)
_FIELDS = {
    "patient": {"pra": "PRA", "blood_group": "blood group", "attributes": "attributes"},
    "donor": {"patient": "patient", "blood_group": "blood group", "attributes": "attributes"},
}


@dataclass(frozen=True)
class DrawnPool:
    """`misreadings` is empty unless the pool is an old reading of the files. `mismatch` may say
    why the pool is not the lottery's."""

    pool: Pool
    warnings: tuple[str, ...] = ()
    misreadings: tuple[str, ...] = ()
    mismatch: str = ""


def pool_as_drawn(
    files: Mapping[str, bytes], options: ReadingOptions, fingerprint: str, version: str | None
) -> DrawnPool:
    """Today's reading, unless only that of an earlier release has this fingerprint.

    `version` is that of the kepfair that made the draw. Release 1.0 did not record it.
    """
    today: LoadedPool | InputError
    try:
        today = parse_pool(files, **vars(options))
        if today.pool.fingerprint == fingerprint:
            return DrawnPool(today.pool, today.warnings)
    except InputError as error:
        today = error
    readings = [("1.0 or 1.1" if version else "1.0", _first_reading), ("1.1", _with_former_answers)]
    for release, read in readings if version is None else readings[::-1]:
        if (old := read(files, options)) and old.fingerprint == fingerprint:
            if isinstance(today, PoolFileError) and is_only_about_the_list(today):
                return DrawnPool(old, (_LIST_COUNTS,))
            return DrawnPool(old, misreadings=tuple(_misreadings(old, today, release)))
    review = today.review if isinstance(today, LoadedPool | PoolFileError) else None
    may_differ = version in _BEFORE_THE_REVIEW and bool(review and review.sheets)
    if isinstance(today, InputError):
        raise InputError(f"{today}\n{_READ_OTHERWISE}") if may_differ else today
    return DrawnPool(today.pool, today.warnings, mismatch=_READ_OTHERWISE if may_differ else "")


def _with_former_answers(files: Mapping[str, bytes], options: ReadingOptions) -> Pool | None:
    """Today's reader, with each newer question answered as kepfair 1.1 took for granted."""
    try:
        return parse_pool(files, **vars(options), as_formerly=True).pool
    except InputError:
        return None


def _first_reading(files: Mapping[str, bytes], options: ReadingOptions) -> Pool | None:
    """The other formats are read today as they were then."""
    report = Report()
    try:
        opened = open_files(files, options.encoding, report, FIRST_VOCABULARY)
        if opened.kind == TABLE:
            chosen = {role: name for role, name in options.columns.items() if role in MAIN_ROLES}
            return first_table(opened.sheets, chosen, options.sheet)
        if opened.kind in (JSON, XML):
            file = uk_file(opened, report)
            add_entries(builder := PoolBuilder(file.name, report), file)
            return builder.everybody(has_scores=file.has_scores)
    except InputError:
        pass  # then kepfair 1.0 refused these files too, and today's outcome stands
    return None


def _misreadings(first: Pool, today: LoadedPool | InputError, release: str) -> Iterator[str]:
    yield (
        f"The lottery fits these files as kepfair {release} read them, and they are read "
        "differently now. The draw follows from that reading: have its plan reviewed before "
        "anybody acts on it."
    )
    if release != "1.0":
        yield f"To check it without that reading, give verify {_POOL_FILE}."
    if isinstance(today, LoadedPool):
        yield from _differences(first, today.pool)
        return
    for problem in today.problems[:_DOUBTS_SHOWN] if isinstance(today, PoolFileError) else ():
        yield f"It may have misread this, without asking. {problem.place}: {problem.fault}."
    if not isinstance(today, PoolFileError):
        yield f"They are now refused. {today}"
    yield f"It read them so: {' '.join(read_back(first, ReadingRecord()))}"


def _differences(first: Pool, today: Pool) -> Iterator[str]:
    for these, those, verb in ((first, today, "included"), (today, first, "left out")):
        for noun, names, others in (
            ("patient", these.patient_by_id, those.patient_by_id),
            ("donor", these.donor_by_id, those.donor_by_id),
        ):
            if extra := [name for name in names if name not in others]:
                yield f"It wrongly {verb} {noun} {few_quoted(extra)}."
        if arcs := [
            " to ".join(a) for a in these.transplant_by_ids if a not in those.transplant_by_ids
        ]:
            yield f"It wrongly {verb} the transplants {few_quoted(arcs)}."
    for noun, then, now in (
        ("patient", first.patient_by_id, today.patient_by_id),
        ("donor", first.donor_by_id, today.donor_by_id),
    ):
        for key, label in _FIELDS[noun].items():
            if ids := [n for n in then if n in now and vars(then[n])[key] != vars(now[n])[key]]:
                old, new = (_shown(vars(person[ids[0]])[key]) for person in (then, now))
                yield f"It misread the {label} of {noun} {few_quoted(ids)}: {old} for {new}."
    old_scores, scores = first.transplant_by_ids, today.transplant_by_ids
    if any(scores.get(arc, transplant) != transplant for arc, transplant in old_scores.items()):
        yield "It misread some scores."


def _shown(value: object) -> str:
    return (
        "none" if value in (None, {}) else f"{value:g}" if isinstance(value, float) else str(value)
    )
