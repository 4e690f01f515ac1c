"""`kepfair verify`: check the record of a draw."""

import argparse
from pathlib import Path

from kepfair.cli.pool_flags import add_reading_options, load_and_warn


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "verify",
        help="check a draw record against its lottery file",
        description="Check a draw. Exits 0 if all of it holds, 1 if something differs, and 2 if a "
        "file cannot be read.",
    )
    parser.add_argument("record", type=Path, help="the file from `kepfair draw --out`")
    parser.add_argument("lottery", type=Path, help="the lottery file that was drawn from")
    parser.add_argument(
        "--pool",
        action="append",
        help="also check that every plan is possible and obeys the rules; repeat the flag for a "
        "pool in several files",
    )
    add_reading_options(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.formats.draw_record import verify

    pool = load_and_warn(args).pool if args.pool else None
    verdict = verify(args.record, args.lottery, pool=pool)
    sections = {
        "The draw does NOT hold. What differs:": verdict.differences,
        "The draw holds. Checked:": verdict.checked,
        "Not checked:": verdict.unchecked,
    }
    for heading, sentences in sections.items():
        if sentences:
            print(heading, *sentences, sep="\n  - ")
    return 0 if verdict else 1
