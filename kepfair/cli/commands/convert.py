"""`kepfair convert`: write a pool in another format."""

import argparse
import sys

from kepfair.cli import pool_flags
from kepfair.errors import InputError


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "convert",
        help="write a pool as Excel, CSV or UK JSON",
        description="Read a pool in any format, and write it as Excel, CSV or UK JSON.",
    )
    pool_flags.add_pool_arguments(parser, "IN")
    parser.add_argument("out", metavar="OUT", help="the file to write: .xlsx, .csv or .json")
    parser.add_argument(
        "--wait-column",
        metavar="COLUMN",
        help="the column with the months waited; it is turned into rounds_in_pool, which "
        "allocation points for waiting use",
    )
    parser.add_argument(
        "--interval",
        type=float,
        default=3,
        metavar="MONTHS",
        help="the months between rounds (default: 3)",
    )
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.importing.files import is_among, write_bytes
    from kepfair.importing.pools import output_format, pool_bytes, reads_back
    from kepfair.importing.table.editing import edited_pool
    from kepfair.importing.table.waits import wait_edit
    from kepfair.pool.summary import headline

    suffix = output_format(args.out)  # refuse a bad name before a long read
    loaded = pool_flags.load_and_warn(args)
    if args.wait_column is not None:
        edit = wait_edit(loaded.pool, args.wait_column, args.interval)
        loaded = edited_pool(loaded.pool, loaded.record, edit)
    pool = loaded.pool
    if is_among(args.out, args.pool):
        raise InputError(f"{args.out} is the file being read. Give the new file another name.")
    write_bytes(args.out, pool_bytes(pool, suffix, loaded.record))
    print(f"Wrote {args.out} ({headline(pool)}).")
    if not reads_back(pool, args.out):
        print(
            f"Warning: {args.out} does not read back as exactly this pool. A table cannot keep "
            "ids such as 12.0, or spaces around a value. UK JSON can.",
            file=sys.stderr,
        )
    return 0
