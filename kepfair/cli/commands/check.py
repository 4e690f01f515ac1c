"""`kepfair check`: say how a pool was read, and what is odd or wrong in it."""

import argparse
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from kepfair.cli import pool_flags
from kepfair.errors import InputError

if TYPE_CHECKING:
    from kepfair.importing.pools import LoadedPool

_TYPINGS_SHOWN = 10


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "check",
        help="show how a pool is read, with every warning",
        description="Read a pool, and print its summary and warnings. A pool that cannot be read, "
        "or that needs an answer, lists all its problems and questions, and exits with 2.",
    )
    pool_flags.add_pool_arguments(parser)
    parser.add_argument(
        "--why",
        nargs="*",
        metavar="ID",
        help="say why DONOR can or cannot give to PATIENT; with one id, say it for that donor or "
        "patient, and with none, for everybody",
    )
    parser.add_argument(
        "--undecided",
        action="store_true",
        help=f"list every typing that would settle a transplant, not just {_TYPINGS_SHOWN}",
    )
    parser.add_argument(
        "--save-reading",
        metavar="FILE",
        help="save this reading as a profile, to give as --reading with the next such file",
    )
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.importing.reading.explanation import NOT_USED, left_out_groups, read_back
    from kepfair.importing.table.review_words import role_lines, unjudged_columns
    from kepfair.pool.listing import counted
    from kepfair.pool.summary import summary

    loaded = pool_flags.load(args)
    pool, record = loaded.pool, loaded.record
    reasons = [] if args.why is None else list(_reasons(loaded, args.why))
    facts = {"Format": loaded.format, **summary(pool), "Fingerprint": pool.fingerprint}
    warnings = counted(len(loaded.warnings), "warning") if loaded.warnings else "no warnings"
    print(f"The pool was read, with {counted(len(pool.patients), 'patient')} and {warnings}.\n")
    for label, fact in facts.items():
        print(f"{label:<24}{fact}")
    _section("As read:", read_back(pool, record))
    _section("What each column holds:", role_lines(loaded.review))
    _section("Answered:", record.settled)
    _section("Rows left out:", (f"{r.place}: {r.reason}." for r in loaded.review.skipped.values()))
    _section("Left out:", (f"{who} ({why})" for why, who in left_out_groups(record).items()))
    _section(NOT_USED, record.unused)
    _section(
        "Typings that would settle undecided transplants, the most useful first:",
        _undecided(loaded, args.undecided),
    )
    _section("Why:", reasons)
    lines = [f"Warning: {warning}" for warning in loaded.warnings]
    if unjudged := unjudged_columns(loaded.review):
        lines.append(f"Check by eye that these columns rule nobody out: {'; '.join(unjudged)}.")
    print("", *(lines or ["No warnings."]), sep="\n")
    if args.save_reading:
        _save_reading(record.profile, args)
    return 0


def _save_reading(profile: str, args: argparse.Namespace) -> None:
    from kepfair.importing.files import is_among, write_bytes

    if is_among(args.save_reading, args.pool):
        raise InputError(
            f"{args.save_reading} is the file being read. Give the profile another name."
        )
    write_bytes(args.save_reading, profile.encode())
    print(f"Saved the reading in {args.save_reading}.")


def _section(heading: str, lines: Iterable[str]) -> None:
    if listed := list(lines):
        print(f"\n{heading}", *listed, sep="\n  ")


def _undecided(loaded: "LoadedPool", every: bool) -> Iterator[str]:
    from kepfair.importing.reading.explanation import needed_typings

    needs = needed_typings(loaded.pool, loaded.record)
    for need in needs if every else needs[:_TYPINGS_SHOWN]:
        effects = [f"settles {', '.join(need.settles)}"] if need.settles else []
        effects += [f"is one of several needed for {', '.join(need.partly)}"] if need.partly else []
        yield f"Donor {need.donor}: {need.test}. That {', and '.join(effects)}."
    if not every and len(needs) > _TYPINGS_SHOWN:
        yield f"And {len(needs) - _TYPINGS_SHOWN:,} more, which --undecided lists."


def _reasons(loaded: "LoadedPool", ids: list[str]) -> Iterator[str]:
    from kepfair.importing.reading.explanation import why

    pool = loaded.pool
    if len(ids) > 2:
        raise InputError("--why takes a donor and a patient. Name the pool's files before it.")
    arcs = [(donor.id, patient.id) for donor in pool.donors for patient in pool.patients]
    if len(ids) == 2:
        arcs = [(ids[0], ids[1])]
    elif ids and not (arcs := [arc for arc in arcs if ids[0] in arc]):
        raise InputError(f"No donor or patient {ids[0]} takes part. Check the id.")
    return (why(pool, loaded.record, donor, patient) for donor, patient in arcs)
