"""`kepfair letters`: write to each patient before a draw."""

import argparse
import warnings
from pathlib import Path

from kepfair.cli.letter_output import add_letter_options, write_letters
from kepfair.cli.messages import warn
from kepfair.cli.pool_flags import add_reading_options, load_and_warn


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "letters",
        help="write each patient's letter, with their chance and their tickets",
        description="Write printable letters before a draw. Each gives one patient's chance, the "
        "reasons for it, and the tickets that would match them. It names no other person.",
    )
    parser.add_argument("lottery", type=Path, help="the file from `kepfair solve --out`")
    parser.add_argument(
        "--pool",
        type=Path,
        action="append",
        required=True,
        help="the pool that it was solved on; repeat the flag for a pool in several files",
    )
    parser.add_argument(
        "--seed-source",
        required=True,
        metavar="TEXT",
        help="where the seed will come from, such as next Saturday's lottery numbers",
    )
    add_letter_options(parser)
    add_reading_options(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.records.draw_record import sound_lottery

    pool = load_and_warn(args).pool
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        lottery, _ = sound_lottery(args.lottery, pool, "no letter was written")
    for warning in caught:
        warn(str(warning.message))
    write_letters(args, lottery, pool, args.seed_source)
    return 0
