"""`kepfair backup`: save all of the data folder's work in one file."""

import argparse
from pathlib import Path


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "backup",
        help="save every workspace, study and simulation in one file",
        description="Save every workspace, study and simulation of the data folder in one file. "
        "The dashboard may keep running.",
    )
    parser.add_argument(
        "place", type=Path, metavar="PLACE", help="a new .zip file, or a folder for a dated one"
    )
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.programme.backups import back_up
    from kepfair.programme.database import data_folder
    from kepfair.reports.backup_words import backup_words

    print(backup_words(back_up(data_folder(), args.place), data_folder()))
    return 0
