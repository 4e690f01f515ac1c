"""`kepfair verify`: check the record of a draw or a repair."""

import argparse
from pathlib import Path

from kepfair.cli.messages import printable, warn
from kepfair.cli.plan_output import require_pool_for_optimal
from kepfair.cli.pool_flags import add_reading_options, reading_options


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "verify",
        help="check the record of a draw or a repair against its lottery file",
        description="Check a draw or a repair. Exits 0 if it passes, 1 if something differs, "
        "2 if a file cannot be read, and 3 if a solve that it needs does not finish.",
    )
    parser.add_argument(
        "record", type=Path, help="the file from `kepfair draw` or `kepfair repair`"
    )
    parser.add_argument("lottery", type=Path, help="the lottery file that was drawn from")
    parser.add_argument(
        "--pool",
        action="append",
        help="also check that every plan is possible and obeys the rules; a repair needs it; "
        "repeat the flag for a pool in several files",
    )
    parser.add_argument(
        "--optimal",
        action="store_true",
        help="with --pool, also solve the policy again and check that no lottery is better",
    )
    parser.add_argument("--fingerprint", help="the fingerprint that was announced, to compare")
    parser.add_argument("--seed", metavar="TEXT", help="the seed as it was published, to compare")
    parser.add_argument(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="the time that a second solver (CBC) gets to check the whole pool (default: 30); "
        "solving the policy again gets this or 600, whichever is more",
    )
    add_reading_options(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.importing.files import read_bytes
    from kepfair.importing.pools import pool_contents
    from kepfair.records.announcement import Announcement
    from kepfair.records.draw_checks import Scope
    from kepfair.records.verify_and_repair import check_record, read_record, verify_with_files
    from kepfair.reports.verdict_words import plan_heading, plan_sentences, record_facts

    require_pool_for_optimal(args)
    scope = Scope(args.time_limit, args.optimal, Announcement(args.fingerprint, args.seed))
    record, lottery = read_record(args.record), read_bytes(args.lottery)
    if args.pool:
        source = args.lottery if args.lottery.is_file() else lottery  # a pipe can be read only once
        files, options = pool_contents(args.pool), reading_options(args)
        verdict, warnings, pool = verify_with_files(record, source, files, options, scope)
        for warning in warnings:
            warn(warning)
    else:
        verdict, pool = check_record(record, lottery, str(args.lottery), None, scope), None
    facts = [f"{item}: {value}" for item, value in record_facts(record, lottery).items()]
    sections = {
        f"The {record.noun} FAILS the check. What differs:": verdict.differences,
        f"The {record.noun} passes the check. Checked:": verdict.checked,
        "Not checked:": verdict.unchecked,
        "Note:": verdict.notes,
        "The files state:": facts,
        f"{plan_heading(record)}:": plan_sentences(record, lottery, pool if verdict else None),
    }
    for heading, sentences in sections.items():
        if sentences:
            print(heading, *map(printable, sentences), sep="\n  - ")
    return 0 if verdict else 1
