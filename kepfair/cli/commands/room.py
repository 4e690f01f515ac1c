"""`kepfair room`: where a rule leaves room for a lottery."""

import argparse
import json
from dataclasses import asdict

from kepfair.cli import policy_flags, pool_flags
from kepfair.fairness.concepts import BASELINE


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "room",
        help="show for whom a lottery could change anything under a rule",
        description="After each of a rule's criteria, count the patients who are always matched "
        "(certain), sometimes matched (possible) and never matched (excluded).",
    )
    pool_flags.add_pool_arguments(parser)
    parser.add_argument("--json", action="store_true", help="print the patients, not their counts")
    parser.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help="give up after this long"
    )
    policy_flags.add_policy_flags(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.cli.terminal import ProgressLine, stop_signals
    from kepfair.reports.room_words import room_rows, room_words

    policy = policy_flags.policy_from(args, BASELINE.name)
    pool = pool_flags.load_and_warn(args).pool
    from kepfair.schemes.room import room

    with stop_signals() as is_stopped, ProgressLine() as progress:
        found = room(pool, policy, time_limit=args.time_limit, progress=progress, cancel=is_stopped)
    if args.json:
        print(json.dumps({"format": 1, **asdict(found)}))
        return 0
    print(*room_words(found), sep="\n")
    _print_table(room_rows(found.stages))
    if found.eased:
        print(
            "\nWith a wider tolerance on one criterion, and a lottery in place of the later ones:"
        )
        _print_table(room_rows(found.eased))
    return 0


def _print_table(rows: list[dict[str, object]]) -> None:
    from kepfair.reports.lottery_summary import text_table

    cells = [list(rows[0]), *([str(cell) for cell in row.values()] for row in rows)]
    print("", *text_table(cells), sep="\n")
