"""`kepfair repair`: mend a drawn plan after transplants fail or people withdraw."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from kepfair.cli.messages import warn
from kepfair.cli.plan_output import (
    add_export_option,
    add_news_flags,
    output_formats,
    plan_files,
    record_in,
    show_exchanges,
)
from kepfair.cli.pool_flags import add_reading_options, load_and_warn
from kepfair.errors import InputError

if TYPE_CHECKING:
    from kepfair.lottery.solution import Solution
    from kepfair.pool.model import Pool
    from kepfair.records.repair_record import Repair


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "repair",
        help="repair a drawn plan after a failure or a withdrawal",
        description="Keep every exchange that is not affected. Then match as many as possible of "
        "those who lost their transplant, and then of the others. The draw's seed settles ties.",
    )
    parser.add_argument("record", type=Path, help="the draw's record, or that of its last repair")
    parser.add_argument("lottery", type=Path, help="the lottery file that was drawn from")
    parser.add_argument(
        "--pool",
        type=Path,
        action="append",
        required=True,
        help="the pool as it was at the draw; repeat the flag for a pool in several files",
    )
    add_news_flags(parser)
    parser.add_argument("--out", type=Path, metavar="REPAIR.json", help="write the repair record")
    add_export_option(parser)
    add_reading_options(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.importing.files import read_bytes, write_bytes
    from kepfair.records.lottery_file import parse_lottery
    from kepfair.records.verify_and_repair import read_record, repair
    from kepfair.reports.repair_words import repair_warnings

    formats = output_formats(args, [args.record, args.lottery])
    before, lottery = read_record(args.record), read_bytes(args.lottery)
    pool = load_and_warn(args).pool
    for name in args.withdrawn:
        if name in pool.donor_by_id and name not in pool.patient_by_id:
            raise InputError(f"{name} is a donor, not a patient. Give --withdrawn-donor {name}.")
    repaired = repair(
        before,
        lottery,
        pool=pool,
        failed=args.failed,
        withdrawn=args.withdrawn,
        withdrawn_donors=args.withdrawn_donor,
    )
    for warning in repair_warnings(before, repaired, pool):
        warn(warning)
    files = plan_files(args, formats, repaired, lottery, pool)
    for path, data in files.items():
        held = record_in(path)
        write_bytes(path, data)
        if held not in (None, repaired):
            warn(f"{path} held another record, which this one has replaced.")
    _show(repaired, parse_lottery(lottery), pool)
    if "json" not in formats.values():
        warn("No record was written. To keep this repair, run it again with --out FILE.")
    return 0


def _show(repair: "Repair", solution: "Solution", pool: "Pool") -> None:
    from kepfair.reports.repair_words import change_rows, change_words, repair_facts

    print(change_words(repair.draw.exchanges, repair))
    for row in change_rows(repair.draw.exchanges, repair):
        print(f"  Patient {row['Patient']} {row['Change'].lower()}.")
    print()
    for item, value in repair_facts(repair).items():
        print(f"{item}: {value}")
    print("\nThe plan now:")
    show_exchanges(repair, solution, pool)
