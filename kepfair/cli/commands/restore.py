"""`kepfair restore`: go back to a backup."""

import argparse
from pathlib import Path


def register(commands: argparse._SubParsersAction) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        "restore",
        help="put every workspace back as a backup has it",
        description="Put every workspace back as a backup has it, and add the studies and "
        "simulations that are missing. What it replaces is kept, so it can be undone. The "
        "dashboard may keep running.",
    )
    parser.add_argument("backup", type=Path, metavar="FILE", help="the file from `kepfair backup`")
    return parser


def run(args: argparse.Namespace) -> int:
    from kepfair.programme.backups import restore
    from kepfair.programme.database import data_folder
    from kepfair.reports.backup_words import restore_words

    print(restore_words(restore(data_folder(), args.backup), data_folder()))
    return 0
