"""How `draw` and `repair` write and show their plan."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from kepfair.errors import InputError

if TYPE_CHECKING:
    from kepfair.lottery.solution import Solution
    from kepfair.pool.model import Pool
    from kepfair.records.repair_record import Record


def add_export_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--export",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="write the plan as .xlsx, .csv, .json or a printable .html report; may be repeated",
    )
    parser.add_argument(
        "--centre", help="export only this centre's own list, as .xlsx or .csv; it needs the pool"
    )


def add_news_flags(parser: argparse.ArgumentParser) -> None:
    news = parser.add_argument_group("what failed and who withdrew (each flag may be repeated)")
    news.add_argument(
        "--failed",
        nargs=2,
        action="append",
        default=[],
        metavar=("DONOR", "PATIENT"),
        help="a transplant that cannot take place",
    )
    for flag, who, meaning in (
        ("--withdrawn", "PATIENT", "a patient who leaves, with their donors"),
        ("--withdrawn-donor", "DONOR", "a donor or an altruist who leaves"),
    ):
        news.add_argument(flag, action="append", default=[], metavar=who, help=meaning)


def require_pool_for_optimal(args: argparse.Namespace) -> None:
    if args.optimal and not args.pool:
        raise InputError(
            "--optimal solves the policy again, so it needs the pool. Add --pool FILE."
        )


def output_formats(args: argparse.Namespace, inputs: Sequence[Path]) -> dict[Path, str]:
    """The format of each file to write. None may be the pool, or one of the `inputs`."""
    from kepfair.importing.files import is_among
    from kepfair.importing.pools import pool_paths

    formats = {path: path.suffix.lower().lstrip(".") for path in args.export}
    formats |= {args.out: "json"} if args.out else {}
    for path in formats:
        if is_among(path, [*inputs, *pool_paths(args.pool)]):
            raise InputError(f"Writing {path} would destroy an input. Choose another name.")
    return formats


def plan_files(
    args: argparse.Namespace,
    formats: dict[Path, str],
    record: "Record",
    lottery: bytes,
    pool: "Pool | None",
    is_proven: bool = False,
) -> dict[Path, bytes]:
    """The content of each file. `--centre` narrows the exports, and never the record."""
    from kepfair.reports.drawn_plan import export_draw

    if args.centre is not None and not args.export:
        raise InputError("--centre chooses what is exported. Add --export FILE.")
    centres = dict.fromkeys(args.export, args.centre)
    return {
        path: export_draw(
            record, lottery, format, pool, centre=centres.get(path), is_proven=is_proven
        )
        for path, format in formats.items()
    }


def record_in(path: Path) -> "Record | None":
    """The record that writing this file would replace, if any."""
    from kepfair.records.verify_and_repair import read_record

    try:
        return read_record(path) if path.is_file() else None
    except InputError:
        return None


def show_exchanges(record: "Record", solution: "Solution", pool: "Pool | None") -> None:
    from kepfair.pool.centres import centres_of
    from kepfair.pool.plan import Plan
    from kepfair.records.repair_record import news_of
    from kepfair.reports.compatible_words import COMPATIBLE_HEADING, compatible_pair_outcomes
    from kepfair.reports.drawn_plan import exchange_words

    centres = centres_of(pool, solution.policy.members) if pool else None
    for exchange in record.exchanges:
        print(f"  {exchange_words(exchange, record.last_donors, pool, centres)}")
    if outcomes := compatible_pair_outcomes(solution, Plan(record.exchanges), news_of(record)):
        print(f"{COMPATIBLE_HEADING}:")
    for name, outcome in outcomes.items():
        print(f"  Patient {name}: {outcome}")
