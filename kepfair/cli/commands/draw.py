"""`kepfair draw`: pick one plan from a lottery file, by a public seed."""

import argparse
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from kepfair.cli.messages import warn
from kepfair.cli.pool_flags import add_reading_options, load_and_warn
from kepfair.errors import InputError

if TYPE_CHECKING:
    from kepfair.formats.draw_record import Draw


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "draw",
        help="draw one plan from a lottery file",
        description="Draw one plan. The same file and seed always give the same plan, so announce "
        "the file's SHA-256 and the source of the seed before the seed is known.",
    )
    parser.add_argument("lottery", type=Path, help="the file from `kepfair solve --out`")
    parser.add_argument("--seed", required=True, metavar="TEXT", help="used exactly as typed")
    parser.add_argument("--out", type=Path, metavar="RECORD.json", help="write the draw record")
    parser.add_argument(
        "--export",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="write the plan as .xlsx, .csv, .json or a printable .html report; may be repeated",
    )
    parser.add_argument(
        "--pool",
        type=Path,
        action="append",
        default=[],
        help="check every plan against it, and name each chain's last donor; repeat the flag for a "
        "pool in several files",
    )
    add_reading_options(parser)
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.formats.draw_record import draw
    from kepfair.formats.drawn_plan import export_draw
    from kepfair.formats.files import is_among, read_bytes, write_bytes
    from kepfair.formats.lottery_file import parse_lottery
    from kepfair.formats.pools import pool_paths

    formats = {path: path.suffix.lower().lstrip(".") for path in args.export}
    formats |= {args.out: "json"} if args.out else {}
    for path in formats:
        if is_among(path, [args.lottery, *pool_paths(args.pool)]):
            raise InputError(f"Writing {path} would destroy an input. Choose another name.")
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
    for note in parse_lottery(lottery, str(args.lottery)).notes:
        if note.code in ("empty_plan", "not_proven"):
            warn(note.text)
    files = {path: export_draw(drawn, lottery, format) for path, format in formats.items()}
    for path, data in files.items():
        replaced = _redraw_words(path, drawn)
        write_bytes(path, data)
        if replaced:
            warn(replaced)
    _show(drawn)
    return 0


def _redraw_words(path: Path, drawn: "Draw") -> str:
    from kepfair.formats.draw_record import parse_record
    from kepfair.formats.files import read_bytes

    try:
        old = parse_record(read_bytes(path), str(path)) if path.is_file() else drawn
    except InputError:
        return ""
    if (old.fingerprint, old.seed) != (drawn.fingerprint, drawn.seed):
        return (
            f"{path} held another draw, which this one replaces: seed {old.seed!r} on lottery "
            f"{old.fingerprint} gave plan {old.plan}."
        )
    return ""


def _show(drawn: "Draw") -> None:
    from kepfair.formats.drawn_plan import exchange_words
    from kepfair.formats.policy_words import counted

    size = counted(sum(len(exchange.transplants) for exchange in drawn.exchanges), "transplant")
    print(f"Fingerprint  {drawn.fingerprint}\nSeed         {drawn.seed}")
    print(f"Ticket       {drawn.ticket}\nPlan         {drawn.plan} (counted from 0), with {size}")
    for exchange in drawn.exchanges:
        print(f"  {exchange_words(exchange, drawn.last_donors)}")
