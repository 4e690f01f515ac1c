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
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.formats.files import is_among
    from kepfair.formats.pools import output_format, reads_back, write_pool
    from kepfair.pool.summary import headline

    output_format(args.out)  # refuse a bad name before a long read
    pool = pool_flags.load_and_warn(args).pool
    if is_among(args.out, args.pool):
        raise InputError(f"{args.out} is the file being read. Give the new file another name.")
    write_pool(pool, args.out)
    print(f"Wrote {args.out} ({headline(pool)}).")
    if not reads_back(pool, args.out):
        print(
            f"Warning: {args.out} does not read back as exactly this pool. A table cannot keep "
            "ids such as 12.0, or spaces around a value. UK JSON can.",
            file=sys.stderr,
        )
    return 0
