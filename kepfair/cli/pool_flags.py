"""The arguments that name a pool, for every command that reads one."""

import argparse
from typing import TYPE_CHECKING

from kepfair.cli.messages import warn
from kepfair.errors import InputError

if TYPE_CHECKING:
    from kepfair.formats.pools import LoadedPool


def add_pool_arguments(parser: argparse.ArgumentParser, metavar: str = "POOL") -> None:
    parser.add_argument(
        "pool",
        metavar=metavar,
        nargs="+",
        help="a pool in Excel, CSV, UK JSON or XML, PrefLib or an arc list, then any companion "
        "file: compatibilities, a .dat or a .ndds",
    )
    add_reading_options(parser)


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the pool")
    group.add_argument(
        "--column",
        metavar="NAME=HEADING",
        action="append",
        default=[],
        help="which column of a table is donor, patient, compatible_with, donor_blood_group, "
        "patient_blood_group or pra, by heading or letter; may be repeated",
    )
    group.add_argument("--sheet", metavar="NAME", help="the sheet that holds the donors")
    group.add_argument(
        "--encoding", metavar="NAME", help="the code page of a file that is not Unicode, as cp1250"
    )


def load(args: argparse.Namespace) -> "LoadedPool":
    from kepfair.formats.pools import load_pool

    columns = {}
    for choice in args.column:
        role, equals, heading = choice.partition("=")
        if not equals:
            raise InputError(f"--column {choice} names no heading. Write it as donor=HEADING.")
        columns[role.strip()] = heading.strip()
    return load_pool(*args.pool, columns=columns, sheet=args.sheet, encoding=args.encoding)


def load_and_warn(args: argparse.Namespace) -> "LoadedPool":
    loaded = load(args)
    for warning in loaded.warnings:
        warn(warning)
    return loaded
