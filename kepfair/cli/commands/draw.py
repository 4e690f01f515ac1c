"""`kepfair draw`: pick one plan from a lottery file, by a public seed."""

import argparse
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from kepfair.cli.messages import warn
from kepfair.cli.plan_output import (
    add_export_option,
    output_formats,
    plan_files,
    record_in,
    require_pool_for_optimal,
    show_exchanges,
)
from kepfair.cli.pool_flags import add_reading_options, load_and_warn
from kepfair.errors import InputError

if TYPE_CHECKING:
    from kepfair.lottery.solution import Solution
    from kepfair.pool.model import Pool
    from kepfair.records.draw_record import Draw


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "draw",
        help="draw one plan from a lottery file",
        description="Draw one plan. The same file and seed always give the same plan, so announce "
        "the file's fingerprint (SHA-256) and the source of the seed before the seed is known.",
    )
    parser.add_argument("lottery", type=Path, help="the file from `kepfair solve --out`")
    parser.add_argument(
        "--seed",
        required=True,
        metavar="TEXT",
        help="the public value that settles the draw, used exactly as typed",
    )
    parser.add_argument("--out", type=Path, metavar="RECORD.json", help="write the draw record")
    add_export_option(parser)
    parser.add_argument(
        "--pool",
        type=Path,
        action="append",
        default=[],
        help="check every plan against it, and name each chain's last donor; repeat the flag for a "
        "pool in several files",
    )
    parser.add_argument(
        "--optimal",
        action="store_true",
        help="with --pool, first solve the policy again and refuse to draw if that gives a better "
        "lottery; only then does a report call the lottery proven best",
    )
    add_reading_options(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.importing.files import read_bytes, write_bytes
    from kepfair.lottery.solution import DOUBTS
    from kepfair.records.draw_record import draw
    from kepfair.records.lottery_file import parse_lottery
    from kepfair.reports.drawn_plan import empty_plan_warning
    from kepfair.reports.note_words import note_words

    require_pool_for_optimal(args)
    formats = output_formats(args, [args.lottery])
    pool = load_and_warn(args).pool if args.pool else None
    lottery = read_bytes(args.lottery)
    source = args.lottery if args.lottery.is_file() else lottery  # a pipe can be read only once
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        drawn = draw(source, args.seed, pool=pool)
    for warning in caught:
        warn(str(warning.message))
    if args.seed != args.seed.strip():
        warn("The seed starts or ends with a space or a line end, which is part of it.")
    solution = parse_lottery(lottery, str(args.lottery))
    is_proven = bool(args.optimal and pool and _is_optimal(solution, pool))
    doubts = [
        empty_plan_warning(solution),
        *(
            note_words(n, solution)
            for n in solution.notes
            if n.code in ("not_proven", "across_groups", *DOUBTS)
        ),
    ]
    for doubt in filter(None, doubts):
        warn(doubt)
    files = plan_files(args, formats, drawn, lottery, pool, is_proven)
    for path, data in files.items():
        replaced = _redraw_words(path, drawn)
        write_bytes(path, data)
        if replaced:
            warn(replaced)
    _show(drawn, solution, pool)
    return 0


def _is_optimal(solution: "Solution", pool: "Pool") -> bool:
    from kepfair.records.optimality_checks import OPTIMAL, check_optimality

    check = check_optimality(solution, pool)
    if check.faults:
        raise InputError(f"{' '.join(check.faults)} Nothing was drawn. Solve the policy again.")
    for warning in check.warnings:
        warn(warning)
    return OPTIMAL in check.checked


def _redraw_words(path: Path, drawn: "Draw") -> str:
    from kepfair.records.repair_record import draw_of

    held = record_in(path) or drawn
    old = draw_of(held)
    if (old.fingerprint, old.seed) != (drawn.fingerprint, drawn.seed):
        return (
            f"{path} held another draw, which this one replaces: seed {old.seed!r} on lottery "
            f"{old.fingerprint} gave plan {old.plan + 1}."
        )
    return "" if old is held else f"{path} held a repair, which the plan as drawn replaces."


def _show(drawn: "Draw", solution: "Solution", pool: "Pool | None") -> None:
    from kepfair.pool.listing import counted
    from kepfair.pool.plan import Plan

    size = counted(solution.size_of(Plan(drawn.exchanges)), "transplant")
    plans = len(solution.plans)
    print(f"The draw gave a plan with {size}.")
    show_exchanges(drawn, solution, pool)
    print(f"\nFingerprint  {drawn.fingerprint}\nSeed         {drawn.seed}")
    print(f"Ticket       {drawn.ticket}\nPlan         {drawn.plan + 1} of {plans}")
